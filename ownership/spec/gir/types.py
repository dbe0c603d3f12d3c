"""The types of one function's signature, with the ownership of their elements."""

from collections.abc import Mapping

from msgspec.structs import replace

from ownership.spec.gir.catalogue import Catalogue, Held
from ownership.spec.gir.model import NOTHING, STRINGS, CType, Direction, Transfer, TypeUse, Value
from ownership.spec.shorthand import VOID
from ownership.spec.vocabulary import Clause, Container, Destroyer, Named, Owns, Pointer, SpecType, Variable


class Types:
    def __init__(self, catalogue: Catalogue, containers: Mapping[str, Container]) -> None:
        self._catalogue, self._containers = catalogue, containers
        self.where: list[Clause] = []

    def plain(self, value: Value) -> SpecType:
        """As in C."""
        held, c = self._catalogue.held(value), value.type.c
        if value.type.name == NOTHING and not held.depth:
            return VOID
        if c is None or (c.base == VOID.name and not c.stars):
            base = held.c_name if held.c_name and c is None else VOID.name
            c = CType(base, max(held.depth, base == VOID.name) + (value.direction is not Direction.IN))
        type: SpecType = Named(c.base)
        for _ in range(c.stars):
            type = Pointer(type)
        return type

    def moved(self, value: Value, to_caller: bool) -> SpecType:
        """For a value that changes hands: its elements go with it if the transfer is full."""
        type = self._collection(self._catalogue.held(value), value.transfer is Transfer.FULL, to_caller)
        if type is None:
            return self.plain(value)
        return type if value.direction is Direction.IN else Pointer(type)

    def _collection(self, held: Held, owns: bool, to_caller: bool) -> Pointer | None:
        """None if it holds no pointers, or the file does not say what they are."""
        elements = [self._catalogue.resolve(each) for each in held.type.elements]
        if held.type.name in STRINGS and held.depth == 2:
            return Pointer(Pointer(Named("char"), owns))
        if not elements or all(each.is_untyped for each in elements):
            return None
        if held.type.array:
            # The file's C type for an element is often wrong, so the array's own decides.
            of_pointers = held.depth > 1 or elements[0].is_object or elements[0].type.name in STRINGS
            return Pointer(self._element(elements[0], owns)) if of_pointers else None
        container = self._containers.get(held.c_name)
        if container is None or len(container.variables) != len(elements):
            return None
        arguments: list[SpecType] = []
        for variable, element in zip(container.variables, elements, strict=True):
            type = self._element(element, owns)
            arguments.append(self._destroyed(type) if to_caller and variable in container.destroyed else type)
        return Pointer(Named(container.name, tuple(arguments)))

    def _element(self, element: Held, owns: bool) -> Pointer:
        """A number that is kept in a pointer owns nothing."""
        bare = self._catalogue.resolve(TypeUse(element.type.name, None, element.type.elements, element.type.array))
        is_pointer = bare.depth > 0 or (bare.definition is None and "." in bare.type.name)
        if not is_pointer or bare.is_untyped:
            return Pointer(VOID, False)
        if nested := self._collection(bare, owns, False):
            return replace(nested, owns=owns)
        return Pointer(Named("char" if bare.type.name in STRINGS else element.c_name or VOID.name), owns)

    def _destroyed(self, element: Pointer) -> Variable:
        """A container that can have a destroyer is taken to come with one for the elements that it owns."""
        name = f"T{sum(isinstance(each, Owns) for each in self.where) + 1}"
        self.where += [Owns(name, bool(element.owns)), Destroyer(name, bool(element.owns))]
        return Variable(name)
