"""What a warning rests on, for a reviewer who doubts it."""

from enum import StrEnum

from msgspec import Struct

from ownership.findings.causes import Cause
from ownership.ir.types import Location


class Source(StrEnum):
    """Where a signature comes from."""

    SHIPPED = "shipped"
    USER = "user"  # a spec file of the user's
    ANNOTATED = "annotated"  # in the source
    DRAFTED = "drafted"
    INFERRED = "inferred"


class Premise(Struct, frozen=True):
    """A signature that was taken as true."""

    name: str
    source: Source
    text: str  # in the spec language
    at: Location | None = None  # the user's spec, or the body that it was read from


_GROUNDS = {
    "spec": "stated by a spec",
    "field": "believed of the member",
    "signature": "inferred from the callee",
    "flow": "asked of every path",
    "unknown": "only a guess",
}


class Constraint(Struct, frozen=True):
    at: Location
    reason: str
    priority: str  # spec, field, signature, flow or unknown; of two in conflict, the later in this list is dropped
    dropped: bool = False

    @property
    def grounds(self) -> str:
        """Its priority, in the programmer's words."""
        return _GROUNDS.get(self.priority, self.priority)


class Action(StrEnum):
    """What happens to an object's ownership, and so who the party to it is."""

    ALLOCATED = "allocated"  # by a function
    BORROWED = "borrowed"  # from a function
    HELD = "held"  # by a variable, a field or a container
    ACQUIRED = "acquired"  # from a function that adds a reference, or takes it out of its container
    PASSED = "passed"  # to a function, or to the caller
    RELEASED = "released"  # by a function
    REMOVED = "removed"  # from a field or a container
    ESCAPED = "escaped"  # to a function or a place that cannot be followed
    LOST = "lost"


class Move(Struct, frozen=True):
    at: Location
    action: Action
    party: str = ""


class Evidence(Struct, frozen=True, kw_only=True, omit_defaults=True):
    reasons: tuple[str, ...] = ()  # why it has its rank, in sentences
    container: str = ""  # the one whose elements the warning is about
    signatures: tuple[Premise, ...] = ()
    constraints: tuple[Constraint, ...] = ()  # those in conflict, the dropped ones first
    flow: tuple[Move, ...] = ()  # of the object's ownership, in order
    cause: Cause | None = None  # the most doubtful of the beliefs behind it
