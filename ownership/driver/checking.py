"""A whole check: run the analyses that the enabled kinds need, and choose what to report."""

from functools import partial

from msgspec.structs import replace

from ownership.driver.complaints import complaints
from ownership.driver.findings import Findings, findings_of
from ownership.driver.pipeline import Linked, inferred, linked, skipped_in
from ownership.driver.settings import Progress, Settings, quiet
from ownership.findings.overlap import INFERRED, SIMULATED, reconciled
from ownership.findings.result import Coverage, Result
from ownership.findings.selection import result_of
from ownership.findings.warning import Warning
from ownership.simulate.analysis import simulate
from ownership.simulate.world import Options
from ownership.valueflow.ranking import judged


def run_check(settings: Settings, all_ranks: bool = False, progress: Progress = quiet) -> Result:
    findings = examine(settings, all_ranks, progress)
    return result_of(findings.warnings, findings.coverage, all_ranks)


def examine(settings: Settings, all_ranks: bool, progress: Progress) -> Findings:
    return examine_linked(linked(settings, progress), settings, all_ranks, progress)


def examine_linked(whole: Linked, settings: Settings, all_ranks: bool, progress: Progress) -> Findings:
    simulated, coverage = _simulated(whole, settings, progress) if settings.kinds & SIMULATED else ([], whole.coverage)
    found: list[Warning] = []
    if settings.kinds & INFERRED:  # second, since it rewrites the program
        analysis = inferred(whole._replace(coverage=coverage), settings, progress)
        found, unjudged = judged(analysis.inference.suspects, analysis.world, thorough=all_ranks)
        skipped = skipped_in((), [*analysis.coverage.functions_skipped, *unjudged])
        coverage = replace(analysis.coverage, functions_skipped=skipped)
    return findings_of(
        [*reconciled(found, simulated, settings.kinds), *complaints(whole.program)], whole, coverage, settings
    )


def _simulated(whole: Linked, settings: Settings, progress: Progress) -> tuple[list[Warning], Coverage]:
    options = Options(settings.max_paths, settings.unchecked_allocation)
    simulation = simulate(whole.program, options, partial(progress, "Simulating"))
    skipped = skipped_in((), [*whole.coverage.functions_skipped, *simulation.skipped])
    return simulation.warnings, replace(whole.coverage, functions=simulation.simulated, functions_skipped=skipped)
