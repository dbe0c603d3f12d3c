"""`ownership forget`."""

from typing import Annotated

import typer

from ownership.cli.options import EditedBaseline, Runs
from ownership.cli.terminal import tell
from ownership.driver.errors import Error
from ownership.report.display import counted, harmless, shown_path

EXAMPLES = """\b
Examples:
  ownership forget 3f9c
  ownership forget --fixed
"""


def forget(
    name: Annotated[str | None, typer.Argument(metavar="[ID|NAME]", hidden=True)] = None,
    fixed: Annotated[
        bool, typer.Option("--fixed", help="Instead, remove the verdicts and notes of all fixed warnings.")
    ] = False,
    baseline: EditedBaseline = None,
    runs: Runs = None,
) -> None:
    """Remove a verdict and its note from the baseline.

    ID is an entry, whose warning is new from then on. NAME is code that was accepted as not analysed.

    Exit status: 0 done, 2 could not run.
    """
    from ownership.cli.showing import baseline_to_edit, last_run
    from ownership.review import triage
    from ownership.review.entries import Entry

    if fixed == (name is not None):
        raise Error("say what to forget: either an id or a name, or --fixed")
    run = last_run(runs)
    file = baseline_to_edit(baseline, run)
    gone = triage.forget(file, name, run)
    for each in gone:
        what, written = (f"{each.id}, {each.message}", each.judgement) if isinstance(each, Entry) else (name, each.note)
        tell(harmless(f"{shown_path(each.file)}: forgot {what}" + f": {written}" * bool(written)) + "\n")
    tell(f"Removed {counted(len(gone), 'record')} from {harmless(shown_path(str(file)))}.\n")
