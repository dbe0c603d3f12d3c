"""Read a `compile_commands.json`."""

import json
import os
from functools import cache
from pathlib import Path

from msgspec import Struct

from ownership.frontend.builds import flags
from ownership.frontend.builds.errors import InputError
from ownership.frontend.languages import is_header, language_of

DATABASE_NAME = "compile_commands.json"


class CompileCommand(Struct, frozen=True):
    file: str  # absolute, with symbolic links resolved
    directory: str
    flags: tuple[str, ...]
    listed: frozenset[str] | None = None  # asks for a catalogue of the declarations, which describes these names
    unmarked: bool = False  # asks for the declarations that have no annotation too


def command_for(name: str, directory: str, given: tuple[str, ...]) -> CompileCommand:
    """Of a symbolic link, a compiler takes the language from the link's name, and looks for headers beside the link."""
    file, folder = os.path.realpath(name), os.path.realpath(os.path.dirname(name))
    if (language := language_of(name, given)) and language != language_of(file, given):
        given += ("-x", language)
    return CompileCommand(file, directory, given if folder == os.path.dirname(file) else ("-iquote", folder, *given))


def read_database(path: Path) -> list[CompileCommand]:
    """The first command for each C or C++ source file."""
    if not (text := flags.read_text(path)).strip():
        raise InputError(f"{path} is empty; make it again")
    try:
        entries = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}:{error.lineno}:{error.colno}: not valid JSON: {error.msg}") from None
    if not isinstance(entries, list):
        raise InputError(f"{path}: expected a list of compile commands")
    commands: dict[str, CompileCommand] = {}
    real = cache(os.path.realpath)  # most commands name the same folders
    for number, entry in enumerate(entries, start=1):
        try:
            command = _command(entry, path.parent, real)
        except InputError as error:
            raise InputError(f"{path}: entry {number}: {error}") from None
        if command:
            commands.setdefault(command.file, command)
    return list(commands.values())


def _command(entry: object, folder: Path, real: flags.RealPath) -> CompileCommand | None:
    if not isinstance(entry, dict):
        raise InputError("expected an object with 'directory', 'file' and 'arguments' or 'command'")
    directory = os.path.realpath(folder / _string(entry, "directory"))
    file = os.path.join(directory, _string(entry, "file"))
    if file.endswith((".s", ".S", ".sx", ".asm")) or is_header(file):
        return None
    arguments = _arguments(entry)
    if not arguments:
        raise InputError("its command is empty")
    command = command_for(file, directory, flags.from_command_line(arguments, directory, real))
    return command if language_of(command.file, command.flags) else None


def _arguments(entry: dict[str, object]) -> list[str]:
    if "arguments" in entry:
        arguments = entry["arguments"]
        if not isinstance(arguments, list) or not all(map(_is_text, arguments)):
            raise InputError("'arguments' must be a list of strings")
        return arguments
    if "command" not in entry:
        raise InputError("it has neither 'arguments' nor 'command'")
    return flags.split(_string(entry, "command"), "'command'")


def _string(entry: dict[str, object], key: str) -> str:
    if key not in entry:
        raise InputError(f"'{key}' is missing")
    if not _is_text(entry[key]):
        raise InputError(f"'{key}' must be a string")
    return str(entry[key])


def _is_text(value: object) -> bool:
    return isinstance(value, str) and "\0" not in value
