"""What a run reads before any code: the compile commands and the specs. A cached run needs this, so it is light."""

from msgspec.structs import replace

from ownership.driver.errors import Error
from ownership.driver.settings import Settings
from ownership.frontend.commands import InputError, Inputs, find_inputs
from ownership.spec.errors import SpecError
from ownership.spec.vocabulary import Specs


def read_inputs(settings: Settings) -> Inputs:
    try:
        inputs = find_inputs(settings.paths, settings.build, settings.flags)
    except InputError as error:
        raise Error(str(error)) from None
    return replace(inputs, commands=[replace(each, unmarked=settings.implicit_annotations) for each in inputs.commands])


def read_specs(settings: Settings, shipped: Specs | None = None) -> Specs:
    """`shipped` saves parsing those again."""
    from ownership.spec.loader import extended, load

    try:
        return extended(shipped, settings.specs) if shipped else load(settings.specs)
    except SpecError as error:
        raise Error(error.message, f"{error.file}:{error.line}:{error.column}") from None
