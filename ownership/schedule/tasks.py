"""The interface that an analysis implements in order to be scheduled, and the trace that each of its tasks leaves."""

from abc import ABC, abstractmethod
from collections.abc import Callable

from msgspec import Struct

from ownership.ir.units import Function, Skipped
from ownership.program.link import Program
from ownership.program.skipping import skipping
from ownership.schedule.facts import Facts
from ownership.schedule.packing import Typed
from ownership.schedule.store import Read, ResultStore, Write
from ownership.tuning import between_steps

READS: Typed[list[Read]] = Typed(list[Read])


class Trace(Struct, array_like=True):
    """What one task read and wrote. While the reads have the same fingerprint, the task would write the same again."""

    reads: bytes  # packed, since a large program has millions
    writes: list[Write]
    skipped: Skipped | None = None
    fingerprint: bytes = b""  # of what it read


class Analysis(ABC):
    """An analysis with one task per function. A task may change only the store, and caches of the program's facts."""

    program: Program
    store: ResultStore
    facts: Facts
    effort = 1  # its rough cost per IR operation, relative to other analyses

    @abstractmethod
    def work(self, function: Function) -> None:
        """Analyse one function, and write the results to the store."""

    @abstractmethod
    def grounds(self) -> object:
        """Describe what the tasks depend on besides the store and `facts`, such as options, for the archive's key."""

    @abstractmethod
    def recipe(self) -> Callable[[], "Analysis"]:
        """A picklable function that makes the same analysis, with a new store, on another machine."""

    def perform(self, name: str) -> Trace:
        """Run the task of the named function, and return its trace. Its writes are not yet posted."""
        between_steps()
        function = self.program.functions[name]
        skipped: dict[str, Skipped] = {}
        with self.store.recording() as record, skipping(function, skipped):
            self.facts.bodies.consult(name)
            self.work(function)
        return Trace(READS.pack(record.reads), record.writes, skipped.get(name))

    def lost(self, name: str, cause: str) -> Trace:
        """A trace that marks a function as skipped, because the process that ran its task has died."""
        skipped = Skipped(name, self.program.functions[name].at, f"the process that was analysing it {cause}")
        return Trace(READS.pack([]), [], skipped)
