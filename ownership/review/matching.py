"""Which entry of a baseline each warning is."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence

from ownership.review.baseline import Entry

_Key = Callable[[Entry], Hashable]


def matched(entries: Sequence[Entry], found: Sequence[Entry], has_left: Callable[[Entry], bool]) -> dict[str, Entry]:
    """The entries by the ids of the warnings found. Each pass pairs what those before it left.

    `has_left` says whether an entry's function is no longer in its file.
    """
    passes: list[tuple[_Key, Callable[[Entry], bool]]] = [
        (lambda each: each.id, lambda _: True),
        (lambda each: (each.file, each.function, each.kind, each.message), lambda _: True),  # its statement was edited
        (lambda each: (each.function, each.kind, each.message), has_left),  # its file was renamed or split
    ]
    pairs: dict[str, Entry] = {}
    for key, may_match in passes:
        taken = {each.id for each in pairs.values()}
        waiting: dict[Hashable, list[Entry]] = defaultdict(list)
        for entry in entries:
            if entry.id not in taken and may_match(entry):
                waiting[key(entry)].append(entry)
        rivals: dict[Hashable, list[Entry]] = defaultdict(list)
        for each in found:
            if each.id not in pairs:
                rivals[key(each)].append(each)
        for alike, warnings in rivals.items():
            if len(warnings) <= len(waiting[alike]):  # otherwise one is new, and a guess could hide it
                pairs |= {each.id: entry for each, entry in zip(warnings, waiting[alike], strict=False)}
    return pairs
