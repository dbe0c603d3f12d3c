"""The program that an editor has open. It lives in a process of its own, between one save and the next."""

import os
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from ownership import used
from ownership.driver.cache.resident import Resident
from ownership.driver.checking import examine
from ownership.driver.errors import Error
from ownership.driver.findings import Findings
from ownership.driver.settings import Settings, quiet
from ownership.driver.spec_check import check_specs
from ownership.findings.review import Verdict
from ownership.frontend.languages import is_source
from ownership.review.files import edited_since
from ownership.review.filters import Filters
from ownership.review.outcome import Baselines, Outcome
from ownership.review.request import Request
from ownership.review.run import Run
from ownership.review.scope import Scope
from ownership.review.triage import record
from ownership.server import diagnostics
from ownership.server.hover import Hovers
from ownership.server.messages import Diagnostic, Level, Span, Word

_SHOWN = Filters(states=["untriaged", Verdict.BUG])


class _Checked(NamedTuple):
    started: float
    request: Request
    findings: Findings
    hovers: Hovers | None


class Workspace:
    def __init__(self, root: str, request: Callable[[], Request]) -> None:
        """`request` reads the settings, which may change between checks."""
        os.chdir(root)
        self._request = request
        self._cache: Resident | None = None
        self._last: _Checked | None = None

    def check(self, opened: list[str], is_saved: bool) -> list[Diagnostic]:
        """All the diagnostics there are. A file that was merely opened costs no analysis, unless one has changed."""
        specs = [Path(each) for each in opened if each.endswith(".own") and os.path.isfile(each)]
        try:
            if is_saved or not self._last or _is_stale(self._last):
                self._last = None
                self._last = self._examined()
            result = _SHOWN.apply(_run_of(self._last))[0]
        except Error as error:
            faults = self._problems_in(specs)
            if (placed := diagnostics.of_error(error)) and all(each.span != placed.span for each in faults):
                faults.append(placed)
            return [*faults, *_not_analysed([each for each in opened if is_source(each)], str(error))]
        known = self._last.findings.code.files.union(each.file for each in result.coverage.files_failed)
        strangers = [each for each in opened if is_source(each) and each not in known]
        absent = _not_analysed(strangers, "it has no code in the program that was checked")
        return [*diagnostics.of_result(result), *absent, *self._problems_in(specs)]

    def hover(self, word: Word) -> str:
        return self._last.hovers.on(word) if self._last and self._last.hovers else ""

    def record(self, id_: str, verdict: Verdict) -> None:
        if not self._last:
            raise Error("the program could not be checked, so no verdict can be recorded")
        if not (baseline := self._last.request.baseline):
            raise Error('there is no baseline to record it in; add baseline = "baseline.json" to ownership.toml')
        record(baseline, [id_], verdict, None, _run_of(self._last))

    def rest(self) -> None:
        """Get ready for the next check."""
        if self._cache:
            self._cache.trim()
            self._cache.restock()

    def _examined(self) -> _Checked:
        used.clear()
        started, request = time.time(), self._request()
        if request.cache != (self._cache and self._cache.folder):
            self._cache = Resident(request.cache) if request.cache else None
        findings = examine(request.settings._replace(cache=self._cache), request.all_ranks, quiet)
        return _Checked(started, request, findings, findings.analysis and Hovers(findings.analysis, findings.code))

    def _problems_in(self, specs: list[Path]) -> list[Diagnostic]:
        """Each is loaded beside the project's."""
        try:
            loaded = [each.resolve() for each in self._request().settings.specs] if specs else []
        except Error:  # the check has said why
            loaded = []
        found = (check_specs([each], (), Settings(specs=[*filter(Path.is_file, loaded)])).problems for each in specs)
        return [diagnostics.of_problem(each) for each in dict.fromkeys(each for some in found for each in some)]


def _is_stale(checked: _Checked) -> bool:
    """The baseline is read anew each time, so a verdict costs no analysis."""
    return any(edited_since(checked.started, used.every() - {str(checked.request.baseline)}))


def _run_of(checked: _Checked) -> Run:
    """With today's verdicts. A baseline need not exist until it gets the first."""
    settings, all_ranks, narrowing, baseline, _ = checked.request
    baselines = Baselines.opened(baseline if baseline and baseline.exists() else None, None)
    return Outcome(Scope(checked.findings, settings, all_ranks, narrowing, {}), baselines).settle(baselines)[0]


def _not_analysed(files: list[str], reason: str) -> list[Diagnostic]:
    return [Diagnostic(Span(each), Level.INFORMATION, f"not analysed: {reason}") for each in files]
