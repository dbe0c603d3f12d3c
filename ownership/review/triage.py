"""Recording what a person decided, and removing it when they ask."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from msgspec.structs import replace

from ownership.driver.errors import Error
from ownership.findings.grouping import members
from ownership.findings.identity import placeless
from ownership.findings.review import Verdict
from ownership.findings.selection import faulty_places
from ownership.findings.warning import Warning
from ownership.review.baseline import Baseline, editing
from ownership.review.entries import Entry, Exemption, entry_of, review_of
from ownership.review.filters import Filters
from ownership.review.merging import conflicts, joined, merged, refuse_conflicts, with_unique_ids
from ownership.review.run import Run, unique_id
from ownership.review.saved import SavedVerdict


class Change(NamedTuple):
    new: Entry
    old: Entry | None  # the entry that it replaces

    def judged(self, verdict: Verdict, note: str | None) -> "Change":
        """A note of None keeps the earlier one."""
        return Change(replace(self.new, verdict=verdict, note=self.new.note if note is None else note), self.old)


class Refusal(NamedTuple):
    verdict: SavedVerdict
    reason: str


def record(file: Path, prefixes: list[str], verdict: Verdict, note: str | None, run: Run | None) -> list[Change]:
    """Gives one verdict to the warnings with these ids, or to none if an id is wrong. This also settles a conflict."""
    with editing(file, may_conflict=True) as baseline:
        known = [each.id for each in baseline.warnings] + [each.id for each in members(run.warnings if run else [])]
        ids = {unique_id(prefix, known): prefix for prefix in prefixes}
        if "" in ids:
            raise Error(f"no warning has the id '{ids['']}', in {file} or in the last run")
        disputed = {each for copies in conflicts(baseline.warnings) for each in copies if each.id in ids}
        if set(ids) != {each.id for each in disputed}:
            refuse_conflicts(baseline.warnings, str(file))
        baseline.warnings = merged(replace(e, verdict=verdict) if e in disputed else e for e in baseline.warnings)
        subjects = _Subjects(baseline, None if disputed else run)
        groups = {each.id: each.members for each in subjects.groups}
        ids_of_members = [member for id_ in ids for member in [each.id for each in groups.get(id_, ())] or [id_]]
        changes = [each.judged(verdict, note) for id_ in ids_of_members for each in subjects.find(id_)]
        return subjects.apply(changes, may_conflict=bool(disputed))


def record_filtered(file: Path, filters: Filters, verdict: Verdict, note: str | None, run: Run) -> list[Change]:
    """Gives one verdict to the warnings that a report with these filters would list."""
    with editing(file) as baseline:
        chosen = members(filters.apply(run.against(baseline, file))[0].warnings)
        if not chosen:
            raise Error(f"no warning passes these filters with the state {' or '.join(filters.states)}")
        subjects = _Subjects(baseline, run)
        return subjects.apply([each.judged(verdict, note) for warning in chosen for each in subjects.find(warning.id)])


def merge(file: Path, saved: list[list[SavedVerdict]], run: Run | None) -> tuple[list[Change], list[Refusal]]:
    """Takes in the verdicts of some files in turn. Nothing that their authors did not see is overwritten."""
    changes: list[Change] = []
    refusals: list[Refusal] = []
    with editing(file) as baseline:
        for verdicts in saved:
            subjects = _Subjects(baseline, run)
            if not any(subjects.find(each.id) for each in verdicts):
                advice = "use --run for the run that the page shows" if run else "run 'ownership check' here first"
                raise Error(f"none of these verdicts is on a warning of {file} or of the last run; {advice}")
            accepted: list[Change] = []
            for verdict in verdicts:
                if reason := subjects.objection(verdict):
                    refusals.append(Refusal(verdict, reason))
                else:
                    accepted += (_merged_into(each, verdict) for each in subjects.find(verdict.id))
            changes += subjects.apply([each for each in accepted if each.new != each.old])
    return changes, refusals


class _Subjects:
    """What a verdict can be given on: a run's warnings, each with its entry, and the other entries of the baseline."""

    def __init__(self, baseline: Baseline, run: Run | None) -> None:
        self.groups = [each for each in run.warnings if each.members] if run else []
        self._baseline = baseline
        self._owners = run.owners if run else {}
        self._matches = run.matched(baseline) if run else {}
        self._warnings = {each.id: each for each in members(run.warnings)} if run else {}
        self._entries: dict[str, list[Entry]] = {}
        for entry in baseline.warnings:
            self._entries.setdefault(entry.id, []).append(entry)

    def find(self, id_: str) -> list[Change]:
        """The entries that would hold a verdict on an id. A warning that only the run has gets a new one."""
        if warning := self._warnings.get(id_):
            earlier = self._matches[id_].entry if id_ in self._matches else None
            return [Change(_entry_for(warning, earlier), earlier)]
        return [Change(each, each) for each in self._entries.get(id_, ())]

    def objection(self, saved: SavedVerdict) -> str | None:
        """Why a saved verdict cannot be taken as it is."""
        warning, found = self._warnings.get(saved.id), self.find(saved.id)
        advice = f"'ownership triage {saved.id} --as {saved.verdict}' records it anyway"
        if not found:
            return "the run has no such warning; if the page shows an earlier run, name that with --run"
        if warning and saved.places is not None and (count := len(faulty_places(warning))) > saved.places:
            return f"it now shows at {count} places, and the page showed {saved.places}; {advice}"
        # An entry's verdict does not hold for a warning that has outgrown it, so the page did not show that verdict.
        present = review_of(warning, self._matches.get(saved.id)).verdict if warning else found[0].new.verdict
        if present not in (None, saved.verdict, *(each.verdict for each in saved.replaces)):
            return f"the baseline has {found[0].new.judgement}, which the page did not show; {advice}"
        return None

    def apply(self, changes: list[Change], may_conflict: bool = False) -> list[Change]:
        """Gives the changes that were made, which are one for each entry, however many ids named it."""
        baseline, distinct = self._baseline, {each.old or each.new: each for each in changes}
        if not (baseline.warnings or baseline.owners):  # a baseline that starts with a verdict
            baseline.owners = {name: str(each) for name, each in self._owners.items()}
        kept = (each for each in baseline.warnings if each not in distinct)
        entries = [*kept, *(each.new for each in distinct.values())]
        baseline.warnings = entries if may_conflict else with_unique_ids(entries)  # other conflicts keep their ids
        return list(distinct.values())


