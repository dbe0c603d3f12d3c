"""What one path knows at one point.

A *cell* is an address whose value the path knows. A *fill* says what the rest of a record or an array holds. A private
object has *escaped* once a pointer that the path does not follow may reach it. An *edge* is one side of a branch or one
outcome of a call, and a set of edges is a bit mask.
"""

from __future__ import annotations

from enum import Enum
from typing import NamedTuple

from msgspec import Struct

from ownership.findings.warning import Note
from ownership.ir.operations import Remark
from ownership.ir.types import Location
from ownership.ir.units import Function
from ownership.symbolic.ledger import EMPTY, Ledger
from ownership.symbolic.ranges import Range
from ownership.symbolic.terms import Birth, Term, Value, Zero

RETURNED, RAISED = "%returned", "%raising"
"""The only registers of a path that has left its function: its result, and whether it throws."""


class Rule(Enum):
    """What a step requires of a value."""

    DEFINED = "defined"  # it has been initialised
    LIVE = "live"  # defined, and its object is not released
    VALID = "valid"  # live, and not null
    FREEABLE = "freeable"  # fit for `free`: null, or the start of a live block on the heap
    DIVISOR = "divisor"  # not zero
    WITHIN = "within"  # in a given range
    STATE = "state"  # its object is in one of the given typestates

    __hash__ = object.__hash__


ABOUT_POINTEE = "*"
"""The `text` of a need whose message is to speak of what an argument points to, and not of the argument."""


class Need(Struct, frozen=True, cache_hash=True):
    """A rule, with its arguments."""

    rule: Rule
    allowed: Range | None = None  # for `WITHIN`
    states: tuple[str, ...] = ()  # for `STATE`
    text: str = ""  # for the message: the requirement as its spec spells it, or `ABOUT_POINTEE`
    after: Term | None = None  # an input that the path has released, and that the value must not be
    released: Birth | None = None  # where `after` was released


DEFINED, LIVE, VALID, FREEABLE, DIVISOR = map(Need, (Rule.DEFINED, Rule.LIVE, Rule.VALID, Rule.FREEABLE, Rule.DIVISOR))
PLAIN_NEEDS = {need: need for need in (DEFINED, LIVE, VALID, FREEABLE, DIVISOR)}
"""These needs are compared by identity, so a copy must be mapped back to its original."""

FREED, CLOSED, COUNTED, LENT, RENEWED = "$freed", "$closed", "$counted", "$lent", "$renewed"
RELEASED = frozenset({FREED, CLOSED})


class Typestate(Struct, frozen=True):
    """The state of an object: `FREED`, `CLOSED`, `COUNTED`, `LENT`, `RENEWED` (initialised anew), or its family's."""

    state: str
    birth: Birth = Birth()
    references: int = 0  # if it is `COUNTED`
    moved: bool = False  # its contents went to a new block
    premise: Term | None = None  # it holds only if this input is not zero
    lender: Term | None = None  # if it is `LENT`: an address in the object that it ends with


class Blank(Enum):
    """What a fill holds if it is not zeros."""

    UNDEFINED = "undefined"
    UNKNOWN = "unknown"


Fill = Blank | Zero


class Assumption(Struct, frozen=True):
    """A choice that a path made: the side of a branch, or the outcome of a call."""

    edge: int  # the bit of the edge
    at: Location
    function: Function
    subject: Term | None = None  # the term that was tested
    block: int | None = None  # the block that ends in the branch
    holds: bool = True  # whether the branch's condition was true
    notes: tuple[Note, ...] = ()  # these describe a call's outcome
    inner: tuple[Assumption, ...] = ()  # the assumptions made inside the callee
    independent: bool = False  # no invariant of the program can rule it out

    @property
    def about_inputs(self) -> bool:
        return self.subject is not None and not self.subject.atoms


class Cleared(NamedTuple):
    """Says that a caller's container dropped all its elements, including those that only the caller knows.

    `element` says what becomes of each. For a C++ container it is the IR's `Remark`, by which they are destroyed or
    moved. For a container with a spec it is the number of their type variable, which selects the destroyer.
    """

    items: Term  # the row of a C++ container, or else the container itself
    element: Remark | int
    birth: Birth


class State(Struct, eq=False):
    registers: dict[str, Value] = {}  # a register that is missing is undefined
    cells: dict[Term, Value] = {}  # what was written, by address
    seen: dict[Term, Value] = {}  # what was read from unknown memory, so that a second read agrees
    fills: dict[Term, Fill] = {}
    typestates: dict[Term, Typestate] = {}  # the typestate of each object that has one
    facts: dict[Term, Range] = {}  # the path condition, as a range for each term
    used: set[tuple[Term, Need]] = set()  # the needs that the path has already relied on
    escaped: frozenset[Term] = frozenset()  # the private objects that have escaped
    shuffled: frozenset[Term] = frozenset()  # the elements whose order in their container is a guess
    # After `if (!p) log();`, the path with a null `p` is not blended with others while a later block uses `p`.
    tested_zeros: frozenset[tuple[Term, int]] = frozenset()  # each such value, and its last block's position
    cleared: tuple[Cleared, ...] = ()  # callers repeat these on the elements that they know
    # Three masks of the places that may have been written through an alias, and so have lost their initial values.
    # They differ in which objects the write may have reached. With a parameter `p`:
    clobbered: int = 0  # every such write; even `p->x = 1` may change `q->next->x`, though it is taken to spare `q->x`
    near: int = 0  # those like `p->next->x = 1`, which may also reach the object that a parameter points to
    stray: int = 0  # those like `unknown()->x = 1`, which may reach that and also an escaped private object
    edges: int = 1  # the edges that any path merged into this one took; bit 0 is the entry
    last_edge: int = 1  # the edge of the latest branch
    assumptions: tuple[Assumption, ...] = ()  # what all the paths merged into this one assumed
    harmed: bool = False  # it has met a fault
    exhausted: bool = False  # an allocation has failed
    vague: bool = False  # it was blended or widened, so it may include infeasible paths
    ledger: Ledger = EMPTY

    def fork(self) -> State:
        return State(
            self.registers.copy(),
            self.cells.copy(),
            self.seen.copy(),
            self.fills.copy(),
            self.typestates.copy(),
            self.facts.copy(),
            self.used.copy(),
            self.escaped,
            self.shuffled,
            self.tested_zeros,
            self.cleared,
            self.clobbered,
            self.near,
            self.stray,
            self.edges,
            self.last_edge,
            self.assumptions,
            self.harmed,
            self.exhausted,
            self.vague,
            self.ledger,
        )

    def take(self, edge: int) -> None:
        """Record that the path takes an edge."""
        self.edges |= edge
        self.last_edge = edge

    def is_released(self, term: Term) -> bool:
        typestate = self.typestates.get(term.base)
        return typestate is not None and typestate.state in RELEASED
