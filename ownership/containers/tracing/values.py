"""The abstract values. All of a container's own memory is one thing, known by the root from which it was reached."""

from enum import Enum

from msgspec import Struct

from ownership.ir.operations import FunctionAddress
from ownership.ir.types import Field

Root = int
"""A parameter's position, `RETURN`, or one of the two below."""

FRESH = -2  # whatever the routine allocates
LOCAL = -3  # its own records and arrays


SEVERAL = 2  # a step that is not known to be of one


class _Value(Struct, frozen=True):
    pass


class Given(_Value, frozen=True):
    """A parameter that is not plainly a container: an element, a key, a callback, a number or an output."""

    position: int


class Inner(_Value, frozen=True):
    """A pointer into a container's own memory. It is the address of `field`, if that is known."""

    root: Root
    field: Field | None = None
    index: Field | None = None  # the counter that chose this entry of an array
    whole: bool = False  # it is the parameter itself
    nonnull: bool = False
    origin: Field | None = None  # the parameter's own member that it is in, or was loaded from


class Cell(_Value, frozen=True):
    """The address of an element, which is kept in `field` or in the array that `field` points to."""

    root: Root
    field: Field
    index: Field | Given | None = None


class Element(_Value, frozen=True):
    cell: Cell
    site: int  # the identity of the load


class Hook(_Value, frozen=True):
    """A function that the container was given earlier."""

    root: Root
    field: Field


class Count(_Value, frozen=True):
    """A number that the container keeps, or one above or below it."""

    field: Field
    step: int = 0


class Variable(_Value, frozen=True):
    """The address of a local number or pointer."""

    function: str
    name: str


class Vague(Enum):
    UNKNOWN = "unknown"
    DERIVED = "derived"  # computed from a parameter
    VERDICT = "verdict"  # what some function made of an element or a key
    DUPLICATE = "duplicate"  # what a callback returned for an element
    PRIVATE = "private"  # a pointer that the container keeps for itself, such as a copied key
    PENDING = "pending"  # the result of a recursive call


Value = int | Given | Inner | Cell | Element | Hook | Count | Variable | Vague | FunctionAddress
