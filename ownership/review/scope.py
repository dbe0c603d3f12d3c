"""What a run looked at. Outside that, the lack of a warning proves nothing."""

import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from ownership.driver.findings import Findings
from ownership.driver.settings import Settings
from ownership.findings.code import Definition
from ownership.findings.fingerprint import Site
from ownership.findings.fingerprinting import body_digest, site_of
from ownership.findings.holdings import identifier_of
from ownership.findings.identity import function_of, name_parts, possible_ids, subject
from ownership.findings.result import Gap
from ownership.findings.selection import is_shown, is_under, places
from ownership.findings.warning import LEAKS, Kind, Warning
from ownership.frontend.languages import is_source
from ownership.ir.units import Skipped
from ownership.review.baseline import Baseline
from ownership.review.changes import Changes
from ownership.review.entries import Entry
from ownership.review.owners import Owners, Releaser, Sight
from ownership.review.patterns import Patterns

_OF_OWNERSHIP = (*LEAKS, Kind.DOUBLE_FREE, Kind.USE_AFTER_FREE, Kind.INVALID_FREE, Kind.MISMATCHED_FREE)
_CONDITIONAL = re.compile(rb"\s*#\s*if")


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
    earlier: Owners  # the owners at the revision of the diff, as far as they may have lapsed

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
        if warning.kind is Kind.LOST_RELEASE and any(
            each.warning.id == warning.id and each.holding.name in self.earlier for each in self.findings.lapses
        ):
            return True
        return self.narrowing.changes is None or self.narrowing.changes.touch(warning, self.findings.code)

    def sight(self, baselines: Iterable[Baseline]) -> Sight:
        findings, code = self.findings, self.findings.code
        gaps: set[Gap] = set(findings.coverage.gaps)
        gaps.difference_update(*(each.accepted(findings.coverage) for each in baselines))
        unread = {each.at.file if isinstance(each, Skipped) else each.file for each in gaps}

        def would_see(name: str, releaser: Releaser) -> bool:
            """The release may have moved into code that was not analysed, if that names the member."""
            word = re.compile(rf"\b{re.escape(identifier_of(name))}\b".encode())
            return (
                findings.holdings is not None
                and (releaser.file in code.files or self._is_deleted(releaser.file))
                and not self._is_hidden(releaser)
                and not any(word.search(code.text(file)) for file in unread)
            )

        return would_see

    def _is_hidden(self, releaser: Releaser) -> bool:
        """Whether a function is still in its file, but was skipped, has a spec, or is left out by an `#if`."""
        code = self.findings.code
        if functions := code.named(*releaser):
            return not all(each.analysed for each in functions)
        if any((each.at.file, each.name) == releaser for each in self.findings.coverage.functions_unused):
            return False
        name = releaser.function.rpartition("::")[2]
        head = re.compile(rf"[^(]*(?<![\w~]){re.escape(name)}\(.*{{")
        written = sum(bool(head.fullmatch(_joined(each.tokens))) for each in code.outline(releaser.file).statements)
        defined = {each.at for each in code.defined_in(releaser.file) if each.name.rpartition("::")[2] == name}
        return written > len(defined)

    def would_find(self, entry: Entry, baseline: Baseline) -> bool:
        """Whether this run would report an entry's warning, if it were still there."""
        changes, files = self.narrowing.changes, self.findings.code.files
        return (
            entry.kind in self.settings.kinds
            and self.shows(entry)
            and (entry.kind is not Kind.LOST_RELEASE or not self._still_leaks(entry))
            and self.options.issuperset(baseline.options)
            and is_under(entry.file, self.findings.report_under)
            and self.narrowing.admits(entry.file)
            and (changes is None or changes.has(entry.file))
            and all(each in files or self._is_deleted(each) for each in entry.related)
            and self._was_analysed(entry, baseline)
        )

    def may_rest_on(self, entry: Entry, lapses: Sequence[Warning]) -> bool:
        """Whether an entry's warning may be gone only because a member is no longer believed to own."""
        if not lapses or entry.kind not in _OF_OWNERSHIP:
            return False
        code = self.findings.code
        words = {identifier_of(subject(each.message)) for each in lapses}
        involved = {at for each in lapses for at in places(each)}
        functions = code.named(entry.file, entry.function)
        is_unedited = not entry.fingerprint or any(
            body_digest(each, code) in entry.fingerprint.body for each in functions
        )
        is_involved = any(each.at in involved for each in functions)
        return is_unedited or is_involved or not words.isdisjoint(re.findall(r"\w+", entry.message))

    def has_moved(self, entry: Entry) -> bool:
        """A function that an `#if` hides has not moved. It shows as a head with no definition."""
        code, name = self.findings.code, name_parts(entry.function)[-1:]
        if not name or code.named(entry.file, entry.function):
            return not code.text(entry.file)
        if is_source(entry.file) and entry.file not in code.files:
            return self._is_unnamed(entry)
        heads = (each for each in code.outline(entry.file).statements if each.tokens[-1] == "{")
        defined = {each.at for each in code.defined_in(entry.file) if name_parts(each.name)[-1:] == name}
        return sum(name[0] in each.tokens for each in heads) <= len(defined)

    def still_has(self, warning: Warning, site: Site) -> bool:
        code = self.findings.code
        function = function_of(warning, code)
        return function is not None and site in map(site_of, code.outline(warning.at.file).body(function.at))

    def has_lost(self, entry: Entry, member: str) -> bool:
        code, word = self.findings.code, re.compile(rf"\b{re.escape(member)}\b".encode())
        return not any(word.search(code.text(file)) for file in code.files.union(entry.related))

    def ids_of(self, warning: Warning, file: str) -> set[str]:
        return {warning.id, *possible_ids(warning, file, self.findings.code)}

    def _still_leaks(self, entry: Entry) -> bool:
        return any(subject(each.warning.message) == subject(entry.message) for each in self.findings.lapses)

    def _is_unnamed(self, entry: Entry) -> bool:
        """Whether an entry's file no longer names its function. One that an `#if` hides is still there."""
        name = re.findall(r"\w+", entry.function)[-1:]
        text = self.findings.code.text(entry.file).decode(errors="replace")
        return not re.search(rf"\b{''.join(name)}\b", text)

    def _was_analysed(self, entry: Entry, baseline: Baseline) -> bool:
        code, coverage = self.findings.code, self.findings.coverage
        if functions := code.named(entry.file, entry.function):
            return all(each.analysed and not self._may_be_configured_out(entry, each) for each in functions)
        if not baseline.accepted(coverage).issuperset(coverage.files_failed):  # it may have moved into one of those
            return False
        if entry.kind is Kind.ANNOTATION and code.analyses(entry.function):  # it was at a prototype
            return True
        if entry.file in code.files:
            return not entry.function or self._is_unnamed(entry)
        emptied = not is_source(entry.file) and is_under(entry.file, self._roots) and self._is_unnamed(entry)
        return emptied or self._is_deleted(entry.file)

    def _may_be_configured_out(self, entry: Entry, function: Definition) -> bool:
        """Whether the function is unedited, and has an `#if`. Other flags may then bring its warning back."""
        code = self.findings.code
        if not entry.fingerprint or body_digest(function, code) not in entry.fingerprint.body:
            return False
        lines = code.lines(function)
        return any(map(_CONDITIONAL.match, code.text(entry.file).splitlines()[lines.start : lines.stop]))

    def _is_deleted(self, file: str) -> bool:
        failed = (each.file for each in self.findings.coverage.files_failed)
        return is_under(file, self._roots) and not os.path.exists(file) and file not in failed

    @property
    def _roots(self) -> Sequence[str]:
        """Where a file would have been picked up. A whole build has no bounds."""
        paths = self.settings.paths or ([] if self.settings.build else [Path()])
        return [os.path.realpath(each) for each in paths if not str(each).lower().endswith(".json")]


def _joined(tokens: Iterable[str]) -> str:
    """With spaces only between words."""
    return re.sub(r" (?!\w)|(?<!\w) ", "", " ".join(tokens))
