"""`ownership triage`."""

from pathlib import Path
from typing import Annotated

import typer

from ownership.cli.options import Runs, Section, WarningId, option
from ownership.cli.terminal import note as remark
from ownership.cli.terminal import tell
from ownership.driver.errors import Error
from ownership.findings.review import Verdict
from ownership.report.display import harmless, shown_path

EXAMPLES = """\b
Example:
  ownership triage 3f9c --as intended --note 'lives until exit'
"""


def triage(
    prefix: WarningId,
    verdict: Annotated[Verdict, typer.Option("--as", metavar="|".join(Verdict), help="What the warning is.")],
    note: Annotated[
        str | None, typer.Option("--note", metavar="TEXT", help="Why. By default, an earlier note is kept.")
    ] = None,
    baseline: Annotated[
        Path | None, option(Section.REVIEW, "--baseline", "By default, that of the last check.", "FILE")
    ] = None,
    runs: Runs = None,
) -> None:
    """Record a verdict on a warning, in the baseline.

    The start of an id will do. A new warning of the last check is added to the baseline, and is known from then on.

    Exit status: 0 done, 2 could not run.
    """
    from ownership.cli.showing import store_in
    from ownership.review.triage import record

    store, run = store_in(runs), None
    try:
        run = store.get()[1] if store.file.exists() else None
    except Error as error:  # the baseline alone will do for a warning that it lists
        remark(str(error))
    if not (file := baseline or (run and run.baseline)):
        raise Error("there is no baseline to record it in; name one with --baseline FILE")
    for each in record(file, prefix, verdict, note, run):
        tell(harmless(f"{each.id} is now '{verdict}' in {shown_path(str(file))}: {each.message}") + "\n")
