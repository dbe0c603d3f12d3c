"""The members that owned on the strength of a release, and the warnings for those that have lost it since."""

import re
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from msgspec.structs import replace

from ownership.findings.code import Code
from ownership.findings.evidence import Evidence
from ownership.findings.holdings import Holding, Lapse, identifier_of
from ownership.findings.selection import is_shown
from ownership.findings.warning import LEAKS, Note, Warning


class Releaser(NamedTuple):
    """A function that releases from a member."""

    file: str
    function: str

    @classmethod
    def parsed(cls, text: str) -> "Releaser":
        """From `FILE:FUNCTION`. The file may have a colon, and the function has them only in pairs."""
        if not (found := re.fullmatch(r"(.*[^:]):((?:[^:]|::)+)", text, re.DOTALL)):
            raise ValueError(f"'{text}' in 'owners' is not FILE:FUNCTION")
        return cls(found[1], found[2])

    def __str__(self) -> str:
        return f"{self.file}:{self.function}"


Owners = Mapping[str, Releaser]
"""By the name of each holding."""


Sight = Callable[[str, Releaser], bool]
"""Whether a run would have seen the release from a holding, if it were still there."""


def releasers_of(holding: Holding) -> list[Releaser]:
    return [Releaser(each.file, each.function) for each in holding.releases]


def owners_among(holdings: Iterable[Holding]) -> dict[str, Releaser]:
    return {each.name: releasers_of(each)[0] for each in holdings if each.is_owner}


def lost_releases(lapses: Iterable[Lapse], owners: Owners, sight: Sight, code: Code) -> list[Lapse]:
    """Those that were owners, with notes on what has changed."""
    found = []
    for lapse in lapses:
        holding, warning = lapse.holding, lapse.warning
        releaser = owners.get(holding.name)
        if releaser is None or any(each.function == releaser.function for each in holding.releases):
            continue
        if holding.is_owner and releaser.function != holding.destroyer:  # the release has only moved
            continue
        if holding.unread.isdisjoint((releaser.function, warning.function)) and sight(holding.name, releaser):
            path = [Note(each.at, f"'{each.name}' used to release from it") for each in code.named(*releaser)[:1]]
            path += (Note(each.at, "it is still released from here") for each in holding.releases[:1])
            reason = (
                f"'{releaser.function}' released from it before, and it is still given objects that nothing else owns."
            )
            told = replace(warning, path=tuple(path), evidence=Evidence(reasons=(reason,)))
            found.append(replace(lapse, warning=told))
    return found


def is_told_by(lapse: Lapse, warnings: Iterable[Warning]) -> bool:
    """Whether a warning that is shown by default already says that the holder's destroyer leaks this member."""
    holding, word = lapse.holding, identifier_of(lapse.holding.name)
    leaks = (each for each in warnings if each.kind in LEAKS and is_shown(each) and each.function == holding.destroyer)
    messages = (text for each in leaks for text in (each.message, *(note.message for note in each.violations)))
    return any(re.search(rf"\b{re.escape(word)}(\[\])*'", text) for text in messages)


def updated(owners: Owners, holdings: Iterable[Holding], lapsed: Iterable[str], sight: Sight) -> dict[str, Releaser]:
    """What a baseline is to remember. An owner that has lapsed stays, or its warning would count as fixed."""
    kept = set(lapsed)
    found = {name: each for name, each in owners.items() if name in kept or not sight(name, each)}
    for holding in (each for each in holdings if each.is_owner and each.name not in kept):
        releasers = releasers_of(holding)
        # The line stays as it is for as long as it is true, so that branches do not conflict over it.
        found[holding.name] = owners[holding.name] if owners.get(holding.name) in releasers else releasers[0]
    return found
