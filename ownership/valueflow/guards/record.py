"""All that may happen in an unfolded function, each with its condition. On any one path, it happens in this order."""

from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from ownership.ir.operations import Call, Store
from ownership.ir.types import Location
from ownership.ir.units import Function
from ownership.solver.formulas import Condition, Number
from ownership.spec.vocabulary import Outcome, Path
from ownership.valueflow.guards.memory import Memory

RAISED = "%threw"
"""The register in which a function that has returned says whether it threw."""


@dataclass(eq=False)
class Activation:
    """One run of a function."""

    function: Function
    arguments: list[Number]
    caller: "Activation | None" = None
    called_at: Location | None = None
    returns: Condition = False

    @property
    def chain(self) -> list[str]:
        return [*(self.caller.chain if self.caller else ()), self.function.name]


class Deed(Enum):
    RELEASE = auto()
    RETAIN = auto()
    HAND_OVER = auto()  # to a field or an element that owns, or to the caller
    KEEP = auto()  # in memory that does not own
    HIDE = auto()
    DOUBT = auto()  # it goes to a callee that does not keep to its signature


class Done(NamedTuple):
    when: Condition
    deed: Deed
    value: Number
    at: Location
    activation: Activation


class Born(NamedTuple):
    """A call gives its caller an object to release."""

    when: Condition
    value: Number
    activation: Activation
    call: Call
    target: Path


class Entered(NamedTuple):
    when: Condition
    activation: Activation
    block: int


class Turned(NamedTuple):
    when: Condition
    activation: Activation
    source: int
    target: int
    tested: Number  # what was compared with a constant, if anything


class Ended(NamedTuple):
    """A call has one of its several outcomes."""

    when: Condition
    activation: Activation
    call: Call
    arguments: list[Number]
    callee: str
    outcome: Outcome


class Touched(NamedTuple):
    """A store or a call is about to change memory through these pointers."""

    when: Condition
    activation: Activation
    step: Store | Call
    pointers: list[Number]
    memory: Memory


Event = Done | Born | Entered | Turned | Ended | Touched


class Held(NamedTuple):
    member: str | None
    value: Number


@dataclass(slots=True)
class Point:
    """How things stand on the paths that satisfy `when`."""

    when: Condition
    memory: Memory
    registers: dict[str, Number] = field(default_factory=dict)
