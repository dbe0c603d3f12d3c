"""`ownership causes`."""

from typing import Annotated

from ownership.cli.options import Format, Output, OutputFormat, RunNumber, Runs, Section, Verdicts, option
from ownership.cli.output import Destination
from ownership.cli.terminal import tell
from ownership.driver.errors import Error
from ownership.report.display import counted

MOST = 10
EXAMPLES = """\b
Examples:
  ownership causes --top 3
  ownership report --cause 5d1e
  ownership settle 5d1e borrows
"""


def causes(
    top: Annotated[int, option(Section.SELECTION, "--top", "How many to show. 0 shows all.", "N")] = MOST,
    number: RunNumber = None,
    runs: Runs = None,
    baseline: Verdicts = None,
    output_format: OutputFormat = Format.TEXT,
    output: Output = None,
) -> None:
    """Show the beliefs that the most warnings rest on.

    Each comes with the places that support it, and the lines of spec that would settle it. The counts are of the last
    check's warnings, the hidden ranks included, less those that have a verdict.

    Exit status: 0 done, 2 could not run.
    """
    from ownership.cli.showing import recalled, store_in
    from ownership.report.causes import as_json, as_text
    from ownership.review.filters import Filters

    if top < 0:
        raise Error(f"the number of causes to show cannot be {top}")
    store = store_in(runs)
    _, run = recalled(store, number, baseline)
    destination = Destination(output, [store.file, run.baseline])
    found = Filters(states=["untriaged"]).apply(run)[0].causes
    shown = found[: top or None]
    destination.write(as_json(shown) if output_format is Format.JSON else as_text(shown, destination.colour))
    more = f"; --top 0 would show {len(found) - len(shown):,} more" if len(found) > len(shown) else ""
    tell(
        f"{counted(len(shown), 'cause')} shown{more}.\n"
        if found
        else "No warning rests on a belief that is in doubt.\n"
    )
