"""Many warnings that one change would mend are shown as one."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable

from msgspec.structs import replace

from ownership.findings.warning import Note, Rank, Warning

FEWEST = 3
"""Fewer than this read better by themselves."""


def grouped(warnings: Iterable[tuple[Warning, Hashable]]) -> list[Warning]:
    """Each warning comes with its cause, or with None. The first in the source leads its group."""
    groups: dict[Hashable, list[Warning]] = defaultdict(list)
    for number, (warning, cause) in enumerate(warnings):
        groups[number if cause is None else (cause, warning.kind)].append(warning)
    return [each for group in groups.values() for each in (group if len(group) < FEWEST else [_as_one(group)])]


def members(warnings: Iterable[Warning]) -> list[Warning]:
    """With each group taken apart."""
    return [member for each in warnings for member in each.members or (each,)]


def each_member(warnings: Iterable[Warning], change: Callable[[Warning], Warning | None]) -> list[Warning]:
    """Change or drop each warning of a group by itself. Those that are left, and reviewed alike, stay together."""
    return grouped(
        (changed, (number, changed.review and replace(changed.review, entry="")))
        for number, warning in enumerate(warnings)
        for member in members([warning])
        if (changed := change(member))
    )


def _as_one(group: list[Warning]) -> Warning:
    ranks = list(Rank)
    lead, *others = sorted(group, key=lambda each: (ranks.index(each.rank), each.at))
    notes: list[Note] = [*lead.violations, *(note for each in others for note in each.violations)]
    least = min(each.id for each in group)  # the lead changes as functions move
    return replace(lead, id=least, violations=tuple(dict.fromkeys(notes)), members=(lead, *others))
