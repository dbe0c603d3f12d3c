"""What our commands add to Typer's: help in sections, and defaults from `ownership.toml`.

Contexts and formatters are `Any`, because their classes differ between Typer's versions.
"""

from collections import defaultdict
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Annotated, Any, get_type_hints

import typer

from ownership import used
from ownership.cli import config
from ownership.cli.check import check
from ownership.cli.helping import HelpfulCommand
from ownership.cli.options import BASE_FOLDERS, RUNS_FOLDER
from ownership.cli.terminal import note
from ownership.driver.errors import Error
from ownership.frontend.builds.flags import clean, ignored
from ownership.frontend.commands import InputError, ignored_flags

_SETTINGS = "Settings"
_CODE = ("build", "spec", "jobs", "flags")
_CACHE = ("cache", "runs")
_KEYS_TAKEN: dict[str, Collection[str]] = {
    **dict.fromkeys(("census", "signatures", "spec suggest"), ("paths", *_CODE, *_CACHE)),
    **dict.fromkeys(("spec check", "spec show"), ("spec", "jobs", "flags", *_CACHE)),  # a build changes their question
    **dict.fromkeys(("report", "explain", "causes", "settle", "triage", "accept", "forget"), ("baseline", "runs")),
    "debug": _CODE,
}
"""`check` takes every key."""


def _settings(
    config_file: Annotated[
        Path | None,
        typer.Option(
            "--config", metavar="FILE", help=f"Read FILE, not the nearest {config.NAME}.", rich_help_panel=_SETTINGS
        ),
    ] = None,
    no_config: Annotated[
        bool, typer.Option("--no-config", help=f"Read no {config.NAME}.", rich_help_panel=_SETTINGS)
    ] = False,
) -> None:
    """The options that every command gets."""


class Command(HelpfulCommand):
    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.params += _parameters(_settings)

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        arguments = [str(each.metavar) for each in self.params if each.param_type_name == "argument"]
        return ["[OPTIONS]", *arguments, *(["[-- COMPILER_FLAGS]"] if _takes(ctx, "flags") else [])]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections = defaultdict(list)
        for each in self.get_params(ctx):
            if record := each.get_help_record(ctx):
                sections[getattr(each, "rich_help_panel", None) or "Options"].append(record)
        for title, records in sections.items():
            with formatter.section(title):
                formatter.write_dl(records)

    def invoke(self, ctx: Any) -> Any:
        """`ctx.obj` has the compiler flags."""
        if ctx.obj and not _takes(ctx, "flags"):
            raise Error(f"'{ctx.command_path}' reads no code, so it takes nothing after --")
        _note_ignored(ignored_flags(ctx.obj))
        named, refused = ctx.params.pop("config_file"), ctx.params.pop("no_config")
        if not refused and (file := named or config.nearest()):
            hints = get_type_hints(check)
            types = {_key(each): hints[each.name] for each in _parameters(check) if _key(each) not in config.UNSAFE}
            settings = config.read(Path(file), types)
            used.add([file, *settings.inputs])
            self._apply(settings, ctx)
        return super().invoke(ctx)

    def _apply(self, settings: config.Config, ctx: Any) -> None:
        left_out = {_key(each): each.name for each in self.params if _is_left_out(each.name, ctx)}
        values = {"runs": settings.folder / RUNS_FOLDER, **settings.values}
        if "enable" not in left_out:  # what the command line enables, the file must not disable
            values.pop("disable", None)
        for key, value in values.items():
            if key in left_out and _takes(ctx, key):
                ctx.params[left_out[key]] = value
                ctx.meta.setdefault(BASE_FOLDERS, {})[key] = settings.folder
        if _takes(ctx, "flags"):
            try:
                _note_ignored(ignored(settings.flags, str(settings.folder)))
                ctx.obj = [*clean(settings.flags, str(settings.folder)), *ctx.obj]
            except InputError as error:
                raise Error(str(error)) from None


def _parameters(function: Callable[..., None]) -> list[Any]:
    app = typer.Typer(add_completion=False)
    app.command()(function)
    return typer.main.get_command(app).params


def _key(parameter: Any) -> str:
    """An option's long name, or an argument's own."""
    return str(max(parameter.opts, key=len)).removeprefix("--")


def _is_left_out(name: str | None, ctx: Any) -> bool:
    return name in ctx.params and ctx.get_parameter_source(name).name == "DEFAULT"


def _takes(ctx: Any, key: str) -> bool:
    return key in _KEYS_TAKEN.get(ctx.command_path.partition(" ")[2], [key])


def _note_ignored(flags: list[str]) -> None:
    if flags:
        note(f"ignoring {' '.join(flags)}; if a flag defines a macro, give that with -D")
