"""What a worker process does with one file."""

from ownership.driver.errors import DEBUG_HINT, described
from ownership.findings.result import FailedFile
from ownership.frontend.commands import CompileCommand
from ownership.ir.debugging import debugging
from ownership.ir.models import Library
from ownership.ir.units import Unit

Lowered = Unit | FailedFile


def lower(command: CompileCommand, library: Library) -> Lowered:
    """A fault in the front end costs only this file."""
    from ownership.frontend import unit  # slow to import, and the parent never needs it

    try:
        lowered = unit.lower(command, library)
    except Exception as error:
        if debugging() or isinstance(error, MemoryError):
            raise
        return FailedFile(command.file, described(error), DEBUG_HINT)
    return lowered if isinstance(lowered, Unit) else FailedFile(lowered.file, lowered.reason, lowered.hint)
