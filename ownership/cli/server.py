"""`ownership server`."""

from collections.abc import Sequence
from functools import partial
from importlib.util import find_spec
from typing import Annotated, cast

import typer

from ownership.cli.check import requested
from ownership.cli.command import Command
from ownership.driver.errors import Error
from ownership.review.request import Request

FORWARDING = {"ignore_unknown_options": True}
EXAMPLES = """\b
Examples:
  ownership server
  ownership server -p build --baseline baseline.json
"""


def server(
    context: typer.Context,
    arguments: Annotated[list[str] | None, typer.Argument(metavar="[PATH...]", hidden=True)] = None,
    stdio: Annotated[bool, typer.Option("--stdio", help="Changes nothing. Some editors always pass it.")] = False,
) -> None:
    """Run as an editor's language server, on standard input and output.

    It does what check would in the root of the workspace, whenever a file is saved, and takes the same options and the
    same ownership.toml. Those that say where the results go have no effect.
    """
    if not find_spec("pygls"):
        raise Error("the language server needs pygls; install ownership with its extra, as in pip install '.[server]'")
    from ownership.server.protocol import serve

    serve(partial(request_of, arguments or [], context.obj))


def request_of(arguments: Sequence[str], flags: list[str]) -> Request:
    """What `check` would be asked in the current folder, by these arguments and by today's `ownership.toml`."""
    app = typer.Typer(add_completion=False)
    app.command(cls=Command)(requested)
    try:
        return cast(Request, app(arguments, prog_name="ownership server", obj=flags, standalone_mode=False)[0])
    except Exception as error:  # the class of a usage error differs between Typer's versions
        raise Error(error.format_message()) if hasattr(error, "format_message") else error from None
