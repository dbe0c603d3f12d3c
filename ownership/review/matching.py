"""Which entry of a baseline each warning is. In doubt a warning is new, since a guess could hide it."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import cache, partial
from typing import NamedTuple, Protocol

from ownership.findings.fingerprint import Fingerprint, Site
from ownership.findings.identity import forgotten, placeless, subject
from ownership.findings.selection import is_shown
from ownership.findings.warning import Rank, Warning
from ownership.review.entries import Entry, Match, count_places, outgrows

_CALL = re.compile(r"\b(?!(?:if|for|while|switch|return|sizeof)\()\w+(?=\()")


class Program(Protocol):
    """What is known of the code as it is now."""

    def has_moved(self, entry: Entry) -> bool:
        """Whether an entry's file no longer defines its function."""

    def still_has(self, warning: Warning, site: Site) -> bool:
        """Whether a warning's function has that statement."""

    def has_lost(self, entry: Entry, member: str) -> bool:
        """Whether the code no longer names the member that an entry is about."""

    def ids_of(self, warning: Warning, file: str) -> set[str]:
        """The ids that the code at a warning may have been given, when it was in that file."""


class _Pair(NamedTuple):
    """An entry and a warning of one kind, in what may be the same function."""

    entry: Entry
    warning: Warning
    program: Program
    ids: Callable[[str], set[str]]  # the warning's, by the file

    def is_unchanged(self) -> bool:
        """Nothing differs in its function but names."""
        old, new = self.entry.fingerprint, self.warning.fingerprint
        if old and new:
            return old.shares_body(new) and old.position == new.position
        messages = self.warning.message, (self.warning.named_after or self.warning).message
        if any(map(forgotten, messages)):  # a destructor's members may have shared an id
            return subject(self.entry.message) in map(subject, messages)
        return self.entry.original_id in self.ids(self.entry.file)  # the id is then all that there is to go by

    def is_intact(self) -> bool:
        """Its own statements are as they were."""
        return self._compare(lambda old, new: old.origin == new.origin and old.sites == new.sites)

    def is_edited(self) -> bool:
        """Its statements were edited, or some of its sites were mended."""
        return not self.entry.fixed and self._compare(lambda old, new: not self._new_sites(old, new))

    def is_renamed(self) -> bool:
        """An unchanged destructor forgets a member, and the one that it forgot before is gone."""
        old, new = self.entry.fingerprint, self.warning.fingerprint
        before, now = forgotten(self.entry.message), forgotten(self.warning.message)
        if not (before and now) or self.entry.fixed or (old and new and not old.shares_body(new)):
            return False
        return self.program.has_lost(self.entry, before.member)

    def is_doubted(self) -> bool:
        """Its function is unchanged, but it is now hidden, and so may be placed elsewhere."""
        old, new = self.entry.fingerprint, self.warning.fingerprint
        is_same_code = bool(old and new and old.shares_body(new))
        return is_same_code and not is_shown(self.warning) and self.entry.id == self.warning.id

    def has_spread(self) -> bool:
        """It shows where it did, and somewhere else too."""
        return self._compare(lambda old, new: 0 < self._new_sites(old, new) < len(new.sites))

    def _compare(self, sites_agree: Callable[[Fingerprint, Fingerprint], bool]) -> bool:
        old, new = self.entry.fingerprint, self.warning.fingerprint
        if not old or not new or not count_places(self.warning, self.entry.message):
            return False
        return sites_agree(old, new) and self._has_same_origin(old, new) and self._has_same_cause(old, new)

    def _has_same_origin(self, old: Fingerprint, new: Fingerprint) -> bool:
        if subject(self.entry.message) != subject(self.warning.message):  # another of its violations leads
            return True
        if not old.origin or not new.origin or old.origin == new.origin:
            return True
        is_moved = old.origin.statement == new.origin.statement and not self.program.still_has(self.warning, old.origin)
        return is_moved or self._is_edit(old.origin, new.origin)

    def _has_same_cause(self, old: Fingerprint, new: Fingerprint) -> bool:
        """Many paths may end at one site, as by `goto`. The last test on the way tells them apart."""
        is_comparable = len(old.sites) == len(new.sites) == 1 and self.warning.rank is Rank.CONFIRMED
        return not is_comparable or set(old.branches[-1:]) <= set(new.branches)

    def _new_sites(self, old: Fingerprint, new: Fingerprint) -> int:
        gone, added = Counter(old.sites) - Counter(new.sites), Counter(new.sites) - Counter(old.sites)
        edits = sum(any(self._is_edit(before, after) for before in gone) for after in added.elements())
        return added.total() - min(edits, gone.total())

    def _is_edit(self, old: Site, new: Site) -> bool:
        """The new statement stands in place of the old one, and calls the same function."""
        is_alike = old.guard == new.guard and _CALL.findall(old.statement)[:1] == _CALL.findall(new.statement)[:1]
        return is_alike and old.is_exit == new.is_exit and not self.program.still_has(self.warning, old)


