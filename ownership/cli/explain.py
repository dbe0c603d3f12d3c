"""`ownership explain`."""

from ownership.cli.options import RunNumber, Runs, Verdicts, WarningId
from ownership.cli.output import Destination
from ownership.driver.errors import Error

EXAMPLES = """\b
Example:
  ownership explain 3f9c
"""


def explain(prefix: WarningId, number: RunNumber = None, runs: Runs = None, baseline: Verdicts = None) -> None:
    """Tell one warning's whole story.

    That is its path, how ownership flowed, the signatures that it rests on, and the constraints in conflict. ID is a
    warning of the last check; the start of an id will do.

    Exit status: 0 done, 2 could not run.
    """
    from ownership.cli.showing import recalled, store_in
    from ownership.report import explanation

    listing, run = recalled(store_in(runs), number, baseline)
    if not (warning := run.find(prefix)):
        advice = "'ownership report --list' shows the earlier ones, for --run"
        raise Error(f"no warning of run {listing.number} has the id '{prefix}'; {advice}")
    destination = Destination()
    destination.write(explanation.render(warning, run.sources, destination.colour))
