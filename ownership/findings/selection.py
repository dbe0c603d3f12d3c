"""Which warnings are shown, and in what order."""

from collections.abc import Iterable, Sequence
from pathlib import PurePath
from typing import Protocol

from ownership.findings.causes import tallied
from ownership.findings.grouping import members
from ownership.findings.result import Coverage, Result
from ownership.findings.warning import Kind, Rank, Warning
from ownership.ir.types import Location

_ONLY_IF_CONFIRMED = frozenset(
    {
        Kind.USE_AFTER_FREE,
        Kind.STACK_ESCAPE,
        Kind.NULL_DEREFERENCE,
        Kind.UNINITIALIZED,
        Kind.DIVIDE_BY_ZERO,
        Kind.INVALID_ARGUMENT,
    }
)
"""In working code, most paths to these that rest on an assumption are ruled out by an invariant."""


class Classified(Protocol):
    """A warning, or a baseline's record of one."""

    @property
    def kind(self) -> Kind: ...
    @property
    def rank(self) -> Rank: ...


def is_shown(warning: Classified) -> bool:
    """By default."""
    return warning.rank is Rank.CONFIRMED or (warning.rank is Rank.LIKELY and warning.kind not in _ONLY_IF_CONFIRMED)


def result_of(warnings: Sequence[Warning], coverage: Coverage, all_ranks: bool) -> Result:
    shown = [each for each in warnings if all_ranks or is_shown(each)]
    causes = tallied(
        (cause, each.id if all_ranks or is_shown(warning) else None)
        for warning in ordered(warnings)
        for each in members([warning])
        if (cause := each.evidence.cause)
    )
    return Result(ordered(shown), coverage, hidden=len(warnings) - len(shown), causes=causes)


def ordered(warnings: Iterable[Warning]) -> list[Warning]:
    """By how likely each is to be real, and then by harm. A leak at exit is the last of those shown by default."""
    ranks, kinds = list(Rank), list(Kind)

    def key(each: Warning) -> tuple[object, ...]:
        importance = not is_shown(each), each.at_exit, ranks.index(each.rank), each.is_marginal
        return *importance, kinds.index(each.kind), each.origin is None, each.conditions, each.at, each.message

    return sorted(warnings, key=key)


def is_under(file: str, roots: Sequence[str]) -> bool:
    """Whether a file is one of `roots` or inside one. With no roots, every file is."""
    return not roots or any(map(PurePath(file).is_relative_to, roots))


def touches(warning: Warning, roots: Sequence[str]) -> bool:
    """Whether any of the warning's places is under `roots`."""
    return any(is_under(at.file, roots) for at in places(warning))


def places(warning: Warning) -> list[Location]:
    return [note.at for note in (warning, warning.origin, *warning.violations, *warning.path) if note]


def faulty_places(warning: Warning) -> set[Location]:
    """Those at which something goes wrong, without those that only explain it."""
    return {warning.at, *(note.at for note in warning.violations if not note.is_aside)}
