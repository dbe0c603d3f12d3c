"""Many warnings that one change would mend are shown as one."""

from collections import defaultdict
from collections.abc import Hashable, Iterable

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


def _as_one(group: list[Warning]) -> Warning:
    ranks = list(Rank)
    lead, *others = sorted(group, key=lambda each: (ranks.index(each.rank), each.at))
    notes: list[Note] = [*lead.violations, *(note for each in others for note in each.violations)]
    return replace(lead, violations=tuple(dict.fromkeys(notes)))
