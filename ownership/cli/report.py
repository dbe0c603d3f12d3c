"""`ownership report`."""

from functools import partial
from typing import Annotated

from ownership.cli.options import AllRanks, ExitZero, Output, ReportFormat, RunNumber, Runs, Section, Verdicts, option
from ownership.cli.output import Destination
from ownership.cli.terminal import tell
from ownership.findings.review import State
from ownership.findings.warning import Kind, Rank
from ownership.report.display import counted, harmless
from ownership.report.formats import Format

EXAMPLES = """\b
Examples:
  ownership report --kind double-free --file src/net/
  ownership report --state all --format json -o all.json
  ownership report --state bug
"""

_filter = partial(option, Section.SELECTION)


def report(
    kinds: Annotated[list[str] | None, _filter("--kind", "Only these kinds.", "KIND,...")] = None,
    ranks: Annotated[list[str] | None, _filter("--rank", "Only these ranks.", "RANK,...")] = None,
    files: Annotated[list[str] | None, _filter("--file", "Only files that match, as in .gitignore.", "PATTERN")] = None,
    containers: Annotated[
        list[str] | None, _filter("--container", "Only warnings about its elements. * matches anything.", "NAME")
    ] = None,
    causes: Annotated[
        list[str] | None, _filter("--cause", "Only warnings that rest on it, of every rank.", "ID")
    ] = None,
    states: Annotated[
        list[str] | None,
        _filter("--state", "new (the default), known, untriaged, false-positive, intended, bug or all.", "STATE,..."),
    ] = None,
    all_ranks: AllRanks = False,
    list_runs: Annotated[bool, option(Section.REVIEW, "--list", "Instead, list the runs that are kept.")] = False,
    number: RunNumber = None,
    runs: Runs = None,
    baseline: Verdicts = None,
    output_format: ReportFormat = Format.TEXT,
    output: Output = None,
    exit_zero: ExitZero = False,
) -> None:
    """Show the last check's warnings again, without analysing.

    Source is shown as it was then. A warning must pass every filter, and each filter may be repeated.

    Exit status: as for check.
    """
    from ownership.cli.showing import recalled, show, store_in
    from ownership.driver.kinds import listed
    from ownership.review.filters import STATES, Filters
    from ownership.review.patterns import Patterns

    filters = Filters(
        listed("kind", kinds or (), list(Kind)),
        listed("rank", ranks or (), list(Rank)),
        Patterns(files or ()),
        containers or (),
        listed("state", states or [State.NEW], STATES),
        all_ranks,
    )
    store = store_in(runs)
    if list_runs:
        lines = (
            f"{each.number:4}  {each.finished}  {counted(each.warnings, 'warning'):>14}  {harmless(each.command)}\n"
            for each in store.listing()
        )
        Destination(output, [store.file]).write("".join(lines))
        return
    listing, run = recalled(store, number, baseline)
    filters = filters._replace(causes=[run.cause(each).id for each in causes or ()])
    destination = Destination(output, [store.file, run.baseline])
    tell(f"Run {listing.number}, of {listing.finished}: {harmless(listing.command)}\n")
    show(run, filters, output_format, destination, exit_zero)
