"""What a GIR file says, as far as ownership goes. Every C name in these values is a valid identifier."""

from dataclasses import dataclass
from enum import Enum, StrEnum, auto

# The format's own names of types.
STRINGS = frozenset({"utf8", "filename"})
UNTYPED = frozenset({"gpointer", "gconstpointer"})
BOOLEAN = "gboolean"
SIGNED_SIZE = "gssize"
NOTHING = "none"


class Transfer(StrEnum):
    NONE = "none"
    CONTAINER = "container"
    FULL = "full"
    FLOATING = "floating"


class Direction(StrEnum):
    IN = "in"
    OUT = "out"
    INOUT = "inout"


@dataclass(frozen=True)
class CType:
    base: str
    stars: int = 0
    const: bool = False  # of the base


@dataclass(frozen=True)
class TypeUse:
    name: str  # `Namespace.Name`, a basic type, or nothing for a C array
    c: CType | None = None
    elements: "tuple[TypeUse, ...]" = ()
    array: bool = False  # a C array


@dataclass(frozen=True)
class Value:
    """A parameter or a result."""

    name: str
    type: TypeUse
    transfer: Transfer | None = None  # None if the file does not say
    direction: Direction = Direction.IN  # IN too for a buffer that the caller allocates
    nullable: bool = False
    filled: bool = False  # a buffer that the caller allocates
    scope: str = ""
    closure: int | None = None  # positions among all parameters, the instance included
    destroy: int | None = None


@dataclass(frozen=True)
class Function:
    name: str
    parameters: tuple[Value, ...]
    result: Value
    constructs: str = ""  # the type that lists it as a constructor
    throws: bool = False
    variadic: bool = False


class Kind(Enum):
    CLASS = auto()
    INTERFACE = auto()
    RECORD = auto()
    ALIAS = auto()
    OTHER = auto()  # enumerations and callbacks


@dataclass(frozen=True)
class Definition:
    name: str  # `Namespace.Name`
    kind: Kind
    c_name: str
    bases: tuple[TypeUse, ...] = ()  # the parent, prerequisites, an alias's target or a record's first member
    retain: str = ""
    release: str = ""
    disguised: bool = False  # the C name may be a typedef of a pointer


@dataclass(frozen=True)
class Namespace:
    name: str
    version: str
    includes: tuple[str, ...]  # as `Name-1.0`
    definitions: tuple[Definition, ...]
    functions: tuple[Function, ...]
    unreadable: tuple[str, ...]  # the functions that are left out, as the file spells them

    @property
    def title(self) -> str:
        return f"{self.name}-{self.version}" if self.version else self.name
