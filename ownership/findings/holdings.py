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
    family: str | None = None


class Holding(Struct, frozen=True, kw_only=True):
    """A member or a global, or one level of its elements."""

    name: str  # `Node.parent`, or `Node.children[]`. The second slot of a pair or a map is `[1]`.
    owns: bool
    releases: tuple[Release, ...]  # those in a destructor first
    destroyer: tuple[str, Location] | None = None  # the function that ends its holder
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


class Lapse(Struct, frozen=True):
    """A holding that leaks and is no owner. Its warning counts only if it is known to have been one."""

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
    function, at = holding.destroyer or ("", holding.allocated)
    if at is None or holding.is_owner or not holding.is_leaky:
        return None
    what, them = ("its elements", "them") if holding.member != holding.name else ("what it points to", "that")
    now = f"only some code releases {them}" if holding.releases else f"nothing releases {them}"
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
