"""The `ownership` command."""

import gc
import sys
import traceback
from typing import Annotated

import typer

from ownership import __version__
from ownership.cli.check import check
from ownership.cli.debug import debug
from ownership.cli.output import Destination
from ownership.cli.signatures import signatures
from ownership.cli.status import Status
from ownership.cli.terminal import has_colour, tell
from ownership.driver.errors import DEBUG_HINT, Error, debugging, described
from ownership.report.display import Style, harmless, shown_path, styled

app = typer.Typer(
    add_completion=False,
    context_settings={"help_option_names": ["-h", "--help"]},
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (check, signatures, debug):
    app.command()(command)


def _show_version(asked: bool) -> None:
    if asked:
        Destination().write(f"ownership {__version__}\n")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Find leaks and double frees in a whole C program, containers included."""


def main() -> None:
    gc.set_threshold(100_000)  # a run keeps most of what it makes, so frequent collections only waste time
    arguments, flags = _split_at_dashes(sys.argv[1:])
    try:
        app(arguments, prog_name="ownership", obj=flags)
    except Error as error:
        _fail(shown_path(error.place) or "ownership", error.message)
    except Exception as error:
        if debugging():
            tell(traceback.format_exc())
        _fail("ownership", f"{described(error)}\n{DEBUG_HINT}")


def _split_at_dashes(words: list[str]) -> tuple[list[str], list[str]]:
    """Our arguments and the compiler's, which the parser would take for more paths."""
    dashes = words.index("--") if "--" in words else len(words)
    return words[:dashes], words[dashes + 1 :]


def _fail(place: str, message: str) -> None:
    lines = "\n  ".join(map(harmless, message.split("\n")))
    tell(f"{harmless(place)}: {styled('error:', Style.ERROR, has_colour(sys.stderr))} {lines}\n")
    sys.exit(Status.COULD_NOT_RUN)
