"""A run's warnings, set against a baseline."""

from collections import Counter

from msgspec.structs import replace

from ownership.findings.fingerprinting import Fingerprinter
from ownership.findings.grouping import members
from ownership.findings.identity import subject
from ownership.findings.selection import ordered
from ownership.findings.warning import Kind, Rank, Warning
from ownership.review.baseline import Baseline
from ownership.review.entries import Entry, entry_of, refreshed, relocated, review_of
from ownership.review.matching import matched
from ownership.review.merging import with_unique_ids
from ownership.review.scope import Scope


class Comparison:
    """Every warning takes part, reported or not, so that none takes another's entry."""

    def __init__(self, scope: Scope, baseline: Baseline) -> None:
        findings = scope.findings
        found = members(ordered([*findings.warnings, *findings.others, *findings.ignored]))
        self._matches = matched(baseline.warnings, found, scope)
        self._fingerprinter = Fingerprinter(findings.code, {})
        standing = (each for each in found if each.rank is not Rank.REFUTED or scope.all_ranks)
        self._present = [each for each in standing if each.id in self._matches]
        present = {self._matches[each.id].entry for each in self._present}
        self._absent = [each for each in baseline.warnings if each not in present]
        missed = [each for each in self._absent if not each.fixed]
        # A warning that is now only a doubt may have another id, since it may be placed elsewhere.
        doubts = {_topic(entry_of(each)) for each in found if each.rank is Rank.ESCAPE and each.id not in self._matches}
        lapses = (each for each in found if each.kind is Kind.LOST_RELEASE)
        undismissed = [
            each for each in lapses if each.id not in self._matches or not self._matches[each.id].entry.is_dismissed
        ]
        gone = (each for each in missed if _topic(each) not in doubts and not scope.may_rest_on(each, undismissed))
        self.fixed = [each for each in gone if scope.would_find(each, baseline)]
        self.unchecked = len(missed) - len(self.fixed)

    def reviewed(self, warning: Warning) -> Warning:
        match = self._matches.get(warning.id)
        warning = replace(warning, review=review_of(warning, match))
        return self._at_new_place(warning, match.entry) if match and match.has_spread else warning

    def _at_new_place(self, warning: Warning, entry: Entry) -> Warning:
        """Headed by the first violation that its entry does not know. The path led to another, and so goes."""
        known = Counter(entry.fingerprint.sites) if entry.fingerprint else Counter()
        for note in warning.violations if known else ():
            alone = replace(warning, at=note.at, message=note.message, violations=(note,))
            sites = Counter(self._fingerprinter.of(alone).sites)
            if subject(note.message) == subject(entry.message):
                is_new, known = bool(sites - known), known - sites
            else:
                is_new = bool(sites) and subject(note.message) not in entry.subjects
            if is_new and note == warning.violations[0]:
                break
            if is_new:
                others = (each for each in warning.violations if each != note)
                return replace(alone, violations=(note, *others), path=())
        return warning

    def aligned(self) -> list[Entry]:
        """The baseline's entries under their warnings' present ids, by which they can be merged with another's."""
        present = (relocated(self._matches[each.id].entry, each) for each in self._present)
        return with_unique_ids([*self._absent, *present])

    def updated(self, warnings: list[Warning]) -> list[Entry]:
        """The baseline's entries with these warnings recorded. A fixed one goes, unless a person wrote in it."""
        fixed, recorded = set(self.fixed), {each.id for each in warnings}
        absent = (replace(each, fixed=each.fixed or each in fixed) for each in self._absent)
        kept = (each for each in absent if each.is_triaged or not each.fixed)
        present = (refreshed(self._matches[each.id], each, each.id in recorded) for each in self._present)
        return with_unique_ids([*kept, *present, *map(entry_of, self.new(warnings))])

    def new(self, warnings: list[Warning]) -> list[Warning]:
        return [each for each in warnings if each.id not in self._matches]


def _topic(entry: Entry) -> tuple[str, ...]:
    return entry.file, entry.function, entry.kind, subject(entry.message)
