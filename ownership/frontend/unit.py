"""From one compile command to one unit of IR."""

import gc
import json
import os
import re
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager

from msgspec.structs import replace

from ownership.frontend.annotations.collection import annotations_of
from ownership.frontend.catalogue import catalogue_of
from ownership.frontend.commands import CompileCommand
from ownership.frontend.languages import language_of, may_be_c
from ownership.frontend.libclang.api import LIBRARY_VARIABLE, LibraryError, cpp_headers
from ownership.frontend.libclang.tree import Diagnostic, ParseError, Preamble, Tree
from ownership.frontend.limits import MOST_FILE_BYTES, MOST_NESTING
from ownership.frontend.lowering.symbols import Symbols
from ownership.frontend.lowering.units import lower_unit
from ownership.frontend.preambles.keeping import Preambles
from ownership.ir.models import Library
from ownership.ir.units import FailedFile, Unit

_RECURSION_LIMIT = 10 * MOST_NESTING  # a level takes several frames
_OWN_FLAGS = (
    "-Wno-everything",  # also what Clang makes an error by default and GCC does not, such as implicit declarations
    "-fno-spell-checking",
    "-ferror-limit=200",
    "-fbracket-depth=1024",
    "-U_FORTIFY_SOURCE",  # it would hide library calls behind wrappers
    "-D_FORTIFY_SOURCE=0",
)
_IGNORED_FLAG = re.compile(r"unknown argument|unsupported (option|argument)")
_MISSING = re.compile(r"'(.*)' file not found")
_CONFLICT = re.compile(r"conflicting types for '(\w+)'")
_USUAL_HINT = "if the file compiles, give the build's flags with -p BUILD, or after --"
_HINTS = {
    "file not found": "name the header's folder with -- -I DIR, or the build's compile_commands.json with -p BUILD; "
    "a generated header needs a build first, and a library's needs its development package",
    "encoding is not supported": "save it as UTF-8",
    "bracket nesting level": "that is the limit; take the innermost part out into a function or a variable",
    "function definition is not allowed here": "Clang does not support nested functions; a '}' may also be missing",
}


def lower(
    command: CompileCommand, library: Library | None = None, preambles: Preambles | None = None
) -> Unit | FailedFile:
    """`library` has the models that stand in for C++ templates."""
    file = command.file
    if not os.access(file, os.F_OK):
        hint = "if it is generated, build the project first; if it has moved, make compile_commands.json again"
        return FailedFile(file, "the file does not exist", hint)
    if not os.access(file, os.R_OK):
        return FailedFile(file, "the file cannot be read", "check its permissions")
    if os.path.getsize(file) > MOST_FILE_BYTES:
        return FailedFile(file, f"the file is larger than {MOST_FILE_BYTES >> 20} MB", "split it, or leave it out")
    try:
        library = library or Library()
        return _quickly(command, library, preambles) or _parse_and_lower(command, library, read={})
    except LibraryError as error:
        return FailedFile(file, str(error), f"install libclang-ng, or set {LIBRARY_VARIABLE} to a libclang library")


def _quickly(command: CompileCommand, library: Library, preambles: Preambles | None) -> Unit | None:
    """With headers that are parsed already, and without the bodies of templates that are never used."""
    cpp = language_of(command.file, command.flags) == "c++"
    flags = [*next(_attempts(command.flags, cpp)), *(["-fdelayed-template-parsing"] if cpp else [])]
    as_header = _in_full(flags, "c++-header" if cpp else "c-header")
    preamble = preambles.of(command, as_header) if preambles else None
    if command.listed is not None or not (cpp or preamble):
        return None
    outcome = _try(command, flags, library if cpp else None, {}, preamble=preamble)
    if not isinstance(outcome, Unit):
        return None
    return None if preambles and preamble and not preambles.was_right(command, preamble, outcome.read) else outcome


def _in_full(flags: list[str], language: str) -> list[str]:
    return [*flags, "-x", language, *_OWN_FLAGS]


def _parse_and_lower(command: CompileCommand, library: Library, read: dict[str, None]) -> Unit | FailedFile:
    """`read` gathers the files of every attempt, since those that failed led to the last."""
    cpp = language_of(command.file, command.flags) == "c++"
    first_error = None
    for flags in _attempts(command.flags, cpp):
        outcome = _try(command, flags, library if cpp else None, read)
        if isinstance(outcome, list) and not cpp and (prelude := _early_declarations(outcome)):
            first_error = first_error or outcome[0]
            outcome = _try(command, flags, None, read, prelude)
        if isinstance(outcome, Unit):
            return outcome
        first_error = first_error or next(iter(outcome), None)
        if first_error and (missing := _MISSING.match(first_error.message)):
            if cpp and (library_flags := _own_standard_library(missing[1], command.flags)):
                return _parse_and_lower(replace(command, flags=(*command.flags, *library_flags)), library, read)
            break
    if may_be_c(command.file, command.flags):
        as_c = _parse_and_lower(replace(command, flags=(*command.flags, "-x", "c")), library, read)
        if isinstance(as_c, Unit):
            return as_c
    return _failure(command.file, first_error or Diagnostic(None, "Clang rejected the compiler flags"))


