"""What is noted on the way through a routine. Order is not kept, so loops end as soon as they add nothing."""

from dataclasses import dataclass, field
from enum import Enum
from functools import cached_property
from typing import NamedTuple

from ownership.containers.fates import Fate
from ownership.containers.tracing.values import LOCAL, Root, Value
from ownership.ir.types import Field, Location


class Saw(Enum):
    """The comments say what a fact's `detail` is."""

    STORE = "store"  # a pointer is put in a cell: that value
    OUTPUT = "output"  # an element is written through a parameter: its position, and the counter that chose the element
    CALL = "call"  # an element is passed to what may release it: a `Receiver`
    OFFER = "offer"  # a parameter is passed to a hook, or released: its position
    RETAIN = "retain"  # a reference to a parameter is added: its position
    VACANCY = "vacancy"  # a cell is found to be null
    IDENTITY = "identity"  # an element is found to be a parameter: its position
    LOSS = "loss"  # an element goes where it cannot be followed
    LINK = "link"  # some of another root's memory becomes this one's: that root
    CLONE = "clone"  # a new record starts as a copy of a parameter: that root
    RELEASE = "release"  # some of the container's memory is released: its record
    STEP = "step"  # a counter moves: by one or `SEVERAL`, either way
    ASSIGN = "assign"  # a member is set: the value
    RELINK = "relink"  # a member that points to the container's memory is set
    WIPE = "wipe"  # a record is filled with zeros
    READ = "read"  # what the container held at the call is looked at
    WRITE = "write"  # a member is written before that
    TEST = "test"  # a parameter is compared with a constant: its position, the constant, and whether they are equal
    GATE = "gate"  # a member is tested: whether it is set, or the member that it equals
    MATCH = "match"  # a key or a predicate has chosen the way
    BOUND = "bound"  # a parameter ends a loop: its position if it is the size to leave, else None


class Receiver(NamedTuple):
    """A callback parameter's position, the member that holds a hook, or a named function's treatment."""

    who: int | Field | Fate
    place: int  # of the element among its arguments
    arity: int
    at: Location
    answers: bool = False  # it has a result, as a predicate has


class Fact(NamedTuple):
    saw: Saw
    root: Root = LOCAL
    field: Field | None = None
    detail: object = None
    repeated: bool = False  # in a loop or a recursion
    chosen: bool = False  # after a match


@dataclass(frozen=True)
class Exit:
    result: Value | None
    facts: frozenset[Fact]

    @cached_property
    def _by_kind(self) -> dict[Saw, list[Fact]]:
        """In a fixed order, so that drafts are the same in every run."""
        ordered = sorted(self.facts, key=repr)
        return {saw: [fact for fact in ordered if fact.saw is saw] for saw in {fact.saw for fact in ordered}}

    def of(self, saw: Saw) -> list[Fact]:
        return list(self._by_kind.get(saw, ()))


@dataclass
class Trace:
    """All the ways through one function, and through those that it calls."""

    exits: list[Exit] = field(default_factory=list)
    places: dict[Fact, Location] = field(default_factory=dict)
    records: dict[Root, str] = field(default_factory=dict)  # what each root was first seen as
    untyped: set[int] = field(default_factory=set)  # the parameters that are `void *`
    touched: set[str] = field(default_factory=set)  # every record that was reached from a root
    entered: set[str] = field(default_factory=set)  # the functions that it calls to work on the container
    concrete: bool = False  # it knows what the elements are, or which container it works on
    # The operations that carry elements, by identity.
    loads: set[int] = field(default_factory=set)
    tested: set[int] = field(default_factory=set)  # the loads that may give null
    stores: set[int] = field(default_factory=set)
    arguments: set[tuple[int, int]] = field(default_factory=set)  # a call, and a position among its arguments
    passed_on: set[tuple[int, int, int]] = field(default_factory=set)  # likewise, and the parameter that goes there
    hooks: set[int] = field(default_factory=set)  # the calls to a stored function that only take an element

    def of(self, saw: Saw) -> list[Fact]:
        return [fact for fact in self.places if fact.saw is saw]
