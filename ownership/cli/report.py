"""`ownership report`."""

from typing import Annotated

from ownership.cli.options import (
    AllRanks,
    Causes,
    Containers,
    ExitZero,
    Files,
    Kinds,
    Output,
    Ranks,
    ReportFormat,
    RunNumber,
    Runs,
    Section,
    Verdicts,
    option,
)
from ownership.cli.output import Destination
from ownership.cli.terminal import tell
from ownership.findings.review import State
from ownership.report.display import counted, harmless
from ownership.report.formats import Format

EXAMPLES = """\b
Examples:
  ownership report --kind double-free --file src/net/
  ownership report --state all --format json -o all.json
  ownership report --state bug
"""


def report(
    kinds: Kinds = None,
    ranks: Ranks = None,
    files: Files = None,
    containers: Containers = None,
    causes: Causes = None,
    states: Annotated[
        list[str] | None,
        option(
            Section.SELECTION,
            "--state",
            "new (the default), known, untriaged, false-positive, intended, bug or all.",
            "STATE,...",
        ),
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
    from ownership.cli.showing import filters_of, recalled, show, store_in

    filters = filters_of(kinds, ranks, files, containers, states or [State.NEW], all_ranks)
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
