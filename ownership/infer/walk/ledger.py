"""The *ledger* is the list of one function's constraints, each with its reason and the edges that led to it."""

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


HEAVY = 2
"""The weight of a constraint on all of a container's elements. One on a single element weighs 1."""


class Rule(Enum):
    """What a constraint asks. A positive remainder is ownership lost, a negative one ownership spent twice."""

    BALANCE = auto()  # the function owns none of an object when the last reference goes
    FREED_ONCE = auto()
    SAME_FAMILY = auto()  # an object is released by the family that allocated it
    WHOLE_OBJECT = auto()  # an object is not freed as its base, which would skip its destructor
    LAST_RELEASED = auto()  # an object is released when its count runs out
    RESULT_OWNED = auto()  # an unknown function's result may have to be released
    PATHS_AGREE = auto()  # paths that are joined own as much of an object
    ELEMENT_TYPE = auto()  # a callee needs elements that own, or that do not
    ELEMENTS_ADDED = auto()  # a callee adds elements that own, or that do not
    ELEMENTS_OWNED = auto()  # only an owning container's elements can be released
    ELEMENTS_RELEASED = auto()  # elements that are dropped own nothing
    SLOT_EMPTY = auto()  # a place that is written without being read held nothing
    SLOT_REMOVED = auto()  # an element that was released does not stay in its container
    KEY_IS_NEW = auto()  # adding to a map drops no element that owns
    TAKEN_ALIKE = auto()  # an element that some paths take out is not dropped by others
    LENGTH_KEPT = auto()  # an array is not shortened past elements that own
    CALLED_ONCE = auto()  # a closure that releases a capture runs exactly once
    ALL_VISITED = auto()  # a loop that releases elements reaches every one
    CONTRACT_KEPT = auto()  # a function that only unread code calls moves no ownership
    ELEMENTS_KEPT = auto()  # a container that unread code may change owns nothing
    FOLLOWED = auto()  # nothing is lost in a construct that is not followed
    PREFERENCE = auto()


class Reason(Struct, frozen=True):
    """Why a constraint was made: all that a warning needs to say if the solver drops it."""

    rule: Rule
    event: Event
    symbol: Symbol | None = None
    history: tuple[Event, ...] = ()
    escape: Event | None = None  # where the object went out of the model's sight
    flag_tests: frozenset[Location] = frozenset()  # branches on a tag or flag that may decide who owns it
    assumed: bool = False  # the path rests on a null argument, or on a loop that may not see every element
    null_sibling: bool = False  # another member of its holder, or one of its own, was found null


EdgeSets = dict[int, int]
"""For each block in which some paths end, the edges that they took, as bits."""


def union(one: EdgeSets, other: EdgeSets) -> EdgeSets:
    return one | {block: one.get(block, 0) | edges for block, edges in other.items()}


class Entry(NamedTuple):
    constraint: Constraint
    reason: Reason


class Ledger:
    def __init__(self) -> None:
        self.entries: list[Entry] = []
        self._indices: dict[Hashable, int] = {}  # of the entries, so that a repeated constraint is added once
        self._variables: dict[Hashable, int] = {}
        self._edge_sets: list[EdgeSets] = []
        self._first_edge_sets: list[int] = []
        self.current_edges: EdgeSets = {}  # of the paths to the point being walked; empty after the walk

    def variable(self, key: Hashable) -> Linear:
        """A variable that is local to this function. These have negative numbers, and those of slots positive."""
        return Linear.of(self._variables.setdefault(key, -1 - len(self._variables)))

    def require(self, expression: Linear, priority: Priority, reason: Reason, weight: int = 1) -> None:
        """Add the constraint that `expression` be zero. If it is there already, only its edge sets grow."""
        if expression != ZERO:
            key = (
                expression,
                priority,
                reason.rule,
                reason.event,
                reason.symbol,
                reason.flag_tests,
                reason.assumed,
                reason.null_sibling,
            )
            number = self._indices.setdefault(key, len(self.entries))
            if number == len(self.entries):
                self.entries.append(Entry(Constraint(expression, priority, weight), reason))
                self._first_edge_sets.append(min(self.current_edges.values(), default=0))
                self._edge_sets.append(self.current_edges)
            elif (known := self._edge_sets[number]) and known != self.current_edges:
                # An empty set means that the paths are not known, and it stays empty.
                self._edge_sets[number] = self.current_edges and union(known, self.current_edges)

    def waive(self, symbol: Symbol) -> None:
        """Make the constraints so far on an object's balance hold trivially."""
        for index, (constraint, reason) in enumerate(self.entries):
            if reason.symbol is symbol and reason.rule is Rule.BALANCE:
                self.entries[index] = Entry(constraint._replace(expression=ZERO), reason)

    def edge_sets(self, entry: int) -> EdgeSets:
        """The edges of all the paths to a constraint. It is empty if some of the paths are not known."""
        return self._edge_sets[entry]

    def first_edge_set(self, entry: int) -> int:
        """The edges of the first path that reached a constraint, which goes round no loop needlessly."""
        return self._first_edge_sets[entry]


def slot_behind(reason: Reason) -> Slot | None:
    """The slot whose ownership a constraint depends on, if there is one."""
    slots = [event.slot for event in (reason.event, *reversed(reason.history))]
    slot = next((slot for slot in slots if slot), reason.symbol.slot if reason.symbol else None)
    return slot.find() if slot else None


def transfers(reason: Reason) -> list[Event]:
    """The events at which ownership of a constraint's object left the function: releases, stores and returns."""
    # `OFFER` passes it to a callee that may take it, and `HAND_BACK` returns it to the caller.
    spent = [event for event in reason.history if event.verb in (Verb.RELEASE, Verb.FREE_BLOCK, Verb.STORE, Verb.OFFER)]
    return [*spent, reason.event] if reason.event.verb is Verb.HAND_BACK else spent


def alternatives_of(symbol: Symbol | None) -> tuple[Symbol, ...]:
    return symbol.alternatives if symbol else ()
