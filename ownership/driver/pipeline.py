"""The steps of a run: find the inputs, lower them, link, and infer."""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import partial
from itertools import starmap
from pathlib import Path
from typing import NamedTuple

from msgspec.structs import replace

from ownership.containers.applying.classes import apply_classes
from ownership.containers.applying.program import apply
from ownership.containers.classes import ClassDrafts, DraftedClass
from ownership.containers.drafts import DraftedContainer, Drafts
from ownership.driver.cache.entries import Shelf
from ownership.driver.errors import Error
from ownership.driver.reading import Reading
from ownership.driver.settings import Drafting, Progress, Settings, quiet
from ownership.driver.worker import Lowered, included_by
from ownership.findings.result import Coverage, Crossing, FailedFile, Unused
from ownership.infer.analysis import Inference, infer
from ownership.ir.types import Location, plain_name
from ownership.ir.units import Duty, Skipped, Unit
from ownership.program.assembly import assemble, prepare
from ownership.program.calls import CallGraph
from ownership.program.link import Program
from ownership.schedule.resources import Resources
from ownership.spec.vocabulary import Specs
from ownership.valueflow.unknown.roles import Roles
from ownership.valueflow.unknown.traffic import Traffic
from ownership.valueflow.world import World


class Linked(NamedTuple):
    program: Program
    coverage: Coverage  # so far: of files, and of the functions that could not be lowered
    report_under: Sequence[str]
    included: set[str]  # the files that the units read
    archive: Shelf | None  # for the traces of its analyses


class Analysis(NamedTuple):
    program: Program
    inference: Inference
    world: World
    coverage: Coverage
    report_under: Sequence[str]
    containers: list[DraftedContainer]
    classes: list[DraftedClass]
    unknown: Roles


def analyse(
    settings: Settings, progress: Progress = quiet, explain: bool = False, specs: Specs | None = None
) -> Analysis:
    """`specs` stand in for those that the settings name."""
    whole = linked(settings, progress, specs)
    return inferred(whole, settings, Resources(settings.cores, whole.archive), progress, explain)


def linked(settings: Settings, progress: Progress, specs: Specs | None = None) -> Linked:
    return link(Reading(settings, progress, specs), settings)


def link(reading: Reading, settings: Settings) -> Linked:
    (lowered, specs, archive), inputs = reading.take(), reading.inputs
    for each, targets in zip(lowered, inputs.targets, strict=False):
        if isinstance(each, Unit):
            each.targets = targets
    included = included_by(lowered)
    needless = included.intersection(inputs.spare)
    units, coverage = units_among([*(each for each in lowered if each.file not in needless), *inputs.failed])
    _refuse(model_faults(units, settings.specs))
    coverage = replace(coverage, files_left_out=inputs.left_out(included))
    program = assemble(units, specs, settings.implicit_annotations)
    _refuse(program.assumed.faults if settings.specs else ())
    return Linked(program, coverage, inputs.report_under, included, archive)


def _refuse(faults: Iterable[tuple[Location, str]]) -> None:
    for at, message in faults:
        raise Error(message, f"{at.file}:{at.line}:{at.column}")


def model_faults(units: Sequence[Unit], specs: Iterable[Path]) -> list[tuple[Location, str]]:
    """The statements in these files that could not be instantiated, each with why, and for which function first."""
    files = set(map(str, specs))
    skipped = (each for each in reversed(skipped_in(units)) if each.model and each.model.file in files)
    faults = {each.model: f"{each.reason}, in '{each.name}' at {each.at.file}:{each.at.line}" for each in skipped}
    return sorted((at, message) for at, message in faults.items() if at)


def units_among(lowered: Sequence[Lowered]) -> tuple[list[Unit], Coverage]:
    units = [each for each in lowered if isinstance(each, Unit)]
    failed = tuple(dict.fromkeys(each for each in lowered if isinstance(each, FailedFile)))
    files, skipped, unused = len({each.file for each in units}), skipped_in(units), _unused_in(units)
    return units, Coverage(files=files, files_failed=failed, functions_skipped=skipped, functions_unused=unused)


def _unused_in(units: Sequence[Unit]) -> tuple[Unused, ...]:
    """What no unit lowered. An instance has its template's place, and one macro may define several functions."""
    listed = {each for unit in units for each in unit.on_demand.items()}
    unused = {Unused(Location(file, line, column), name) for file, bodies in listed for line, column, name in bodies}
    used = {Unused(each.at, plain_name(each.name)) for unit in units for each in unit.functions}
    used |= {Unused(each.at, each.name) for each in skipped_in(units)}
    sharing, places = Counter(each.at for each in unused), {each.at for each in used}
    return tuple(sorted(each for each in unused - used if each.at not in places or sharing[each.at] > 1))


def inferred(
    whole: Linked, settings: Settings, resources: Resources, progress: Progress, explain: bool = False
) -> Analysis:
    """This rewrites the program."""
    classes = _classes(whole.program, settings.drafting)
    program = prepare(whole.program)
    containers = _containers(program, settings.drafting, classes)
    calls = CallGraph(program)
    inference = infer(program, calls, resources, partial(progress, "Analysing"), explain)
    drafted = [*(each.name for each in containers), *{each.name for each in classes}]
    world = World(program, calls, inference.beliefs)
    unknown = Roles(Traffic(world))
    coverage = replace(
        whole.coverage,
        functions=len(inference.analysed),
        functions_skipped=skipped_in((), [*whole.coverage.functions_skipped, *inference.skipped]),
        functions_specified=_plain_names(inference.specified),
        functions_unknown=_plain_names(inference.unknown),
        ownership_unknown=tuple(starmap(Crossing, unknown.flows().items())),
        containers_drafted=_plain_names(drafted if settings.drafting is Drafting.APPLY else ()),
    )
    return Analysis(program, inference, world, coverage, whole.report_under, containers, classes, unknown)


def _classes(program: Program, drafting: Drafting) -> list[DraftedClass]:
    if drafting is Drafting.OFF or not any(each.duty is not Duty.NONE for each in program.functions.values()):
        return []
    drafts = ClassDrafts(program)
    if drafting is Drafting.FIND:
        return drafts.found
    trusted = [each for each in drafts.found if each.is_confident]
    apply_classes(drafts, trusted)
    return trusted


def _containers(program: Program, drafting: Drafting, classes: list[DraftedClass]) -> list[DraftedContainer]:
    if drafting is Drafting.OFF:
        return []
    drafts = Drafts(program, drafting is Drafting.FIND, {record for each in classes for record in each.impl.records})
    if drafting is Drafting.FIND:
        return drafts.found
    confident = (each for each in drafts.found if each.is_confident)
    trusted = [each for each in confident if not any(map(program.states_ownership, each.impl.functions))]
    apply(drafts, trusted)
    return trusted


def skipped_in(units: Iterable[Unit], others: Iterable[Skipped] = ()) -> tuple[Skipped, ...]:
    """Each once, though a header's function is skipped by every file that uses it."""
    skipped = [*(each for unit in units for each in unit.skipped), *others]
    distinct = {replace(each, name=plain_name(each.name)) for each in skipped}
    return tuple(sorted(distinct, key=lambda each: (each.at, each.name, each.reason)))


def _plain_names(names: Iterable[str]) -> tuple[str, ...]:
    return tuple(sorted(map(plain_name, names)))
