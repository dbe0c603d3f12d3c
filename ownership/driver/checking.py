"""A whole check: run the analyses that the enabled kinds need, and choose what to report."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import partial

from msgspec.structs import replace

from ownership.driver.complaints import complaints
from ownership.driver.errors import Error
from ownership.driver.findings import Findings, findings_of
from ownership.driver.pipeline import Linked, inferred, linked, skipped_in
from ownership.driver.settings import Progress, Settings, quiet
from ownership.findings.overlap import INFERRED, SIMULATED, reconciled
from ownership.findings.result import Coverage, Result
from ownership.findings.selection import result_of
from ownership.findings.warning import Warning
from ownership.ir.units import Skipped
from ownership.isolation.errors import WorkerError
from ownership.isolation.forks import Fork, can_fork
from ownership.program.link import Program
from ownership.schedule.resources import Archive, Resources
from ownership.schedule.runner import WORTH_A_CREW, size_of
from ownership.simulate.analysis import Simulation, simulate
from ownership.simulate.world import Options
from ownership.valueflow.ranking import judged


def run_check(settings: Settings, all_ranks: bool = False, progress: Progress = quiet) -> Result:
    findings = examine(settings, all_ranks, progress)
    return result_of(findings.warnings, findings.coverage, all_ranks)


def examine(settings: Settings, all_ranks: bool, progress: Progress) -> Findings:
    return examine_linked(linked(settings, progress), settings, all_ranks, progress)


def examine_linked(
    whole: Linked, settings: Settings, all_ranks: bool, progress: Progress, archive: Archive | None = None
) -> Findings:
    resources, coverage = Resources(settings.cores, archive), whole.coverage
    found: list[Warning] = []
    with _simulating(whole.program, settings, resources, progress) as simulation:
        if settings.kinds & INFERRED:
            analysis = inferred(whole, settings, resources, progress)
            suspects, judging = analysis.inference.suspects, partial(progress, "Finding paths")
            found, unjudged = judged(suspects, analysis.world, all_ranks, resources, judging)
            coverage = _without(analysis.coverage, unjudged)
        simulated = simulation()
    coverage = _without(coverage, simulated.skipped)
    if not settings.kinds & INFERRED:
        coverage = replace(coverage, functions=simulated.simulated)
    warnings = reconciled(found, simulated.warnings, settings.kinds)
    return findings_of([*warnings, *complaints(whole.program)], whole, coverage, settings)


@contextmanager
def _simulating(
    program: Program, settings: Settings, resources: Resources, progress: Progress
) -> Iterator[Callable[[], Simulation]]:
    """Inference rewrites the program. So the simulation goes first, or beside it in a copy of this process."""
    if not settings.kinds & SIMULATED:
        yield lambda: Simulation([], 0, [])
        return
    run = partial(simulate, program, Options(settings.max_paths, settings.unchecked_allocation))
    is_large = sum(map(size_of, program.functions.values())) >= WORTH_A_CREW
    if not (settings.kinds & INFERRED and is_large and resources.jobs > 1 and can_fork()):
        simulation = run(resources, partial(progress, "Simulating"))
        yield lambda: simulation
        return
    with closing(Fork(lambda jobs: run(resources._replace(jobs=jobs), partial(quiet, "")))) as fork:
        fork.start(resources.jobs // 2)
        yield partial(_awaited, fork, progress)


def _awaited(fork: Fork, progress: Progress) -> Simulation:
    progress("Simulating", 0, 1)
    try:
        simulation: Simulation = fork.result()
    except WorkerError as error:
        raise Error(f"the process that was simulating the program {error}; {error.hint}") from None
    return simulation


def _without(coverage: Coverage, skipped: list[Skipped]) -> Coverage:
    return replace(coverage, functions_skipped=skipped_in((), [*coverage.functions_skipped, *skipped]))
