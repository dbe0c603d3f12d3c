"""What a run reads besides the code: the compile commands and the specs. A cached run needs this, so it is light."""

from collections.abc import Callable, Iterable

from msgspec.structs import replace

from ownership.driver.errors import Error
from ownership.driver.settings import Settings
from ownership.frontend.commands import CompileCommand, InputError, Inputs, find_inputs
from ownership.frontend.languages import language_of
from ownership.ir.types import plain_name
from ownership.ir.units import Unit
from ownership.spec import libraries
from ownership.spec.errors import SpecError
from ownership.spec.libraries import Libraries
from ownership.spec.vocabulary import Specs


def read_inputs(settings: Settings) -> Inputs:
    try:
        inputs = find_inputs(settings.paths, settings.build, settings.flags)
    except InputError as error:
        raise Error(str(error)) from None
    return replace(inputs, commands=[_completed(each, settings) for each in inputs.commands])


def _completed(command: CompileCommand, settings: Settings) -> CompileCommand:
    """A project's copy of a library's headers is read as the installed ones are, unless a later flag says otherwise."""
    prefixes = libraries.include_prefixes() if language_of(command.file, command.flags) == "c++" else []
    flags = (*(f"--system-header-prefix={each}" for each in prefixes), *command.flags)
    return replace(command, flags=flags, unmarked=settings.implicit_annotations)


def libraries_for(commands: Iterable[CompileCommand]) -> Libraries:
    """Those that are sure to be used, before any file is parsed."""
    return libraries.included([each.file for each in commands if language_of(each.file, each.flags) == "c++"])


def libraries_used(units: Iterable[Unit], specs: Specs) -> Libraries:
    """Those that the units use, and that the specs lack so far."""
    called, defined, records, included = set[str](), set[str](), set[str](), set[str]()
    for unit in units:
        called.update(unit.declarations, (name for name, held in unit.globals.items() if held.is_function_pointer))
        defined.update(each.name for each in unit.functions if not each.system)
        records.update(unit.records, unit.aliases)
        included.update(unit.libraries)
    unspecified = set(map(plain_name, called - defined)) - specs.signatures.keys()
    return (libraries.with_functions(unspecified) | libraries.with_types(records) | included) - specs.libraries


def read_specs(settings: Settings, wanted: Libraries, shipped: Callable[[Libraries], Specs] | None = None) -> Specs:
    """The user's over the shipped ones. `shipped` saves parsing those again."""
    from ownership.spec.loader import load_with, shipped_with

    try:
        return load_with(wanted, settings.specs, shipped or shipped_with)
    except SpecError as error:
        raise Error(error.message, f"{error.file}:{error.line}:{error.column}") from None
