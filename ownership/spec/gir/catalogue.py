"""The types of a namespace and its includes, and what a parameter or result really holds."""

from collections.abc import Iterable, Set
from dataclasses import dataclass

from ownership.spec.gir.habits import habits
from ownership.spec.gir.model import STRINGS, UNTYPED, Definition, Direction, Kind, Namespace, TypeUse, Value

_OBJECTS = (Kind.CLASS, Kind.INTERFACE)


@dataclass(frozen=True)
class Held:
    """A value with its aliases resolved. For an out-parameter, it is the value that is passed out."""

    type: TypeUse
    definition: Definition | None
    depth: int  # levels of pointer, those in typedefs included
    const: bool

    @property
    def c_name(self) -> str:
        return self.definition.c_name if self.definition else self.type.c.base if self.type.c else ""

    @property
    def is_object(self) -> bool:
        return self.definition is not None and self.definition.kind in _OBJECTS

    @property
    def is_untyped(self) -> bool:
        return self.type.name in UNTYPED

    @property
    def is_block(self) -> bool:
        return self.type.array or self.type.name in STRINGS


class Catalogue:
    def __init__(self, namespaces: Iterable[Namespace]) -> None:
        self._definitions = {each.name: each for namespace in namespaces for each in namespace.definitions}

    def get(self, name: str) -> Definition | None:
        return self._definitions.get(name)

    def held(self, value: Value) -> Held:
        return self.resolve(value.type, value.direction is not Direction.IN)

    def resolve(self, written: TypeUse, indirect: bool = False) -> Held:
        type, hidden = self._without_aliases(written)
        definition, c = self.get(type.name), written.c
        if c is None:
            is_record = definition is not None and definition.kind is not Kind.OTHER
            return Held(type, definition, int(is_record or type.array or type.name in STRINGS | UNTYPED), False)
        if c.base in UNTYPED or c.base in habits().types.pointers:
            hidden = hidden or 1
        depth = max(c.stars + hidden - indirect, 0)
        if not depth and definition and definition.disguised:
            depth = 1
        return Held(type, definition, depth, c.const or c.base == "gconstpointer")

    def _without_aliases(self, type: TypeUse) -> tuple[TypeUse, int]:
        """Also the levels of pointer that they hide."""
        hidden, seen = 0, set()
        while (alias := self.get(type.name)) and alias.kind is Kind.ALIAS and alias.bases and alias.name not in seen:
            seen.add(alias.name)
            type = alias.bases[0]
            hidden += type.c.stars + (type.c.base in UNTYPED) if type.c else 0
        return type, hidden

    def lineage(self, definition: Definition) -> list[Definition]:
        """It and its ancestors, as far as they are known. An interface descends from the class that it requires."""
        line = {definition.name: definition}
        while bases := [base for each in definition.bases if (base := self.get(each.name)) and base.name not in line]:
            definition = next((each for each in bases if each.kind is Kind.CLASS), bases[0])
            line[definition.name] = definition
        return list(line.values())

    def descends_from(self, definition: Definition | None, c_names: Set[str]) -> bool:
        return definition is not None and any(each.c_name in c_names for each in self.lineage(definition))
