"""Follow a spec's paths through the real types."""

from collections.abc import Iterator, Mapping

from ownership.ir.catalogue import Catalogue, RealType
from ownership.ir.types import Field, TypeKind, plain_name
from ownership.spec.checking.problems import Fault, Problem, Remark, declared_here
from ownership.spec.checking.types import Fitter
from ownership.spec.errors import near_miss, suggestion
from ownership.spec.mentions import parts_of
from ownership.spec.vocabulary import PRIVATE, RETURN, STATIC, Container, Named, Path, Place, Pointer, Signature, Step


class _Misfit(Exception):
    def __init__(self, message: str, part: str = "", notes: tuple[Remark, ...] = ()) -> None:
        self.message, self.part, self.notes = message, part, notes


class Paths:
    def __init__(self, catalogue: Catalogue, containers: Mapping[str, Container], place: Place) -> None:
        self._catalogue = catalogue
        self._containers = containers
        self._place = place
        self._fitter = Fitter(catalogue, place.name)

    def problems(self, signature: Signature, function: RealType, notes: tuple[Remark, ...]) -> Iterator[Problem]:
        """`notes` are for a problem that is no record's."""
        paths = (each for each in parts_of(signature) if isinstance(each, Path))
        for path in dict.fromkeys(each for each in paths if each.steps and each.root != STATIC):
            try:
                self._follow(path, self._root(path.root, signature, function))
            except _Misfit as misfit:
                at = self._place.of(misfit.part or ("return" if path.root == RETURN else f"#{path.root + 1}"))
                yield Problem(Fault.RECORD, signature.name, at, misfit.message, misfit.notes or notes)

    def _root(self, root: int, signature: Signature, function: RealType) -> RealType | None:
        parameters = function.parameters or ()
        real = function.target if root == RETURN else parameters[root] if root < len(parameters) else None
        written = signature.result if root == RETURN else signature.parameters[root].type
        if real and real.target and real.target.kind is TypeKind.VOID:  # the spec may know better
            target = written.target if isinstance(written, Pointer) else None
            meant = self._fitter.meaning(target.name) if isinstance(target, Named) else None
            return RealType(TypeKind.POINTER, real.spelling, meant or real.target)
        return real

    def _follow(self, path: Path, root: RealType | None) -> None:
        """`held` is the type of the memory that the path has reached. Where that is unknown, anything fits."""
        held = root if root is None or root.kind is TypeKind.RECORD else _pointee(root)
        for position, step in enumerate(path.steps, 1):
            if isinstance(step, Field):
                held = self._member(held, step)
            elif step is Step.LOAD and held and position < len(path.steps):
                held = _pointee(_element(held))

    def _member(self, held: RealType | None, step: Field) -> RealType | None:
        held = self._record_named(step) if step.record else held and _element(held)
        if held is None or held.kind is TypeKind.VOID or step.name.startswith(PRIVATE):
            return None
        part = f".{step.name}"
        if held.kind is not TypeKind.RECORD:
            raise _Misfit(f"'{held.spelling}' is not a record, so it has no member '{step.name}'", part)
        members = self._catalogue.members(held.record)
        if members is None or step.name in members:
            return members[step.name] if members else None
        containers = (self._containers[name] for name in held.names if name in self._containers)
        if any(member.name == step.name for container in containers for member in container.members):
            return None  # it is abstract
        name = plain_name(held.record)
        advice = self._way_to(held.record, step.name) or suggestion(step.name, members)
        notes = declared_here(name, self._catalogue.records[held.record].at)
        raise _Misfit(f"'{name}' has no member '{step.name}'{advice}", part, notes)

    def _record_named(self, step: Field) -> RealType | None:
        """One that is not declared may be private to a source file that was not given, unless it looks misspelt."""
        meant = self._fitter.meaning(step.record)
        if meant is None and step.record.isidentifier() and (advice := near_miss(step.record, self._catalogue.types)):
            raise _Misfit(f"no record named '{step.record}' is declared{advice}", f".{step.name}")
        return meant

    def _way_to(self, record: str, name: str) -> str:
        """C reaches the members of a base or an anonymous member by their names alone, but a path does not."""
        for base in self._catalogue.lineage(record):
            if name in (self._catalogue.members(base) or ()):
                return f" of its own; write '{plain_name(base)}::{name}'"
        for holder, held in (self._catalogue.members(record) or {}).items():
            if holder.startswith("$") and name in (self._catalogue.members(held.record) or ()):
                return f" of its own; write '{holder}.{name}'"
        return ""


def _element(held: RealType) -> RealType:
    return _element(held.target) if held.kind is TypeKind.ARRAY and held.target else held


def _pointee(value: RealType) -> RealType | None:
    if value.kind is TypeKind.NUMBER:
        raise _Misfit(f"this path goes through '{value.spelling}', which is not a pointer")
    return value.target if value.kind in (TypeKind.POINTER, TypeKind.ARRAY) else None
