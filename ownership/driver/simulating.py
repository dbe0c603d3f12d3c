"""Run the simulation beside inference, in a copy of this process, where that pays."""

from contextlib import suppress
from functools import partial

from ownership.driver.settings import Progress, Settings, quiet
from ownership.findings.overlap import INFERRED, SIMULATED
from ownership.ir.units import Skipped
from ownership.isolation.errors import SetupError, WorkerError
from ownership.isolation.forks import Fork, can_fork
from ownership.program.calls import CallGraph
from ownership.program.link import Program
from ownership.schedule.resources import Resources
from ownership.schedule.runner import WORTH_A_POOL, size_of
from ownership.simulate.analysis import Simulation, simulate
from ownership.simulate.world import Options


class Simulating:
    def __init__(
        self, program: Program, calls: CallGraph, settings: Settings, resources: Resources, progress: Progress
    ) -> None:
        self._program, self._progress = program, progress
        self._fork: Fork | None = None
        self._result = Simulation([], 0, [])
        if not settings.kinds & SIMULATED:
            return
        run = partial(simulate, program, calls, Options(settings.max_paths, settings.unchecked_allocation))
        is_large = sum(map(size_of, program.functions.values())) >= WORTH_A_POOL
        if settings.kinds & INFERRED and is_large and resources.jobs > 1 and not resources.start_pool and can_fork():
            with suppress(SetupError):
                self._fork = Fork(lambda jobs: run(resources._replace(jobs=jobs), partial(quiet, "")))
                self._fork.start(resources.jobs // 2)
        if self._fork is None:
            self._result = run(resources, partial(progress, "Simulating"))

    def progress(self, stage: str, done: int, total: int) -> None:
        """For what runs beside it. A copy that has finished is let go at once, since it holds much memory."""
        self._progress(stage, done, total)
        if self._fork and self._fork.connection.poll():
            self._collect(self._fork)

    def result(self) -> Simulation:
        if self._fork:
            self._progress("Simulating", 0, 1)
            self._collect(self._fork)
        return self._result

    def close(self) -> None:
        if self._fork:
            self._fork.close()
        self._fork = None

    def _collect(self, fork: Fork) -> None:
        try:
            self._result = fork.result()
        except WorkerError as error:
            reason = f"the process that was simulating it {error}"
            written = (each for each in self._program.functions.values() if not each.system)
            self._result = Simulation([], 0, [Skipped(each.name, each.at, reason) for each in written])
        self.close()
