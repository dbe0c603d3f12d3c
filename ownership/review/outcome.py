"""From findings to a run: narrow them, compare them with one baseline, and record them in another."""

from pathlib import Path
from typing import NamedTuple

from msgspec.structs import replace

from ownership.driver.errors import Error
from ownership.findings.grouping import each_member, grouped, members
from ownership.findings.holdings import identifier_of
from ownership.findings.identity import subject
from ownership.findings.result import Fixed, Tally, Written
from ownership.findings.selection import is_under, ordered, places, touches
from ownership.findings.warning import Kind, Warning
from ownership.review.baseline import Baseline, check_writable, editing, read
from ownership.review.comparison import Comparison
from ownership.review.files import is_same
from ownership.review.forgotten import forgotten_lapses
from ownership.review.owners import is_told_by, lost_releases, owners_among, updated
from ownership.review.run import Run
from ownership.review.scope import Scope


class Baselines(NamedTuple):
    compared: Path | None
    content: Baseline | None
    target: Path | None
    contents: tuple[Baseline, ...] = ()  # of both, as the run began

    @classmethod
    def opened(cls, compared: Path | None, target: Path | None) -> "Baselines":
        """Refuses a bad file now, rather than after a long analysis."""
        if target:
            check_writable(target)
        if target and is_same(compared, target) and not target.exists():
            compared = None  # the settings name a baseline, and this is the run that makes it
        content = read(compared) if compared else None
        replaced = read(target) if target and target.exists() else None
        return cls(compared, content, target, tuple(filter(None, (replaced, content))))


class Outcome:
    def __init__(self, scope: Scope, baselines: Baselines) -> None:
        _refuse_empty(scope)
        self._sight, owners = scope.sight(baselines.contents), dict(scope.earlier)
        for baseline in baselines.contents:
            owners |= baseline.releasers
        lapses = [*scope.findings.lapses, *forgotten_lapses(scope.findings, owners, scope.settings.kinds)]
        scope = scope._replace(findings=scope.findings._replace(lapses=lapses))
        self._lost = lost_releases(lapses, owners, self._sight, scope.findings.code)
        shown = [each for each in members(scope.findings.warnings) if scope.is_in_diff(each)]
        told = [replace(each, is_wanted=False) if is_told_by(each, shown) else each for each in self._lost]
        self._scope = scope = scope._replace(findings=scope.findings.with_lapses(told))
        admits = scope.narrowing.admits
        warnings = grouped((each, _member_lost(each)) for each in scope.findings.warnings)
        self._admitted = each_member(warnings, lambda each: each if admits(each.at.file) else None)
        self._selected = each_member(self._admitted, lambda each: each if scope.is_in_diff(each) else None)

    def settle(self, baselines: Baselines) -> tuple[Run, Written | None]:
        """With no other baseline to compare with, what was just recorded is known."""
        compared, content, target, _ = baselines
        if not target:
            return self._run(content, compared), None
        recorded, written = self._record(target, None if is_same(compared, target) else content, compared)
        return self._run(content or recorded, compared or target), written

    def _run(self, baseline: Baseline | None, file: Path | None) -> Run:
        findings, warnings, tally = self._scope.findings, self._selected, self._tally()
        if baseline:
            comparison = Comparison(self._scope, baseline)
            warnings = each_member(warnings, comparison.reviewed)
            fixed = sorted(Fixed(each.file, each.function, each.message) for each in comparison.fixed)
            tally = replace(tally, fixed=tuple(fixed), unchecked=comparison.unchecked)
        return Run(
            warnings=ordered(warnings),
            coverage=findings.coverage,
            all_ranks=self._scope.all_ranks,
            tally=tally,
            sources={file: findings.code.text(file) for each in members(warnings) for file in _files(each)},
            owners=owners_among(findings.holdings or ()),
            baseline=file,
            specs=tuple(self._scope.settings.specs),
            accepted=baseline.accepted(findings.coverage) if baseline else frozenset(),
        )

    def _record(self, file: Path, other: Baseline | None, source: Path | None) -> tuple[Baseline, Written]:
        with editing(file) as baseline:
            if other:
                baseline.warnings = Comparison(self._scope, baseline).aligned()
                baseline.absorb(
                    replace(other, warnings=Comparison(self._scope, other).aligned()), f"{source} and {file}"
                )
            comparison = Comparison(self._scope, baseline)
            recorded = list(filter(self._scope.shows, members(self._selected)))
            baseline.warnings = comparison.updated(recorded)
            holdings, lapsed = self._scope.findings.holdings or (), [each.holding.name for each in self._lost]
            remembered = {name: each for name, each in self._scope.earlier.items() if name in lapsed}
            owners = updated(remembered | baseline.releasers, holdings, lapsed, self._sight)
            disowned = tuple(sorted(baseline.owners.keys() - owners.keys()))
            baseline.owners = {name: str(each) for name, each in owners.items()}
            baseline.options = tuple(sorted(self._scope.options.union(baseline.options)))
        dropped = sum(not each.is_triaged for each in comparison.fixed)
        kept = sum(each.fixed for each in baseline.warnings)
        added = len(comparison.new(recorded))
        return baseline, Written(str(file), len(baseline.warnings) - kept, added, dropped, kept, disowned)

    def _tally(self) -> Tally:
        findings, kinds = self._scope.findings, self._scope.settings.kinds
        roots = findings.report_under
        outside = [each for each in findings.others if each.kind in kinds and not touches(each, roots)]
        unwanted = (each.warning for each in self._lost if not each.is_wanted)
        silenced = [*findings.ignored, *(each for each in unwanted if each.kind in kinds and touches(each, roots))]
        ignored, elsewhere, found, admitted, selected = (
            sum(map(self._scope.shows, members(each)))
            for each in (silenced, outside, findings.warnings, self._admitted, self._selected)
        )
        return Tally(ignored=ignored, elsewhere=elsewhere, excluded=found - admitted, unchanged=admitted - selected)


def _member_lost(warning: Warning) -> tuple[object, ...] | None:
    """What the lost releases of a template's instances share."""
    return (warning.at, identifier_of(subject(warning.message))) if warning.kind is Kind.LOST_RELEASE else None


def _files(warning: Warning) -> set[str]:
    evidence = warning.evidence
    others = [each.at for each in evidence.constraints] + [each.at for each in evidence.flow]
    others += (each.at for each in evidence.cause.support) if evidence.cause else ()
    return {at.file for at in (*places(warning), *others)}


def _refuse_empty(scope: Scope) -> None:
    """A slip in the options must not pass for a clean run."""
    files, narrowing = scope.findings.code.files, scope.narrowing
    if not scope.findings.coverage.files_failed and files and not any(map(narrowing.admits, files)):
        raise Error("the patterns of include and exclude leave none of the files that were analysed")
    if narrowing.changes and files and not any(is_under(each, [str(narrowing.changes.root)]) for each in files):
        raise Error(f"--diff: none of the files that were analysed is in the repository {narrowing.changes.root}")
