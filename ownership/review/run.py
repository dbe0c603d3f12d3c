"""One run of `check`, with all that a report of it needs."""

from pathlib import Path

from msgspec import Struct
from msgspec.structs import replace

from ownership.driver.errors import Error
from ownership.findings.grouping import each_member, members
from ownership.findings.result import Coverage, Tally
from ownership.findings.warning import Warning
from ownership.review.baseline import Baseline, Entry, review_of
from ownership.review.files import is_same


class Run(Struct, frozen=True, kw_only=True):
    warnings: list[Warning]  # of every rank, the known ones too
    coverage: Coverage
    all_ranks: bool
    tally: Tally
    sources: dict[str, bytes]
    baseline: Path | None = None

    def find(self, prefix: str) -> Warning | None:
        """The warning whose id starts so. That may be a group, or one of a group."""
        by_id = {each.id: each for each in (*members(self.warnings), *self.warnings)}
        return by_id.get(unique_id(prefix, list(by_id)))

    def against(self, baseline: Baseline, file: Path) -> "Run":
        """With the states and verdicts of a baseline, which may have changed since."""
        entries = {each.id: each for each in baseline.warnings}
        reviewed = each_member(self.warnings, lambda each: replace(each, review=review_of(each, listed(each, entries))))
        tally = self.tally if is_same(self.baseline, file) else replace(self.tally, fixed=(), unchecked=0)
        return replace(self, warnings=reviewed, tally=tally, baseline=file)


def listed(warning: Warning, entries: dict[str, Entry]) -> Entry | None:
    """The entry for a warning of an earlier run."""
    return entries.get(warning.id) or entries.get(warning.review.entry if warning.review else "")


def unique_id(prefix: str, ids: list[str]) -> str:
    """The one id that starts so, or nothing if none does."""
    if not prefix:
        raise Error("the id is empty")
    found = sorted({each for each in ids if each.startswith(prefix.lower())})
    if len(found) > 1:
        raise Error(f"{len(found)} ids start with '{prefix}': {', '.join(found[:5])}{', ...' * (len(found) > 5)}")
    return found[0] if found else ""
