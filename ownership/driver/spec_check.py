"""Check specs: that they load, that they fit the declarations, and that the bodies bear them out."""

import os
from collections.abc import Sequence
from fnmatch import fnmatchcase
from pathlib import Path

from msgspec.structs import replace

from ownership.driver.errors import Error
from ownership.driver.inputs import read_inputs
from ownership.driver.pipeline import model_faults, skipped_in, units_among
from ownership.driver.reading import lower
from ownership.driver.settings import Progress, Settings, quiet
from ownership.driver.spec_bodies import problems_with_elements, trials_of
from ownership.driver.spec_fields import contradicted, overruled
from ownership.driver.spec_models import compare_models, without_models
from ownership.driver.worker import Models
from ownership.ir.catalogue import Catalogue
from ownership.ir.types import Location, plain_name
from ownership.program.assembly import assemble, prepare
from ownership.report.problems import Checked
from ownership.spec.checking.bodies import body_problems
from ownership.spec.checking.declarations import declaration_problems, wanted_names
from ownership.spec.checking.problems import Fault, Problem
from ownership.spec.errors import SpecError, suggestion
from ownership.spec.loader import load, shipped_files
from ownership.spec.places import in_force
from ownership.spec.vocabulary import Assumption, Place, Specs, Topic


def check_specs(
    files: Sequence[Path], shipped: Sequence[str], settings: Settings, progress: Progress = quiet
) -> Checked:
    """The specs of `settings` load first. They are checked only if no others are named."""
    settings.validate()
    loaded = _each_once([*settings.specs, *files])
    named = [*files, *(file for name in shipped for file in _shipped(name))] or loaded
    if not named:
        raise Error("no spec to check; name a .own file, or a shipped one with --shipped")
    try:
        specs = load(loaded)
    except SpecError as error:
        return Checked(_ordered([_invalid(each) for each in (error, *error.further)]))
    real = set(map(os.path.realpath, named))
    chosen = {file for file in {place.at.file for place in specs.places} if os.path.realpath(file) in real}
    places = [place for place in in_force(specs.places) if place.at.file in chosen]
    assumptions = tuple(each for each in specs.assumptions if each.at and os.path.realpath(each.at.file) in real)
    specs = replace(specs, assumptions=assumptions)
    if not settings.paths and settings.build is None:
        return Checked(_ordered(list(overruled(places, specs))), _count(places, specs))
    return _against_code(places, specs, settings, progress)


def _against_code(places: list[Place], specs: Specs, settings: Settings, progress: Progress) -> Checked:
    wanted = wanted_names(places, specs)
    commands = read_inputs(settings).commands
    listing = [replace(each, listed=wanted) for each in commands]
    units, coverage = units_among(lower(listing, Models.of(specs), settings, progress))
    faults = model_faults(units, {Path(place.at.file) for place in places})
    catalogue = Catalogue()
    for unit in units:
        catalogue.add(unit.catalogue or Catalogue())
    problems = list(declaration_problems(places, specs, catalogue))
    if coverage.files_failed:  # what seems to be missing may be declared there
        problems = [each for each in problems if each.fault is not Fault.UNDECLARED or each.notes]
    # The parameters of a spec that does not fit are not those of the body.
    misfits = {each.name for each in problems}
    fitting = [place for place in places if plain_name(place.name) not in misfits]
    program = prepare(assemble(units, specs))
    trials, unsure, unanalysed = trials_of(fitting, program, progress)
    problems += (Problem(Fault.INVALID, "", at, message) for at, message in (*faults, *program.assumed.faults))
    if not coverage.files_failed:
        problems += (_bodiless(each, each.at) for each in program.assumed.unused if each.at)
    problems += (*overruled(places, specs), *contradicted(fitting, specs, program, progress))
    problems += problems_with_elements(fitting, program)
    problems += body_problems(trials, specs, load().families)
    # A model hides the bodies that it stands for, so they are read without it.
    bare = without_models(specs.library, places)
    lowered = lower(commands, Models(bare, specs.libraries), settings, progress) if bare else None
    bodies = assemble(units_among(lowered)[0], specs) if lowered else None
    models = compare_models(fitting, specs, bodies)
    skipped = tuple(each for each in skipped_in(units, unanalysed) if each.name in wanted)
    coverage = replace(coverage, functions=len(trials) + len(models.compared), functions_skipped=skipped)
    uncompared = dict.fromkeys(unsure, "inference is not sure what its body does") | models.uncompared
    problems = _ordered([*problems, *models.problems])
    return Checked(problems, _count(places, specs), coverage, dict(sorted(uncompared.items())))


def _bodiless(assumption: Assumption, at: Location) -> Problem:
    message = f"the code does not define '{assumption.function}'; a function with no body needs a whole spec"
    return Problem(Fault.UNDECLARED, assumption.function, at, message)


def _each_once(files: Sequence[Path]) -> list[Path]:
    for file in files:
        if not file.exists() or file.is_dir() or not os.access(file, os.R_OK):
            raise Error(f"{file}: {'cannot read this spec file' if file.exists() else 'no such file'}")
    return list({os.path.realpath(file): file for file in files}.values())


def _shipped(name: str) -> list[Path]:
    """`glib` is one file, and `glib*` several."""
    files = shipped_files()
    if found := [file for file in files if fnmatchcase(file.stem, name.removesuffix(".own"))]:
        return found
    names = [file.stem for file in files]
    advice = suggestion(name, names) or f"; there are {', '.join(names)}"
    raise Error(f"no shipped spec is named '{name}'{advice}")


def _invalid(error: SpecError) -> Problem:
    return Problem(Fault.INVALID, "", Location(error.file, error.line, error.column), error.message)


def _count(places: list[Place], specs: Specs) -> int:
    return sum(place.topic is not Topic.METHOD for place in places) + len(specs.assumptions)


def _ordered(problems: list[Problem]) -> list[Problem]:
    return sorted(set(problems), key=lambda each: (each.at, each.message, each.notes))
