"""`ownership.toml`: values for the options that the command line leaves out."""

import json
import os
import re
import shlex
import tomllib
from collections.abc import Mapping
from enum import Enum
from pathlib import Path
from typing import Any, NamedTuple, get_args

import msgspec

from ownership.driver.errors import Error
from ownership.driver.kinds import chosen_kinds
from ownership.review.files import cause, native
from ownership.spec.errors import one_of, suggestion
from ownership.text import decode

NAME = "ownership.toml"
VERSION = 1
UNSAFE = ("scheduler",)
"""A cluster can run code here, so a checkout must not be able to choose one."""
_WANTED = {bool: "true or false", int: "a whole number", str: "a string", Path: "a path in quotes"}


class Config(NamedTuple):
    folder: Path
    values: dict[str, Any]
    flags: list[str]

    @property
    def inputs(self) -> list[Path]:
        """The files that it names, but for the output."""
        values = (
            value if isinstance(value, list) else [value] for key, value in self.values.items() if key != "output"
        )
        return [each for value in values for each in value if isinstance(each, Path)]


def nearest() -> Path | None:
    """In the current folder, or the first above it."""
    try:
        return next(filter(os.path.lexists, (each / NAME for each in (Path.cwd(), *Path.cwd().parents))), None)
    except FileNotFoundError:  # the current folder was removed
        return None


def read(file: Path, types: Mapping[str, Any]) -> Config:
    """`types` has the type of each key's option."""
    folder = file.absolute().parent
    try:
        table = _parsed(file)
        _check_version(table.pop("version", VERSION))
        if unknown := [key for key in table if key not in (*types, "flags")]:
            raise Error("\n".join(_unknown(key, table[key], [*types, "flags", "version"]) for key in unknown))
        flags = table.pop("flags", [])
        flags = _split(native(flags)) if isinstance(flags, str) else _value("flags", flags, list[str], folder)
        values = {key: _value(key, value, types[key], folder) for key, value in table.items()}
        chosen_kinds(values.get("enable", ()), values.get("disable", ()))
    except Error as error:
        raise Error(error.message, str(file)) from None
    return Config(folder, values, flags)


def has(file: Path, key: str) -> bool:
    return file.exists() and key in _parsed(file)


def _parsed(file: Path) -> dict[str, Any]:
    """Bytes that are not UTF-8 do no harm in a comment, and in a path they name the file that has those bytes."""
    try:
        text = re.sub(r"\r\n?", "\n", decode(file.read_bytes(), keep_bytes=True))
        return tomllib.loads(text)
    except OSError as error:
        raise Error(f"cannot read it: {cause(error)}") from None
    except RecursionError:
        raise Error("it is nested too deeply") from None
    except tomllib.TOMLDecodeError as error:
        raise Error(f"it is not valid TOML: {error}{_unseen_cause(text, error)}") from None
    except ValueError as error:
        raise Error(str(error)) from None


def _unseen_cause(text: str, error: tomllib.TOMLDecodeError) -> str:
    """Text that is copied from a web page may have these."""
    line = re.search(r"at line (\d+)", str(error))
    return "; that line has a no-break space" if line and "\xa0" in text.split("\n")[int(line[1]) - 1] else ""


def _check_version(version: object) -> None:
    if type(version) is not int or version < 1:
        raise Error(f"'version' must be the number {VERSION}")
    if version > VERSION:
        raise Error(f"it has version {version}, and this ownership reads up to {VERSION}; upgrade ownership")


def _unknown(key: str, value: object, keys: list[str]) -> str:
    if key in UNSAFE:
        return f"'{key}' is taken only from the command line, as --{key}"
    if isinstance(value, dict):
        return f"unknown table '{key}'; put the keys at the top, under no heading"
    if (positive := key.removeprefix("no-")) in keys:
        return f"unknown key '{key}'; did you mean '{positive} = false'?"
    return f"unknown key '{key}'" + (suggestion(key, keys) or f"; the keys are {', '.join(sorted(keys))}")


def _value(key: str, value: object, type_: Any, folder: Path) -> Any:
    """One string will do for a list."""
    if type(None) in get_args(type_):
        type_ = get_args(type_)[0]
    if items := get_args(type_):
        return [_value(key, each, items[0], folder) for each in (value if isinstance(value, list) else [value])]
    try:
        converted = msgspec.convert(value, str if type_ is Path else type_)
    except msgspec.ValidationError:
        wanted = one_of(f"'{each.value}'" for each in type_) if issubclass(type_, Enum) else _WANTED[type_]
        raise Error(f"'{key}' needs {wanted}, not {json.dumps(value, default=str, ensure_ascii=False)}") from None
    if type_ is Path:
        return Path("-" if converted == "-" else os.path.relpath(folder / os.path.expanduser(native(converted))))
    return native(converted) if type_ is str else converted


def _split(flags: str) -> list[str]:
    try:
        return shlex.split(flags)
    except ValueError as error:
        raise Error(f"cannot split 'flags': {str(error).lower()}") from None
