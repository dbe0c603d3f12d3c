"""What a worker process does with one file."""

from collections.abc import Collection, Iterable
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from ownership.driver.errors import DEBUG_HINT, described
from ownership.findings.result import FailedFile
from ownership.frontend.commands import CompileCommand
from ownership.frontend.languages import language_of
from ownership.frontend.preambles.planning import Plan
from ownership.ir.debugging import debugging
from ownership.ir.models import Library
from ownership.ir.units import Unit
from ownership.spec import libraries
from ownership.spec.libraries import Libraries
from ownership.spec.vocabulary import Specs

if TYPE_CHECKING:
    from ownership.frontend.preambles.keeping import Preambles

Lowered = Unit | FailedFile


def included_by(lowered: Iterable[Lowered]) -> set[str]:
    """The program's own files that some other file includes."""
    return {file for each in lowered if isinstance(each, Unit) for file in each.own if file != each.file}


class Models(NamedTuple):
    """The models that a run starts with."""

    library: Library
    loaded: Libraries  # the shipped libraries that are among them

    @classmethod
    def of(cls, specs: Specs) -> "Models":
        return cls(specs.library, specs.libraries)

    def for_files(self, paths: Collection[str]) -> Library:
        """With those of the further libraries whose headers a C++ file has read."""
        if not (wanted := libraries.included(paths) - self.loaded):
            return self.library
        from ownership.spec.loader import further

        return self.library.over(further(wanted, self.loaded).library)


class Lowering:
    """Each worker gets a copy for the length of a run."""

    def __init__(self, models: Models, plan: Plan | None = None) -> None:
        self._models, self._plan = models, plan

    def __call__(self, command: CompileCommand) -> Lowered:
        """A fault in the front end costs only this file."""
        from ownership.frontend import unit  # slow to import, and the parent never needs it

        try:
            lowered = unit.lower(command, self._models.for_files, self._preambles)
        except Exception as error:
            if debugging() or isinstance(error, MemoryError):
                raise
            return FailedFile(command.file, described(error), DEBUG_HINT)
        if isinstance(lowered, Unit):
            in_c = language_of(command.file, command.flags) != "c++"
            lowered.libraries = tuple(sorted(libraries.included(lowered.read, in_c)))
        return lowered

    @cached_property
    def _preambles(self) -> "Preambles":
        from ownership.frontend.preambles.keeping import Preambles

        return Preambles(self._plan)
