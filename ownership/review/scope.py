"""What a run looked at. Outside that, the lack of a warning proves nothing."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from ownership.driver.findings import Findings
from ownership.driver.settings import Settings
from ownership.findings.selection import is_shown, is_under
from ownership.findings.warning import Kind, Warning
from ownership.frontend.languages import is_source
from ownership.review.baseline import Baseline, Entry
from ownership.review.changes import Changes
from ownership.review.patterns import Patterns


class Narrowing(NamedTuple):
    """It limits what is reported. The whole program is analysed all the same."""

    include: Patterns
    exclude: Patterns
    changes: Changes | None = None

    def admits(self, file: str) -> bool:
        return self.include.admit(file) and not self.exclude.match(file)


class Scope(NamedTuple):
    findings: Findings
    settings: Settings
    all_ranks: bool
    narrowing: Narrowing

    @property
    def options(self) -> set[str]:
        """Those that are on, of the options that add warnings."""
        values = {
            "unchecked-allocation": self.settings.unchecked_allocation,
            "implicit-annotations": self.settings.implicit_annotations,
        }
        return {name for name, on in values.items() if on}

    def shows(self, warning: Warning | Entry) -> bool:
        return self.all_ranks or is_shown(warning)

    def is_in_diff(self, warning: Warning) -> bool:
        return self.narrowing.changes is None or self.narrowing.changes.touch(warning, self.findings.code)

    def would_find(self, entry: Entry, baseline: Baseline) -> bool:
        """Whether this run would report an entry's warning, if it were still there."""
        changes, files = self.narrowing.changes, self.findings.code.files
        return (
            entry.kind in self.settings.kinds
            and self.shows(entry)
            and self.options.issuperset(baseline.options)
            and is_under(entry.file, self.findings.report_under)
            and self.narrowing.admits(entry.file)
            and (changes is None or changes.has(entry.file))
            and all(each in files or self._is_deleted(each) for each in entry.related)
            and self._was_analysed(entry)
        )

    def has_left(self, entry: Entry) -> bool:
        """Whether an entry's file no longer names its function. One that an `#if` hides is still there."""
        name = re.findall(r"\w+", entry.function)[-1:]
        text = self.findings.code.text(entry.file).decode(errors="replace")
        return not re.search(rf"\b{''.join(name)}\b", text)

    def _was_analysed(self, entry: Entry) -> bool:
        code = self.findings.code
        if functions := code.named(entry.file, entry.function):
            return all(each.analysed for each in functions)
        if self.findings.coverage.files_failed:  # it may have moved into one of those
            return False
        if entry.kind is Kind.ANNOTATION and code.analyses(entry.function):  # it was at a prototype
            return True
        if entry.file in code.files:
            return not entry.function or self.has_left(entry)
        emptied = not is_source(entry.file) and is_under(entry.file, self._roots) and self.has_left(entry)
        return emptied or self._is_deleted(entry.file)

    def _is_deleted(self, file: str) -> bool:
        failed = (each.file for each in self.findings.coverage.files_failed)
        return is_under(file, self._roots) and not os.path.exists(file) and file not in failed

    @property
    def _roots(self) -> Sequence[str]:
        """Where a file would have been picked up. A whole build has no bounds."""
        paths = self.settings.paths or ([] if self.settings.build else [Path()])
        return [os.path.realpath(each) for each in paths if not str(each).lower().endswith(".json")]