def _merged_into(change: Change, saved: SavedVerdict) -> Change:
    """A note that the verdict's author did not see stays beside theirs."""
    is_seen = change.new.note in (each.note for each in saved.replaces)
    return change.judged(saved.verdict, saved.note if is_seen else joined([change.new.note, saved.note]))


def accept(file: Path, name: str, note: str | None, run: Run) -> list[Exemption]:
    """Gives the exemptions for a file, a folder or a function of which the run left something unanalysed."""
    wanted = [each for each in _readings(name, run) if any(map(each.covers, run.coverage.gaps))]
    if not wanted:
        raise Error(f"the last run does not list '{name}' as a file or a function that was not analysed")
    with editing(file) as baseline:
        notes = {replace(each, note=""): each.note for each in baseline.not_analysed}
        chosen = [replace(each, note=notes.get(each, "") if note is None else note) for each in wanted]
        others = (each for each in baseline.not_analysed if replace(each, note="") not in wanted)
        baseline.not_analysed = (*others, *chosen)
    return chosen


def forget(file: Path, name: str | None, run: Run | None) -> list[Entry | Exemption]:
    """Removes an entry by its id, an exemption by its name, or else every entry that is marked as fixed."""
    if not file.exists():
        raise Error(f"there is no baseline {file}")
    with editing(file, may_conflict=True) as baseline:
        gone: list[Entry | Exemption]
        if name is None:
            gone = [each for each in baseline.warnings if each.fixed]
        elif not (gone := [each for each in baseline.not_analysed if _is_named(each, name)]):
            gone = list(_entries_with_id(name, baseline, run))
            if not gone:
                raise Error(f"{file} has no entry with the id '{name}', and accepts no code of that name")
        baseline.warnings = list(set(baseline.warnings).difference(gone))
        baseline.not_analysed = tuple(set(baseline.not_analysed).difference(gone))
    return gone


def _entry_for(warning: Warning, earlier: Entry | None) -> Entry:
    """An entry keeps its file, since the run may have been made in another copy of the checkout."""
    return earlier if earlier and earlier.file != warning.at.file else entry_of(warning, earlier)


def _entries_with_id(prefix: str, baseline: Baseline, run: Run | None) -> list[Entry]:
    """The last run may know a warning by a newer id than its entry has."""
    matches = run.matched(baseline) if run else {}
    whole = unique_id(prefix, [*(each.id for each in baseline.warnings), *matches])
    if run and whole in matches and (warning := run.find(whole)):
        return [matches[each.id].entry for each in members([warning]) if each.id in matches]
    return [each for each in baseline.warnings if each.id == whole]


def _readings(name: str, run: Run) -> Iterator[Exemption]:
    functions = (Exemption(file=each.at.file, function=placeless(each.name)) for each in run.coverage.functions_skipped)
    yield from (each for each in (Exemption(file=os.path.realpath(name)), *set(functions)) if _is_named(each, name))


def _is_named(exemption: Exemption, name: str) -> bool:
    """As FILE, FUNCTION or FILE:FUNCTION."""
    path = name.removesuffix(f":{exemption.function}") if exemption.function else name
    is_qualified = (path != name) == bool(exemption.function) and os.path.realpath(path) == exemption.file
    return bool(name) and (name == exemption.function or is_qualified)
