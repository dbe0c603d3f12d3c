"""What a run believes of the members and globals that hold pointers, by which a later run sees a release go."""

import re
from typing import NamedTuple

from msgspec import Struct

from ownership.findings.warning import Kind, Note, Rank, Warning
from ownership.ir.types import Location


class Release(NamedTuple):
    function: str  # its plain name
    file: str  # that defines the function
    at: Location
    family: str = ""


class Holding(Struct, frozen=True, kw_only=True):
    """A member or a global, or one level of its elements."""

    name: str  # `Node.parent`, or `Node.children[]`. The second slot of a pair or a map is `[1]`.
    owns: bool
    releases: tuple[Release, ...]  # the destroyer's first
    destroyer: str = ""  # the function that ends its holder
    place: tuple[str, Location] | None = None  # that function, or else one that stores into it
    allocated: Location | None = None
    is_leaky: bool = False  # it is given objects that nothing else owns, and not all the code agrees who releases them
    unread: frozenset[str] = frozenset()  # if so, the functions that may have unread code release them

    @property
    def member(self) -> str:
        return member_of(self.name)

    @property
    def is_owner(self) -> bool:
        """Whether it is believed to own on the strength of a release."""
        return self.owns and bool(self.releases)

    @property
    def is_lapse(self) -> bool:
        """Whether it leaks, and either is no owner or is passed over by its holder's destroyer."""
        is_passed_over = self.is_owner and self.destroyer not in ("", self.releases[0].function)
        return self.is_leaky and (is_passed_over or not self.is_owner)


class Lapse(Struct, frozen=True):
    """A holding that seems to miss a release. Its warning counts only if it is known to have had that."""

    holding: Holding
    warning: Warning
    is_wanted: bool  # its kind and its paths were asked for, and no comment silences it


def member_of(name: str) -> str:
    """A holding's name without its subscripts."""
    return re.sub(r"(\[\d*\])+$", "", name)


def identifier_of(name: str) -> str:
    """The word by which the source names a holding's member."""
    return re.split(r"[.:]", member_of(name))[-1]


def warning_of(holding: Holding) -> Warning | None:
    """It is placed where the release is missed, or failing that where the objects come from."""
    function, at = holding.place or ("", holding.allocated)
    if at is None or not holding.is_lapse:
        return None
    what, them = ("its elements", "them") if holding.member != holding.name else ("what it points to", "that")
    now = f"only some of the code releases {them}" if holding.releases else f"nothing releases {them}"
    message = f"'{holding.member}' owned {what}, and {now} now"
    origin = holding.allocated and Note(holding.allocated, "it is still given what is allocated here")
    return Warning(
        kind=Kind.LOST_RELEASE,
        rank=Rank.LIKELY,
        message=message,
        at=at,
        function=function,
        origin=origin,
        violations=(Note(at, message),),
    )
