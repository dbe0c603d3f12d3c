"""`ownership check`."""

import time
from functools import partial, wraps
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import typer

from ownership.cli.caching import folder_of
from ownership.cli.options import (
    BASE_FOLDERS,
    RUNS_FOLDER,
    AllRanks,
    Build,
    ExitZero,
    Jobs,
    Output,
    Paths,
    ReportFormat,
    Runs,
    Section,
    SpecFiles,
    UseCache,
    option,
)
from ownership.cli.output import Destination
from ownership.cli.terminal import note, tell
from ownership.driver.errors import Error
from ownership.driver.settings import MAX_PATHS, Drafting, Settings
from ownership.report.display import shown_path
from ownership.report.formats import Format
from ownership.review.request import Request

KEEP_RUNS = 20
EXAMPLES = """\b
Examples:
  ownership check src/ -- -Iinclude -DNDEBUG
  ownership check -p build/ --write-baseline baseline.json
  ownership check -p build/ --baseline baseline.json
  ownership check --diff origin/main --exclude third_party/
"""

_analysis = partial(option, Section.ANALYSIS)
_selection = partial(option, Section.SELECTION)
_review = partial(option, Section.REVIEW)


class Delivery(NamedTuple):
    """Where the results of a check go."""

    write_baseline: Path | None
    runs: Path | None
    keep_runs: int
    output_format: Format
    output: Path | None
    exit_zero: bool


def requested(
    context: typer.Context,
    paths: Paths = None,
    build: Build = None,
    specs: SpecFiles = None,
    jobs: Jobs = None,
    scheduler: Annotated[
        str | None, option(Section.INPUT, "--scheduler", "Work on a Dask cluster that you trust.", "ADDRESS")
    ] = None,
    enable: Annotated[list[str] | None, _analysis("--enable", "Look only for these kinds.", "KIND,...")] = None,
    disable: Annotated[list[str] | None, _analysis("--disable", "Do not look for these kinds.", "KIND,...")] = None,
    unchecked_allocation: Annotated[
        bool,
        _analysis(
            "--unchecked-allocation/--no-unchecked-allocation",
            "Report an allocation that is used with no test for null.",
        ),
    ] = False,
    implicit_annotations: Annotated[
        bool,
        _analysis(
            "--implicit-annotations/--no-implicit-annotations", "Give LCLint's defaults to what is not annotated."
        ),
    ] = False,
    max_paths: Annotated[int, _analysis("--max-paths", "How many paths to keep apart in a function.", "N")] = MAX_PATHS,
    drafts: Annotated[
        bool, _analysis("--drafts/--no-drafts", "Draft specs for the program's own containers, as by default.")
    ] = True,
    cache: UseCache = True,
    all_ranks: AllRanks = False,
    include: Annotated[
        list[str] | None,
        _selection("--include", "Only files that match, as in .gitignore.", "PATTERN"),
    ] = None,
    exclude: Annotated[
        list[str] | None, _selection("--exclude", "No files that match; they are still analysed.", "PATTERN")
    ] = None,
    diff: Annotated[
        str | None, _selection("--diff", "Only warnings that touch what has changed since a Git revision.", "REV")
    ] = None,
    baseline: Annotated[Path | None, _review("--baseline", "Show only warnings that FILE lacks.", "FILE")] = None,
    write_baseline: Annotated[
        Path | None, _review("--write-baseline", "Record the warnings in FILE as known. Verdicts are kept.", "FILE")
    ] = None,
    runs: Runs = None,
    keep_runs: Annotated[int, _review("--keep-runs", "How many runs to keep. 0 leaves this one out.", "N")] = KEEP_RUNS,
    output_format: ReportFormat = Format.TEXT,
    output: Output = None,
    exit_zero: ExitZero = False,
) -> tuple[Request, Delivery]:
    """Find leaks, double frees and other misuse of memory.

    Each PATH is a file or a folder; the default is the current folder. Together they form one program, which needs no
    main. With a compile_commands.json, given with -p or found nearby, the program is all that it lists, and the PATHs
    narrow what is reported. Any option but --scheduler may be set in ownership.toml.

    Exit status: 0 clean, 1 warnings shown, 2 could not run, 3 no warnings but some code was not analysed.
    """
    from ownership.driver.kinds import chosen_kinds
    from ownership.review.changes import Changes
    from ownership.review.patterns import Patterns
    from ownership.review.scope import Narrowing

    if keep_runs < 0:
        raise Error(f"the number of runs to keep cannot be {keep_runs}")
    settings = Settings(
        paths or (),
        build,
        specs or (),
        context.obj,
        jobs,
        Drafting.APPLY if drafts else Drafting.OFF,
        chosen_kinds(enable or (), disable or ()),
        unchecked_allocation,
        implicit_annotations,
        max_paths,
        scheduler,
    )
    folders = context.meta.get(BASE_FOLDERS, {})
    narrowing = Narrowing(
        Patterns(include or (), folders.get("include", Path())),
        Patterns(exclude or (), folders.get("exclude", Path())),
        None if diff is None else Changes(diff, paths[0] if paths else Path()),
    )
    request = Request(settings, all_ranks, narrowing, baseline, folder_of(runs, cache))
    return request, Delivery(write_baseline, runs, keep_runs, output_format, output, exit_zero)


@wraps(requested)
def check(**options: Any) -> None:
    from ownership.cli.examining import examine, owners_before
    from ownership.cli.showing import keep, show
    from ownership.report import summary
    from ownership.review.files import edited_since
    from ownership.review.filters import Filters
    from ownership.review.outcome import Baselines, Outcome
    from ownership.review.scope import Scope
    from ownership.review.store import Store

    (settings, all_ranks, narrowing, baseline, cache), delivery = requested(**options)
    write_baseline, runs, keep_runs, output_format, output, exit_zero = delivery
    destination = Destination(
        output, [*settings.specs, baseline, write_baseline, Store(runs or Path(RUNS_FOLDER)).file]
    )
    baselines = Baselines.opened(baseline, write_baseline)
    started = time.time()
    findings = examine(settings, all_ranks, cache)
    earlier = owners_before(narrowing.changes, findings, settings)
    outcome = Outcome(Scope(findings, settings, all_ranks, narrowing, earlier), baselines)
    try:
        run, written = outcome.settle(baselines)
    except Error:  # a baseline that cannot be written is no reason to withhold the results
        show(outcome.settle(baselines._replace(target=None))[0], Filters(), output_format, destination, exit_zero=True)
        raise
    for file in edited_since(started, run.sources):
        note(f"{shown_path(file)} changed during the run, so its warnings may quote the wrong lines")
    kept = keep_runs > 0 and keep(run, runs, keep_runs)
    if written:
        tell(summary.render_written(written, kept))
    show(run, Filters(), output_format, destination, exit_zero)
