"""From one compile command to one unit of IR."""

import gc
import os
import re
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager

from msgspec import Struct

from ownership.frontend.commands import CompileCommand
from ownership.frontend.languages import language_of
from ownership.frontend.libclang.api import LIBRARY_VARIABLE, LibraryError
from ownership.frontend.libclang.tree import Diagnostic, ParseError, Tree
from ownership.frontend.lowering.units import lower_unit
from ownership.ir.units import Unit

_RECURSION_LIMIT = 6000  # a chain of `else if` costs three frames a link
_OWN_FLAGS = (
    *("-x", "c"),
    "-Wno-everything",  # also what Clang makes an error by default and GCC does not, such as implicit declarations
    "-fno-spell-checking",
    "-ferror-limit=200",
    "-fbracket-depth=1024",
    "-U_FORTIFY_SOURCE",  # it would hide library calls behind wrappers
    "-D_FORTIFY_SOURCE=0",
)
_IGNORED_FLAG = re.compile(r"unknown argument|unsupported (option|argument)")
_CONFLICT = re.compile(r"conflicting types for '(\w+)'")
_USUAL_HINT = "if the file compiles, give the build's flags with -p BUILD, or after --"
_HINTS = {
    "file not found": "name the header's folder with -- -I DIR, or the build's compile_commands.json with -p BUILD; "
    "a generated header needs a build first, and a library's needs its development package",
    "encoding is not supported": "save it as UTF-8",
    "function definition is not allowed here": "Clang does not support nested functions; a '}' may also be missing",
}


class FailedFile(Struct, frozen=True):
    """A file that was not analysed at all."""

    file: str
    reason: str
    hint: str


def lower(command: CompileCommand) -> Unit | FailedFile:
    file = command.file
    if language_of(file, command.flags) == "c++":
        hint = "an upper-case extension means C++; if it is C, add: -- -x c" if file.endswith((".C", ".H")) else ""
        return FailedFile(file, "C++ is not supported yet", hint or "only the program's C files are analysed")
    if not os.access(file, os.F_OK):
        hint = "if it is generated, build the project first; if it has moved, make compile_commands.json again"
        return FailedFile(file, "the file does not exist", hint)
    if not os.access(file, os.R_OK):
        return FailedFile(file, "the file cannot be read", "check its permissions")
    try:
        return _parse_and_lower(command)
    except LibraryError as error:
        return FailedFile(file, str(error), f"install libclang-ng, or set {LIBRARY_VARIABLE} to a libclang library")


def _parse_and_lower(command: CompileCommand) -> Unit | FailedFile:
    first_error = None
    for flags in _attempts(command.flags):
        outcome = _try(command, flags)
        if isinstance(outcome, list) and (prelude := _early_declarations(outcome)):
            first_error = first_error or outcome[0]
            outcome = _try(command, flags, prelude)
        if isinstance(outcome, Unit):
            return outcome
        first_error = first_error or next(iter(outcome), None)
        if first_error and "file not found" in first_error.message:
            break
    return _failure(command.file, first_error or Diagnostic(None, "Clang crashed, or rejected the compiler flags"))


def _try(command: CompileCommand, flags: list[str], prelude: str = "") -> Unit | list[Diagnostic]:
    try:
        tree = Tree(command.file, command.directory, [*flags, *_OWN_FLAGS], prelude)
    except ParseError:
        return []
    with closing(tree), _room_for_trees():
        errors = [error for error in tree.errors() if error.at or not _IGNORED_FLAG.match(error.message)]
        return errors or lower_unit(tree)


def _early_declarations(errors: list[Diagnostic]) -> str:
    """GCC lets a `void` function be called before it is declared. Clang must be told first."""
    conflicts = (_CONFLICT.match(error.message) for error in errors)
    return "".join(f"void {conflict[1]}();" for conflict in conflicts if conflict)


def _attempts(flags: tuple[str, ...]) -> Iterator[list[str]]:
    """The build's flags; then without a processor or dialect that only GCC may know; then as C23."""
    given: list[str] = []
    for flag, before in zip(flags, ("", *flags), strict=False):
        # Given to the driver, `-include` would prefer a precompiled header that another compiler made.
        given += ["-Xclang", flag] if "-include" in (flag, before) else [flag]
    yield given
    portable = [flag for flag in given if flag in ("-m32", "-m64") or not flag.startswith(("-m", "-std=", "-ansi"))]
    if portable != given:
        yield portable
    yield [*portable, "-std=gnu2x"]


def _failure(file: str, error: Diagnostic) -> FailedFile:
    place = f"{error.at.file}:{error.at.line}:{error.at.column}: " if error.at else ""
    hint = next((hint for symptom, hint in _HINTS.items() if symptom in error.message), _USUAL_HINT)
    return FailedFile(file, place + error.message, hint)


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
