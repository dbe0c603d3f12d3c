"""Source locations, and as much of the source's types as the analyses need."""

from enum import Enum
from typing import NamedTuple

from msgspec import Struct


class Location(NamedTuple):
    """A place in a source file. Code from a macro is placed where the macro is used."""

    file: str  # absolute, with symbolic links resolved
    line: int
    column: int


class Field(NamedTuple):
    """One member of one record."""

    record: str
    name: str


class TypeKind(Enum):
    VOID = "void"
    NUMBER = "number"  # integers, enumerations, booleans, floating point, vectors
    POINTER = "pointer"
    ARRAY = "array"
    RECORD = "record"
    FUNCTION = "function"


class Type(Struct, frozen=True, array_like=True):
    """A type with its typedefs resolved."""

    kind: TypeKind
    spelling: str  # as the programmer wrote it
    target: "Type | None" = None  # what a pointer points to, or an array holds
    record: str = ""  # a record's name
    const: bool = False
    reference: bool = False  # a pointer that is never null: a reference, an iterator or `this`
    copy: bool = False  # a parameter that points to the copy which its caller makes of an object
    unsigned: bool = False
    length: int = 0  # of an array, if it is a constant

    @property
    def innermost(self) -> "Type":
        """The element type of an array of any rank; any other type is its own."""
        return self.target.innermost if self.target and self.kind is TypeKind.ARRAY else self

    @property
    def is_data_pointer(self) -> bool:
        return self.target is not None and self.kind is TypeKind.POINTER and self.target.kind is not TypeKind.FUNCTION

    @property
    def is_function_pointer(self) -> bool:
        return self.kind is TypeKind.POINTER and self.target is not None and self.target.kind is TypeKind.FUNCTION


class Record(Struct, frozen=True, array_like=True):
    """A struct, class or union. An anonymous member is like any other, with a made-up name that starts with `$`.

    A base class is no member: its fields are reached from the same address.
    """

    name: str
    members: dict[str, Type]
    union: bool = False
    bases: tuple[str, ...] = ()
    template: str = ""  # the spec that it is an instance of; each object then has its own choice of what owns
    owning: tuple[str, ...] = ()  # the members that its spec says always own
    aliasing: tuple[str, ...] = ()  # and those that never do
    file: str = ""  # the name of the one that defines it, if other files cannot name it
    tidy: bool = False  # a destructor of its own looks after its members
    virtual_destructor: bool = False
    allocates: bool = False  # it is a library's, and has memory of its own that no model follows
    adopts: bool = False  # its model lets a flag decide whether it releases the elements that it drops
    adoptable: bool = False  # an object may have a parent that deletes it, and leaves that if it is deleted first
    closure: bool = False  # it is a lambda's, or another function object that has no constructor or destructor
    private: tuple[str, ...] = ()  # the members that are not public
    crossing: bool = False  # pointers pass through its members between coroutines, in no order that can be seen


ITEMS, SIZE = "$items", "$size"
"""The members in which a modelled container keeps its elements, and their number."""


SPECIFIED_BY = "@="
"""In the name of a callee, it stands between what the program called and the name of the signature that applies."""


def plain_name(name: str) -> str:
    """A name as the programmer wrote it.

    What follows an `@` tells apart names that are private to a file, and locals that shadow others.
    """
    return name.partition("@")[0]


def is_constructor(name: str) -> bool:
    scope, _, method = plain_name(name).rpartition("::")
    return scope.rpartition("::")[2] == method != ""
