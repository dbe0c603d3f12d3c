"""Symbolic values, called terms. Within one function, equal terms are the same object.

A term's *atoms* are the symbols in it that callers cannot name, so a term with none depends only on the inputs. A
*place* is a member or a global, in whichever object. A set of places is a bit mask.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from enum import Enum
from functools import cache
from typing import final
from zlib import crc32

from msgspec import Struct
from msgspec.structs import replace

from ownership.findings.warning import Note
from ownership.ir.types import Field, Location
from ownership.symbolic import limits

ANYTHING, BARE = 1, 2
"""Bits of a mask. Every place has `ANYTHING`, and an address that is no member or global also has `BARE`."""

RESULT_POSITION = -1
"""The position of the parameter that says where a record is returned to."""

_UNNAMED = ANYTHING | BARE


class Sort(Enum):
    PARAMETER = "parameter"
    INITIAL = "initial"  # what the address in `parts` held when the function began
    COMPUTED = "computed"  # the operator in `name`, applied to `parts`
    GLOBAL = "global"
    FUNCTION = "function"
    LITERAL = "literal"
    LOCAL = "local"
    ENDED = "ended"  # a local whose life is over
    NEW = "new"  # a block or a resource that this path made
    UNKNOWN = "unknown"
    UNDEFINED = "undefined"

    __hash__ = object.__hash__  # the default is written in Python


CALLER_VISIBLE = frozenset({Sort.PARAMETER, Sort.INITIAL, Sort.COMPUTED, Sort.GLOBAL, Sort.FUNCTION, Sort.LITERAL})
_PRIVATE = frozenset({Sort.LOCAL, Sort.NEW})


class Birth(Struct, frozen=True):
    """The origin of a value or an event: the notes that tell its history, and what is known of it from the start."""

    cause: Hashable = None  # faults that one edit would mend have equal causes
    notes: tuple[Note, ...] = ()
    name: str = ""  # of the variable, or of the function that gave it
    owner: str = ""  # the function whose variable it is
    record: str = ""  # the class of the object
    family: str | None = None  # the group of allocating and releasing functions that it belongs to
    borrowed: bool = False  # a spec says that the caller does not own it
    may_be_static: bool = False  # though it counts as new, it may be one of its library's constants
    nullable: bool = False  # it must be tested for null
    annotated: bool = False  # an annotation says so, which holds for every input
    independent: bool = False  # no invariant of the program's data constrains it
    arbitrary: bool = False  # it comes from outside the program, and may be any number

    def through(self, note: Note) -> Birth:
        """This history with one more note."""
        return replace(self, notes=(*self.notes[: limits.MAX_BIRTH_NOTES - 1], note))


NO_BIRTH, DATA = Birth(), Birth(independent=True)


@final
class Index(Struct, frozen=True):
    """A step of `symbol + constant` elements. With a stride of 0 it is a sum: `x + 1` is a step from `x`."""

    symbol: Term | None
    constant: int
    stride: int


Step = Field | Index


@final
class Term:
    """A symbol, or the address that a sequence of member and index steps leads to from one."""

    __slots__ = (
        "_children",
        "atoms",
        "base",
        "birth",
        "depth",
        "mask",
        "name",
        "parent",
        "parts",
        "private",
        "serial",
        "sort",
        "step",
        "steps",
    )
    atoms: frozenset[Term]  # the symbols in it that callers cannot name
    base: Term  # the symbol that its steps start from
    birth: Birth
    depth: int  # how many loads and operators lie between it and the parameters
    mask: int  # the place that it addresses
    name: Hashable
    parent: Term  # it without its last step; a symbol is its own parent
    parts: tuple[Value, ...]  # the operands of a computed term, or the address of an initial one
    private: bool  # it points into memory that did not exist when the function began
    serial: int  # the order in which its symbol was made
    sort: Sort
    step: Step | None
    steps: tuple[Step, ...]
    _children: dict[Step, Term]

    def at(self, step: Step) -> Term:
        """The address one step further on. The same step always gives the same object."""
        child = self._children.get(step)
        if child is None:
            child = self._children[step] = Term()
            child.base, child.parent, child.step, child.steps = self.base, self, step, (*self.steps, step)
            child.sort, child.name, child.parts, child.birth = self.sort, self.name, self.parts, self.birth
            child.private, child.depth, child.serial, child._children = self.private, self.depth, self.serial, {}
            child.atoms, child.mask = self.atoms, place_mask(step) if isinstance(step, Field) else self.mask
            if type(step) is Index and step.symbol:
                child.atoms = self.atoms | step.symbol.atoms
        return child

    @property
    def array(self) -> Term:
        """The address without its last step, if that step is an index."""
        return self.parent if type(self.step) is Index else self

    def is_within(self, whole: Term) -> bool:
        return self.base is whole.base and self.steps[: len(whole.steps)] == whole.steps

    def parts_among(self, cells: Iterable[Term]) -> list[Term]:
        """The cells that lie within the object or member at this address."""
        base, steps, found = self.base, self.steps, []
        for cell in cells:
            if cell.base is base and (not steps or cell.steps[: len(steps)] == steps):
                found.append(cell)
        return found

    def __repr__(self) -> str:
        steps = (
            f".{step.name}" if isinstance(step, Field) else f"[{step.symbol}+{step.constant}]" for step in self.steps
        )
        return f"{self.sort.value}({self.name if self.name is not None else ''}{self.parts or ''}){''.join(steps)}"


Value = int | Term
_NO_ATOMS: frozenset[Term] = frozenset()


class Source(Enum):
    """Why a value is null, or zero."""

    ASSIGNED = "assigned"
    TESTED = "tested"
    RETURNED = "returned"  # a callee gave it
    EXHAUSTED = "exhausted"  # an allocation failed


class Zero(int):
    """The constant 0, with its history."""

    source: Source
    birth: Birth
    is_pointer: bool  # it was stored as one

    def __new__(cls, source: Source, birth: Birth, is_pointer: bool = False) -> Zero:
        zero = super().__new__(cls, 0)
        zero.source, zero.birth, zero.is_pointer = source, birth, is_pointer
        return zero


@cache
def place_mask(place: Field | str) -> int:
    """The mask of a member, or of the global with this name."""
    return ANYTHING | 4 << crc32(repr(place).encode(errors="replace")) % limits.PLACE_BITS


class Terms:
    """The table that interns the symbols of one function."""

    def __init__(self) -> None:
        self._symbols: dict[Hashable, Term] = {}

    def symbol(self, sort: Sort, name: Hashable, parts: tuple[Value, ...] = (), birth: Birth = NO_BIRTH) -> Term:
        term = self._symbols.get(key := (sort, name, parts))
        if term is None:
            term = self._symbols[key] = new_symbol(sort, name, parts, birth, len(self._symbols) + 1)
        return term


def new_symbol(sort: Sort, name: Hashable, parts: tuple[Value, ...], birth: Birth, serial: int = 0) -> Term:
    term = Term()
    term.base, term.parent, term.step, term.steps, term._children = term, term, None, (), {}
    term.sort, term.name, term.parts, term.birth, term.serial = sort, name, parts, birth, serial
    term.private = sort in _PRIVATE
    term.mask = place_mask(str(name)) if sort is Sort.GLOBAL else _UNNAMED
    term.depth, term.atoms = 0, _NO_ATOMS if sort in CALLER_VISIBLE else frozenset([term])
    for part in parts:
        if isinstance(part, Term):
            if part.depth >= term.depth:
                term.depth = part.depth + 1
            if part.atoms and sort in CALLER_VISIBLE:
                term.atoms |= part.atoms
    return term


def born(at: Location, message: str, name: str = "") -> Birth:
    return Birth(at, (Note(at, message),), name)


def is_data(address: Term) -> bool:
    """Whether an address may be that of a number in a buffer, such as a character, and is no member or variable."""
    if type(address.step) is Index:
        return address.step.stride > 0
    return not address.steps and address.sort not in (Sort.GLOBAL, Sort.LOCAL, Sort.LITERAL)


def is_independent(value: Value) -> bool:
    """Whether a value is made only of parameters, buffer data and external results, which no invariant relates."""
    if isinstance(value, int):
        return True
    if value.sort is Sort.COMPUTED:
        return all(map(is_independent, value.parts))
    if value.sort is Sort.INITIAL:
        address = value.parts[0]
        return isinstance(address, Term) and is_independent(address) and Field not in map(type, address.steps)
    return value.sort in (Sort.PARAMETER, Sort.NEW) or (value.sort is Sort.UNKNOWN and value.birth.independent)
