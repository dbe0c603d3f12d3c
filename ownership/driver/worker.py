"""What a worker process does with one file."""

from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING

from ownership.driver.errors import DEBUG_HINT, described
from ownership.findings.result import FailedFile
from ownership.frontend.commands import CompileCommand
from ownership.frontend.preambles.planning import Plan
from ownership.ir.debugging import debugging
from ownership.ir.models import Library
from ownership.ir.units import Unit

if TYPE_CHECKING:
    from ownership.frontend.preambles.keeping import Preambles

Lowered = Unit | FailedFile


def included_by(lowered: Iterable[Lowered]) -> set[str]:
    """The program's own files that some other file includes."""
    return {file for each in lowered if isinstance(each, Unit) for file in each.own if file != each.file}


class Lowering:
    """Each worker gets a copy for the length of a run."""

    def __init__(self, library: Library, plan: Plan | None = None) -> None:
        self._library, self._plan = library, plan

    def __call__(self, command: CompileCommand) -> Lowered:
        """A fault in the front end costs only this file."""
        from ownership.frontend import unit  # slow to import, and the parent never needs it

        try:
            return unit.lower(command, self._library, self._preambles)
        except Exception as error:
            if debugging() or isinstance(error, MemoryError):
                raise
            return FailedFile(command.file, described(error), DEBUG_HINT)

    @cached_property
    def _preambles(self) -> "Preambles":
        from ownership.frontend.preambles.keeping import Preambles

        return Preambles(self._plan)
