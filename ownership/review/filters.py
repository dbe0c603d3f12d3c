"""Which of a run's warnings a report shows."""

from collections import Counter
from collections.abc import Collection
from fnmatch import fnmatchcase
from typing import NamedTuple

from msgspec.structs import replace

from ownership.findings.grouping import each_member, members
from ownership.findings.result import Result, Tally
from ownership.findings.review import State, Verdict
from ownership.findings.selection import result_of
from ownership.findings.warning import Kind, Rank, Warning
from ownership.review.patterns import Patterns
from ownership.review.run import Run

STATES = (*State, "untriaged", *Verdict, "all")


class Filters(NamedTuple):
    """A warning must pass each. One that is empty passes all."""

    kinds: Collection[str] = ()
    ranks: Collection[str] = ()
    files: Patterns = Patterns()
    containers: Collection[str] = ()
    states: Collection[str] = (State.NEW,)
    all_ranks: bool = False
    causes: Collection[str] = ()  # their ids

    def apply(self, run: Run) -> tuple[Result, Tally]:
        all_ranks = self.all_ranks or run.all_ranks or bool(self.ranks or self.causes)
        passed = each_member(run.warnings, lambda each: each if self._passes(each) else None)
        wanted = [each for each in passed if _states(each).intersection(self.states)]
        visible = result_of(run.warnings, run.coverage, all_ranks).warnings
        states = Counter(state for each in visible for state in _states(each))
        tally = replace(
            run.tally,
            baseline=str(run.baseline or ""),
            new=states[State.NEW],
            known=states[State.KNOWN],
            filtered=sum(not self._passes(each) for each in members(visible)),
        )
        result = result_of(wanted, run.coverage, all_ranks)
        unwanted = [each for each in members(visible) if self._passes(each) and _states(each).isdisjoint(self.states)]
        known = sum(State.KNOWN in _states(each) for each in unwanted)
        tally = replace(tally, filtered=tally.filtered + len(unwanted) - known)
        left_out = {
            "baseline": known,
            "comments": tally.ignored,
            "paths": tally.elsewhere,
            "patterns": tally.excluded,
            "diff": tally.unchanged,
            "filters": tally.filtered,
        }
        listed = {each.id for each in members(result.warnings)}
        unlisted = tuple(each for each in members(run.warnings) if each.id not in listed)
        return replace(result, sources=run.sources, left_out=left_out, unlisted=unlisted, accepted=run.accepted), tally

    def _passes(self, warning: Warning) -> bool:
        container, cause = warning.evidence.container, warning.evidence.cause
        named = (container == each or fnmatchcase(container, each) for each in self.containers)
        return (
            warning.kind in (self.kinds or list(Kind))
            and warning.rank in (self.ranks or list(Rank))
            and self.files.admit(warning.at.file)
            and (not self.containers or (bool(container) and any(named)))
            and (not self.causes or (cause is not None and cause.id in self.causes))
        )


def _states(warning: Warning) -> set[str]:
    review = warning.review
    return {"all", review.state if review else State.NEW, (review and review.verdict) or "untriaged"}
