"""Every allocation site, by what becomes of its objects."""

from enum import StrEnum

from msgspec import Struct

from ownership.ir.types import Location


class Class(StrEnum):
    NEVER = "never freed"
    CONDITIONALLY = "conditionally freed"
    UNKNOWN = "unknown"
    ALWAYS = "always freed"


class Site(Struct, frozen=True):
    at: Location
    function: str
    allocator: str
    class_: Class
    detail: str = ""


class Step(Struct, frozen=True):
    """A node of a slice."""

    at: Location
    function: str
    label: str
    end: str = ""  # why the flow stops here, if it does


class Picture(Struct, frozen=True):
    """The slice of one site. The first step is the allocation, and an edge names two steps by their positions."""

    steps: tuple[Step, ...]
    edges: tuple[tuple[int, int], ...]
