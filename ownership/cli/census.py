"""`ownership census`."""

from typing import Annotated

import typer

from ownership.cli.caching import cache_in, folder_of
from ownership.cli.options import Build, Format, Jobs, Output, OutputFormat, Paths, Runs, SpecFiles, UseCache
from ownership.cli.output import Destination
from ownership.cli.terminal import conclude, progress_bar
from ownership.driver.settings import Settings


def census(
    context: typer.Context,
    paths: Paths = None,
    build: Build = None,
    specs: SpecFiles = None,
    output_format: OutputFormat = Format.TEXT,
    place: Annotated[
        str | None,
        typer.Option("--slice", metavar="FILE:LINE", help="Instead, draw where one allocation flows, as Graphviz dot."),
    ] = None,
    output: Output = None,
    jobs: Jobs = None,
    runs: Runs = None,
    use_cache: UseCache = True,
) -> None:
    """List every allocation site by what becomes of it.

    The classes are never freed, conditionally freed, unknown and always freed. PATHs are as for check.

    Exit status: 0 done, 2 could not run, 3 some code was not analysed.
    """
    from ownership.driver import census, pipeline
    from ownership.report import census as report
    from ownership.report import summary

    destination, wanted = Destination(output, specs or ()), place and census.place_of(place)
    with cache_in(folder_of(runs, use_cache)) as cache, progress_bar() as progress:
        settings = Settings(paths or (), build, specs or (), context.obj, jobs, cache=cache)
        if wanted:
            analysis = pipeline.analyse(settings, progress)
            text, coverage = report.as_dot(census.slices(analysis, *wanted)), analysis.coverage
        else:
            sites, coverage = census.take(settings, progress)
            text = report.as_json(sites, coverage) if output_format is Format.JSON else report.as_text(sites)
    destination.write(text)
    conclude(coverage, summary.render_coverage)
