"""A whole check: run the analyses that the enabled kinds need, and choose what to report."""

from msgspec.structs import replace

from ownership.driver.errors import Error
from ownership.driver.pipeline import inferred, linked
from ownership.driver.settings import Progress, Settings, quiet
from ownership.findings.identity import identified
from ownership.findings.result import Result
from ownership.findings.selection import SHOWN_BY_DEFAULT, ordered, touches
from ownership.ir.types import plain_name
from ownership.valueflow.ranking import judged


def run_check(settings: Settings, all_ranks: bool = False, progress: Progress = quiet) -> Result:
    if settings.max_paths < 1:
        raise Error(f"the limit on paths must be at least 1, not {settings.max_paths}")
    whole = linked(settings, progress)
    analysis = inferred(whole, settings, progress)
    found = judged(analysis.inference.suspects, analysis.world, thorough=all_ranks)
    warnings = identified(replace(each, function=plain_name(each.function)) for each in found)
    wanted = [each for each in warnings if each.kind in settings.kinds and touches(each, whole.report_under)]
    shown = [each for each in wanted if all_ranks or each.rank in SHOWN_BY_DEFAULT]
    return Result(ordered(shown), analysis.coverage, hidden=len(wanted) - len(shown))
