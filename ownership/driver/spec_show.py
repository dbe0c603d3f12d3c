"""Find what is in force for a name, and where it comes from."""

from collections.abc import Iterator
from fnmatch import fnmatchcase

from msgspec.structs import replace

from ownership.containers.written_models import by_template, model_lines
from ownership.driver.inputs import read_specs
from ownership.driver.pipeline import Analysis, analyse
from ownership.driver.settings import Progress, Settings, quiet
from ownership.driver.spec_suggest import drafts_as_specs
from ownership.findings.result import Coverage
from ownership.infer.boundary.spelling import as_written
from ownership.ir.types import Field, plain_name
from ownership.ir.units import Function
from ownership.report.entries import Entry, Source, line_of
from ownership.spec import libraries
from ownership.spec.errors import near_miss
from ownership.spec.loader import load
from ownership.spec.names import is_pattern
from ownership.spec.places import in_force
from ownership.spec.printer import format_alone, format_declaration
from ownership.spec.quoting import quoted
from ownership.spec.vocabulary import Container, Family, Fields, Place, Signature, Specs, Topic


def look_up(name: str, settings: Settings, progress: Progress = quiet) -> tuple[list[Entry], Coverage]:
    """At least one entry. A name may be several things: overloads, or a record and a function."""
    specs = read_specs(settings, libraries.every())
    analysis = analyse(settings, progress, specs=specs) if settings.paths or settings.build else None
    look = _LookUp(name.removeprefix("::"), analysis.program.specs if analysis else specs, analysis)
    entries = [*look.written()]
    if analysis:
        entries += [*look.annotated(analysis), *([*look.drafted(analysis)] or look.inferred(analysis))]
    entries = entries or [*look.guessed()] or [look.unknown()]
    return entries, analysis.coverage if analysis else Coverage()


