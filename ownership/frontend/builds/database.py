"""Read a `compile_commands.json`."""

import json
import os
import re
from collections import Counter, defaultdict
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import NamedTuple

from msgspec import Struct

from ownership.frontend.builds import flags
from ownership.frontend.builds.compilers import Compiler, identify
from ownership.frontend.builds.errors import InputError
from ownership.frontend.languages import extension_of, is_header, is_source, language_of
from ownership.ir.units import FailedFile

DATABASE_NAME = "compile_commands.json"
_TRAILING_COMMA = re.compile(r"(?<=\}),(?=\s*\]\s*\Z)")
_TARGET = re.compile(r".*CMakeFiles/[^/]+\.dir/|.*\.p/|.*/_objs/[^/]+/")  # as CMake, Meson and Bazel place objects


class Module(Struct, frozen=True):
    """A C++ module, or a partition of one, that other files may import."""

    name: str
    file: str
    flags: tuple[str, ...]
    private: tuple[str, ...] = ()  # its names that an importer is known to define too


class CompileCommand(Struct, frozen=True):
    file: str  # absolute, with symbolic links resolved
    directory: str
    flags: tuple[str, ...]
    listed: frozenset[str] | None = None  # asks for a catalogue of the declarations, which describes these names
    unmarked: bool = False  # asks for the declarations that have no annotation too
    compiler: Compiler = Compiler()
    modules: tuple[Module, ...] = ()
    earlier: tuple[tuple[str, bytes], ...] = ()  # texts to read in the place of these files


class Database(NamedTuple):
    folder: Path
    targets: dict[CompileCommand, set[str]]  # each distinct command, with the programs and libraries that it is for
    failed: list[FailedFile]  # entries whose commands cannot be read
    foreign: list[str]  # the files in other languages, such as assembly

    @property
    def commands(self) -> list[CompileCommand]:
        return list(self.targets)


def command_for(name: str, directory: str, given: tuple[str, ...], compiler: Compiler) -> CompileCommand:
    """Of a symbolic link, a compiler takes the language from the link's name, and looks for headers beside the link."""
    file, folder = os.path.realpath(name), os.path.realpath(os.path.dirname(name))
    if extension := extension_of(name, given):
        given += ("-x", extension.base)
    elif (language := language_of(name, given)) and language != language_of(file, given):
        given += ("-x", language)
    given = given if folder == os.path.dirname(file) else ("-iquote", folder, *given)
    return CompileCommand(file, directory, given, compiler=compiler)


def read_database(path: Path) -> Database:
    """A command that cannot be read costs only its file, unless no other is left."""
    database = Database(path.parent, defaultdict(set), [], [])
    real, identified = cache(os.path.realpath), cache(identify)  # most commands name the same folders and compiler
    for number, entry in enumerate(_entries(path), start=1):
        file = ""
        try:
            if not isinstance(entry, dict):
                raise InputError("expected an object with 'directory', 'file' and 'arguments' or 'command'")
            directory = real(str(path.parent / _string(entry, "directory")))
            file = os.path.join(directory, _string(entry, "file"))
            if not is_header(file):
                _add(database, entry, file, directory, real, identified)
        except InputError as error:
            if not file:
                raise InputError(f"{path}: entry {number}: {error}") from None
            if is_source(file) or extension_of(file):
                reason = f"{path}: entry {number}: {error}"
                database.failed.append(FailedFile(real(file), reason, "build the project, or make the database again"))
            else:
                database.foreign.append(real(file))
    if database.failed and not database.targets:
        raise InputError(database.failed[0].reason)
    _separate_configurations(database.targets)
    return database


def _separate_configurations(targets: dict[CompileCommand, set[str]]) -> None:
    """No target has a file twice. Where the outputs suggest that, the flags tell the targets apart."""
    counts = Counter((command.file, target) for command, own in targets.items() for target in own)
    for command, own in targets.items():
        targets[command] = {
            each if counts[command.file, each] == 1 else " ".join((each, *command.flags)) for each in own
        }


def _entries(path: Path) -> list[object]:
    """Clang's `-MJ` writes each entry with a comma after it, and people join those with or without brackets."""
    if not (text := flags.read_text(path)).strip():
        raise InputError(f"{path} is empty; make it again")
    if text.lstrip().startswith("{") and text.rstrip().endswith(","):
        text = f"[{text}]"
    try:
        entries = json.loads(_TRAILING_COMMA.sub("", text))
    except json.JSONDecodeError as error:
        raise InputError(f"{path}:{error.lineno}:{error.colno}: not valid JSON: {error.msg}") from None
    if not isinstance(entries, list):
        raise InputError(f"{path}: expected a list of compile commands")
    return entries


def _add(
    database: Database,
    entry: dict[str, object],
    file: str,
    directory: str,
    real: flags.RealPath,
    identified: Callable[[str, str], Compiler],
) -> None:
    arguments = _arguments(entry)
    if not arguments:
        raise InputError("its command is empty")
    if "-cc1" in arguments:  # Clang's driver started this, and has an entry of its own
        return
    program = flags.compiler_in(arguments)
    is_cpp = language_of(file) and re.search(r"\+\+|icp[cx]$", os.path.basename(program))
    given = flags.clean(["-x", "c++", *arguments] if is_cpp else arguments, directory, real)
    command = command_for(file, directory, given, identified(program, directory))
    if language_of(command.file, command.flags):
        output = entry.get("output")
        output = output if isinstance(output, str) else flags.output_in(arguments)
        database.targets[command].add(_target_of(os.path.normpath(os.path.join(directory, output or "-.o"))))
    else:
        database.foreign.append(command.file)


def _target_of(output: str) -> str:
    """Something that the objects of one program or library share. With plain Make, that is only their folder."""
    if known := _TARGET.match(output):
        return known[0]
    stem, suffix = os.path.splitext(output)
    if suffix not in (".o", ".obj", ".lo"):  # it is compiled and linked at once
        return output
    folder, name = os.path.split(stem)
    return os.path.join(folder, name.partition("-")[0] if "-" in name else "")  # Automake writes `target-file.o`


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