def _own_standard_library(header: str, flags: tuple[str, ...]) -> tuple[str, ...]:
    """Flags for the libc++ that comes with libclang, where the system lacks a standard header such as `<vector>`."""
    folder = cpp_headers()
    if folder is None or "." in header or str(folder) in flags or not (folder / header).is_file():
        return ()
    return "-nostdinc++", "-isystem", str(folder)


def _try(
    command: CompileCommand,
    flags: list[str],
    library: Library | None,
    read: dict[str, None],
    prelude: str = "",
    preamble: Preamble | None = None,
) -> Unit | list[Diagnostic]:
    """Only C++ has a `library`."""
    language, namespaces = ("c++", library.namespaces) if library else ("c", None)
    exceptions = [flag for flag in flags if flag.endswith("exceptions")][-1:] != ["-fno-exceptions"]
    try:
        tree = Tree(command.file, command.directory, _in_full(flags, language), prelude, namespaces, preamble)
    except ParseError:
        return []
    with closing(tree), _room_for_trees():
        read |= dict.fromkeys(tree.paths_read())
        errors = [error for error in tree.errors() if error.at or not _IGNORED_FLAG.match(error.message)]
        if errors:
            return errors
        symbols = Symbols(tree, library or Library(), exceptions)
        unit = lower_unit(symbols)
        unit.annotations = annotations_of(symbols, unit, command.unmarked)
        unit.catalogue = None if command.listed is None else catalogue_of(tree, command.listed)
        unit.read = tuple(read)
        return [] if tree.has_missed else unit


def _early_declarations(errors: list[Diagnostic]) -> str:
    """GCC lets a `void` function be called before it is declared. Clang must be told first."""
    conflicts = (_CONFLICT.match(error.message) for error in errors)
    return "".join(f"void {conflict[1]}();" for conflict in conflicts if conflict)


def _attempts(flags: tuple[str, ...], cpp: bool) -> Iterator[list[str]]:
    """The build's flags; then without a processor or dialect that only GCC may know; then in other dialects."""
    given: list[str] = []
    for flag, before in zip(flags, ("", *flags), strict=False):
        # Given to the driver, `-include` would prefer a precompiled header that another compiler made.
        given += ["-Xclang", flag] if "-include" in (flag, before) else [flag]
    yield given
    portable = [flag for flag in given if flag in ("-m32", "-m64") or not flag.startswith(("-m", "-std=", "-ansi"))]
    if portable != given:
        yield portable
    for dialect in ("gnu++20", "gnu++14") if cpp else ("gnu2x",):
        yield [*portable, f"-std={dialect}"]


def _failure(file: str, error: Diagnostic) -> FailedFile:
    if _is_utf16(culprit := error.at.file if error.at else file):
        return FailedFile(file, f"{culprit} is in UTF-16, which Clang cannot read", "save it as UTF-8")
    place = f"{error.at.file}:{error.at.line}:{error.at.column}: " if error.at else ""
    hint = next((hint for symptom, hint in _HINTS.items() if symptom in error.message), _USUAL_HINT)
    if file.endswith((".C", ".H")) and hint == _USUAL_HINT:
        hint = "that is its error as C++, which an upper-case extension means; for its error as C, add: -- -x c"
    return FailedFile(file, place + error.message, hint)


def _is_utf16(file: str) -> bool:
    """With no byte order mark, Clang skips the zero bytes and complains of the letters between them."""
    if not os.path.isfile(file):
        return False
    with open(file, "rb") as stream:
        return json.detect_encoding(stream.read(4)).startswith("utf-16")


@contextmanager
def _room_for_trees() -> Iterator[None]:
    """Allow deep recursion, and pause the garbage collector, which would only search live nodes again and again."""
    limit, collecting = sys.getrecursionlimit(), gc.isenabled()
    sys.setrecursionlimit(max(limit, _RECURSION_LIMIT))
    gc.disable()
    try:
        yield
    finally:
        sys.setrecursionlimit(limit)
        if collecting:
            gc.enable()
