"""A container, or a declaration of fields, against the real record."""

from collections.abc import Iterator, Mapping

from ownership.ir.catalogue import Catalogue, RealType
from ownership.ir.types import TypeKind, plain_name
from ownership.spec.checking.problems import Fault, Problem, Remark, declared_here
from ownership.spec.checking.types import Fitter
from ownership.spec.errors import near_miss, suggestion
from ownership.spec.printer import format_type
from ownership.spec.vocabulary import PRIVATE, Container, Fields, Member, Place, SpecType, Variable


def record_problems(place: Place, spec: Container | Fields, catalogue: Catalogue) -> Iterator[Problem]:
    name, fitter = plain_name(spec.name), Fitter(catalogue, spec.name)
    if not name:
        yield from _members(place, spec, catalogue.variables, fitter, ())
        return
    real = fitter.meaning(spec.name)
    if real is None:
        # What only one source file can name is missed whenever that file is not given.
        if name not in catalogue.classes and all(part.isidentifier() for part in spec.name.split("::")):
            message = f"no record named '{name}' is declared{near_miss(name, catalogue.types)}"
            yield Problem(Fault.UNDECLARED, name, place.at, message)
    elif real.kind is not TypeKind.RECORD:
        meant = real.target.names[-1] if real.target and real.target.record else ""
        advice = f"; did you mean '{meant}', which it points to?" if meant.isidentifier() else ""
        yield Problem(Fault.RECORD, name, place.at, f"'{name}' is not a record{advice}")
    elif (record := catalogue.records[real.record]).members is not None:
        yield from _members(place, spec, record.members, fitter, declared_here(name, record.at))


def pointer_problems(place: Place, record: str, member: str, catalogue: Catalogue) -> Iterator[Problem]:
    """The member that a signature is for must be a pointer. The functions that it holds may differ in their types."""
    stated = Fields(record, (Member(member, Variable("T")),))
    return record_problems(place, stated, catalogue)


def _members(
    place: Place,
    spec: Container | Fields,
    real: Mapping[str, RealType | None],
    fitter: Fitter,
    notes: tuple[Remark, ...],
) -> Iterator[Problem]:
    name, unmentioned = plain_name(spec.name), real.keys() - {member.name for member in spec.members}
    for member in spec.members:
        at, held = place.of(f".{member.name}"), real.get(member.name)
        if held and isinstance(member, Member) and member.array:
            held = held.target if held.kind is TypeKind.ARRAY else held
        if held and not fitter.fits(member.type, held):
            label = f"{name}.{member.name}" if name else member.name
            message = f"'{label}' is '{held.spelling}', but its spec has '{format_type(member.type)}'"
            yield Problem(Fault.RECORD, name, at, message, notes)
        elif member.name not in real and "@" not in member.name and not member.name.startswith(PRIVATE):
            # A container's member may be abstract, so only a near miss is suspect.
            pointers = (each for each in unmentioned if _could_be(member.type, real[each], fitter))
            advice = suggestion(member.name, unmentioned if isinstance(spec, Fields) else pointers)
            if not name:
                yield Problem(Fault.UNDECLARED, member.name, at, f"no global named '{member.name}' is declared{advice}")
            elif advice or isinstance(spec, Fields):
                yield Problem(Fault.RECORD, name, at, f"'{name}' has no member '{member.name}'{advice}", notes)


def _could_be(written: SpecType, real: RealType | None, fitter: Fitter) -> bool:
    """`T item` is a fair abstraction of an array called `items`, not a misspelling of it."""
    if real is None or (isinstance(written, Variable) and real.target and real.target.kind is TypeKind.POINTER):
        return False
    return fitter.fits(written, real)
