"""A whole check: run the analyses that the enabled kinds need, and choose what to report."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import cache, partial

from msgspec.structs import replace

from ownership.driver.causes import Causes
from ownership.driver.cluster.connection import connected
from ownership.driver.cluster.pool import ClusterPool
from ownership.driver.complaints import complaints
from ownership.driver.findings import Findings, findings_of
from ownership.driver.pipeline import Linked, inferred, linked, skipped_in
from ownership.driver.premises import with_written_drafts
from ownership.driver.settings import Progress, Settings, quiet
from ownership.driver.simulating import Simulating
from ownership.findings.beliefs import Provenance
from ownership.findings.overlap import EXECUTED, INFERRED, reconciled, with_executed
from ownership.findings.result import Coverage, Result
from ownership.findings.selection import result_of
from ownership.ir.units import Skipped
from ownership.program.calls import CallGraph
from ownership.ranking.warnings import confirmed, prepared, ranked
from ownership.schedule.resources import Archive, Resources
from ownership.witness.analysis import Replayer, verdicts_on
from ownership.witness.execution.analysis import Executions, executed


def run_check(settings: Settings, all_ranks: bool = False, progress: Progress = quiet) -> Result:
    findings = examine(settings, all_ranks, progress)
    return result_of(findings.warnings, findings.coverage, all_ranks)


def examine(settings: Settings, all_ranks: bool, progress: Progress) -> Findings:
    return examine_linked(linked(settings, progress), settings, all_ranks, progress)


def examine_linked(whole: Linked, settings: Settings, all_ranks: bool, progress: Progress) -> Findings:
    program, coverage = whole.program.copy(), whole.coverage  # inference rewrites the original
    calls, analysis = CallGraph(program), None
    with _resources(settings, whole.archive) as resources:
        with closing(Simulating(program, calls, settings, resources, progress)) as simulating:
            if settings.kinds & INFERRED:
                analysis = inferred(whole, settings, resources, simulating.progress)
            simulation = simulating.result()
        groups = [analysis.inference.suspects if analysis else [], simulation.suspects]
        provenance = analysis.inference.provenance if analysis else Provenance.empty()
        groups = [prepared(group, provenance, all_ranks) for group in groups]
        wanted = [each.claims for group in groups for each in group]
        replayer = Replayer(program, settings.unchecked_allocation, calls)
        verdicts, skipped = verdicts_on(wanted, replayer, resources, partial(progress, "Finding paths"))
        executions = executed(program, calls, resources) if settings.kinds & EXECUTED else Executions([], [], [])
        verdicts |= executions.refutations(verdicts, (claim for claims in wanted for claim in claims))
    coverage = analysis.coverage if analysis else replace(coverage, functions=simulation.simulated)
    cause_at = cache(Causes(analysis).at) if analysis else lambda _: None
    by_inference, by_simulation = (ranked(group, provenance, verdicts, cause_at) for group in groups)
    by_inference = with_written_drafts(by_inference, analysis) if analysis else by_inference
    warnings = reconciled(by_inference, by_simulation, settings.kinds)
    warnings = [*with_executed(warnings, confirmed(executions.warnings), settings.kinds), *complaints(whole.program)]
    holdings = list(analysis.inference.holdings) if analysis else None
    coverage = _without(coverage, [*skipped, *simulation.skipped, *executions.skipped])
    return findings_of(warnings, whole, coverage, settings, holdings)._replace(analysis=analysis)


@contextmanager
def _resources(settings: Settings, archive: Archive | None) -> Iterator[Resources]:
    if settings.scheduler is None:
        yield Resources(settings.cores, archive)
        return
    with connected(settings.scheduler) as cluster:
        yield Resources(len(cluster.workers()), archive, partial(ClusterPool, cluster))


def _without(coverage: Coverage, skipped: list[Skipped]) -> Coverage:
    return replace(coverage, functions_skipped=skipped_in((), [*coverage.functions_skipped, *skipped]))
