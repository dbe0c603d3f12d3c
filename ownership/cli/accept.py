"""`ownership accept`."""

from typing import Annotated

import typer

from ownership.cli.options import EditedBaseline, Runs, Why
from ownership.cli.terminal import tell
from ownership.report.display import harmless, shown_path

EXAMPLES = """\b
Examples:
  ownership accept src/kernel.cu --note 'CUDA is not read'
  ownership accept src/net.cpp:Server::serve --note 'too large'
"""


def accept(
    name: Annotated[str, typer.Argument(metavar="NAME", hidden=True)],
    note: Why = None,
    baseline: EditedBaseline = None,
    runs: Runs = None,
) -> None:
    """Accept, in the baseline, that some code is not analysed.

    NAME is a FILE, FOLDER, FUNCTION or FILE:FUNCTION that the last check could not analyse. Later checks still list it,
    but do not fail because of it.

    Exit status: 0 done, 2 could not run.
    """
    from ownership.cli.showing import baseline_to_edit, store_in
    from ownership.review import triage

    _, run = store_in(runs).get()
    file = baseline_to_edit(baseline, run)
    for each in triage.accept(file, name, note, run):
        code = ":".join(filter(None, (shown_path(each.file), each.function)))
        tell(harmless(f"{code} is now accepted as not analysed in {shown_path(str(file))}") + "\n")
