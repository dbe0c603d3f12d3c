"""What the analysis saw and concluded, as text: constraints and IR."""

from collections.abc import Iterable, Sequence

from ownership.driver.errors import Error
from ownership.driver.inputs import libraries_for, read_inputs, read_specs
from ownership.driver.pipeline import Analysis, units_among
from ownership.driver.pool import lower_all
from ownership.driver.settings import Settings, quiet
from ownership.driver.worker import Models
from ownership.findings.result import Coverage
from ownership.findings.selection import is_under
from ownership.frontend.commands import compiled_by
from ownership.ir.printer import format_function, format_unit
from ownership.ir.types import plain_name
from ownership.ir.units import Function
from ownership.report.display import harmless, shown_place
from ownership.spec.errors import suggestion


def constraints(analysis: Analysis, name: str | None) -> str:
    explained = analysis.inference.constraints
    return "\n".join(
        f"{harmless(plain_name(function.name))} at {shown_place(function.at)}\n"
        + "".join(f"  {harmless(line)}\n" for line in explained[function.name])
        for function in chosen(analysis, explained, name)
    )


def intermediate_form(settings: Settings, name: str | None) -> tuple[str, Coverage]:
    """Only the files asked for are lowered, even when a build lists others."""
    inputs = read_inputs(settings)
    commands = [
        command
        for command in inputs.commands
        if command.file not in inputs.spare
        if any(is_under(file, inputs.report_under) for file in compiled_by([command]))
    ]
    if not commands:
        raise Error(f"{settings.paths[0]} is not compiled by itself; name a file that includes it")
    models = Models.of(read_specs(settings, libraries_for(commands)))
    units, coverage = units_among(lower_all(commands, models, settings.jobs, quiet))
    if name is None:
        texts = [format_unit(unit, harmless) for unit in units]
    else:
        functions = [function for unit in units for function in unit.functions]
        texts = [format_function(function, harmless) for function in _named(functions, name, coverage)]
    return "\n".join(text.rstrip("\n") + "\n" for text in texts), coverage


def chosen(analysis: Analysis, among: Iterable[str], name: str | None) -> list[Function]:
    """The user's own functions under the given paths, in the order of the source."""
    defined = analysis.program.functions
    functions = sorted((defined[each] for each in among if each in defined), key=lambda each: (each.at, each.name))
    functions = [each for each in functions if not each.system and is_under(each.at.file, analysis.report_under)]
    return functions if name is None else _named(functions, name, analysis.coverage)


def _named(functions: Sequence[Function], name: str, coverage: Coverage) -> list[Function]:
    """When code was left out, that may be why there is none, and the coverage will say so."""
    named = [function for function in functions if plain_name(function.name) == name]
    if named or not coverage.complete:
        return named
    if name in coverage.functions_specified:
        raise Error(f"'{name}' was not analysed, because a spec covers it")
    nearest = suggestion(name, (plain_name(function.name) for function in functions))
    raise Error(f"no function named '{name}' is defined there{nearest}")
