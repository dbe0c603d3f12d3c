"""The arguments that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from ownership.report import formats


class Format(StrEnum):
    TEXT = "text"
    JSON = "json"


class Section(StrEnum):
    """Of a command's help."""

    INPUT = "What to read"
    ANALYSIS = "What to look for"
    SELECTION = "What to show"
    REVIEW = "Baselines and runs"
    OUTPUT = "Output"


RUNS_FOLDER = ".ownership"
BASE_FOLDERS = "ownership.base_folders"
"""The key in a context's `meta` for the options that came from `ownership.toml`, each with that file's folder."""


def option(section: Section, names: str, help: str, metavar: str | None = None, **more: Any) -> Any:
    more["show_default"] = "/" not in names  # a switch is off, unless its help says otherwise
    return typer.Option(*names.split(), metavar=metavar, help=help, rich_help_panel=section, **more)


# Each command describes its arguments itself, because Typer would list them with their Python types.
Paths = Annotated[list[Path] | None, typer.Argument(metavar="[PATH...]", hidden=True)]
WarningId = Annotated[str, typer.Argument(metavar="ID", hidden=True)]
Build = Annotated[
    Path | None, option(Section.INPUT, "-p --build", "A compile_commands.json, or the folder that holds one.", "BUILD")
]
SpecFiles = Annotated[
    list[Path] | None,
    option(Section.INPUT, "--spec", "A spec file to load after the shipped ones. May be repeated.", "FILE"),
]
Jobs = Annotated[int | None, option(Section.INPUT, "-j --jobs", "How many cores to use. By default, all.", "N")]
AllRanks = Annotated[
    bool, option(Section.SELECTION, "--all/--no-all", "Also show the ranks that are hidden by default.")
]
Kinds = Annotated[list[str] | None, option(Section.SELECTION, "--kind", "Only these kinds.", "KIND,...")]
Ranks = Annotated[list[str] | None, option(Section.SELECTION, "--rank", "Only these ranks.", "RANK,...")]
Files = Annotated[
    list[str] | None, option(Section.SELECTION, "--file", "Only files that match, as in .gitignore.", "PATTERN")
]
Containers = Annotated[
    list[str] | None,
    option(Section.SELECTION, "--container", "Only warnings about its elements. * matches anything.", "NAME"),
]
Causes = Annotated[
    list[str] | None, option(Section.SELECTION, "--cause", "Only warnings that rest on it, of every rank.", "ID")
]
FunctionName = Annotated[str | None, option(Section.SELECTION, "--function", "Show only this function.", "NAME")]
Runs = Annotated[
    Path | None,
    option(
        Section.REVIEW,
        "--runs",
        f"Where runs and the cache are kept. By default, {RUNS_FOLDER}.",
        "FOLDER",
        envvar="OWNERSHIP_RUNS",
    ),
]
UseCache = Annotated[
    bool, option(Section.ANALYSIS, "--cache/--no-cache", "Reuse the work of earlier runs, as by default.")
]
RunNumber = Annotated[int | None, option(Section.REVIEW, "--run", "Use run N instead of the last.", "N")]
Verdicts = Annotated[
    Path | None, option(Section.REVIEW, "--baseline", "Take states and verdicts from FILE, not the run's own.", "FILE")
]
EditedBaseline = Annotated[
    Path | None, option(Section.REVIEW, "--baseline", "By default, that of the last check.", "FILE")
]
Why = Annotated[str | None, typer.Option("--note", metavar="TEXT", help="Why. By default, an earlier note is kept.")]
Output = Annotated[
    Path | None, option(Section.OUTPUT, "-o --output", "Write to FILE instead of standard output.", "FILE")
]
OutputFormat = Annotated[Format, option(Section.OUTPUT, "--format", "How to write the results.", "text|json")]
ReportFormat = Annotated[
    formats.Format, option(Section.OUTPUT, "--format", "How to write the warnings.", "|".join(formats.Format))
]
ExitZero = Annotated[
    bool,
    option(Section.OUTPUT, "--exit-zero/--no-exit-zero", "Exit with 0 despite warnings or code that was not analysed."),
]
