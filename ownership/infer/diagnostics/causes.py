"""Warnings in several functions that have one cause in a class, and are reported there as one."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from msgspec.structs import replace

from ownership.findings.claims import Claim, Suspect
from ownership.findings.warning import Kind, Note, Rank, Warning
from ownership.infer.diagnostics import wording
from ownership.infer.diagnostics.overriders import Dispute, disputes
from ownership.infer.knowledge import Knowledge
from ownership.ir.operations import Call, Method
from ownership.ir.types import Field, plain_name
from ownership.ir.units import Function
from ownership.spec.vocabulary import RETURN


class Traced(NamedTuple):
    """A warning, with what outside its function may be behind it."""

    warning: Warning
    claims: tuple[Claim, ...]
    forgotten: Field | None = None  # a member that was still owned when its object ended
    virtual: tuple[str, int] | None = None  # a virtual function, and the parameter that the object went through
    speculative: bool = False  # it is about a deletion that the program never makes
    premise: int | None = None  # the variable of the field whose ownership it turns on
    callee: str = ""  # the function at whose call it shows


def by_cause(traced: list[Traced], knowledge: Knowledge) -> list[Suspect]:
    program = knowledge.structure.program
    disputed = {(each.method, each.position): each for each in disputes(knowledge)}
    groups: dict[Field | Dispute | None, list[Traced]] = defaultdict(list)
    keys: dict[tuple[str, int], list[Traced]] = {key: [] for key in disputed}
    for each in traced:
        if each.virtual and (key := (_first_declaration(each.virtual[0], knowledge), each.virtual[1])) in keys:
            keys[key].append(each)
        else:
            groups[each.forgotten].append(each)
    suspects = [Suspect(each.warning, each.claims) for each in groups.pop(None, ())]
    for member, group in groups.items():
        assert isinstance(member, Field)
        suspects += _forgotten(member, group, program.hierarchy.destructors.get(member.record))
    suspects += (Suspect(_disputed(disputed[key], group, knowledge), _claims(group)) for key, group in keys.items())
    return _distinct(suspects)


def _claims(group: Iterable[Traced | Suspect]) -> tuple[Claim, ...]:
    return tuple(claim for each in group for claim in each.claims)


def _distinct(suspects: list[Suspect]) -> list[Suspect]:
    """The instances of a template all draw the same warning."""
    alike: dict[object, list[Suspect]] = defaultdict(list)
    for suspect in suspects:
        each = suspect.warning
        alike[each.at, each.kind, each.rank, each.function, each.message].append(suspect)
    return [Suspect(group[0].warning, _claims(group)) for group in alike.values()]


def _first_declaration(method: str, knowledge: Knowledge) -> str:
    body = knowledge.structure.program.functions.get(method)
    return body.overrides[-1] if body and body.overrides else method


def _forgotten(member: Field, group: list[Traced], destructor: Function | None) -> Iterator[Suspect]:
    real = [each for each in group if not each.speculative]
    shown = real or group[:1]
    if destructor is None:
        yield from (Suspect(each.warning, each.claims) for each in shown)
    else:
        note = Note(destructor.at, wording.forgets(destructor, member))
        yield Suspect(_merged(note, destructor, [each.warning for each in shown], bool(real)), _claims(shown))


def _disputed(dispute: Dispute, group: list[Traced], knowledge: Knowledge) -> Warning:
    """The caller's mistake says which side is the odd one. With no mistake, it matters only to unseen callers."""
    warnings = [each.warning for each in group]
    twice = bool(warnings) and _best(warnings).kind is not Kind.LEAK
    culprit = dispute.owner if twice != (dispute.position == RETURN) else dispute.lender
    other = dispute.lender if culprit is dispute.owner else dispute.owner
    note = Note(culprit.at, wording.disagrees(culprit, other, dispute.position, culprit is dispute.owner))
    if not warnings:
        rank = Rank.ESCAPE if _is_called(dispute, knowledge) or "main" in knowledge.summaries else Rank.LIKELY
        warnings = [Warning(kind=Kind.LEAK, rank=rank, message="", at=culprit.at, function="")]
    merged = _merged(note, culprit, warnings, keep_places=True)
    return replace(merged, path=(*merged.path, Note(other.at, f"'{plain_name(other.name)}' is defined here")))


def _is_called(dispute: Dispute, knowledge: Knowledge) -> bool:
    functions = knowledge.structure.program.functions.values()
    callees = (call.callee for function in functions for call in function.every(Call))
    return any(
        isinstance(each, Method) and _first_declaration(each.name, knowledge) == dispute.method for each in callees
    )


def _best(warnings: list[Warning]) -> Warning:
    return min(warnings, key=lambda each: (each.rank is not Rank.LIKELY, each.at))


def _merged(lead: Note, function: Function, warnings: list[Warning], keep_places: bool) -> Warning:
    others = sorted(
        {note for each in warnings for note in each.violations if keep_places and note.at != lead.at},
        key=lambda note: (note.at, note.message),
    )
    origin = next((each.origin for each in (_best(warnings), *warnings) if each.origin), None)
    return replace(
        _best(warnings),
        message=lead.message,
        at=lead.at,
        function=plain_name(function.name),
        origin=origin,
        violations=(lead, *others),
    )
