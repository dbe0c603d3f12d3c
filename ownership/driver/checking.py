"""A whole check: run the analyses that the enabled kinds need, and choose what to report."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import partial

from msgspec.structs import replace

from ownership.driver.cluster.connection import connected
from ownership.driver.cluster.pool import ClusterPool
from ownership.driver.complaints import complaints
from ownership.driver.findings import Findings, findings_of
from ownership.driver.pipeline import Linked, inferred, linked, skipped_in
from ownership.driver.settings import Progress, Settings, quiet
from ownership.driver.simulating import Simulating
from ownership.findings.overlap import INFERRED, reconciled
from ownership.findings.result import Coverage, Result
from ownership.findings.selection import result_of
from ownership.findings.warning import Warning
from ownership.ir.units import Skipped
from ownership.schedule.resources import Archive, Resources
from ownership.valueflow.ranking import judged


def run_check(settings: Settings, all_ranks: bool = False, progress: Progress = quiet) -> Result:
    findings = examine(settings, all_ranks, progress)
    return result_of(findings.warnings, findings.coverage, all_ranks)


def examine(settings: Settings, all_ranks: bool, progress: Progress) -> Findings:
    return examine_linked(linked(settings, progress), settings, all_ranks, progress)


def examine_linked(
    whole: Linked, settings: Settings, all_ranks: bool, progress: Progress, archive: Archive | None = None
) -> Findings:
    coverage = whole.coverage
    found: list[Warning] = []
    with (
        _resources(settings, archive) as resources,
        closing(Simulating(whole.program, settings, resources, progress)) as simulating,
    ):
        if settings.kinds & INFERRED:
            analysis = inferred(whole, settings, resources, simulating.progress)
            suspects, judging = analysis.inference.suspects, partial(progress, "Finding paths")
            found, unjudged = judged(suspects, analysis.world, all_ranks, resources, judging)
            coverage = _without(analysis.coverage, unjudged)
        simulated = simulating.result()
    coverage = _without(coverage, simulated.skipped)
    if not settings.kinds & INFERRED:
        coverage = replace(coverage, functions=simulated.simulated)
    warnings = reconciled(found, simulated.warnings, settings.kinds)
    return findings_of([*warnings, *complaints(whole.program)], whole, coverage, settings)


@contextmanager
def _resources(settings: Settings, archive: Archive | None) -> Iterator[Resources]:
    if settings.scheduler is None:
        yield Resources(settings.cores, archive)
        return
    with connected(settings.scheduler) as cluster:
        yield Resources(len(cluster.workers()), archive, partial(ClusterPool, cluster))


def _without(coverage: Coverage, skipped: list[Skipped]) -> Coverage:
    return replace(coverage, functions_skipped=skipped_in((), [*coverage.functions_skipped, *skipped]))
