"""What `check` and the commands that look back at it have in common."""

import sys
from pathlib import Path

import typer

from ownership.cli.options import RUNS_FOLDER
from ownership.cli.output import Destination
from ownership.cli.status import Status
from ownership.cli.terminal import has_colour, note, tell
from ownership.driver.errors import Error
from ownership.driver.kinds import listed
from ownership.findings.warning import Kind, Rank
from ownership.report import summary
from ownership.report.formats import Format, cautions, render
from ownership.review import baseline
from ownership.review.filters import STATES, Filters
from ownership.review.patterns import Patterns
from ownership.review.run import Run
from ownership.review.store import Listing, Store


def show(run: Run, filters: Filters, output_format: Format, destination: Destination, exit_zero: bool) -> None:
    """Write the warnings and the summary, and exit."""
    result, tally = filters.apply(run)
    destination.write(text := render(result, output_format, destination.colour))
    for caution in cautions(result, output_format, text):
        note(caution)
    tell(summary.render(result, has_colour(sys.stderr), tally))
    if not exit_zero and (result.warnings or result.unaccepted):
        raise typer.Exit(Status.WARNINGS if result.warnings else Status.INCOMPLETE)


def filters_of(
    kinds: list[str] | None,
    ranks: list[str] | None,
    files: list[str] | None,
    containers: list[str] | None,
    states: list[str],
    all_ranks: bool,
) -> Filters:
    return Filters(
        listed("kind", kinds or (), list(Kind)),
        listed("rank", ranks or (), list(Rank)),
        Patterns(files or ()),
        containers or (),
        listed("state", states, STATES),
        all_ranks,
    )


def keep(run: Run, folder: Path | None, most: int) -> bool:
    """That a run cannot be kept is no reason to withhold its results."""
    try:
        Store(folder or Path(RUNS_FOLDER)).add(run, ["ownership", *sys.argv[1:]], most)
    except Error as error:
        note(f"this run was not kept: {error}")
        return False
    return True


def store_in(folder: Path | None) -> Store:
    return Store(folder) if folder else Store.nearest(RUNS_FOLDER)


def last_run(folder: Path | None) -> Run | None:
    """The baseline alone will do for a warning that it lists, so a store that cannot be read draws only a note."""
    store = store_in(folder)
    try:
        return store.get()[1] if store.file.exists() else None
    except Error as error:
        note(str(error))
        return None


def baseline_to_edit(named: Path | None, run: Run | None) -> Path:
    if not (file := named or (run and run.baseline)):
        raise Error("there is no baseline to record it in; name one with --baseline FILE")
    return file


def recalled(store: Store, number: int | None, file: Path | None) -> tuple[Listing, Run]:
    """With today's verdicts, from the baseline that is named or else the run's own."""
    listing, run = store.get(number)
    file = file or (run.baseline if run.baseline and run.baseline.exists() else None)
    return listing, run.against(baseline.read(file), file) if file else run
