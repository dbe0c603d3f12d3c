"""What a unit's declarations are marked with, as it was written. What the marks mean is for `spec/` to say."""

from msgspec import Struct, field

from ownership.ir.types import Field, Location, Type


class Mark(Struct, frozen=True, array_like=True):
    """An annotation comment, or something that the compiler reads: an attribute, a qualifier or an alias template."""

    text: str  # all that follows a comment's `/*@`, or else a name
    at: Location
    comment: bool = True
    arguments: tuple[str, ...] = ()


class Marked(Struct, frozen=True, array_like=True):
    """A parameter, a result, a member, a global or a typedef."""

    name: str
    at: Location
    type: Type
    marks: tuple[Mark, ...] = ()
    inherited: tuple[Mark, ...] = ()  # from its typedefs, the outermost first
    inner: tuple[Mark, ...] = ()  # from the typedefs of what it points to or holds
    system: bool = False


class Prototype(Struct, frozen=True, array_like=True):
    """One declaration of a function. A method's first parameter is its object."""

    name: str
    parameters: tuple[Marked, ...]
    result: Marked
    marks: tuple[Mark, ...] = ()  # its attributes, and the comments after its parameters
    variadic: bool = False


class Annotations(Struct, array_like=True):
    functions: list[Prototype] = field(default_factory=list)
    members: list[tuple[Field, Marked]] = field(default_factory=list)  # a global is a member of no record
    typedefs: list[Marked] = field(default_factory=list)
    comments: list[Mark] = field(default_factory=list)  # all in the program's own files, wherever they stand
    strays: list[Mark] = field(default_factory=list)  # those of them that come after a declaration's name
