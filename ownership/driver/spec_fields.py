"""Find the `fields` lines that another declaration overrules, or that the code contradicts."""

from collections.abc import Iterator, Sequence
from functools import partial

from ownership.driver.settings import Progress
from ownership.findings.warning import LEAKS
from ownership.infer.analysis import Inference, infer
from ownership.infer.structure.shapes import Slot
from ownership.ir.types import Field, Location, plain_name
from ownership.program.calls import CallGraph
from ownership.program.link import Program
from ownership.schedule.resources import ALONE
from ownership.spec.checking.problems import Fault, Problem, Remark
from ownership.spec.loader import load
from ownership.spec.vocabulary import Fields, Place, Specs, Topic


def overruled(places: Sequence[Place], specs: Specs) -> Iterator[Problem]:
    """By a later line that gives a member another mode, or by a container or a model of the same name."""
    for place in (each for each in places if each.topic is Topic.FIELDS):
        namesakes = [each for each in specs.places if each.name == place.name]
        for other in (each for each in namesakes if each.topic in (Topic.CONTAINER, Topic.CLASS)):
            message = f"these fields are ignored, since the {other.topic} '{place.name}' says what it holds"
            yield Problem(Fault.FIELDS, place.name, place.at, message, (Remark(other.at, "it is declared here"),))
        later = [each for each in namesakes[namesakes.index(place) + 1 :] if each.topic is Topic.FIELDS]
        for part, modes in place.modes.items():
            if (last := next((each for each in reversed(later) if part in each.modes), place)).modes[part] != modes:
                message = f"a later line overrules this one on '{(place.name + part).lstrip('.')}'"
                yield Problem(Fault.FIELDS, place.name, place.of(part), message, (Remark(last.of(part), "it is here"),))


def contradicted(places: Sequence[Place], specs: Specs, program: Program, progress: Progress) -> Iterator[Problem]:
    """The program is analysed with the lines in force. Each is then held against the releases that were found."""
    lines = {
        field: place.of(f".{member}")
        for place in places
        if place.topic is Topic.FIELDS
        for member, field in _fields_of(specs.fields[place.name], program)
        if place.modes.get(f".{member}")
    }
    if not lines or all(each.system for each in program.functions.values()):
        return
    inference = infer(program, CallGraph(program), ALONE, partial(progress, "Analysing"))
    for field, member, slot, elements in inference.inferrer.knowledge.structure.stated:
        if at := lines.get(field):
            name = program.data_titles.of(field)
            if slot and member.mode and isinstance(member.mode.share, bool):
                yield from _judged(
                    inference, at, field, f"'{name}'", slot.find(), member.mode.share, member.mode.family
                )
            for inner, owns in elements:
                yield from _judged(inference, at, field, f"each element of '{name}'", inner.find(), owns, None)


def _fields_of(written: Fields, program: Program) -> Iterator[tuple[str, Field]]:
    """Each member as it is written, with those of the program that it stands for."""
    for fields in program.data_titles.resolved(Specs(fields={written.name: written})).fields.values():
        record = fields.name and (program.layout.record_named(fields.name) or fields.name)
        yield from (
            (one.name, Field(record, other.name)) for one, other in zip(written.members, fields.members, strict=True)
        )


def _judged(
    inference: Inference, at: Location, field: Field, what: str, slot: Slot, owns: bool, family: str | None
) -> Iterator[Problem]:
    knowledge, holdings, name = inference.inferrer.knowledge, inference.holdings, plain_name(field.record) or field.name
    releases, destroyer = holdings.releases(slot), holdings.destroyers.get(field.record)
    known = load().families.keys() & {family, *(each.family for each in releases)}
    if not owns and releases:
        effect = ", so it is taken to own" * bool(knowledge.fields.amount(slot, 0).constant)
        message = f"the spec says that {what} does not own, but '{releases[0].function}' releases it{effect}"
        yield Problem(Fault.FIELDS, name, at, message, (Remark(releases[0].at, "it is released here"),))
    elif family in known and releases and all(each.family in known - {family} for each in releases):
        message = f"the spec says that {what} is of the family '{family}', but it is released as '{releases[0].family}'"
        yield Problem(Fault.FIELDS, name, at, message, (Remark(releases[0].at, "it is released here"),))
    elif owns and destroyer and not releases and slot not in knowledge.releases.first:
        title = plain_name(destroyer.name)
        leaks = (each for each in inference.suspects if each.warning.kind in LEAKS and each.claims[0].is_definite)
        if any(plain_name(each.warning.function) == title and field.name in each.warning.message for each in leaks):
            message = f"the spec says that {what} owns, but nothing releases it; either is a mistake"
            yield Problem(Fault.FIELDS, name, at, message, (Remark(destroyer.at, f"'{title}' leaves it"),))
