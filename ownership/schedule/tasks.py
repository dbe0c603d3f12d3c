"""What an analysis provides, and what one task leaves behind."""

from abc import ABC, abstractmethod
from collections.abc import Callable

from msgspec import Struct

from ownership.ir.units import Function, Skipped
from ownership.program.link import Program
from ownership.program.skipping import skipping
from ownership.schedule.facts import Facts
from ownership.schedule.packing import Typed
from ownership.schedule.store import Note, Read, ResultStore
from ownership.tuning import between_steps

READS: Typed[list[Read]] = Typed(list[Read])


class Trace(Struct, array_like=True):
    """A task would note the same again, if all that it read were the same."""

    reads: bytes  # packed, since a large program has millions
    notes: list[Note]
    skipped: Skipped | None = None
    fingerprint: bytes = b""  # of what it read


class Analysis(ABC):
    """A task may change nothing but the store, and caches of what follows from the program."""

    program: Program
    store: ResultStore
    facts: Facts
    effort = 1  # what a step of a function costs it, roughly, beside other analyses

    @abstractmethod
    def work(self, function: Function) -> None:
        """The task."""

    @abstractmethod
    def grounds(self) -> object:
        """What its tasks rest on besides the store and the program's facts, such as its options."""

    @abstractmethod
    def recipe(self) -> Callable[[], "Analysis"]:
        """Makes its like, with a new store, on another machine."""

    def perform(self, name: str) -> Trace:
        between_steps()
        function = self.program.functions[name]
        skipped: dict[str, Skipped] = {}
        with self.store.recording() as record, skipping(function, skipped):
            self.facts.bodies.consult(name)
            self.work(function)
        return Trace(READS.pack(record.reads), record.notes, skipped.get(name))

    def lost(self, name: str, cause: str) -> Trace:
        """In place of the trace of a task whose process is gone."""
        return Trace(
            READS.pack([]),
            [],
            Skipped(name, self.program.functions[name].at, f"the process that was analysing it {cause}"),
        )
