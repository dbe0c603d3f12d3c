"""`ownership spec show`."""

from typing import Annotated

import typer

from ownership.cli.caching import cache_in, folder_of
from ownership.cli.options import Build, Jobs, Paths, Runs, SpecFiles, UseCache
from ownership.cli.output import Destination
from ownership.cli.status import Status
from ownership.cli.terminal import conclude, progress_bar
from ownership.driver.settings import Settings


def show(
    context: typer.Context,
    name: Annotated[str, typer.Argument(metavar="NAME", hidden=True)],
    paths: Paths = None,
    build: Build = None,
    specs: SpecFiles = None,
    jobs: Jobs = None,
    runs: Runs = None,
    use_cache: UseCache = True,
) -> None:
    """Show the spec that is in force for a name, and where it comes from.

    NAME is a function, a container, a record, a family, or a C++ class or method. With PATHs or -p, which are as for
    check, a function's signature may also be inferred from its body.

    Exit status: 0 shown, 1 nothing is known of it, 2 could not run, 3 some code was not analysed.
    """
    from ownership.driver.spec_show import look_up
    from ownership.report import entries, summary

    with cache_in(folder_of(runs, use_cache)) as cache, progress_bar() as progress:
        found, coverage = look_up(
            name, Settings(paths or (), build, specs or (), context.obj, jobs, cache=cache), progress
        )
    Destination().write(entries.render(found))
    conclude(coverage, summary.render_gaps)
    if all(each.source is entries.Source.UNKNOWN for each in found):
        raise typer.Exit(Status.WARNINGS)
