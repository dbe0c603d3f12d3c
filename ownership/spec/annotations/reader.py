"""Read all of a program's marks together, since one function or record may be declared in many places."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from ownership.ir.annotations import Annotations, Marked, Prototype
from ownership.ir.types import Field, Location, TypeKind, plain_name
from ownership.ir.units import Declaration
from ownership.spec.annotations.attributes import Attributes
from ownership.spec.annotations.complaints import Complaint
from ownership.spec.annotations.contracts import Contract, pointee
from ownership.spec.annotations.lexicon import misspellings, said_by, undefined_globals
from ownership.spec.annotations.members import member_of
from ownership.spec.annotations.terms import TermReader
from ownership.spec.annotations.words import NOTHING, PREDICATES, Role, Said, Terms, Word
from ownership.spec.vocabulary import RESULT, RETURN, Family, Fields, Member, Path, Specs


@dataclass
class Annotated:
    """What a program's source says of itself."""

    contracts: dict[str, Contract] = field(default_factory=dict)
    members: dict[Field, Terms] = field(default_factory=dict)  # a global is a member of no record
    fields: dict[str, Fields] = field(default_factory=dict)  # the same, as specs
    families: dict[str, Family] = field(default_factory=dict)
    complaints: list[Complaint] = field(default_factory=list)

    def on(self, member: Field | None) -> Terms:
        return self.members.get(member, NOTHING) if member else NOTHING


def read_annotations(
    units: Sequence[Annotations], declarations: Mapping[str, Declaration], specs: Specs, implicit: bool = False
) -> Annotated:
    return _Reader(units, specs, implicit).run(declarations)


class _Reader:
    def __init__(self, units: Sequence[Annotations], specs: Specs, implicit: bool) -> None:
        self._units = units
        self._prototypes = list(dict.fromkeys(each for unit in units for each in unit.functions))
        self._attributes = Attributes(self._prototypes, specs)
        self._reader = TermReader(implicit)
        self._found = Annotated()

    def run(self, declarations: Mapping[str, Declaration]) -> Annotated:
        functions: dict[str, list[Prototype]] = defaultdict(list)
        for prototype in self._prototypes:
            functions[prototype.name].append(prototype)
        for name, declared in declarations.items() if self._attributes.deallocators else ():
            if name not in functions and plain_name(name) in self._attributes.deallocators:
                functions[name].append(_unmarked(declared))
        for prototypes in functions.values():
            self._function(prototypes)
        self._members()
        self._check_the_rest()
        self._found.complaints = sorted({*self._found.complaints, *self._reader.complaints})
        return self._found

    def _function(self, prototypes: list[Prototype]) -> None:
        reader, known = self._reader, len(self._reader.complaints)
        fullest = max(prototypes, key=lambda each: (len(each.parameters), sum(bool(p.name) for p in each.parameters)))
        attributes: dict[int, list[Said]] = defaultdict(list)
        for position, said in (placed for each in prototypes for placed in self._attributes.of(each)):
            attributes[position].append(said)
        terms: dict[Path, Terms] = {}
        for position, declared in enumerate(fullest.parameters):
            parameters = [each.parameters[position] for each in prototypes if position < len(each.parameters)]
            written = reader.terms(Role.PARAMETER, parameters, attributes[position])
            terms[Path(position)] = reader.with_defaults(written, declared, Word.TEMP)
            terms[pointee(position)] = reader.inner(parameters)
        results = [each.result for each in prototypes]
        result = self._with_subject(fullest, reader.terms(Role.RESULT, results, attributes[RETURN]))
        default = None if any(each.find(Word.RETURNED) for each in terms.values()) else Word.ONLY
        terms[RESULT] = _complete(reader.with_defaults(result, fullest.result, default), fullest.result)
        terms[pointee(RETURN)] = reader.inner(results)
        lists = (undefined_globals(mark) for each in prototypes for mark in each.marks)
        undefined = {name: said for each in lists for name, said in each.items()}
        terms = {path: each for path, each in terms.items() if each.said}
        if terms or undefined:
            self._found.contracts[fullest.name] = Contract(fullest, terms, undefined)
            self._note_families(terms.values())
        reader.complaints[known:] = (each._replace(function=fullest.name) for each in reader.complaints[known:])

    def _with_subject(self, prototype: Prototype, result: Terms) -> Terms:
        """A predicate is about the first parameter."""
        predicate = result.find(*PREDICATES)
        if predicate is None or any(each.type.kind is TypeKind.POINTER for each in prototype.parameters[:1]):
            return result
        self._reader.complain(predicate, f"{predicate.quoted} needs a function whose first parameter is a pointer")
        return NOTHING

    def _members(self) -> None:
        reader = self._reader
        declared: dict[Field, list[Marked]] = defaultdict(list)
        for member, marked in dict.fromkeys(each for unit in self._units for each in unit.members):
            declared[member].append(marked)
        records: dict[str, list[Member]] = defaultdict(list)
        for member, all_marked in declared.items():
            first, inner = all_marked[0], reader.inner(all_marked)
            terms = reader.terms(Role.MEMBER if member.record else Role.GLOBAL, all_marked)
            if first.type.kind is TypeKind.ARRAY:
                terms, inner = terms.over(*inner.said), NOTHING
            terms = reader.with_defaults(terms, first, Word.ONLY)
            if terms.said or inner.said:
                self._found.members[member] = terms
                records[member.record].append(member_of(member.name, first.type, terms, inner))
        self._found.fields = {name: Fields(name, tuple(members)) for name, members in records.items()}
        self._note_families(self._found.members.values())

    def _check_the_rest(self) -> None:
        units, complaints = self._units, self._found.complaints
        for typedef in {each for unit in units for each in unit.typedefs}:
            self._reader.terms(Role.TYPEDEF, [typedef])
        for comment in {each for unit in units for each in unit.comments}:
            complaints += misspellings(comment)
        for stray in {each for unit in units for each in unit.strays}:
            for said in said_by(stray):
                self._reader.complain(said, f"{said.quoted} marks nothing here; write it before the type")

    def _note_families(self, all_terms: Iterable[Terms]) -> None:
        for terms in all_terms:
            if terms.stance and (name := terms.stance.family):
                counted = terms.find(Word.REFCOUNTED, Word.KILLREF, Word.NEWREF) is not None
                self._found.families[name] = Family(name, counted=counted)


def _complete(terms: Terms, result: Marked) -> Terms:
    """LCLint's `only` hands over a whole record, unless it is `out` or `partial`. A compiler's attribute may not."""
    only, target = terms.find(Word.ONLY), result.type.target
    is_record = target is not None and target.kind is TypeKind.RECORD
    if only and only.spelling == Word.ONLY and is_record:
        return terms.over(Said(Word.IN, only.at, Word.IN.value, implicit=True))
    return terms


def _unmarked(declared: Declaration) -> Prototype:
    """A deallocator that only another function's attribute speaks of."""
    nowhere = Location("", 0, 0)
    parameters = tuple(Marked("", nowhere, each, system=True) for each in declared.parameters)
    result = Marked(declared.name, nowhere, declared.returns, system=True)
    return Prototype(declared.name, parameters, result, variadic=declared.variadic)
