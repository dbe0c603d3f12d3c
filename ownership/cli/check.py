"""`ownership check`."""

import sys
from typing import Annotated

import typer

from ownership.cli.options import Build, Jobs, Output, Paths, ReportFormat, SpecFiles
from ownership.cli.output import Destination
from ownership.cli.status import Status
from ownership.cli.terminal import has_colour, progress_bar, tell
from ownership.driver.settings import MAX_PATHS, Drafting, Settings
from ownership.report.formats import Format, render


def check(
    context: typer.Context,
    paths: Paths = None,
    build: Build = None,
    specs: SpecFiles = None,
    all_ranks: Annotated[bool, typer.Option("--all", help="Also show the ranks escape and refuted.")] = False,
    enable: Annotated[
        list[str] | None, typer.Option("--enable", metavar="KIND,...", help="Look only for these kinds of warning.")
    ] = None,
    disable: Annotated[
        list[str] | None, typer.Option("--disable", metavar="KIND,...", help="Do not look for these kinds.")
    ] = None,
    unchecked_allocation: Annotated[
        bool, typer.Option("--unchecked-allocation", help="Report an allocation that is used with no test for null.")
    ] = False,
    implicit_annotations: Annotated[
        bool, typer.Option("--implicit-annotations", help="Give LCLint's defaults to what is not annotated.")
    ] = False,
    max_paths: Annotated[
        int, typer.Option("--max-paths", metavar="N", help="How many paths to keep apart in a function.")
    ] = MAX_PATHS,
    output_format: ReportFormat = Format.TEXT,
    output: Output = None,
    jobs: Jobs = None,
    no_cache: Annotated[bool, typer.Option("--no-cache", help="Has no effect: there is no cache yet.")] = False,
    no_drafts: Annotated[
        bool, typer.Option("--no-drafts", help="Do not draft specs for the program's own containers.")
    ] = False,
    exit_zero: Annotated[
        bool, typer.Option("--exit-zero", help="Exit with 0 despite warnings or code that was not analysed.")
    ] = False,
) -> None:
    """Find leaks, double frees and other misuse of memory.

    Each PATH is a file or a folder; the default is the current folder. Together they form one program, which needs no
    main. With a compile_commands.json, given with -p or found nearby, the program is all that it lists, and the PATHs
    narrow what is reported.

    Exit status: 0 clean, 1 warnings shown, 2 could not run, 3 no warnings but some code was not analysed.
    """
    from ownership.driver.checking import run_check
    from ownership.driver.kinds import chosen_kinds
    from ownership.report import summary

    destination = Destination(output, specs or ())
    drafting = Drafting.OFF if no_drafts else Drafting.APPLY
    kinds = chosen_kinds(enable or (), disable or ())
    settings = Settings(
        paths or (),
        build,
        specs or (),
        context.obj,
        jobs,
        drafting,
        kinds,
        unchecked_allocation,
        implicit_annotations,
        max_paths,
    )
    with progress_bar() as progress:
        result = run_check(settings, all_ranks, progress)
    destination.write(render(result, output_format, destination.colour))
    tell(summary.render(result, has_colour(sys.stderr)))
    if not exit_zero and (result.warnings or not result.coverage.complete):
        raise typer.Exit(Status.WARNINGS if result.warnings else Status.INCOMPLETE)
