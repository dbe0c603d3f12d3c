"""`ownership signatures`."""

import typer

from ownership.cli.caching import cache_in, folder_of
from ownership.cli.options import Build, FunctionName, Jobs, Output, Paths, Runs, SpecFiles, UseCache
from ownership.cli.output import Destination
from ownership.cli.terminal import conclude, progress_bar
from ownership.driver.settings import Settings


def signatures(
    context: typer.Context,
    paths: Paths = None,
    build: Build = None,
    specs: SpecFiles = None,
    function: FunctionName = None,
    output: Output = None,
    jobs: Jobs = None,
    runs: Runs = None,
    use_cache: UseCache = True,
) -> None:
    """Print what was inferred of each function, as a spec file.

    It has the functions that other files can call, and the members that own. A library's users can load it with --spec
    in place of the source. PATHs are as for check.

    Exit status: 0 done, 2 could not run, 3 some code was not analysed.
    """
    from ownership.driver import library
    from ownership.report import summary

    destination = Destination(output, specs or (), mark="^inferred;$")
    with cache_in(folder_of(runs, use_cache)) as cache, progress_bar() as progress:
        analysis = library.analysed(Settings(paths or (), build, specs or (), context.obj, jobs, cache=cache), progress)
    destination.write(library.signatures(analysis, function))
    conclude(analysis.coverage, summary.render_coverage)
