"""Symbolic values, and the events that explain what became of them.

A value is a constant, a function's address, or a `Ref`: a `Symbol` with the members and indices that lead into it.
"""

from enum import Enum, IntEnum, auto
from functools import cache
from typing import final

from msgspec import Struct

from ownership.infer.structure.shapes import Shape, Slot
from ownership.ir.operations import FunctionAddress
from ownership.ir.types import ITEMS, Field, Location, plain_name
from ownership.program.layout import Leaf
from ownership.spec.vocabulary import Path


class Origin(Enum):
    """How a symbol came to be."""

    ENTRY = auto()  # a parameter, or what a short access path from one held when the function began
    ALLOCATED = auto()  # came from a call, with ownership
    BORROWED = auto()  # came from a call, without
    UNKNOWN = auto()  # came from outside the model
    LOADED = auto()  # found in memory
    STACK = auto()
    STATIC = auto()
    UNDEFINED = auto()  # read from memory that holds no pointer yet
    STAND_IN = auto()  # stands for every element that a container gives to a callback
    MERGED = auto()  # one value on some paths and another on others
    COMPUTED = auto()

    __hash__ = object.__hash__  # the default is written in Python


class Sharing(IntEnum):
    """Where else the function that returned an object has stored it."""

    NONE = 0
    STORED_ELSEWHERE = 1  # in a field or a global
    ORIGINAL = 2  # in the record that it is a shallow copy of


NOT_HEAP = frozenset({Origin.STACK, Origin.STATIC})
PREEXISTING = frozenset({Origin.ENTRY, Origin.STACK, Origin.STATIC})
"""The origins of symbols that exist on every path, whether or not the path has used them."""


class Symbol(Struct, eq=False):
    """An object or a number. It is identified by how it came to be, so every path has the same symbol for it."""

    origin: Origin
    at: Location
    shape: Shape
    pointer: bool = True
    name: str = ""  # the variable that first held it
    returned_by: str = ""  # the function whose call produced it
    allocated_at: Location | None = None  # the allocation within that function, if it says more than the call
    family: str | None = None  # of allocators and deallocators that go together
    path: Path | None = None  # how a caller names it
    address: "Ref | None" = None  # where it was found
    slot: Slot | None = None  # the slot it was found in
    operands: "tuple[Symbol, ...]" = ()  # the symbols that a computed number was computed from
    merged_from: "tuple[Symbol, ...]" = ()  # what a merged symbol may be
    popped_from: "tuple[Symbol, Slot] | None" = None  # the container that a callee took it out of
    was_read: bool = False  # the function loads it, and does not only overwrite its cell
    original: bool = False  # it is what its cell held when the function began
    exact_record: str = ""  # the record that it was allocated as, if that is known
    typed: bool = False  # it was allocated with a type, and not by a helper that gives out plain blocks
    sharing: Sharing = Sharing.NONE
    depth: int = 0  # how many loads lead to it
    _cell_label: str = ""  # the label of `address`

    def __post_init__(self) -> None:
        if self.address is not None:
            self.locate(self.address)

    def locate(self, address: "Ref") -> None:
        """Record the cell in which this symbol was found."""
        self.address, self.depth, self._cell_label = address, address.symbol.depth + 1, address.label

    @property
    def alternatives(self) -> "tuple[Symbol, ...]":
        """The symbols that this one may be: those that it was merged from, or else itself."""
        return self.merged_from or (self,)

    @property
    def label(self) -> str:
        """Its name in the programmer's words, such as `p->name`. It is empty if there is none."""
        cell = self._cell_label
        # A variable's name reads better than a long chain such as `p->next->name`.
        return cell if cell and not (self.name and cell.count("->") > 1) else self.name


@final
class Index(Struct, frozen=True):
    """A step to one element of an array, as in `p[value]`."""

    value: "Value"


Steps = tuple[Field | Index, ...]


