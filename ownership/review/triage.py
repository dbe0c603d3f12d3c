"""Recording what was decided about a warning."""

from pathlib import Path

from msgspec.structs import replace

from ownership.driver.errors import Error
from ownership.findings.grouping import members
from ownership.findings.review import Verdict
from ownership.review.baseline import Entry, editing, entry_of
from ownership.review.run import Run, listed, unique_id


def record(file: Path, prefix: str, verdict: Verdict, note: str | None, run: Run | None) -> list[Entry]:
    """Gives the entries that now hold the verdict. A warning that only the run has is added, and None keeps a note."""
    with editing(file) as baseline:
        entries = {each.id: each for each in baseline.warnings}
        found = members(run.warnings) if run else []
        whole = unique_id(prefix, [*entries, *(each.id for each in found)])
        if not whole:
            raise Error(f"no warning has the id '{prefix}', in {file} or in the last run")
        if run and (warning := run.find(whole)):
            earlier = {each: listed(each, entries) for each in members([warning])}
            chosen, gone = list(map(entry_of, earlier, earlier.values())), set(earlier.values())
        else:
            chosen, gone = [entries[whole]], {entries[whole]}
        chosen = [replace(each, verdict=verdict, note=each.note if note is None else note) for each in chosen]
        baseline.warnings = [*(each for each in baseline.warnings if each not in gone), *chosen]
    return chosen
