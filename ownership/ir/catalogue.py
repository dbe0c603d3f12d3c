"""What a file declares, whether or not it uses it. Specs are checked against this."""

from msgspec import Struct, field

from ownership.ir.types import Location, TypeKind


class RealType(Struct, frozen=True):
    """A type with the details that no analysis needs: its other names, and a function's parameters."""

    kind: TypeKind
    spelling: str
    target: "RealType | None" = None  # what it points to, holds or returns
    record: str = ""
    names: tuple[str, ...] = ()  # its typedef names, and a record's name without template arguments
    reference: bool = False
    parameters: "tuple[RealType, ...] | None" = None  # None too for a function without a prototype
    variadic: bool = False


class Prototype(Struct, frozen=True):
    at: Location
    type: RealType | None  # None for a template. A method's object is its first parameter


class RealRecord(Struct, frozen=True):
    at: Location
    members: dict[str, RealType] | None  # None if it is opaque
    bases: tuple[str, ...] = ()
    union: bool = False


class RealClass(Struct, frozen=True):
    """A class or a class template, with what any of its specialisations, bases or subclasses declares."""

    at: Location
    methods: frozenset[str]
    open: bool = False  # it has a base that depends on its arguments, and so may have any method


class Catalogue(Struct):
    """Everything is listed by name, but only what was asked for is described."""

    functions: dict[str, list[Prototype]] = field(default_factory=dict)
    variables: dict[str, RealType | None] = field(default_factory=dict)
    types: dict[str, RealType | None] = field(default_factory=dict)  # by tag or typedef name
    records: dict[str, RealRecord] = field(default_factory=dict)  # all that the descriptions lead to
    classes: dict[str, RealClass] = field(default_factory=dict)

    def add(self, other: "Catalogue") -> None:
        for name, prototypes in other.functions.items():
            known = self.functions.setdefault(name, [])
            known += [each for each in prototypes if each not in known]
        self.variables = other.variables | self.variables
        self.types = other.types | self.types
        self.records = other.records | self.records | _complete(other.records) | _complete(self.records)
        for name, class_ in other.classes.items():
            first = self.classes.get(name, class_)
            self.classes[name] = RealClass(first.at, first.methods | class_.methods, first.open or class_.open)

    def lineage(self, record: str) -> list[str]:
        """A record and all that it derives from."""
        found = [record]
        for name in found:
            found += [each for each in self.records[name].bases if each not in found] if name in self.records else []
        return found

    def members(self, record: str) -> dict[str, RealType] | None:
        return self.records[record].members if record in self.records else None


def _complete(records: dict[str, RealRecord]) -> dict[str, RealRecord]:
    return {name: record for name, record in records.items() if record.members is not None}
