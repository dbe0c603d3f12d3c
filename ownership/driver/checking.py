"""A whole check: run the analyses that the enabled kinds need, and choose what to report."""

from ownership.driver.complaints import complaints
from ownership.driver.errors import Error
from ownership.driver.findings import Findings, findings_of
from ownership.driver.pipeline import inferred, linked
from ownership.driver.settings import Progress, Settings, quiet
from ownership.findings.result import Result
from ownership.findings.selection import result_of
from ownership.valueflow.ranking import judged


def run_check(settings: Settings, all_ranks: bool = False, progress: Progress = quiet) -> Result:
    findings = examine(settings, all_ranks, progress)
    return result_of(findings.warnings, findings.coverage, all_ranks)


def examine(settings: Settings, all_ranks: bool, progress: Progress) -> Findings:
    if settings.max_paths < 1:
        raise Error(f"the limit on paths must be at least 1, not {settings.max_paths}")
    whole = linked(settings, progress)
    analysis = inferred(whole, settings, progress)
    found = judged(analysis.inference.suspects, analysis.world, thorough=all_ranks)
    return findings_of([*found, *complaints(whole.program)], whole, analysis.coverage, settings)
