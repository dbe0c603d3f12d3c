"""One defect gives one warning, whichever analyses see it."""

from collections import defaultdict

from ownership.findings.grouping import each_member, members
from ownership.findings.selection import is_shown
from ownership.findings.warning import Kind, Note, Rank, Warning
from ownership.ir.types import plain_name

_OF_INFERENCE = frozenset({Kind.LEAK, Kind.RESOURCE_LEAK, Kind.MISMATCHED_FREE, Kind.LOST_RELEASE})
INFERRED = _OF_INFERENCE | {Kind.DOUBLE_FREE, Kind.INVALID_FREE, Kind.RESOURCE_STATE, Kind.ANNOTATION}
SIMULATED = frozenset(Kind) - _OF_INFERENCE
EXECUTED = frozenset({Kind.LEAK, Kind.USE_AFTER_FREE, Kind.DOUBLE_FREE, Kind.STACK_ESCAPE, Kind.MISMATCHED_FREE})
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
    """Choose between warnings of one defect, and change no rank. A simulated double free needs a witness."""
    on_line: dict[tuple[str, int], list[Warning]] = defaultdict(list)
    for warning in members(inferred):
        for note in warning.violations:
            on_line[_line(note)].append(warning)
    twice = {_owner(each) for each in members(inferred) if each.kind is Kind.DOUBLE_FREE and is_shown(each)}
    changed: dict[int, Warning | None] = {}
    added = []
    for warning in (each for each in simulated if each.kind in kinds):
        alike = _SAME.get(warning.kind, set())
        same = [each for note in warning.violations for each in on_line[_line(note)] if each.kind in alike]
        twin = min(same, key=lambda each: not is_shown(each), default=None)
        if twin and warning.rank is Rank.CONFIRMED and _says_more(warning, twin):
            changed[id(twin)] = None
            added.append(warning)
        elif twin and is_shown(twin):
            continue
        elif warning.kind is not Kind.DOUBLE_FREE or (warning.rank is Rank.CONFIRMED and _owner(warning) not in twice):
            added.append(warning)
    return [*(each_member(inferred, lambda each: changed.get(id(each), each)) if changed else inferred), *added]


def with_executed(warnings: list[Warning], executed: list[Warning], kinds: frozenset[Kind]) -> list[Warning]:
    """Add the faults of executions that no shown warning tells of. They replace the hidden ones of the same steps."""
    for fault in (each for each in executed if each.kind in kinds):
        steps, everything = set(map(_line, _notes(fault))), list(members(warnings))
        related = [each for each in everything if not steps.isdisjoint(map(_line, _notes(each)))]
        # Inference may blame a leak on a step that has nothing to do with this object's own path.
        rivals = [each for each in everything if each.rank is Rank.CONFIRMED] if fault.kind is Kind.LEAK else []
        shown = [each for each in (*rivals, *related) if is_shown(each) and each.kind in _kinds_like(fault.kind)]
        on_path = [each for each in related if not steps.isdisjoint(map(_line, each.violations))]
        # A use replaces a later second release of its object, since the use is where things first go wrong.
        is_earlier = fault.kind is Kind.USE_AFTER_FREE
        if all(is_earlier and each.kind is Kind.DOUBLE_FREE and each not in on_path for each in shown):
            warnings = [*_without(warnings, [*shown, *(each for each in on_path if each.kind is fault.kind)]), fault]
    return warnings


def _without(warnings: list[Warning], gone: list[Warning]) -> list[Warning]:
    return list(each_member(warnings, lambda each: None if each in gone else each))


def _kinds_like(kind: Kind) -> frozenset[Kind]:
    """What another analysis may call a defect that an execution runs into."""
    return frozenset(
        {Kind.ANNOTATION, *([kind] if kind is Kind.LEAK else [*EXECUTED - {Kind.LEAK}, Kind.INVALID_FREE])}
    )


def _notes(warning: Warning) -> list[Note]:
    return [*filter(None, [warning.origin]), *warning.violations, *warning.path]


def _line(note: Note | Warning) -> tuple[str, int]:
    return note.at.file, note.at.line


def _owner(warning: Warning) -> tuple[str, str]:
    return warning.at.file, plain_name(warning.function)


def _says_more(simulated: Warning, inferred: Warning) -> bool:
    """Whether the simulation sees what the pointer is, or where things first go wrong.

    A destroyer that is called twice reads its object before it frees it again, and that is still a double free.
    """
    if simulated.kind is inferred.kind:
        return inferred.rank is not Rank.CONFIRMED
    if simulated.kind is Kind.INVALID_FREE or not is_shown(inferred):
        return True
    return _line(simulated) not in map(_line, inferred.violations) and simulated.kind is Kind.USE_AFTER_FREE
