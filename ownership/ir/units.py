"""Functions, and the translation units that hold them."""

from enum import Enum
from typing import TypeVar

from msgspec import Struct, field

from ownership.ir.annotations import Annotations
from ownership.ir.catalogue import Catalogue
from ownership.ir.operations import Operation, Terminator
from ownership.ir.types import Location, Record, Type

RESULT = "return"
"""The register that holds the address to which a function writes a record that it returns by value."""

FRAME = "$frame"
"""The last parameter of a coroutine's body, which points to its frame."""

INITIALISER = "initialiser of "
"""What stands before a static variable's name in that of the function which sets it."""

Bodies = dict[str, tuple[tuple[int, int, str], ...]]
"""For each file, the line, column and name of some definitions. A header may have thousands."""

_Kind = TypeVar("_Kind")
_FAULTS = ("internal error", "the solver ", "the process ", "ran out of memory")


class Block(Struct, array_like=True):
    operations: list[Operation]
    terminator: Terminator


class Duty(Enum):
    """What a function owes to the object that is its first argument."""

    NONE = "none"
    CONSTRUCT = "construct"  # the object holds nothing yet
    KEEP = "keep"  # anyone may call it on an object in use, so it must leave that in good order
    ASSIST = "assist"  # only its own class calls it
    ASSIGN = "assign"  # likewise, and it is never how an object is first filled
    DESTROY = "destroy"
    DELETE = "delete"  # written by the front end: it destroys the object, and frees it
    DISPATCH = "dispatch"  # written by the linker: a virtual call's thunk, which tells callers nothing of members


class Function(Struct, array_like=True):
    """A function's body. It starts at block 0, which nothing jumps to, and every block can be reached."""

    name: str
    at: Location
    parameters: list[str]  # registers; one for a record passed by value holds its address
    variables: dict[str, Type]  # the parameters, the named registers and everything that `Local` names
    returns: Type
    blocks: list[Block]
    variadic: bool = False
    system: bool = False  # defined in a system header: analysed for its callers' sake, never reported
    duty: Duty = Duty.NONE
    overrides: tuple[str, ...] = ()  # the virtual functions that it stands in for, however far up
    abstract: bool = False  # no object is of its class alone, so an overrider runs in its place
    declared: dict[str, Location] = {}  # where the local variables are

    def every(self, kind: type[_Kind]) -> list[_Kind]:
        """Its operations of one kind. `isinstance` would take four times as long."""
        return [each for block in self.blocks for each in block.operations if type(each) is kind]

    def blocks_at(self, at: Location) -> list[int]:
        """The numbers of the blocks that have a step at a location."""
        steps = ((*block.operations, block.terminator) for block in self.blocks)
        return [number for number, each in enumerate(steps) if any(step.at == at for step in each)]

    @property
    def parameter_types(self) -> list[Type]:
        return [self.variables.get(name) or self.variables[name.removesuffix("@0")] for name in self.parameters]


class Declaration(Struct, frozen=True, array_like=True):
    """A function's prototype."""

    name: str
    parameters: tuple[Type, ...]
    returns: Type
    variadic: bool = False
    instance: str = ""  # in C++, the arguments of the templates that it comes from, as in `<Item>`
    overload: str = ""  # and its parameters, as in `(Item *, int) const`


class Skipped(Struct, frozen=True, array_like=True):
    """A function that was not analysed."""

    name: str
    at: Location
    reason: str
    model: Location | None = None  # the statement of a model that could not be instantiated for it

    @property
    def is_fault(self) -> bool:
        """A function that is too complex will be so again. One that met a crash, or lacked memory or time, may not."""
        return any(fault in self.reason for fault in _FAULTS)


class FailedFile(Struct, frozen=True):
    """A source file of which nothing was analysed."""

    file: str
    reason: str
    hint: str = ""


class Unit(Struct, array_like=True):
    """One source file with what it uses from its headers."""

    file: str
    functions: list[Function]
    initialiser: Function  # stores the initial values of the unit's static variables; never called
    globals: dict[str, Type]  # every static variable that the unit defines or uses
    declarations: dict[str, Declaration]  # every function that it calls or takes the address of
    records: dict[str, Record]  # every record that its types hold by value, point to or take a member of
    aliases: dict[str, str]  # typedef name -> record name
    skipped: list[Skipped]
    catalogue: Catalogue | None = None  # if its command asks for one
    annotations: Annotations = field(default_factory=Annotations)
    read: tuple[str, ...] = ()  # the files that Clang read for it, by the paths under which it found them
    own: tuple[str, ...] = ()  # the real paths of those that are not the system's
    weak: tuple[str, ...] = ()  # the functions whose definitions give way to another file's
    targets: tuple[str, ...] = ()  # the programs and libraries that the build puts it in
    on_demand: Bodies = {}  # the templates and headers' inline functions, which are lowered only where they are used
    libraries: tuple[str, ...] = ()  # the shipped libraries that are loaded for headers which it reads
