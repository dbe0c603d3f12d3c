"""`ownership triage`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ownership.cli.options import (
    AllRanks,
    Causes,
    Containers,
    EditedBaseline,
    Files,
    Kinds,
    Ranks,
    RunNumber,
    Runs,
    Section,
    Why,
    option,
)
from ownership.cli.status import Status
from ownership.cli.terminal import note as tell_note
from ownership.cli.terminal import tell
from ownership.driver.errors import Error
from ownership.findings.review import Verdict
from ownership.report.display import counted, harmless, shown_path

if TYPE_CHECKING:
    from ownership.review.run import Run
    from ownership.review.triage import Change

EXAMPLES = """\b
Examples:
  ownership triage 3f9c 81d0 --as intended --note 'lives until exit'
  ownership triage --file tests/ --kind leak --as intended
  ownership triage --from ownership-verdicts.json
"""


def triage(
    prefixes: Annotated[list[str] | None, typer.Argument(metavar="[ID...]", hidden=True)] = None,
    verdict: Annotated[
        Verdict | None, typer.Option("--as", metavar="|".join(Verdict), help="What the warnings are.")
    ] = None,
    note: Why = None,
    saved_files: Annotated[
        list[Path] | None,
        typer.Option("--from", metavar="FILE", help="Instead, merge the verdicts that the HTML page saved."),
    ] = None,
    kinds: Kinds = None,
    ranks: Ranks = None,
    files: Files = None,
    containers: Containers = None,
    causes: Causes = None,
    states: Annotated[
        list[str] | None,
        option(Section.SELECTION, "--state", "As for report, but the default is untriaged.", "STATE,..."),
    ] = None,
    all_ranks: AllRanks = False,
    baseline: EditedBaseline = None,
    number: RunNumber = None,
    runs: Runs = None,
) -> None:
    """Record verdicts on warnings, in the baseline.

    Name the warnings by their ids, or choose them with the filters of report. The start of an id will do. A new warning
    of the last check is added to the baseline, and is known from then on.

    Exit status: 0 done, 1 some verdicts of a FILE were left out, 2 could not run.
    """
    from ownership.cli.showing import baseline_to_edit, filters_of, last_run, store_in
    from ownership.review.triage import record, record_filtered

    is_filtered = any((kinds, ranks, files, containers, causes, states))
    if sum(map(bool, (prefixes, is_filtered, saved_files))) != 1:
        raise Error("say what to triage in one way: by ids, by filters such as --file, or with --from FILE")
    if saved_files and (verdict or note is not None):
        raise Error("--from takes the verdicts and notes from its file, so leave out --as and --note")
    if not (saved_files or verdict):
        raise Error(f"give the verdict, with --as {'|'.join(Verdict)}")
    run = store_in(runs).get(number)[1] if is_filtered or number is not None else last_run(runs)
    file = baseline_to_edit(baseline, run)
    if not verdict:
        _merge(saved_files or [], file, run)
    elif is_filtered and run:
        filters = filters_of(kinds, ranks, files, containers, states or ["untriaged"], all_ranks)
        filters = filters._replace(causes=[run.cause(prefix).id for prefix in causes or ()])
        _tell_changes(record_filtered(file, filters, verdict, note, run), file)
    else:
        _tell_changes(record(file, prefixes or [], verdict, note, run), file)


def _merge(saved_files: list[Path], file: Path, run: "Run | None") -> None:
    from ownership.review import saved
    from ownership.review.triage import merge

    verdicts = [saved.read(each) for each in saved_files]
    changes, refusals = merge(file, verdicts, run)
    _tell_changes(changes, file)
    for each, reason in refusals:
        about = f" ({each.about})" if each.about else ""
        tell_note(f"left out '{each.verdict}' for {each.id}{about}: {reason}")
    total = sum(map(len, verdicts))
    counts = f"{len(changes):,} recorded, {total - len(changes) - len(refusals):,} there already"
    tell(f"Of {counted(total, 'verdict')}: {counts}, {len(refusals):,} left out.\n")
    if refusals:
        raise typer.Exit(Status.WARNINGS)


def _tell_changes(changes: "list[Change]", file: Path) -> None:
    for new, old in changes:
        tell(harmless(f"{new.id} is now '{new.verdict}' in {shown_path(str(file))}: {new.message}") + "\n")
        if old and old.is_triaged and old.judgement != new.judgement:
            tell(f"  it was {harmless(old.judgement)}\n")
