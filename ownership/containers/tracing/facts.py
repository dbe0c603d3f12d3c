"""What tracing produces. A *fact* says that an event happened on a path.

A path's facts are a set, with no order and no counts, so a loop reaches a fixed point when an iteration adds none.
"""

from dataclasses import dataclass, field
from enum import Enum
from functools import cached_property
from typing import NamedTuple

from ownership.containers.escapes import EscapeSummary
from ownership.containers.tracing.values import LOCAL, Input, Position, Root, Value
from ownership.ir.operations import Call
from ownership.ir.types import Field, Location

POINTER_ARRAY = "*"  # stands for the name of a record, where the memory is an array of pointers


class Event(Enum):
    """The kinds of fact. In each comment, what follows the colon is the fact's `detail`."""

    STORE = "store"  # a pointer is put in a cell: that value
    OUTPUT = "output"  # an element is written through a parameter: its position, and the counter that chose the element
    CALL = "call"  # an element is passed to a function that may release it: an `ElementCall`
    DISPOSE = "dispose"  # a parameter is released, or passed to a callback with no result: its position
    RETAIN = "retain"  # a reference to a parameter is added: its position
    NULL_CELL = "null cell"  # a cell is found to be null
    EQUALS_INPUT = "equals input"  # an element is found to equal a parameter: its position
    ESCAPE = "escape"  # an element goes where it cannot be followed
    LINK = "link"  # some of another root's memory becomes this one's: that root
    CLONE = "clone"  # a new record starts as a copy of a parameter: that root
    FREE = "free"  # some of the container's memory is released: its record, or `POINTER_ARRAY`
    STEP = "step"  # a counter is raised or lowered: 1 or `SEVERAL`, with a sign
    ASSIGN = "assign"  # a member is set: the value
    RELINK = "relink"  # a member that points to the container's memory is set
    ZERO_FILL = "zero fill"  # a record is filled with zeros
    READ = "read"  # memory that the container had on entry is read
    WRITE = "write"  # a member is written before any `READ`
    INPUT_TEST = "input test"  # a parameter is tested: its position, the constant, and whether they are equal
    MEMBER_TEST = "member test"  # a member is tested: whether it is non-zero, or the member that it equals
    MATCH = "match"  # the path branches on a key or a predicate, and so picks out some elements
    LOOP_BOUND = "loop bound"  # a parameter ends a loop: its position if it is compared with a counter, else None


Recipient = int | Field | EscapeSummary  # a callback parameter's position, a callback member, or a named function


class ElementCall(NamedTuple):
    """A call that is given an element."""

    callee: Recipient
    argument: int  # the element's position among the arguments
    arity: int
    at: Location
    has_result: bool = False  # the result is used, as a predicate's is


class Fact(NamedTuple):
    """In `push(list, item)`, `list->items[i] = item` is `Fact(STORE, root=0, field=items, detail=Input(1))`."""

    event: Event
    root: Root = LOCAL  # whose memory it is about: a parameter's position, `RETURN`, `FRESH` or `LOCAL`
    field: Field | None = None
    detail: object = None
    repeated: bool = False  # in a loop or a recursion
    matched: bool = False  # after a `MATCH`


def element_call(fact: Fact) -> ElementCall:
    assert isinstance(fact.detail, ElementCall)
    return fact.detail


@dataclass(frozen=True)
class PathSummary:
    """The result and the facts of one path from a function's entry to a return."""

    result: Value | None
    facts: frozenset[Fact]

    @cached_property
    def _by_event(self) -> dict[Event, list[Fact]]:
        """The facts of each event, sorted so that drafts are the same in every run."""
        ordered = sorted(self.facts, key=repr)
        return {event: [fact for fact in ordered if fact.event is event] for event in {fact.event for fact in ordered}}

    def of(self, event: Event) -> list[Fact]:
        return list(self._by_event.get(event, ()))


@dataclass
class FunctionTrace:
    """All the paths through one function, including the container's functions that it calls."""

    paths: list[PathSummary] = field(default_factory=list)
    locations: dict[Fact, Location] = field(default_factory=dict)  # where each fact was first recorded
    records: dict[Root, str] = field(default_factory=dict)  # the record that each root was first seen as
    void_parameters: set[int] = field(default_factory=set)
    touched: set[str] = field(default_factory=set)  # every record that was reached from a root
    entered: set[str] = field(default_factory=set)  # the callees that were traced inline
    concrete: bool = False  # it is not generic: it knows what the elements are, or which container it works on
    # The `id`s of the operations that carry elements, which `applying/` erases.
    loads: set[int] = field(default_factory=set)
    nullable_loads: set[int] = field(default_factory=set)  # the loads whose result is tested for null
    stores: set[int] = field(default_factory=set)
    arguments: set[tuple[int, int]] = field(default_factory=set)  # a call, and the index of an element argument
    forwarded: set[tuple[int, int, int]] = field(default_factory=set)  # a call, an index, and the parameter passed
    callback_calls: set[int] = field(default_factory=set)  # calls that pass a stored callback an element
    released_at: set[Position | None] = field(default_factory=set)
    stops_short: bool = False  # a loop ends before the last element, as with `i < size - 1`
    releases: dict[object, Call] = field(default_factory=dict)  # the calls that destroy or free an element, by callee

    def of(self, event: Event) -> list[Fact]:
        return [fact for fact in self.locations if fact.event is event]

    def stored_inputs(self) -> set[int]:
        """The positions of the parameters that some path stores as elements."""
        return {fact.detail.position for fact in self.of(Event.STORE) if isinstance(fact.detail, Input)}
