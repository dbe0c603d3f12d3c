"""One defect gives one warning, whichever analyses see it."""

from collections import defaultdict

from msgspec.structs import replace

from ownership.findings.grouping import each_member, members
from ownership.findings.selection import is_shown
from ownership.findings.warning import Kind, Note, Rank, Warning

_OF_INFERENCE = frozenset({Kind.LEAK, Kind.RESOURCE_LEAK, Kind.DOUBLE_FREE, Kind.MISMATCHED_FREE})
INFERRED = _OF_INFERENCE | {Kind.INVALID_FREE, Kind.RESOURCE_STATE, Kind.ANNOTATION}
SIMULATED = frozenset(Kind) - _OF_INFERENCE
"""The kinds that each analysis is needed for."""

# What inference may call a defect that the simulation also sees.
_SAME = {
    Kind.DOUBLE_FREE: {Kind.DOUBLE_FREE},
    Kind.USE_AFTER_FREE: {Kind.DOUBLE_FREE},
    Kind.INVALID_FREE: {Kind.INVALID_FREE, Kind.DOUBLE_FREE},
    Kind.STACK_ESCAPE: {Kind.INVALID_FREE},
    Kind.RESOURCE_STATE: {Kind.RESOURCE_STATE},
    Kind.ANNOTATION: {Kind.ANNOTATION},
}


def reconciled(inferred: list[Warning], simulated: list[Warning], kinds: frozenset[Kind]) -> list[Warning]:
    """A double free is only ever inference's, though a path may confirm it."""
    on_line: dict[tuple[str, int], list[Warning]] = defaultdict(list)
    for warning in members(inferred):
        for note in warning.violations:
            on_line[_line(note)].append(warning)
    changed: dict[int, Warning | None] = {}
    added = []
    for warning in (each for each in simulated if each.kind in kinds):
        alike = _SAME.get(warning.kind, set())
        same = [each for note in warning.violations for each in on_line[_line(note)] if each.kind in alike]
        twin = min(same, key=lambda each: not is_shown(each), default=None)
        if twin and warning.rank is Rank.CONFIRMED and _says_more(warning, twin):
            changed[id(twin)] = None
            added.append(warning)
        elif twin and warning.rank is Rank.CONFIRMED:
            changed.setdefault(id(twin), _confirmed(twin, warning))
        elif not (twin and is_shown(twin)) and warning.kind is not Kind.DOUBLE_FREE:
            added.append(warning)
    return [*(each_member(inferred, lambda each: changed.get(id(each), each)) if changed else inferred), *added]


def _line(note: Note | Warning) -> tuple[str, int]:
    return note.at.file, note.at.line


def _says_more(simulated: Warning, inferred: Warning) -> bool:
    """Whether the simulation sees what the pointer is, or where things first go wrong.

    A destroyer that is called twice reads its object before it frees it again, and that is still a double free.
    """
    if simulated.kind is inferred.kind:
        return not is_shown(inferred)  # whose words speak of a doubt that is now settled
    if simulated.kind is Kind.INVALID_FREE or not is_shown(inferred):
        return True
    return _line(simulated) not in map(_line, inferred.violations) and simulated.kind is Kind.USE_AFTER_FREE


def _confirmed(warning: Warning, by: Warning) -> Warning:
    if warning.rank is Rank.CONFIRMED:
        return warning
    return replace(warning, rank=Rank.CONFIRMED, path=by.path, conditions=by.conditions)
