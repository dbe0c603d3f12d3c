"""`ownership triage`."""

from typing import Annotated

import typer

from ownership.cli.options import EditedBaseline, Runs, WarningId, Why
from ownership.cli.terminal import tell
from ownership.findings.review import Verdict
from ownership.report.display import harmless, shown_path

EXAMPLES = """\b
Example:
  ownership triage 3f9c --as intended --note 'lives until exit'
"""


def triage(
    prefix: WarningId,
    verdict: Annotated[Verdict, typer.Option("--as", metavar="|".join(Verdict), help="What the warning is.")],
    note: Why = None,
    baseline: EditedBaseline = None,
    runs: Runs = None,
) -> None:
    """Record a verdict on a warning, in the baseline.

    The start of an id will do. A new warning of the last check is added to the baseline, and is known from then on.

    Exit status: 0 done, 2 could not run.
    """
    from ownership.cli.showing import baseline_to_edit, last_run
    from ownership.review.triage import record

    run = last_run(runs)
    file = baseline_to_edit(baseline, run)
    for new, old in record(file, prefix, verdict, note, run):
        tell(harmless(f"{new.id} is now '{verdict}' in {shown_path(str(file))}: {new.message}") + "\n")
        if old and old.is_triaged and old.judgement != new.judgement:
            tell(f"  it was {harmless(old.judgement)}\n")
