"""What the simulation of a function yields: a model for its callers, and the faults that it ran into."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

from msgspec import Struct

from ownership.findings.warning import Kind
from ownership.ir.operations import Operand
from ownership.ir.types import Location
from ownership.ir.units import Function
from ownership.simulate.machine.ranges import ZERO, Range
from ownership.simulate.machine.state import Need, State, Turn
from ownership.simulate.machine.terms import Birth, Sort, Source, Term

RESULT_POSITION = -1
"""The parameter that says where a record is returned to."""

MOST_INNER = 3
"""How many of a callee's turns a warning tells. Of its callees', it tells one fewer."""

Guard = dict[Term, Range]


class Use(Struct, frozen=True):
    """A step that relies on a value, itself or by calling `callee`."""

    function: Function
    at: Location
    operand: Operand | None  # None if the value is somewhere behind the arguments
    trail: tuple[Turn, ...] = ()
    callee: str = ""
    inner: Use | None = None  # in the callee, if it has a body
    depth: int = 0  # how many are within it


class Demand(Struct, frozen=True):
    """A test that a function leaves to its callers: PREfix's constraint."""

    guard: Guard
    use: Use
    certain: bool  # nothing but the guard decides whether the step is reached


class Breach(Enum):
    """What is wrong with a value."""

    UNDEFINED = "undefined"
    NULL = "null"
    UNTESTED = "untested"  # it may be null
    FREED = "freed"
    FREED_AGAIN = "freed again"
    CLOSED = "closed"
    CLOSED_AGAIN = "closed again"
    WRONG_STATE = "wrong state"
    ENDED = "ended"
    NOT_HEAP = "not heap"
    INSIDE = "inside"
    ZERO = "zero"
    MAY_BE_ZERO = "may be zero"
    OUT_OF_RANGE = "out of range"
    RETURNS_FREED = "returns freed"
    RETURNS_LOCAL = "returns local"
    LEAVES_LOCAL = "leaves local"
    INCOMPLETE = "incomplete"  # an annotation says that it is completely defined
    PROMISE = "promise"  # it goes against an annotation in some other way


KINDS = {
    Breach.UNDEFINED: Kind.UNINITIALIZED,
    Breach.NULL: Kind.NULL_DEREFERENCE,
    Breach.UNTESTED: Kind.NULL_DEREFERENCE,
    Breach.FREED: Kind.USE_AFTER_FREE,
    Breach.FREED_AGAIN: Kind.DOUBLE_FREE,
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
    """A bad value."""

    breach: Breach
    birth: Birth  # of what makes it bad: the release, the assignment of null
    origin: Birth | None = None  # the allocation
    detail: str = ""
    source: Source | None = None  # of a zero
    doubtful: bool = False  # it may well be harmless, however sure the path
    premise: Term | None = None  # it is bad only if some caller makes this input other than zero


class Fault(NamedTuple):
    """One path's breach of one rule."""

    culprit: Culprit
    need: Need | None
    use: Use
    edges: int
    last_edge: int
    guard: Guard  # what the path assumed of the function's inputs
    shared: int  # how many of its turns every path to the step took
    free: bool  # nothing is known to stand in the way of what happens inside the callee
    harmed: bool  # the path had met another

    @property
    def cause(self) -> Hashable:
        """What follows from one release is one defect, be it a use or another release."""
        breach = Breach.FREED if self.culprit.breach is Breach.FREED_AGAIN else self.culprit.breach
        return KINDS[breach], self.culprit.birth.cause


class Verdict(NamedTuple):
    fault: Fault
    confirmed: bool
    awaits_caller: bool = False


class Premise(NamedTuple):
    """A fault that is real if some caller makes a guard true."""

    cause: Hashable
    guard: Guard
    strict: frozenset[Term]  # of these, it is not enough that a caller could


@dataclass
class Model:
    """Terms in it are the function's own, and stand for values as they were when it began."""

    outcomes: list[State]
    demands: dict[tuple[Term, Need], list[Demand]] = field(default_factory=dict)
    premises: list[Premise] = field(default_factory=list)

    def always_frees(self, position: int) -> bool:
        """Unless that argument is null."""

        def is_it(term: Term) -> bool:
            return term.sort is Sort.PARAMETER and term.name == position

        given = [
            each
            for each in self.outcomes
            if not any(is_it(term) and known == ZERO for term, known in each.facts.items())
        ]
        return bool(given) and all(any(is_it(term) and each.is_released(term) for term in each.marks) for each in given)
