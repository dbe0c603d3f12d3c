"""`--help`, written as results are: the parser's own would not report a closed pipe or a full disk as we do."""

from typing import Any

import typer
from typer.core import TyperCommand, TyperGroup

from ownership.cli.output import Destination


class HelpfulCommand(TyperCommand):
    def get_help_option(self, ctx: Any) -> Any:
        return _ours(super().get_help_option(ctx))


class HelpfulGroup(TyperGroup):
    def get_help_option(self, ctx: Any) -> Any:
        return _ours(super().get_help_option(ctx))


def _ours(option: Any) -> Any:
    option.callback = _show_help
    return option


def _show_help(ctx: Any, _option: Any, asked: bool) -> None:
    if asked:
        Destination().write(f"{ctx.get_help()}\n")
        raise typer.Exit
