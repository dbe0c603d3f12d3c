"""A run's warnings, set against a baseline."""

from msgspec.structs import replace

from ownership.findings.grouping import members
from ownership.findings.identity import subject
from ownership.findings.selection import ordered
from ownership.findings.warning import Rank, Warning
from ownership.review.baseline import Baseline, Entry, entry_of, review_of
from ownership.review.matching import matched
from ownership.review.scope import Scope


class Comparison:
    """Every warning takes part, reported or not, so that none takes another's entry."""

    def __init__(self, scope: Scope, baseline: Baseline) -> None:
        findings = scope.findings
        found = members(ordered([*findings.warnings, *findings.others, *findings.ignored]))
        self._listed = baseline.warnings
        self._entries = matched(baseline.warnings, found, scope.has_left)
        standing = (each for each in found if each.rank is not Rank.REFUTED or scope.all_ranks)
        present = {self._entries.get(each.id) for each in standing}
        absent = [each for each in baseline.warnings if each not in present]
        # A warning that is now only a doubt may have another id, since it may be placed elsewhere.
        doubts = {_topic(entry_of(each)) for each in found if each.rank is Rank.ESCAPE and each.id not in self._entries}
        self.fixed = [each for each in absent if scope.would_find(each, baseline) and _topic(each) not in doubts]
        self.unchecked = len(absent) - len(self.fixed)

    def reviewed(self, warning: Warning) -> Warning:
        return replace(warning, review=review_of(warning, self._entries.get(warning.id)))

    def updated(self, warnings: list[Warning]) -> list[Entry]:
        """The baseline's entries, less those that are fixed, and with these warnings as they are now."""
        earlier = [self._entries.get(each.id) for each in warnings]
        gone = {*self.fixed, *earlier}
        return [*(each for each in self._listed if each not in gone), *map(entry_of, warnings, earlier)]


def _topic(entry: Entry) -> tuple[str, ...]:
    return entry.file, entry.function, entry.kind, subject(entry.message)
