"""Whether a spec's type fits a real one. Only differences that could mislead the analysis count."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from msgspec.structs import replace

from ownership.ir.catalogue import Catalogue, RealType
from ownership.ir.types import TypeKind, plain_name
from ownership.spec.names import SCALAR_WORDS
from ownership.spec.vocabulary import Callback, Container, Named, Pointer, SpecType, Variable

_NUMBER = RealType(TypeKind.NUMBER, "int")
_VOID = RealType(TypeKind.VOID, "void")
_ADDRESSES = (TypeKind.POINTER, TypeKind.ARRAY, TypeKind.FUNCTION)


@dataclass(frozen=True)
class Fitter:
    """`scope` is the qualified name that the types stand in. An `idle` variable links nothing to anything."""

    catalogue: Catalogue
    scope: str
    idle: Collection[str] = ()
    containers: Mapping[str, Container] = field(default_factory=dict)

    def fits(self, written: SpecType, real: RealType) -> bool:
        """Of a parameter, a result or a member. C++ passes some references as values, and some values by address."""
        if self._fits(written, real):
            return True
        if real.reference and real.target:
            return self._fits(written, real.target)
        record = self.catalogue.records.get(real.record)
        if record and record.union:  # a transparent one accepts any of its members
            return any(self._fits(written, each) for each in (record.members or {}).values())
        by_address = real.kind is TypeKind.RECORD and bool(self.catalogue.classes)
        return by_address and self._fits(written, RealType(TypeKind.POINTER, "", real))

    def meaning(self, name: str) -> RealType | None:
        """The type that a name stands for, if the code declares it."""
        if SCALAR_WORDS.issuperset(name.split(" ")) or name in ("bool", "_Bool"):
            return _NUMBER
        if name in self.catalogue.records:
            return RealType(TypeKind.RECORD, plain_name(name), record=name, names=(plain_name(name),))
        found = (self.catalogue.types.get(each) for each in spellings(name, self.scope))
        return _VOID if name == "void" else next(filter(None, found), None)

    def _fits(self, written: SpecType, real: RealType) -> bool:
        match written:
            case Variable():
                return real.kind in _ADDRESSES
            case Callback():
                return self._fits_callback(written, real)
            case Pointer(target):
                return real.kind in _ADDRESSES and self._fits_target(target, _target(real))
        if _is_called(written.name, real) or self._is_mere_name(real, self.containers.get(written.name)):
            return True
        if meant := self.meaning(written.name):
            return self._alike(meant, real)
        # An undeclared name may be any typedef, but where a record is meant it is another record's.
        return real.kind is not TypeKind.RECORD and not written.arguments

    def _is_mere_name(self, real: RealType, container: Container | None) -> bool:
        """C gives a generic container a type for each use by declaring records that it never defines."""
        if container is None or real.kind is not TypeKind.RECORD or self.catalogue.members(real.record) is not None:
            return False
        others = (self.containers[name] for name in real.names if name in self.containers)
        return all(replace(other, name=container.name) == container for other in others)

    def _fits_target(self, written: SpecType, real: RealType) -> bool:
        if real.kind is TypeKind.VOID or (isinstance(written, Named) and self.meaning(written.name) is _VOID):
            return True
        is_part = isinstance(written, Variable) and real.kind is TypeKind.RECORD and bool(self.catalogue.classes)
        return is_part or self._fits(written, real)

    def _fits_callback(self, written: Callback, real: RealType) -> bool:
        function = _target(real)
        if real.kind not in _ADDRESSES or function.kind is not TypeKind.FUNCTION:
            return real.kind in _ADDRESSES and function.kind is TypeKind.VOID
        if function.parameters == () and function.target == _VOID:  # C's stand-in for any function
            return True
        # As in a prototype that ends in `...`, the last parameters may be left out.
        parameters = function.parameters
        if parameters is not None and len(written.parameters) > len(parameters) and not function.variadic:
            return False
        pairs = list(zip(written.parameters, parameters or (), strict=False))
        pairs += [(written.result, function.target)] if function.target and written.result != Named("void") else []
        return all(
            (isinstance(part, Variable) and part.name in self.idle) or self.fits(part, actual) for part, actual in pairs
        )

    def _alike(self, one: RealType, other: RealType) -> bool:
        if one.kind in _ADDRESSES and other.kind in _ADDRESSES:
            targets = _target(one), _target(other)
            kinds = {each.kind for each in targets}
            return TypeKind.VOID in kinds or (
                kinds == {TypeKind.FUNCTION} if TypeKind.FUNCTION in kinds else self._alike(*targets)
            )
        if one.kind is other.kind is TypeKind.RECORD:
            return one.record in self._starts(other.record) or other.record in self._starts(one.record)
        return one.kind is other.kind

    def _starts(self, record: str) -> list[str]:
        """The records that an object of this one is too: its bases, and in C its first member."""
        found = self.catalogue.lineage(record)
        for name in found:
            first = next(iter((self.catalogue.members(name) or {}).values()), None)
            found += [first.record] if first and first.record and first.record not in found else []
        return found


def spellings(name: str, scope: str) -> list[str]:
    """What a name may mean inside a qualified one, innermost first."""
    outer = scope.split("::")[:-1]
    return ["::".join([*outer[:depth], name.removeprefix("::")]) for depth in range(len(outer), -1, -1)]


def _target(real: RealType) -> RealType:
    return real if real.kind is TypeKind.FUNCTION or real.target is None else real.target


def _is_called(name: str, real: RealType) -> bool:
    """A typedef may be qualified on one side only."""
    plain = plain_name(name).partition("<")[0]
    return any(f"::{each}".endswith(f"::{plain}") or plain.endswith(f"::{each}") for each in real.names)
