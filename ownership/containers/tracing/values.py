"""The tracer's abstract values. All the memory that is reached from one *root*, such as a parameter, is one object."""

from enum import Enum

from msgspec import Struct

from ownership.ir.operations import FunctionAddress
from ownership.ir.types import Field

Root = int
"""A parameter's position, or one of the negative numbers `RETURN`, `FRESH` and `LOCAL`."""

FRESH = -2  # whatever the routine allocates
LOCAL = -3  # its local records and arrays

SEVERAL = 2  # stands for any step of a counter that is not known to be 1


def is_parameter(root: Root) -> bool:
    return root >= 0


class Input(Struct, frozen=True):
    """The value of a parameter that is not known to be a container: an element, key, callback, number or output."""

    position: int


class Interior(Struct, frozen=True):
    """A pointer into a container's own memory. It is the address of `field`, if that is known."""

    root: Root
    field: Field | None = None
    index: Field | None = None  # the counter that chose this entry of an array
    whole: bool = False  # the pointer is the parameter itself
    nonnull: bool = False
    origin: Field | None = None  # the member of the parameter that the pointer is in, or was loaded from


class Position(Struct, frozen=True):
    """Where a cell is among a class's elements: `step` cells after the `anchor`, or else after the first."""

    anchor: Field | Input | None = None  # a counter, or a parameter that is an index or an iterator
    step: int = 0


class Cell(Struct, frozen=True):
    """The address of an element, which is kept in `field` or in the array that `field` points to."""

    root: Root
    field: Field
    index: Field | Input | None = None
    position: Position | None = None  # known only in a class


class Element(Struct, frozen=True):
    """An element that was loaded from `cell`."""

    cell: Cell
    site: int  # the `id` of the load operation


class StoredCallback(Struct, frozen=True):
    """A function pointer that was loaded from the container's member `field`."""

    root: Root
    field: Field


class Count(Struct, frozen=True):
    """The value of the container's numeric member `field`, plus `step`."""

    field: Field
    step: int = 0
    negated: bool = False


class LocalAddress(Struct, frozen=True):
    """The address of a local number or pointer."""

    function: str
    name: str


class Untracked(Enum):
    """Values of which only the origin is known."""

    UNKNOWN = "unknown"
    DERIVED = "derived"  # computed from a parameter
    PREDICATE = "predicate"  # what a call returned for an element or a key, as in `compare(node->key, key)`
    DUPLICATE = "duplicate"  # what a callback returned for an element
    AUXILIARY = "auxiliary"  # a pointer that the container keeps for itself, such as a copied key
    PENDING = "pending"  # the result of a recursive call


Value = int | Input | Interior | Cell | Element | StoredCallback | Count | LocalAddress | Untracked | FunctionAddress
