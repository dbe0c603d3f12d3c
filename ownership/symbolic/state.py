"""What one path knows at one point."""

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
"""The registers of a path that has left its function."""


class Rule(Enum):
    """What a step asks of a value. Each of the first four includes those before it."""

    DEFINED = "defined"
    LIVE = "live"  # not released
    VALID = "valid"  # not null
    FREEABLE = "freeable"  # but it may be null
    DIVISOR = "divisor"
    WITHIN = "within"
    STATE = "state"

    __hash__ = object.__hash__


class Need(Struct, frozen=True, cache_hash=True):
    rule: Rule
    allowed: Range | None = None
    states: tuple[str, ...] = ()
    words: str = ""  # the requirement, as its spec has it
    after: Term | None = None  # an input that the path has released, and that the value must not be
    released: Birth | None = None  # where


DEFINED, LIVE, VALID, FREEABLE, DIVISOR = map(Need, (Rule.DEFINED, Rule.LIVE, Rule.VALID, Rule.FREEABLE, Rule.DIVISOR))
PLAIN_NEEDS = {each: each for each in (DEFINED, LIVE, VALID, FREEABLE, DIVISOR)}
"""They are compared by identity."""

FREED, CLOSED, COUNTED, RENEWED = "$freed", "$closed", "$counted", "$renewed"
RELEASED = frozenset({FREED, CLOSED})


class Mark(Struct, frozen=True):
    """The state of an object: one of the above, or one that its family names."""

    state: str
    birth: Birth = Birth()
    references: int = 0  # if it is `COUNTED`
    moved: bool = False  # its contents went to a new block
    premise: Term | None = None  # it holds only if this input is not zero


class Blank(Enum):
    """What memory holds that has not been written since."""

    UNDEFINED = "undefined"
    UNKNOWN = "unknown"


Fill = Blank | Zero


class Assumption(Struct, frozen=True):
    """An assumption: the way that a branch went, or the way that a call ended."""

    edge: int  # its bit
    at: Location
    function: Function
    subject: Term | None = None  # what it is about
    block: int | None = None  # whose branch it is, and whether that held
    holds: bool = True
    notes: tuple[Note, ...] = ()  # of a call
    inner: tuple[Assumption, ...] = ()  # the callee's own
    free: bool = False  # nothing in the program can stand in its way

    @property
    def of_inputs(self) -> bool:
        return self.subject is not None and not self.subject.atoms


class Cleared(NamedTuple):
    """A caller's container has dropped all its elements, also those that only the caller knows of."""

    items: Term
    element: Remark | int  # how one is destroyed, or the position of a spec's type variable
    birth: Birth


class State(Struct, eq=False):
    registers: dict[str, Value] = {}  # one that is missing has no value
    cells: dict[Term, Value] = {}  # what was written, by address
    seen: dict[Term, Value] = {}  # what was read from memory whose history is lost
    fills: dict[Term, Fill] = {}
    marks: dict[Term, Mark] = {}
    facts: dict[Term, Range] = {}
    used: set[tuple[Term, Need]] = set()  # what the path has relied on
    escaped: frozenset[Term] = frozenset()  # the objects that pointers which are not followed may reach
    shuffled: frozenset[Term] = frozenset()  # the elements whose order in their container is a guess
    suspects: frozenset[tuple[Term, int]] = frozenset()  # found to be zero; each with the last block that uses it
    cleared: tuple[Cleared, ...] = ()
    clobbered: int = 0  # the places that may have changed under another name
    near: int = 0  # those of them that may be in what a parameter points to
    stray: int = 0  # those of them that were written through a pointer that is not followed
    edges: int = 1  # those that some path to here took; the first is the entry
    last_edge: int = 1  # of a branch
    assumptions: tuple[Assumption, ...] = ()  # what every path to here assumed
    harmed: bool = False  # it has met a fault
    exhausted: bool = False  # an allocation has failed
    vague: bool = False  # it also stands for paths that cannot be taken
    ledger: Ledger = EMPTY

    def fork(self) -> State:
        return State(
            self.registers.copy(),
            self.cells.copy(),
            self.seen.copy(),
            self.fills.copy(),
            self.marks.copy(),
            self.facts.copy(),
            self.used.copy(),
            self.escaped,
            self.shuffled,
            self.suspects,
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
        self.edges |= edge
        self.last_edge = edge

    def is_released(self, term: Term) -> bool:
        mark = self.marks.get(term.base)
        return mark is not None and mark.state in RELEASED
