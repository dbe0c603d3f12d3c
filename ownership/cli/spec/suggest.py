"""`ownership spec suggest`."""

import typer

from ownership.cli.caching import cache_in, folder_of
from ownership.cli.options import Build, Jobs, Output, Paths, Runs, SpecFiles, UseCache
from ownership.cli.output import Destination
from ownership.cli.protection import NO_MARK
from ownership.cli.terminal import conclude, progress_bar
from ownership.driver.settings import Drafting, Settings


def suggest(
    context: typer.Context,
    paths: Paths = None,
    build: Build = None,
    specs: SpecFiles = None,
    output: Output = None,
    jobs: Jobs = None,
    runs: Runs = None,
    use_cache: UseCache = True,
) -> None:
    """Print a draft spec for the program's own containers, and for the unknown functions that it calls.

    The container that most warnings turn on comes first, and so does the function that most ownership flows through.
    Each line has its evidence as a comment. PATHs are as for check.

    Exit status: 0 done, 2 could not run, 3 some code was not analysed.
    """
    from ownership.driver import pipeline, spec_suggest
    from ownership.report import suggestions, summary

    destination = Destination(output, specs or (), NO_MARK)
    with cache_in(folder_of(runs, use_cache)) as cache, progress_bar() as progress:
        analysis = pipeline.analyse(
            Settings(paths or (), build, specs or (), context.obj, jobs, Drafting.FIND, cache=cache), progress
        )
    preamble, found = spec_suggest.suggestions(analysis)
    unknown = spec_suggest.for_unknown(analysis)
    destination.write(suggestions.render(preamble, found, unknown))
    conclude(analysis.coverage, summary.render_coverage, suggestions.render_list(found, unknown))
