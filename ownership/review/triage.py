"""Recording what a person decided, and removing it when they ask."""

import os
from collections.abc import Iterator
from pathlib import Path

from msgspec.structs import replace

from ownership.driver.errors import Error
from ownership.findings.grouping import members
from ownership.findings.identity import placeless
from ownership.findings.review import Verdict
from ownership.findings.warning import Warning
from ownership.review.baseline import Baseline, editing
from ownership.review.entries import Entry, Exemption, entry_of
from ownership.review.merging import conflicts, merged, refuse_conflicts, with_unique_ids
from ownership.review.run import Run, unique_id


def record(
    file: Path, prefix: str, verdict: Verdict, note: str | None, run: Run | None
) -> list[tuple[Entry, Entry | None]]:
    """Gives the entries that now hold the verdict, each with the one that it replaces.

    A warning that only the run has is added. A note of None keeps the earlier ones. This also settles a conflict.
    """
    with editing(file, may_conflict=True) as baseline:
        found = members(run.warnings) if run else []
        whole = unique_id(prefix, [*(each.id for each in baseline.warnings), *(each.id for each in found)])
        if not whole:
            raise Error(f"no warning has the id '{prefix}', in {file} or in the last run")
        disputed = {each for copies in conflicts(baseline.warnings) for each in copies if each.id == whole}
        if not disputed:
            refuse_conflicts(baseline.warnings, str(file))
        listed = merged(replace(each, verdict=verdict) if each in disputed else each for each in baseline.warnings)
        if run and not disputed and (warning := run.find(whole)):
            earlier = {id_: match.entry for id_, match in run.matched(baseline).items()}
            chosen = [(_entry_for(each, earlier.get(each.id)), earlier.get(each.id)) for each in members([warning])]
        else:
            chosen = [(each, each) for each in listed if each.id == whole]
        changes = [(replace(new, verdict=verdict, note=new.note if note is None else note), old) for new, old in chosen]
        if run and not (baseline.warnings or baseline.owners):  # a baseline that starts with a verdict
            baseline.owners = {name: str(each) for name, each in run.owners.items()}
        gone = {old for _, old in changes}
        entries = [*(each for each in listed if each not in gone), *(new for new, _ in changes)]
        baseline.warnings = entries if disputed else with_unique_ids(entries)  # other conflicts keep their ids
    return changes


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
