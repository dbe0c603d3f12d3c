"""The arguments that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from ownership.report import formats


class Format(StrEnum):
    TEXT = "text"
    JSON = "json"


# Each command describes its arguments itself, because Typer would list them with their Python types.
Paths = Annotated[list[Path] | None, typer.Argument(metavar="[PATH...]", hidden=True)]
Build = Annotated[
    Path | None,
    typer.Option("-p", "--build", metavar="BUILD", help="A compile_commands.json, or the folder that holds one."),
]
SpecFiles = Annotated[
    list[Path] | None,
    typer.Option("--spec", metavar="FILE", help="A spec file to load after the shipped ones. May be repeated."),
]
Jobs = Annotated[
    int | None,
    typer.Option("-j", "--jobs", metavar="N", help="How many files to parse at once. By default, one a core."),
]
Output = Annotated[
    Path | None, typer.Option("-o", "--output", metavar="FILE", help="Write to FILE instead of standard output.")
]
OutputFormat = Annotated[Format, typer.Option("--format", metavar="text|json", help="How to write the results.")]
ReportFormat = Annotated[
    formats.Format, typer.Option("--format", metavar="|".join(formats.Format), help="How to write the warnings.")
]
FunctionName = Annotated[str | None, typer.Option("--function", metavar="NAME", help="Show only this function.")]
