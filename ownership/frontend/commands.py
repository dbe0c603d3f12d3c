"""Decide which files make up the program, and with which flags each is compiled."""

import os
from collections.abc import Container, Iterator, Sequence
from itertools import islice, pairwise
from pathlib import Path

from msgspec import Struct
from msgspec.structs import replace

from ownership.frontend.builds.compilers import Compiler, identify
from ownership.frontend.builds.database import DATABASE_NAME, CompileCommand, Database, command_for, read_database
from ownership.frontend.builds.errors import InputError
from ownership.frontend.builds.flags import clean, ignored, operands
from ownership.frontend.builds.modules import with_modules
from ownership.frontend.builds.unlisted import project_folders, unlisted, walk
from ownership.frontend.directives import wanted_by
from ownership.frontend.languages import extension_of, is_header, is_source, language_of
from ownership.frontend.preprocessing.text import text_of
from ownership.ir.units import FailedFile

__all__ = ["CompileCommand", "InputError", "Inputs", "compiled_by", "find_inputs", "ignored_flags"]

_ADVICE_BY_SUFFIX = {".own": "give a spec file with --spec", ".json": "give a compilation database with -p"}


class Inputs(Struct):
    commands: list[CompileCommand]
    report_under: tuple[str, ...] = ()  # absolute paths that narrow what is reported; none means everything
    targets: tuple[tuple[str, ...], ...] = ()  # for each of the database's commands, which come first
    spare: tuple[str, ...] = ()  # the headers that have a command only in case no other file includes them
    failed: tuple[FailedFile, ...] = ()  # the files whose commands cannot be read
    unlisted: tuple[FailedFile, ...] = ()  # the files that are left out, unless another includes them

    def left_out(self, included: Container[str]) -> tuple[FailedFile, ...]:
        return tuple(each for each in self.unlisted if each.file not in included)


def find_inputs(paths: Sequence[Path], build: Path | None, flags: Sequence[str]) -> Inputs:
    """The program that `paths` belong to. `flags` are added to every command."""
    try:
        if misplaced := next(filter(is_source, operands(flags, str(Path.cwd()))), None):
            raise InputError(f"{misplaced} is among the compiler flags; name the files to check before --")
        return _find(paths, build, clean(flags, str(Path.cwd())))
    except OSError as error:
        raise InputError(f"cannot read {error.filename or 'the current folder'}: {error.strerror}") from None


def ignored_flags(flags: Sequence[str]) -> list[str]:
    """Those of the user's flags that will have no effect. What cannot be read is left for `find_inputs` to report."""
    try:
        return ignored(flags, str(Path.cwd()))
    except (InputError, OSError):
        return []


def _find(paths: Sequence[Path], build: Path | None, flags: tuple[str, ...]) -> Inputs:
    if build is None and len(paths) == 1 and paths[0].suffix.lower() == ".json":
        build, paths = paths[0], []
    resolved = list(dict.fromkeys(_resolve(path, flags) for path in paths))
    if build is None and not paths:
        build = next(_databases_in(Path.cwd()), None)
    database = _named_database(build) if build else _nearby_database(resolved)
    if database is None:
        named = [path.resolve() if path.is_dir() else path.parent.resolve() / path.name for path in paths]
        commands = _without_database(named or [Path.cwd()], flags)
        return Inputs(
            with_modules(commands), unlisted=unlisted(named or [Path.cwd()], (each.file for each in commands))
        )
    headers = [str(path) for path in resolved if is_header(str(path)) and not path.is_dir()]
    listed = database.commands
    commands = listed + _missing_from(listed, resolved) + [_like_nearest(listed, each) for each in headers]
    known = [each.file for each in commands] + [each.file for each in database.failed]
    return Inputs(
        with_modules([replace(each, flags=each.flags + flags) for each in commands]),
        report_under=(*map(str, resolved), *(file for path in resolved for file in _linked_files(path))),
        targets=tuple(tuple(sorted(each)) for each in database.targets.values()),
        spare=tuple(headers),
        failed=tuple(database.failed),
        unlisted=unlisted([*project_folders(database), *resolved], known, database.foreign),
    )


def _resolve(path: Path, flags: Sequence[str]) -> Path:
    if not path.exists():
        raise InputError(f"{path}: no such file or folder")
    if not path.is_dir() and not language_of(str(path), flags) and not extension_of(str(path)):
        advice = _ADVICE_BY_SUFFIX.get(path.suffix.lower(), "to read it as C, add: -- -x c")
        raise InputError(f"{path}: not a C or C++ file ({advice})")
    return path.resolve()


def _named_database(build: Path) -> Database:
    if not build.exists():
        raise InputError(f"{build}: no such file or folder")
    path = next(_databases_in(build), None) if build.is_dir() else build
    if path is None:
        advice = "make one with 'cmake -DCMAKE_EXPORT_COMPILE_COMMANDS=ON' or 'bear -- make'"
        raise InputError(f"{build} has no {DATABASE_NAME}; {advice}")
    database = read_database(path.absolute())
    if not database.commands:
        raise InputError(f"{path} lists no C or C++ files")
    return database


