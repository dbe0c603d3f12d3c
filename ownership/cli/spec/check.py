"""`ownership spec check`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from ownership.cli.caching import cache_in, folder_of
from ownership.cli.options import Build, Format, Jobs, Output, OutputFormat, Runs, SpecFiles, UseCache
from ownership.cli.output import Destination
from ownership.cli.status import Status
from ownership.cli.terminal import has_colour, progress_bar, tell
from ownership.driver.settings import Settings


def check(
    context: typer.Context,
    files: Annotated[list[Path] | None, typer.Argument(metavar="[SPEC.own...] [PATH...]", hidden=True)] = None,
    build: Build = None,
    specs: SpecFiles = None,
    shipped: Annotated[
        list[str] | None,
        typer.Option(
            "--shipped", metavar="NAME", help="Check a shipped spec, such as posix or 'glib*'. May be repeated."
        ),
    ] = None,
    output_format: OutputFormat = Format.TEXT,
    output: Output = None,
    jobs: Jobs = None,
    runs: Runs = None,
    use_cache: UseCache = True,
) -> None:
    """Check specs against the code that they describe.

    Each PATH is a source, a header or a folder. A spec must match a declaration there, and agree with the body if there
    is one. With no PATH and no -p, only syntax and types are checked. A file given with --spec is loaded, but checked
    only if no other is named.

    Exit status: 0 clean, 1 problems, 2 could not run, 3 no problems but some code was not analysed.
    """
    from ownership.driver.spec_check import check_specs
    from ownership.report import problems

    named = [file for file in files or () if file.suffix.lower() == ".own"]
    settings = Settings([file for file in files or () if file not in named], build, specs or (), context.obj, jobs)
    destination = Destination(output, [*named, *settings.specs])
    with cache_in(folder_of(runs, use_cache)) as cache, progress_bar() as progress:
        checked = check_specs(named, shipped or (), settings._replace(cache=cache), progress)
    is_json = output_format is Format.JSON
    destination.write(problems.as_json(checked) if is_json else problems.as_text(checked, destination.colour))
    tell(problems.summary(checked, has_colour(sys.stderr)))
    if checked.problems or (checked.coverage and not checked.coverage.complete):
        raise typer.Exit(Status.WARNINGS if checked.problems else Status.INCOMPLETE)
