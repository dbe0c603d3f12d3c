"""Inference rewrites the program. So the simulation goes first, or beside it in a copy of this process."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from functools import partial

from ownership.driver.settings import Progress, Settings, quiet
from ownership.findings.overlap import INFERRED, SIMULATED
from ownership.ir.units import Skipped
from ownership.isolation.errors import SetupError, WorkerError
from ownership.isolation.forks import Fork, can_fork
from ownership.program.link import Program
from ownership.schedule.resources import Resources
from ownership.schedule.runner import WORTH_A_CREW, size_of
from ownership.simulate.analysis import Simulation, simulate
from ownership.simulate.world import Options


@contextmanager
def simulating(
    program: Program, settings: Settings, resources: Resources, progress: Progress
) -> Iterator[Callable[[], Simulation]]:
    """Gives a function that waits for the result."""
    if not settings.kinds & SIMULATED:
        yield lambda: Simulation([], 0, [])
        return
    run = partial(simulate, program, Options(settings.max_paths, settings.unchecked_allocation))
    is_large = sum(map(size_of, program.functions.values())) >= WORTH_A_CREW
    fork = None
    if settings.kinds & INFERRED and is_large and resources.jobs > 1 and not resources.hire and can_fork():
        with suppress(SetupError):
            fork = Fork(lambda jobs: run(resources._replace(jobs=jobs), partial(quiet, "")))
    if fork is None:
        simulation = run(resources, partial(progress, "Simulating"))
        yield lambda: simulation
        return
    with closing(fork):
        fork.start(resources.jobs // 2)
        yield partial(_awaited, fork, program, progress)


def _awaited(fork: Fork, program: Program, progress: Progress) -> Simulation:
    progress("Simulating", 0, 1)
    try:
        simulation: Simulation = fork.result()
    except WorkerError as error:
        reason = f"the process that was simulating it {error}"
        written = (each for each in program.functions.values() if not each.system)
        return Simulation([], 0, [Skipped(each.name, each.at, reason) for each in written])
    return simulation
