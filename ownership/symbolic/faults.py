"""What can be wrong with a value, and where it is used."""

from __future__ import annotations

from enum import Enum

from msgspec import Struct

from ownership.findings.warning import Kind
from ownership.ir.operations import Operand
from ownership.ir.types import Location
from ownership.ir.units import Function
from ownership.symbolic.state import Assumption
from ownership.symbolic.terms import Birth, Source, Term


class Use(Struct, frozen=True):
    """A step that relies on a value, itself or by calling `callee`."""

    function: Function
    at: Location
    operand: Operand | None  # None if the value is somewhere behind the arguments
    assumptions: tuple[Assumption, ...] = ()
    callee: str = ""
    inner: Use | None = None  # the use inside the callee, if that has a body
    depth: int = 0  # the length of the chain of `inner` uses
    is_given_inside: bool = False  # the callee's argument already points past the start of its block


class Breach(Enum):
    """What is wrong with a value."""

    UNDEFINED = "undefined"
    NULL = "null"
    UNTESTED = "untested"  # it may be null
    FREED = "freed"
    FREED_AGAIN = "freed again"
    LENT = "lent"  # it is freed, but its lender will release it
    CLOSED = "closed"
    CLOSED_AGAIN = "closed again"
    WRONG_STATE = "wrong state"
    ENDED = "ended"  # it points to a local whose scope is over
    NOT_HEAP = "not heap"
    INSIDE = "inside"  # it is freed, but points past the start of its block
    ZERO = "zero"
    MAY_BE_ZERO = "may be zero"
    OUT_OF_RANGE = "out of range"
    RETURNS_FREED = "returns freed"
    RETURNS_LOCAL = "returns local"
    LEAVES_LOCAL = "leaves local"  # memory that outlives the call points to a local
    INCOMPLETE = "incomplete"  # an annotation says that it is completely defined
    PROMISE = "promise"  # it goes against an annotation in some other way


KINDS = {
    Breach.UNDEFINED: Kind.UNINITIALIZED,
    Breach.NULL: Kind.NULL_DEREFERENCE,
    Breach.UNTESTED: Kind.NULL_DEREFERENCE,
    Breach.FREED: Kind.USE_AFTER_FREE,
    Breach.FREED_AGAIN: Kind.DOUBLE_FREE,
    Breach.LENT: Kind.DOUBLE_FREE,
    Breach.CLOSED: Kind.RESOURCE_STATE,
    Breach.CLOSED_AGAIN: Kind.RESOURCE_STATE,
    Breach.WRONG_STATE: Kind.RESOURCE_STATE,
    Breach.ENDED: Kind.STACK_ESCAPE,
    Breach.NOT_HEAP: Kind.INVALID_FREE,
    Breach.INSIDE: Kind.INVALID_FREE,
    Breach.ZERO: Kind.DIVIDE_BY_ZERO,
    Breach.MAY_BE_ZERO: Kind.DIVIDE_BY_ZERO,
    Breach.OUT_OF_RANGE: Kind.INVALID_ARGUMENT,
    Breach.RETURNS_FREED: Kind.USE_AFTER_FREE,
    Breach.RETURNS_LOCAL: Kind.STACK_ESCAPE,
    Breach.LEAVES_LOCAL: Kind.STACK_ESCAPE,
    Breach.INCOMPLETE: Kind.UNINITIALIZED,
    Breach.PROMISE: Kind.ANNOTATION,
}


class Culprit(Struct, frozen=True):
    """A value that breaks a rule: what is wrong with it, and how that came about."""

    breach: Breach
    birth: Birth  # the event that made it bad, such as the release or the assignment of null
    origin: Birth | None = None  # the allocation
    detail: str = ""
    source: Source | None = None  # why it is zero, if it is
    doubtful: bool = False  # it may be harmless even if the path is feasible
    premise: Term | None = None  # it is bad only if some caller makes this input other than zero
