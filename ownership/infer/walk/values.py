"""Symbolic values, and the events that explain what became of them."""

from enum import Enum, IntEnum, auto
from functools import cache
from typing import final

from msgspec import Struct

from ownership.infer.structure.shapes import Shape, Slot
from ownership.ir.operations import FunctionAddress
from ownership.ir.types import ITEMS, Field, Location, plain_name
from ownership.spec.vocabulary import Path


class Origin(Enum):
    ENTRY = auto()  # a parameter, or what a short path from one held when the call began
    ALLOCATED = auto()  # came from a call, with ownership
    BORROWED = auto()  # came from a call, without
    UNKNOWN = auto()  # came from outside the model
    LOADED = auto()  # found in memory
    STACK = auto()
    STATIC = auto()
    NOTHING = auto()  # found in memory that holds no pointer yet
    HANDED = auto()  # an element that its container gives to a callback
    MERGED = auto()  # one value on some paths and another on others
    COMPUTED = auto()

    __hash__ = object.__hash__  # the default is written in Python


class Sharing(IntEnum):
    """Where else an object's maker has left it."""

    NONE = 0
    UNSEEN = 1  # with something that cannot be followed
    LODGED = 2  # in a field or a global


NOT_HEAP = frozenset({Origin.STACK, Origin.STATIC})
FIXED = frozenset({Origin.ENTRY, Origin.STACK, Origin.STATIC})
"""Symbols that exist on every path, whether or not it has met them."""


class Symbol(Struct, eq=False):
    """An object or a number. It is named by how it came to be, so every path calls it the same."""

    origin: Origin
    at: Location
    shape: Shape
    pointer: bool = True
    name: str = ""  # the variable that first held it
    maker: str = ""  # the function that returned it
    allocated_at: Location | None = None  # within that function, if this is its only caller
    family: str | None = None
    path: Path | None = None  # how a caller names it
    address: "Ref | None" = None  # where it was found
    slot: Slot | None = None  # the slot it was found in
    operands: "tuple[Symbol, ...]" = ()
    sources: "tuple[Symbol, ...]" = ()  # what a merged symbol may be
    popped_from: "tuple[Symbol, Slot] | None" = None
    read: bool = False  # as opposed to only ever overwritten
    original: bool = False  # what its cell held when the function began
    exact: str = ""  # the record that it was made as, if that is known
    typed: bool = False  # whoever allocated it said what it is, unlike a helper that gives out plain blocks
    shared: Sharing = Sharing.NONE
    depth: int = 0  # how many loads lead to it
    _place: str = ""

    def __post_init__(self) -> None:
        if self.address is not None:
            self.locate(self.address)

    def locate(self, address: "Ref") -> None:
        self.address, self.depth, self._place = address, address.symbol.depth + 1, address.label

    @property
    def alternatives(self) -> "tuple[Symbol, ...]":
        """What it may be: itself, unless it is merged."""
        return self.sources or (self,)

    @property
    def label(self) -> str:
        """In the programmer's words; empty if there are none."""
        return self._place if self._place and not (self.name and self._place.count("->") > 1) else self.name


@final
class Index(Struct, frozen=True):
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
        hidden = bool(self.steps) and isinstance(self.steps[-1], Field)  # all there is to a modelled class
        return text if whole or hidden else f"*{text}"

    @property
    def container(self) -> "Ref | None":
        """The elements of the innermost modelled container that this is in."""
        for position in range(len(self.steps), 0, -1):
            if isinstance(step := self.steps[position - 1], Field) and step.name == ITEMS:
                return Ref(self.symbol, self.steps[:position])
        return None

    @property
    def nesting(self) -> int:
        """How many indices lead to it, in or to a modelled container. Plain arrays count as one, however deep."""
        count = sum(type(step) is Index for step in self.steps)
        return count if self.container else min(count, 1)

    @property
    def field(self) -> Field | None:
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
        """A record cannot contain itself, so meeting it again means that a cast led back out to it."""
        symbol, steps = self.symbol, self.steps
        position = len(steps)
        while position:
            if type(step := steps[position := position - 1]) is Field:
                if step.name == ITEMS:
                    break
                if step.record == field.record:
                    return Ref(symbol, (*steps[:position], field))
        return Ref(symbol, (*steps, field))

    def within(self, other: "Ref") -> bool:
        return self.symbol is other.symbol and self.steps[: len(other.steps)] == other.steps


Value = int | Ref | FunctionAddress


def symbols_in(value: Value) -> list[Symbol]:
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
    # What moves ownership.
    RELEASE = auto()  # given to a function that takes it
    FREE_BLOCK = auto()  # likewise, and that function knows nothing of what is inside
    OFFER = auto()  # to a callback, or a function, that takes it only if its type says so
    RETAIN = auto()
    STORE = auto()
    # How the last reference goes.
    RETURN = auto()
    THROW = auto()
    HAND_BACK = auto()  # as the result, or through a parameter
    LEAVE_SCOPE = auto()
    OVERWRITE = auto()
    FREE_HOLDER = auto()
    IGNORE = auto()
    ABANDON = auto()  # it is in scope, but never used again
    REMOVE = auto()  # from its container
    EMPTY = auto()  # with others of its container, which stays
    CALL_BACK = auto()
    # How the model loses sight of it.
    PASS_UNKNOWN = auto()
    KEEP = auto()  # a spec says that the callee keeps it
    HIDE = auto()
    SPLIT = auto()  # a list is released from a node that may not be its first
    MERGE = auto()
    # What only explains.
    DISPATCH = auto()  # it goes through a virtual call whose targets treat it differently

    __hash__ = object.__hash__


class Event(Struct, frozen=True, array_like=True):
    verb: Verb
    at: Location
    subject: str = ""  # the variable, field or container concerned
    callee: str = ""
    slot: Slot | None = None
    family: str | None = None
    member: Field | None = None  # of an object that ends
    inner: Location | None = None  # where in the callee it happens
    position: int = 0  # of the parameter, for a virtual call
