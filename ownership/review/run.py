"""One run of `check`, with all that a report of it needs."""

import os
from pathlib import Path

from msgspec import Struct
from msgspec.structs import replace

from ownership.driver.errors import Error
from ownership.findings.causes import Cause
from ownership.findings.fingerprint import Site
from ownership.findings.grouping import each_member, members
from ownership.findings.result import Coverage, Gap, Tally
from ownership.findings.warning import Warning
from ownership.review.baseline import Baseline
from ownership.review.entries import Entry, Match, review_of
from ownership.review.files import is_same
from ownership.review.matching import matched
from ownership.review.owners import Owners


class Run(Struct, frozen=True, kw_only=True):
    warnings: list[Warning]  # of every rank, the known ones too
    coverage: Coverage
    all_ranks: bool
    tally: Tally
    sources: dict[str, bytes]
    baseline: Path | None = None
    accepted: frozenset[Gap] = frozenset()
    owners: Owners = {}
    specs: tuple[Path, ...] = ()  # the user's

    def find(self, prefix: str) -> Warning | None:
        """The warning whose id starts so. That may be a group, or one of a group."""
        by_id = {each.id: each for each in (*members(self.warnings), *self.warnings)}
        return by_id.get(unique_id(prefix, list(by_id)))

    def cause(self, prefix: str) -> Cause:
        """The cause whose id starts so."""
        by_id = {cause.id: cause for each in members(self.warnings) if (cause := each.evidence.cause)}
        if cause := by_id.get(unique_id(prefix, list(by_id))):
            return cause
        raise Error(f"no cause of that run has the id '{prefix}'; 'ownership causes' lists them")

    def against(self, baseline: Baseline, file: Path) -> "Run":
        """With the states and verdicts of a baseline, which may have changed since."""
        matches = self.matched(baseline)
        reviewed = each_member(self.warnings, lambda each: replace(each, review=review_of(each, matches.get(each.id))))
        tally = self.tally if is_same(self.baseline, file) else replace(self.tally, fixed=(), unchecked=0)
        return replace(self, warnings=reviewed, tally=tally, baseline=file, accepted=baseline.accepted(self.coverage))

    def matched(self, baseline: Baseline) -> dict[str, Match]:
        warnings = members(self.warnings)
        return matched(baseline.warnings, warnings, _Recollection(warnings))


class _Recollection:
    """A kept run lacks the program, so it follows only the edits and renames that it followed at the time."""

    def __init__(self, warnings: list[Warning]) -> None:
        self._followed = {each.review.entry for each in warnings if each.review}

    def has_moved(self, entry: Entry) -> bool:
        return entry.id in self._followed or not os.path.exists(entry.file)

    def still_has(self, warning: Warning, site: Site) -> bool:
        return not (warning.review and warning.review.entry)

    def has_lost(self, entry: Entry, member: str) -> bool:
        return entry.id in self._followed

    def ids_of(self, warning: Warning, file: str) -> set[str]:
        return {warning.id, warning.review.entry.partition("-")[0] if warning.review else ""}


def unique_id(prefix: str, ids: list[str]) -> str:
    """The one id that starts so, or nothing if none does."""
    if not prefix:
        raise Error("the id is empty")
    found = sorted({each for each in ids if each.startswith(prefix.lower())})
    if len(found) > 1 and not all(each.startswith(found[0]) for each in found):  # `abc` does not mean `abc-1`
        raise Error(f"{len(found)} ids start with '{prefix}': {', '.join(found[:5])}{', ...' * (len(found) > 5)}")
    return found[0] if found else ""
