"""`ownership check`."""

import sys
from typing import Annotated

import typer

from ownership.cli.options import Build, Format, Jobs, Output, OutputFormat, Paths, SpecFiles
from ownership.cli.output import Destination
from ownership.cli.status import Status
from ownership.cli.terminal import has_colour, progress_bar, tell
from ownership.driver.settings import Drafting, Settings


def check(
    context: typer.Context,
    paths: Paths = None,
    build: Build = None,
    specs: SpecFiles = None,
    all_ranks: Annotated[bool, typer.Option("--all", help="Also show the ranks escape and refuted.")] = False,
    output_format: OutputFormat = Format.TEXT,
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
    """Find leaks and double frees.

    Each PATH is a file or a folder; the default is the current folder. Together they form one program, which needs no
    main. With a compile_commands.json, given with -p or found nearby, the program is all that it lists, and the PATHs
    narrow what is reported.

    Exit status: 0 clean, 1 warnings shown, 2 could not run, 3 no warnings but some code was not analysed.
    """
    from ownership.driver.pipeline import analyse, conclude
    from ownership.report import json, summary, text

    destination = Destination(output, specs or ())
    drafting = Drafting.OFF if no_drafts else Drafting.APPLY
    settings = Settings(paths or (), build, specs or (), context.obj, jobs, drafting)
    with progress_bar() as progress:
        result = conclude(analyse(settings, progress), all_ranks)
    destination.write(json.render(result) if output_format is Format.JSON else text.render(result, destination.colour))
    tell(summary.render(result, has_colour(sys.stderr)))
    if not exit_zero and (result.warnings or not result.coverage.complete):
        raise typer.Exit(Status.WARNINGS if result.warnings else Status.INCOMPLETE)