@final
class Ref(Struct, frozen=True, cache_hash=True):
    """A symbol itself, or the address of a part of the object that it points to."""

    symbol: Symbol
    steps: Steps = ()

    @property
    def label(self) -> str:
        """The memory at this address, in the programmer's words."""
        symbol = self.symbol
        text = symbol.label if symbol.address and not symbol.name else symbol.name
        if not text:
            return ""
        whole = symbol.origin in (Origin.STACK, Origin.STATIC)  # the name is of the object, not of a pointer to it
        for step in self.steps:
            if type(step) is Index:
                text, whole = f"{text}[]", True
            elif not step.name.startswith("$"):
                text, whole = f"{text}{'.' if whole else '->'}{step.name}", True
        hidden = bool(self.steps) and isinstance(self.steps[-1], Field)  # `$items` and `$size` are not shown
        return text if whole or hidden else f"*{text}"

    @property
    def container(self) -> "Ref | None":
        """The address of the elements of the innermost modelled container that this address is in, if any."""
        for position in range(len(self.steps), 0, -1):
            if isinstance(step := self.steps[position - 1], Field) and step.name == ITEMS:
                return Ref(self.symbol, self.steps[:position])
        return None

    @property
    def nesting(self) -> int:
        """How many indices this address has: 2 for `v[i][j]`. Outside a modelled container, it is at most 1."""
        count = sum(type(step) is Index for step in self.steps)
        return count if self.container else min(count, 1)

    @property
    def field(self) -> Field | None:
        """The innermost member that this address is in."""
        steps = self.steps
        if steps and type(last := steps[-1]) is Field:
            return last
        return fields[-1] if steps and (fields := self.fields) else None

    @property
    def fields(self) -> tuple[Field, ...]:
        for step in self.steps:
            if type(step) is Index:
                return tuple([step for step in self.steps if type(step) is Field])
        return self.steps  # type: ignore[return-value]

    @property
    def indexed(self) -> bool:
        for step in self.steps:  # noqa: SIM110 (`any` takes three times as long)
            if type(step) is Index:
                return True
        return False

    def member(self, field: Field) -> "Ref":
        """The address of a member.

        A record cannot contain itself, so meeting it again among the steps means a cast back out to it. The search
        stops at a container's elements, which may well be of an outer record's type.
        """
        symbol, steps = self.symbol, self.steps
        position = len(steps)
        while position:
            if type(step := steps[position := position - 1]) is Field:
                if step.name == ITEMS:
                    break
                if step.record == field.record:
                    return Ref(symbol, (*steps[:position], field))
        return Ref(symbol, (*steps, field))

    def leaf(self, leaf: Leaf) -> "Ref":
        """The address of a member that may be nested in others."""
        address = self
        for field in leaf.fields:
            address = address.member(field)
        return address

    def within(self, other: "Ref") -> bool:
        return self.symbol is other.symbol and self.steps[: len(other.steps)] == other.steps


Value = int | Ref | FunctionAddress


def symbols_in(value: Value) -> list[Symbol]:
    """The symbol of a value, and those in its indices."""
    if not isinstance(value, Ref):
        return []
    symbols = [value.symbol]
    for step in value.steps:
        if type(step) is Index:
            symbols += symbols_in(step.value)
    return symbols


@cache
def visible_name(name: str) -> str:
    """A variable's name, or nothing for a temporary."""
    return "" if name.startswith("%") else plain_name(name)


class Verb(Enum):
    """What happens to an object. `ownership debug constraints` prints these names."""

    # What moves ownership.
    RELEASE = auto()  # given to a function that takes it
    FREE_BLOCK = auto()  # given to a function like `free`, which knows nothing of what is inside
    OFFER = auto()  # given to a callback, or a function, that takes it only if its type says so
    RETAIN = auto()  # a counted reference is added
    STORE = auto()
    # How the last reference goes.
    RETURN = auto()
    THROW = auto()
    HAND_BACK = auto()  # as the result, or through a parameter
    LEAVE_SCOPE = auto()
    OVERWRITE = auto()
    FREE_HOLDER = auto()  # the object that points to it ends
    IGNORE = auto()  # a call's result is not used
    ABANDON = auto()  # it is in scope, but never used again
    REMOVE = auto()  # from its container
    EMPTY = auto()  # it is dropped with other elements, and their container stays
    CALL_BACK = auto()  # a callee, or its callback, acts on a container's elements
    # How the model loses sight of it.
    PASS_UNKNOWN = auto()
    KEEP = auto()  # a spec says that the callee keeps it
    HIDE = auto()  # it is turned into a number, or stored where ownership is not followed
    SPLIT = auto()  # a list is released from a node that may not be its first
    MERGE = auto()  # paths that disagree about it are joined
    # What only explains.
    DISPATCH = auto()  # it goes through a virtual call whose targets treat it differently

    __hash__ = object.__hash__


class Event(Struct, frozen=True, array_like=True):
    """One thing that happens to an object, at one place."""

    verb: Verb
    at: Location
    subject: str = ""  # the variable, field or container concerned
    callee: str = ""
    slot: Slot | None = None
    family: str | None = None
    member: Field | None = None  # the member that held the pointer, if an object of a class ends
    in_callee: Location | None = None  # where in the callee it happens
    position: int = 0  # of the parameter, for a virtual call
