"""One defect gives one warning, whichever analyses see it."""

from collections import defaultdict
from collections.abc import Iterator

from msgspec.structs import replace

from ownership.findings.warning import Kind, Rank, Warning

_OF_INFERENCE = frozenset({Kind.LEAK, Kind.RESOURCE_LEAK, Kind.DOUBLE_FREE, Kind.MISMATCHED_FREE})
INFERRED = _OF_INFERENCE | {Kind.INVALID_FREE, Kind.RESOURCE_STATE, Kind.ANNOTATION}
SIMULATED = frozenset(Kind) - _OF_INFERENCE
"""The kinds that each analysis is needed for."""

# What inference may call a defect that the simulation also sees. A destroyer reads an object before it frees it again.
_SAME = {
    Kind.DOUBLE_FREE: {Kind.DOUBLE_FREE},
    Kind.USE_AFTER_FREE: {Kind.DOUBLE_FREE},
    Kind.INVALID_FREE: {Kind.INVALID_FREE, Kind.DOUBLE_FREE},
    Kind.STACK_ESCAPE: {Kind.INVALID_FREE},
    Kind.RESOURCE_STATE: {Kind.RESOURCE_STATE},
    Kind.ANNOTATION: {Kind.ANNOTATION},
}


def reconciled(inferred: list[Warning], simulated: list[Warning]) -> list[Warning]:
    """Inference's warning stands, and a path may confirm it. A double free is only ever inference's."""
    found = list(inferred)
    on_line: dict[tuple[str, int], list[int]] = defaultdict(list)
    for number, warning in enumerate(inferred):
        for line in _lines(warning):
            on_line[line].append(number)
    for warning in simulated:
        alike = _SAME.get(warning.kind, set())
        same = [number for line in _lines(warning) for number in on_line[line] if found[number].kind in alike]
        shown = [number for number in same if found[number].rank in (Rank.CONFIRMED, Rank.LIKELY)]
        if warning.rank is Rank.CONFIRMED and same and (shown or found[same[0]].kind is warning.kind):
            number = (shown or same)[0]
            found[number] = _confirmed(found[number], warning)
        elif not shown and warning.kind is not Kind.DOUBLE_FREE:
            found.append(warning)
    return found


def _lines(warning: Warning) -> Iterator[tuple[str, int]]:
    return (note.at[:2] for note in warning.violations)


def _confirmed(warning: Warning, by: Warning) -> Warning:
    if warning.rank is Rank.CONFIRMED:
        return warning
    if warning.rank is Rank.LIKELY:
        return replace(warning, rank=Rank.CONFIRMED, path=by.path, conditions=by.conditions)
    return by  # its own words speak of a doubt that is now settled
