"""The `ownership` command."""

import re
import sys
import traceback
from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated, Any

import typer

from ownership import __version__, used
from ownership.cli import accept, causes, check, explain, forget, report, server, settle, triage
from ownership.cli.census import census
from ownership.cli.command import Command
from ownership.cli.debug import debug
from ownership.cli.helping import HelpfulCommand, HelpfulGroup
from ownership.cli.output import Destination
from ownership.cli.signatures import signatures
from ownership.cli.spec.check import check as check_specs
from ownership.cli.spec.importing import import_
from ownership.cli.spec.show import show
from ownership.cli.spec.suggest import suggest
from ownership.cli.status import Status
from ownership.cli.terminal import has_colour, tell
from ownership.driver.errors import DEBUG_HINT, Error, described
from ownership.ir.debugging import debugging
from ownership.report.display import Style, harmless, shown_path, styled

_COMPILER_FLAG = re.compile(r"-[DIU].*|-std=.*|-(include|isystem|iquote)")
_ALSO_THE_COMPILERS = {"--config", "--include", "--version"}
_EXAMPLES = """\b
To start:
  ownership check -p build/         find warnings
  ownership explain ID              see why one appears
  ownership check --help            see every option
"""

app = typer.Typer(
    cls=HelpfulGroup,
    add_completion=False,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog=_EXAMPLES,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command("check", cls=Command, epilog=check.EXAMPLES)(check.check)
app.command(cls=Command, epilog=report.EXAMPLES)(report.report)
app.command(cls=Command, epilog=explain.EXAMPLES)(explain.explain)
app.command(cls=Command, epilog=causes.EXAMPLES)(causes.causes)
app.command(cls=Command, epilog=settle.EXAMPLES)(settle.settle)
app.command(cls=Command, epilog=triage.EXAMPLES)(triage.triage)
app.command(cls=Command, epilog=accept.EXAMPLES)(accept.accept)
app.command(cls=Command, epilog=forget.EXAMPLES)(forget.forget)
app.command(cls=HelpfulCommand, context_settings=server.FORWARDING, epilog=server.EXAMPLES)(server.server)
for command in (census, signatures, debug):
    app.command(cls=Command)(command)
_spec = typer.Typer(
    cls=HelpfulGroup, help="Draft, check, show and import specs.", no_args_is_help=True, rich_markup_mode=None
)
for subcommand in (suggest, check_specs, show):
    _spec.command(cls=Command)(subcommand)
_spec.command("import", cls=HelpfulCommand)(import_)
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
    used.clear()
    try:
        arguments, flags = _split_at_dashes(sys.argv[1:])
        app(arguments, prog_name="ownership", obj=flags)
    except Error as error:
        _fail(shown_path(error.place) or "ownership", error.message)
    except MemoryError:
        _fail("ownership", "ran out of memory")
    except Exception as error:
        if debugging():
            tell(traceback.format_exc())
        _fail("ownership", f"{described(error)}\n{DEBUG_HINT}")


def _split_at_dashes(words: list[str]) -> tuple[list[str], list[str]]:
    """Our arguments and the compiler's, which the parser would take for more paths."""
    dashes = words.index("--") if "--" in words else len(words)
    ours, flags = words[:dashes], words[dashes + 1 :]
    bare = (word for before, word in pairwise(["", *ours]) if before != "--note")
    if misplaced := next(filter(_COMPILER_FLAG.fullmatch, bare), None):
        raise Error(f"{misplaced} is a compiler flag; put it last, after --")
    options = set(_long_options(typer.main.get_command(app))) - _ALSO_THE_COMPILERS if flags else set()
    if misplaced := next((flag for flag in flags if flag.partition("=")[0] in options), None):
        raise Error(f"{misplaced} is not a compiler flag; put it before --")
    return ours, flags


def _long_options(command: Any) -> Iterator[str]:
    names = (name for each in command.params for name in (*each.opts, *each.secondary_opts))
    yield from (name for name in names if name.startswith("--"))
    for each in getattr(command, "commands", {}).values():
        yield from _long_options(each)


def _fail(place: str, message: str) -> None:
    lines = "\n  ".join(map(harmless, message.split("\n")))
    tell(f"{harmless(place)}: {styled('error:', Style.ERROR, has_colour(sys.stderr))} {lines}\n")
    sys.exit(Status.COULD_NOT_RUN)
