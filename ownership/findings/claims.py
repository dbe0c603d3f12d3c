"""What inference asserts of a warning, in terms that another analysis can test."""

from typing import NamedTuple

from msgspec import Struct

from ownership.findings.warning import Note, Warning
from ownership.ir.types import Field, Location

Edge = tuple[int, int]
"""From one block of a function to another."""


class Route(NamedTuple):
    """Every path that shows a violation comes to `block` by these edges alone, and last from any `source`."""

    source: int | None
    block: int
    edges: tuple[Edge, ...]


class _Subject(Struct, frozen=True, tag=True):
    pass


class Made(_Subject, frozen=True):
    """What a call at one of these places hands to the function."""

    places: tuple[Location, ...]


class Passed(_Subject, frozen=True):
    position: int


class Found(_Subject, frozen=True):
    """What a field holds just before it is overwritten, or its holder is released."""

    field: Field


class Spent(_Subject, frozen=True):
    """Whatever is released at the place of the claim."""


Subject = Made | Passed | Found | Spent


class Claim(NamedTuple):
    """One violation. With no routes, nothing is known of its paths, and with no subject, of its object."""

    function: str
    note: Note
    routes: tuple[Route, ...] = ()
    shortest: tuple[Edge, ...] = ()  # the edges of just some of those paths, which say more of what matters
    subject: Subject | None = None
    lost: bool = True  # as opposed to spent twice, or in the wrong way
    open: bool = False  # a path would settle it: nothing that it rests on is in doubt
    plain: Note | None = None  # how to say it once there is a path, if `note` speaks of a doubt
    cause: int | None = None  # what it shares with the other claims that one change would mend


class Suspect(NamedTuple):
    warning: Warning
    claims: tuple[Claim, ...] = ()
