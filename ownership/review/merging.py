"""Entries that share an id, as a merge leaves them."""

import os
from collections import defaultdict
from collections.abc import Iterable
from itertools import count

from msgspec.structs import replace

from ownership.driver.errors import Error
from ownership.review.entries import Entry


def merged(entries: Iterable[Entry]) -> list[Entry]:
    """One for each warning, with all that was written of it. Those whose verdicts conflict are all kept."""
    return [entry for copies in _copies(entries) for entry in (copies if _in_conflict(copies) else [_united(copies)])]


def conflicts(entries: Iterable[Entry]) -> list[list[Entry]]:
    return list(filter(_in_conflict, _copies(entries)))


def refuse_conflicts(entries: Iterable[Entry], source: str) -> None:
    if found := conflicts(entries):
        lines = (f"{each[0].id} in '{each[0].function}' is {' and '.join(_judgements(each))}" for each in found)
        advice = "choose with 'ownership triage ID --as VERDICT --baseline FILE'"
        raise Error("\n".join((f"conflicting verdicts in {source}:", *lines, advice)))


def with_unique_ids(entries: list[Entry]) -> list[Entry]:
    """Where different defects have had one id, the last entry keeps it, and the others get a suffix."""
    used = {each.id for each in entries}
    owners = {each.id: each for each in entries}

    def renamed(entry: Entry) -> Entry:
        ids = (f"{entry.original_id}-{number}" for number in count(1))
        used.add(free := next(each for each in ids if each not in used))
        return replace(entry, id=free)

    return [each if owners[each.id] is each else renamed(each) for each in entries]


def joined(notes: Iterable[str]) -> str:
    """Each note once, without those whose lines another has already."""
    lines = dict.fromkeys(f"\n{note}\n" for note in notes if note)
    return "\n".join(note[1:-1] for note in lines if not any(note in each for each in lines if each != note))


def _copies(entries: Iterable[Entry]) -> Iterable[list[Entry]]:
    """Files that both exist hold different warnings. If one is gone, it was renamed on one side of the merge."""
    entries = list(entries)
    moved = {each.id for each in entries if not os.path.exists(each.file)}
    copies: dict[tuple[str, str], list[Entry]] = defaultdict(list)
    for each in entries:
        copies[each.id, "" if each.id in moved else each.file].append(each)
    return copies.values()


def _in_conflict(copies: list[Entry]) -> bool:
    return len({each.verdict for each in copies if each.verdict}) > 1


def _united(copies: list[Entry]) -> Entry:
    """A verdict stays with the fingerprint that it was given on."""
    best = max(reversed(copies), key=lambda each: (each.verdict is not None, each.is_triaged))
    return replace(best, note=joined(each.note for each in copies))


def _judgements(copies: list[Entry]) -> Iterable[str]:
    return dict.fromkeys(each.judgement for each in copies if each.verdict)