_Keys = Callable[[str, str, Fingerprint | None], Iterable[Hashable]]
_HOMES: tuple[tuple[_Keys, bool], ...] = (
    (lambda file, function, _: [(file, function)], False),
    (lambda _, function, __: [function], True),  # its file was renamed or split
    (lambda _, __, fingerprint: fingerprint.body if fingerprint else (), True),  # its function was renamed
)
"""What an entry's function shares with a warning's, and whether it must have left its file for that to count."""
_LIKENESSES = (
    _Pair.is_unchanged,
    _Pair.is_intact,
    _Pair.is_edited,
    _Pair.is_doubted,
    _Pair.has_spread,
    _Pair.is_renamed,
)


def matched(entries: Sequence[Entry], warnings: Sequence[Warning], program: Program) -> dict[str, Match]:
    """By the ids of the warnings. The best evidence goes first, and each pass pairs what those before it left."""
    matches: dict[str, Match] = {}
    taken: set[Entry] = set()
    has_moved = cache(program.has_moved)
    ids = {each.id: cache(partial(program.ids_of, each)) for each in warnings}
    for keys, must_move in _HOMES:
        index: dict[Hashable, list[Entry]] = defaultdict(list)
        for entry in entries:
            if entry not in taken and (not must_move or has_moved(entry)):
                for key in keys(entry.file, entry.function, entry.fingerprint):
                    index[entry.kind, key].append(entry)
        pairs = [
            _Pair(entry, warning, program, ids[warning.id])
            for warning in warnings
            for key in keys(warning.at.file, placeless(warning.function), warning.fingerprint)
            for entry in index.get((warning.kind, key), ())
        ]
        for is_alike in _LIKENESSES:
            pairs = [each for each in pairs if each.warning.id not in matches and each.entry not in taken]
            for entry, warning, *_ in _unambiguous(list(filter(is_alike, pairs))):
                if warning.id not in matches and entry not in taken:
                    has_spread = is_alike is _Pair.has_spread or outgrows(warning, entry)
                    matches[warning.id] = Match(entry, has_spread)
                    taken.add(entry)
    return matches


def _unambiguous(pairs: list[_Pair]) -> list[_Pair]:
    """Among twins the ids decide, unless one twin is gone, which renumbers the others."""
    entries: dict[str, set[Entry]] = defaultdict(set)
    warnings: dict[Entry, set[str]] = defaultdict(set)
    for entry, warning, *_ in pairs:
        entries[warning.id].add(entry)
        warnings[entry].add(warning.id)

    def is_sure(pair: _Pair) -> bool:
        choices = entries[pair.warning.id]
        surplus = len(warnings[pair.entry]) - len(choices)
        agree = len({(each.verdict, each.note) for each in choices}) == 1
        return (agree and surplus <= 0) or (pair.entry.id == pair.warning.id and surplus >= 0)

    return sorted(filter(is_sure, pairs), key=lambda each: each.entry.id != each.warning.id)
