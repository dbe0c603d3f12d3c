"""Which entry of a baseline each warning is."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence

from msgspec.structs import replace

from ownership.findings.identity import placeless
from ownership.findings.warning import Warning
from ownership.review.baseline import Entry, entry_of

_Key = Callable[[Entry], Hashable]


def matched(
    entries: Sequence[Entry], warnings: Sequence[Warning], has_left: Callable[[Entry], bool]
) -> dict[str, Entry]:
    """The entries by the ids of the warnings. Each pass pairs what those before it left.

    `has_left` says whether an entry's function is no longer in its file.
    """
    found = [entry_of(each) for each in warnings]
    reworded = [
        replace(entry, message=message)
        for entry, warning in zip(found, warnings, strict=True)
        for message in dict.fromkeys(placeless(note.message) for note in warning.violations)
    ]
    passes: list[tuple[list[Entry], _Key, Callable[[Entry], bool]]] = [
        (found, lambda each: each.id, lambda _: True),
        (found, _in_file, lambda _: True),  # its statement was edited
        (found, lambda each: (each.function, each.kind, each.message), has_left),  # its file was renamed or split
        (reworded, _in_file, lambda _: True),  # another of its violations leads
    ]
    pairs: dict[str, Entry] = {}
    for candidates, key, may_match in passes:
        taken = {each.id for each in pairs.values()}
        waiting: dict[Hashable, list[Entry]] = defaultdict(list)
        for entry in entries:
            if entry.id not in taken and may_match(entry):
                waiting[key(entry)].append(entry)
        rivals: dict[Hashable, list[Entry]] = defaultdict(list)
        for each in candidates:
            if each.id not in pairs:
                rivals[key(each)].append(each)
        for alike, unpaired in rivals.items():
            if len(unpaired) <= len(waiting[alike]):  # otherwise one is new, and a guess could hide it
                pairs = {each.id: entry for each, entry in zip(unpaired, waiting[alike], strict=False)} | pairs
    return pairs


def _in_file(entry: Entry) -> Hashable:
    return entry.file, entry.function, entry.kind, entry.message
