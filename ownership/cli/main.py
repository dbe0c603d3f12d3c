"""The `ownership` command."""

import gc
import re
import sys
import traceback
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from ownership import __version__
from ownership.cli.census import census
from ownership.cli.check import check
from ownership.cli.debug import debug
from ownership.cli.output import Destination
from ownership.cli.signatures import signatures
from ownership.cli.spec.check import check as check_specs
from ownership.cli.spec.importing import import_
from ownership.cli.spec.show import show
from ownership.cli.spec.suggest import suggest
from ownership.cli.status import Status
from ownership.cli.terminal import has_colour, tell
from ownership.driver.errors import DEBUG_HINT, Error, described
from ownership.frontend.commands import ignored_flags
from ownership.ir.debugging import debugging
from ownership.report.display import Style, harmless, shown_path, styled

_COMPILER_FLAG = re.compile(r"-[DIU].*|-std=.*|-(include|isystem|iquote)")
_OUR_OPTION = re.compile(
    r"--(all|build|disable|enable|exit-zero|format|function|implicit-annotations|jobs|max-paths|no-cache|no-drafts"
    r"|output|shipped|slice|spec|unchecked-allocation)(=.*)?"
)


class _Command(TyperCommand):
    def collect_usage_pieces(self, ctx: Any) -> list[str]:  # the context's class differs between Typer's versions
        arguments = [str(each.metavar) for each in self.params if each.param_type_name == "argument"]
        return ["[OPTIONS]", *arguments, "[-- COMPILER_FLAGS]"]


app = typer.Typer(
    add_completion=False,
    context_settings={"help_option_names": ["-h", "--help"]},
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (check, census, signatures, debug):
    app.command(cls=_Command)(command)
_spec = typer.Typer(help="Draft, check, show and import specs.", no_args_is_help=True, rich_markup_mode=None)
for subcommand in (suggest, check_specs, show):
    _spec.command(cls=_Command)(subcommand)
_spec.command("import")(import_)
app.add_typer(_spec, name="spec")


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
    """Find leaks and double frees in a whole C or C++ program, containers included."""


def main() -> None:
    gc.set_threshold(100_000)  # a run keeps most of what it makes, so frequent collections only waste time
    try:
        arguments, flags = _split_at_dashes(sys.argv[1:])
        _note_ignored(flags)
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
    ours, flags = words[:dashes], words[dashes + 1 :]
    if misplaced := next(filter(_COMPILER_FLAG.fullmatch, ours), None):
        raise Error(f"{misplaced} is a compiler flag; put it last, after --")
    if misplaced := next(filter(_OUR_OPTION.fullmatch, flags), None):
        raise Error(f"{misplaced} is not a compiler flag; put it before --")
    return ours, flags


def _note_ignored(flags: list[str]) -> None:
    if ignored := ignored_flags(flags):
        note = styled("note:", Style.NOTE, has_colour(sys.stderr))
        tell(
            f"ownership: {note} ignoring {harmless(' '.join(ignored))}; if a flag defines a macro, give that with -D\n"
        )


def _fail(place: str, message: str) -> None:
    lines = "\n  ".join(map(harmless, message.split("\n")))
    tell(f"{harmless(place)}: {styled('error:', Style.ERROR, has_colour(sys.stderr))} {lines}\n")
    sys.exit(Status.COULD_NOT_RUN)