class _LookUp:
    def __init__(self, name: str, specs: Specs, analysis: Analysis | None) -> None:
        self._name = name
        self._specs = specs
        self._analysis = analysis
        self._places = in_force(specs.places)
        self._shipped = {place.at.file for place in load().places}
        functions = analysis.program.functions.values() if analysis else ()
        self._bodies = sorted((each for each in functions if self._is_named(each.name)), key=lambda each: each.at)

    def written(self) -> Iterator[Entry]:
        for place in (each for each in self._places if self._is_named(each.name)):
            value = self._specs.declared_at(place)
            overruled = [body for body in self._bodies if self._spec_of(body) is value is not None]
            if overruled or not any(self._matches(body, place) for body in self._bodies):
                notes = [f"replaces the one at {line_of(each.at)}" for each in self._replaced_by(place)]
                notes += [f"overrules the body at {line_of(body.at)}" for body in overruled]
                source = Source.SHIPPED if place.at.file in self._shipped else Source.USER
                text = self._text(value) if value else quoted(place)
                yield Entry(self._name, source, place.at, text, tuple(notes))

    def annotated(self, analysis: Analysis) -> Iterator[Entry]:
        program, inferred = analysis.program, analysis.inference.beliefs.signatures
        for name in filter(self._is_named, program.annotated.contracts):
            if contract := program.contract(name):
                signature = contract.signature
                notes = [f"the global '{each}' is 'undef'" for each in contract.undefined]
                if name in inferred:
                    body = program.functions[name]
                    signature = as_written(inferred[name], body, program.layout)
                    notes.append(f"the rest is inferred from the body at {line_of(body.at)}")
                text = self._text(program.titled(name, signature))
                yield Entry(self._name, Source.ANNOTATED, contract.prototype.result.at, text, tuple(notes))
        for record, fields in program.annotated.fields.items():
            is_named = record and (self._is_named(record) or record == program.layout.record_named(self._name))
            wanted = (each for each in fields.members if is_named or (not record and self._is_named(each.name)))
            terms = {each: program.annotated.on(Field(record, each.name)) for each in wanted}
            if places := [said.at for each in terms.values() for said in each.said]:
                text = self._text(Fields(record, tuple(terms)))
                yield Entry(self._name, Source.ANNOTATED, min(places), text)

    def drafted(self, analysis: Analysis) -> Iterator[Entry]:
        for container in analysis.containers:
            specs, functions = drafts_as_specs(analysis, [container]), analysis.program.functions
            for name in filter(self._is_named, specs.signatures):
                text = format_declaration(replace(specs.signatures[name], name=plain_name(name)))
                notes = tuple(f"{line_of(at)}: {why}" for at, why in container.drafts[name].evidence)
                yield Entry(self._name, Source.DRAFTED, functions[name].at, text, notes)
            for name in filter(self._is_named, specs.containers):
                at = min(functions[each].at for each in container.drafts)
                yield Entry(self._name, Source.DRAFTED, at, format_declaration(specs.containers[name]))
        for name, instances in by_template(analysis.classes).items():
            if self._is_named(name):
                at = min(analysis.program.functions[each].at for each in instances[0].methods)
                lines = model_lines(instances, analysis.program.layout)
                yield Entry(self._name, Source.DRAFTED, at, "\n".join(line.text for line in lines))

    def inferred(self, analysis: Analysis) -> Iterator[Entry]:
        program, signatures = analysis.program, analysis.inference.beliefs.signatures
        for body in (each for each in self._bodies if each.name in signatures and not program.contract(each.name)):
            signature = program.titled(body.name, as_written(signatures[body.name], body, program.layout))
            ignored = (place for place in self._places if self._matches(body, place))
            notes = tuple(f"the spec at {line_of(place.at)} gives way to a body" for place in ignored)
            yield Entry(self._name, Source.INFERRED, body.at, self._text(signature), notes)

    def guessed(self) -> Iterator[Entry]:
        declarations = self._analysis.program.declarations.values() if self._analysis else ()
        arities = {len(each.parameters) for each in declarations if self._is_named(each.name)}
        for place in self._places:
            if place.topic is Topic.FUNCTION and is_pattern(place.name) and fnmatchcase(self._name, place.name):
                signature = self._specs.signatures[place.key]
                if not arities or len(signature.parameters) in arities:
                    notes = ("it applies to a function with no body, and as many parameters", self._advice())
                    yield Entry(self._name, Source.CONVENTION, place.at, format_declaration(signature), _some(notes))

    def unknown(self) -> Entry:
        if self._bodies:
            reason = f"its body at {line_of(self._bodies[0].at)} could not be analysed"
        elif self._analysis is None:
            reason = "no spec has this name; name the sources to infer one from a body"
        elif self._name in self._analysis.coverage.functions_unknown:
            return Entry(self._name, Source.UNKNOWN, notes=("it is called, but has neither a spec nor a body",))
        else:
            reason = "no spec and no body has this name"
        return Entry(self._name, Source.UNKNOWN, notes=_some((reason, self._advice())))

    def _text(self, value: Signature | Container | Fields | Family) -> str:
        return format_alone(self._analysis.program.data_titles.titled(value) if self._analysis else value, self._specs)

    def _advice(self) -> str:
        defined = self._analysis.program.functions if self._analysis else ()
        names = {*(place.name for place in self._places if not is_pattern(place.name)), *map(plain_name, defined)}
        qualified = sorted(
            (each for each in names if each.endswith(f"::{self._name}")), key=lambda each: (len(each), each)
        )
        return (
            f"did you mean '{qualified[0]}'?"
            if qualified
            else near_miss(self._name, names - {self._name}).removeprefix("; ")
        )

    def _is_named(self, name: str) -> bool:
        return self._name in (name, plain_name(name))

    def _spec_of(self, body: Function) -> object:
        return self._analysis and self._analysis.program.spec(body.name)

    def _matches(self, body: Function, place: Place) -> bool:
        written = self._analysis and self._analysis.program.written(body.name)
        return written is not None and written is self._specs.declared_at(place)

    def _replaced_by(self, place: Place) -> list[Place]:
        namesakes = [each for each in self._specs.places if (each.topic, each.name) == (place.topic, place.name)]
        return [each for each in reversed(namesakes) if each not in in_force(namesakes)]


def _some(notes: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(filter(None, notes))