def _nearby_database(paths: list[Path]) -> Database | None:
    """The first database in the usual places that covers any of the paths."""
    if not paths:
        return None
    folders = [folder for path in paths for folder in (path, *path.parents)]
    for folder in dict.fromkeys([*folders, Path.cwd()]):
        for database in map(read_database, _databases_in(folder)):
            if any(_covers(database.commands, path) for path in paths):
                return database
    return None


def _databases_in(folder: Path) -> Iterator[Path]:
    return filter(os.path.isfile, (folder / DATABASE_NAME, folder / "build" / DATABASE_NAME))


def _covers(commands: list[CompileCommand], path: Path) -> bool:
    """Whether a path holds a file that the commands compile, or headers where they look for them."""
    if any(Path(file).is_relative_to(path) for file in compiled_by(commands)):
        return True
    if not (is_header(str(path)) or (path.is_dir() and not _sources(path))):
        return False
    searched = {word for each in commands for word in (str(Path(each.file).parent), *each.flags)}
    return any(str(folder) in searched for folder in (path, *path.parents))


def compiled_by(commands: Sequence[CompileCommand]) -> Iterator[str]:
    """The commands' files, and then the source files that those include, as in a unity build."""
    yield from (each.file for each in commands)
    for command in commands:
        folders = [os.path.dirname(command.file), *(each for flag, each in pairwise(command.flags) if flag == "-I")]
        for name in filter(is_source, wanted_by(text_of(command.file)).names):
            found = filter(os.path.isfile, (os.path.join(folder, name) for folder in folders))
            yield from map(os.path.realpath, islice(found, 1))


def _missing_from(database: list[CompileCommand], paths: list[Path]) -> list[CompileCommand]:
    """Commands for named sources that the database lacks, with the flags of their nearest neighbours."""
    missing: dict[str, CompileCommand] = {}
    for path in paths:
        if (path.is_dir() or not is_header(str(path))) and not _covers(database, path):
            sources = _sources(path)
            if not sources and not _has_headers(path):  # an empty report would pass for a clean one
                raise InputError(f"no C or C++ files in {path}")
            missing |= {os.path.realpath(name): _like_nearest(database, name) for name in sources}
    return list(missing.values())


def _like_nearest(database: list[CompileCommand], file: str) -> CompileCommand:
    """A `.h` file takes its language from its neighbour too."""
    is_either = file.endswith(".h")
    peers = [each for each in database if is_either or language_of(each.file, each.flags) == language_of(file)]
    if not peers:
        return command_for(file, str(Path(file).parent), (), _usual_compiler())
    nearest = max(peers, key=lambda each: len(os.path.commonpath([each.file, file])))
    language = ("-x", language_of(nearest.file, nearest.flags) or "c") if is_either else ()
    return command_for(file, nearest.directory, nearest.flags + language, nearest.compiler)


def _usual_compiler() -> Compiler:
    return replace(identify("cc", "/"), is_guess=True)


def _without_database(paths: list[Path], flags: tuple[str, ...]) -> list[CompileCommand]:
    files = {os.path.realpath(name): name for path in paths for name in _sources(path)}
    if not files:
        advice = "; to check headers by themselves, name each one" if any(map(_has_headers, paths)) else ""
        raise InputError(f"no C or C++ source files in {', '.join(map(str, paths))}{advice}")
    folders = dict.fromkeys(folder for path in paths for folder in _header_folders(path))
    guessed = [folder for folder in folders if str(folder) not in flags]
    flags += tuple(word for folder in guessed for word in _guess_search(folder, cautious="-I" in flags))
    compiler = _usual_compiler()
    return [command_for(name, os.path.dirname(file), flags, compiler) for file, name in files.items()]


def _header_folders(path: Path) -> list[Path]:
    root = path if path.is_dir() else path.parent
    beside = [folder for folder in (root / "include", root.parent / "include") if folder.is_dir()]
    if not path.is_dir():
        return [root, *beside]
    below = [folder for folder, names in walk(root) if folder.name == "include" or any(map(is_header, names))]
    return [root, *beside, *sorted(below, key=lambda folder: len(folder.parts))]


def _guess_search(folder: Path, *, cautious: bool) -> tuple[str, ...]:
    """Only an `include` folder may hide a system header, and no guess hides a folder that the user named."""
    if folder.name == "include":
        return ("-I", str(folder))
    return ("-idirafter", str(folder)) if cautious else ("-iquote", str(folder), "-idirafter", str(folder))


def _sources(path: Path) -> list[str]:
    if not path.is_dir():
        return [str(path)]
    return [str(folder / name) for folder, names in walk(path) for name in names if is_source(name)]


def _has_headers(root: Path) -> bool:
    return any(is_header(name) for _, names in walk(root) for name in names)


def _linked_files(root: Path) -> list[str]:
    """What the folder's links to C files point to, since warnings are placed there."""
    files = (Path(folder, name) for folder, _, names in os.walk(root) for name in names if language_of(name))
    return sorted(os.path.realpath(file) for file in files if os.path.islink(file))
