"""The constraints of one function, each with its place and its reason."""

from collections.abc import Hashable
from enum import Enum, IntEnum, auto
from typing import NamedTuple

from msgspec import Struct

from ownership.infer.structure.shapes import Slot
from ownership.infer.walk.values import Event, Symbol, Verb
from ownership.ir.types import Location
from ownership.solver.linear import ZERO, Constraint, Linear


class Priority(IntEnum):
    """Of two constraints in conflict, the later in this list takes the blame."""

    SPEC = 1  # allocators, deallocators and specs
    FIELD = 2  # a field owns, or does not, at every function boundary
    SIGNATURE = 3  # what was inferred of a callee
    FLOW = 4  # overwrites, joins and scope exits
    UNKNOWN = 5  # guesses about what the model cannot see
    PREFERENCE = 6  # between equally good signatures; never reported


WEIGHTY = 2
"""The weight of what is known of all a container's elements, against one thing done to one of them."""


class Rule(Enum):
    """What a constraint asks. A positive remainder is ownership lost, a negative one ownership spent twice."""

    BALANCE = auto()  # nothing is held when the last reference goes
    FREED_ONCE = auto()
    SAME_FAMILY = auto()
    WHOLE_OBJECT = auto()  # an object is not freed as its base, which would skip its destructor
    LAST_RELEASED = auto()  # an object is released when its count runs out
    RESULT_OWNED = auto()  # an unknown function's result may have to be released
    PATHS_AGREE = auto()
    ELEMENT_TYPE = auto()  # a callee needs elements that own, or that do not
    ELEMENTS_ADDED = auto()  # a callee adds elements that own, or that do not
    ELEMENTS_OWNED = auto()  # only an owning container's elements can be released
    ELEMENTS_RELEASED = auto()  # elements that are dropped own nothing
    SLOT_EMPTY = auto()  # a place that is written without being read held nothing
    SLOT_REMOVED = auto()  # an element that was released does not stay in its container
    KEY_IS_NEW = auto()  # adding to a map drops no element that owns
    TAKEN_ALIKE = auto()  # an element that some paths take out is not dropped by others
    LENGTH_KEPT = auto()  # an array is not shortened past elements that own
    PREFERENCE = auto()


class Reason(Struct, frozen=True):
    rule: Rule
    event: Event
    symbol: Symbol | None = None
    history: tuple[Event, ...] = ()
    doubt: Event | None = None  # where the model lost sight of the object
    tests: frozenset[Location] = frozenset()  # of a tag or flag on which its ownership may depend
    assumed: bool = False  # the path rests on a null argument, or on a loop that may not see every element
    guarded: bool = False  # another member of its holder, or of itself, was found null


Trails = dict[tuple[int | None, int], int]
"""For each of some blocks, the edges by which it was reached. The key is the last edge, or None and the block."""


def joined(one: Trails, other: Trails) -> Trails:
    return one | {block: one.get(block, 0) | edges for block, edges in other.items()}


class Entry(NamedTuple):
    constraint: Constraint
    reason: Reason


class Ledger:
    def __init__(self) -> None:
        self.entries: list[Entry] = []
        self._numbers: dict[Hashable, int] = {}  # of the entries
        self._variables: dict[Hashable, int] = {}
        self._trails: list[Trails] = []
        self._first: list[int] = []
        self.way: Trails = {}  # to where the next constraints arise; empty if that is no one place

    def variable(self, key: Hashable) -> Linear:
        """A variable of this function alone. They count down, and those of slots count up."""
        return Linear.of(self._variables.setdefault(key, -1 - len(self._variables)))

    def require(self, expression: Linear, priority: Priority, reason: Reason, weight: int = 1) -> None:
        """Ask that `expression` be zero."""
        if expression != ZERO:
            key = (
                expression,
                priority,
                reason.rule,
                reason.event,
                reason.symbol,
                reason.tests,
                reason.assumed,
                reason.guarded,
            )
            number = self._numbers.setdefault(key, len(self.entries))
            if number == len(self.entries):
                self.entries.append(Entry(Constraint(expression, priority, weight), reason))
                self._first.append(min(self.way.values(), default=0))
                self._trails.append(self.way)
            elif (known := self._trails[number]) and known != self.way:
                self._trails[number] = self.way and joined(known, self.way)

    def trails(self, entry: int) -> Trails:
        """All the ways to a constraint; none if some are not known."""
        return self._trails[entry]

    def first_trail(self, entry: int) -> int:
        """The edges of the way that was found first, which goes round no loop needlessly."""
        return self._first[entry]


def slot_behind(reason: Reason) -> Slot | None:
    """The slot whose ownership a constraint turns on, if there is one."""
    slots = [event.slot for event in (reason.event, *reversed(reason.history))]
    slot = next((slot for slot in slots if slot), reason.symbol.slot if reason.symbol else None)
    return slot.find() if slot else None


def spendings(reason: Reason) -> list[Event]:
    spent = [event for event in reason.history if event.verb in (Verb.RELEASE, Verb.FREE_BLOCK, Verb.STORE, Verb.OFFER)]
    return [*spent, reason.event] if reason.event.verb is Verb.HAND_BACK else spent


def sources(symbol: Symbol | None) -> tuple[Symbol, ...]:
    return symbol.alternatives if symbol else ()
