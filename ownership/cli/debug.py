"""`ownership debug`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from ownership.cli.options import Build, FunctionName, SpecFiles
from ownership.cli.output import Destination
from ownership.cli.terminal import conclude, progress_bar
from ownership.driver.settings import Settings


class Form(StrEnum):
    IR = "ir"
    CONSTRAINTS = "constraints"


def debug(
    context: typer.Context,
    form: Annotated[Form, typer.Argument(metavar="ir|constraints", hidden=True)],
    file: Annotated[Path, typer.Argument(metavar="FILE", hidden=True)],
    build: Build = None,
    specs: SpecFiles = None,
    function: FunctionName = None,
) -> None:
    """Show a file's intermediate form, or its ownership constraints.

    These forms are for people to read, and may change.
    """
    from ownership.driver import listings, pipeline
    from ownership.report import summary

    settings = Settings([file], build, specs or (), context.obj)
    if form is Form.IR:
        text, coverage = listings.intermediate_form(settings, function)
    else:
        with progress_bar() as progress:
            analysis = pipeline.analyse(settings, progress, explain=True)
        text, coverage = listings.constraints(analysis, function), analysis.coverage
    Destination().write(text)
    conclude(coverage, summary.render_gaps)
