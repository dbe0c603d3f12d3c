"""From one compile command to one unit of IR."""

import gc
import json
import os
import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from functools import cache

from msgspec.structs import replace

from ownership.frontend.annotations.collection import annotations_of
from ownership.frontend.attempts import Attempt, Attempts
from ownership.frontend.catalogue import catalogue_of
from ownership.frontend.commands import CompileCommand
from ownership.frontend.languages import extension_of, may_be_c
from ownership.frontend.libclang.api import LIBRARY_VARIABLE, LibraryError, cpp_headers
from ownership.frontend.libclang.preprocessor import WITH_RECORD
from ownership.frontend.libclang.tree import Diagnostic, ModelsFor, ParseError, Preamble, Tree
from ownership.frontend.limits import MOST_FILE_BYTES, MOST_NESTING
from ownership.frontend.lowering.symbols import Symbols
from ownership.frontend.lowering.units import lower_unit
from ownership.frontend.preambles.keeping import Preambles
from ownership.frontend.preprocessing import regions
from ownership.frontend.preprocessing.casts import Insertion, casts_for
from ownership.frontend.preprocessing.imports import without_clash
from ownership.frontend.weak import weak_among
from ownership.ir.models import Library
from ownership.ir.units import FailedFile, Skipped, Unit

_RECURSION_LIMIT = 10 * MOST_NESTING  # a level takes several frames
_IGNORED_FLAG = re.compile(r"unknown argument|unsupported (option|argument)")
_MISSING = re.compile(r"'(.*)' file not found")
_CONFLICT = re.compile(r"conflicting types for '(\w+)'")
_CLASH = re.compile(r"redefinition of '(\w+)'")
_USUAL_HINT = "if the file compiles, give the build's flags with -p BUILD, or after --"
_HINTS = {
    "file not found": "name the header's folder with -- -I DIR, or the build's compile_commands.json with -p BUILD; "
    "a generated header needs a build first, and a library's needs its development package",
    "encoding is not supported": "save it as UTF-8",
    "bracket nesting level": "that is the limit; take the innermost part out into a function or a variable",
    "function definition is not allowed here": "Clang does not support nested functions; a '}' may also be missing",
}


def lower(
    command: CompileCommand, models: ModelsFor = lambda paths: Library(), preambles: Preambles | None = None
) -> Unit | FailedFile:
    """`models` gives those that stand in for C++ templates, by the paths of the files that were read."""
    file = command.file
    if not os.access(file, os.F_OK):
        hint = "if it is generated, build the project first; if it has moved, make compile_commands.json again"
        return FailedFile(file, "the file does not exist", hint)
    if not os.access(file, os.R_OK):
        return FailedFile(file, "the file cannot be read", "check its permissions")
    if os.path.getsize(file) > MOST_FILE_BYTES:
        return FailedFile(file, f"the file is larger than {MOST_FILE_BYTES >> 20} MB", "split it, or leave it out")
    try:
        return _quickly(command, models, preambles) or _parse_and_lower(command, models, read={})
    except LibraryError as error:
        return FailedFile(file, str(error), f"install libclang-ng, or set {LIBRARY_VARIABLE} to a libclang library")


def _quickly(command: CompileCommand, models: ModelsFor, preambles: Preambles | None) -> Unit | None:
    """With headers that are parsed already, and without the bodies of templates that are never used."""
    attempts = Attempts(command)
    attempt = attempts.first
    if cpp := attempt.language == "c++":
        attempt = attempt._replace(given=(*attempt.given, "-fdelayed-template-parsing"))
    as_header = attempt.flags(f"{attempt.language}-header")
    preamble = preambles.of(command, as_header, attempt.overlay) if preambles and not command.earlier else None
    if command.listed is not None or not (cpp or preamble):
        return None
    unit = _try(command, attempt, models, {}, preamble=preamble)
    if not isinstance(unit, Unit) or (preambles and preamble and not preambles.was_right(command, preamble, unit.read)):
        return None
    unit.skipped += _unread_regions(command, attempts, attempts.first, unit.own)
    return unit


def _parse_and_lower(
    command: CompileCommand, models: ModelsFor, read: dict[str, None], on_host: bool = False
) -> Unit | FailedFile:
    """`read` gathers the files of every attempt, since those that failed led to the last."""
    attempts, first_error = Attempts(command, on_host), None
    cpp = attempts.first.language == "c++"
    for attempt in attempts:
        for variant in _with_and_without_masks(attempt, command.file):
            outcome = _try(command, variant, models, read)
            if isinstance(outcome, list):
                first_error = first_error or next(iter(outcome), None)
                outcome = _as_gcc_would(command, variant, models, read, outcome)
            if isinstance(outcome, Unit):
                outcome.skipped += _unread_regions(command, attempts, variant, outcome.own, first_error)
                return outcome
        if first_error and first_error.at and (clash := _CLASH.match(first_error.message)):
            modules = without_clash(command.modules, command.file, first_error.at.file, clash[1])
            if modules != command.modules:
                return _parse_and_lower(replace(command, modules=modules), models, read, on_host)
        if first_error and (missing := _MISSING.match(first_error.message)):
            is_for_host = on_host or not command.compiler.target
            if cpp and is_for_host and (more := _own_standard_library(missing[1], command.flags)):
                return _parse_and_lower(replace(command, flags=(*command.flags, *more)), models, read, on_host)
            break
    if command.compiler.target and not on_host:
        return _parse_and_lower(command, models, read, on_host=True)
    if may_be_c(command.file, command.flags):
        as_c = _parse_and_lower(replace(command, flags=(*command.flags, "-x", "c")), models, read)
        if isinstance(as_c, Unit):
            return as_c
    return _failure(command, first_error or Diagnostic(None, "Clang rejected the compiler flags"))


def _as_gcc_would(
    command: CompileCommand, attempt: Attempt, models: ModelsFor, read: dict[str, None], errors: list[Diagnostic]
) -> Unit | list[Diagnostic]:
    """Try again, if the errors may be of things that GCC allows."""
    if attempt.language == "c":
        prelude = _early_declarations(errors)
        return _try(command, attempt, models, read, prelude) if prelude else errors
    if [flag for flag in command.flags if flag.endswith("permissive")][-1:] != ["-fpermissive"]:
        return errors
    # Microsoft's dialect allows a needless `Class::`, and a cast of a pointer to a narrower number.
    attempt = attempt._replace(given=(*attempt.given, "-fms-extensions"))
    casts: set[Insertion] = set()
    while isinstance(outcome := _try(command, attempt, models, read), list):  # one error may hide another
        more = {cast for each in outcome if each.extent for cast in casts_for(each.message, each.notes, *each.extent)}
        if {each.at for each in more} <= {each.at for each in casts}:
            break
        casts |= more
        attempt = attempt._replace(overlay=attempt.overlay._replace(casts=tuple(sorted(casts))))
    return outcome


def _with_and_without_masks(attempt: Attempt, file: str) -> Iterator[Attempt]:
    """The code that is there for the build's compiler may be more than Clang can parse."""
    yield attempt
    if attempt.overlay.may_mask(file):
        yield attempt.unmasked()


def _unread_regions(
    command: CompileCommand, attempts: Attempts, used: Attempt, own: Sequence[str], error: Diagnostic | None = None
) -> list[Skipped]:
    """Where the attempt that was `used` may have read other code than the build. `error` is that of the first."""

    @cache
    def skips(attempt: Attempt) -> regions.Skips:
        flags, overlay = attempt.flags(), attempt.overlay
        with closing(Tree(command.file, command.directory, flags, overlay=overlay, options=WITH_RECORD)) as tree:
            return regions.skips_in(tree)

    found: list[Skipped] = []
    build = attempts.first if attempts.is_dialect_known else used._replace(overlay=attempts.first.overlay)
    if error and used != build:
        reason = f"it is not read as in the build, since Clang then fails: {error.message}"
        found += regions.read_otherwise(skips(used), skips(build), reason)
    for doubt in attempts.doubts():
        if names := regions.in_doubt(own, doubt, attempts.given_macros):
            found += regions.skipped_on(names, skips(used), doubt.reason)
    return list({each.at: each for each in reversed(found)}.values())


def _own_standard_library(header: str, flags: tuple[str, ...]) -> tuple[str, ...]:
    """Flags for the libc++ that comes with libclang, where the system lacks a standard header such as `<vector>`."""
    folder = cpp_headers()
    if folder is None or "." in header or str(folder) in flags or not (folder / header).is_file():
        return ()
    return "-nostdinc++", "-isystem", str(folder)


def _try(
    command: CompileCommand,
    attempt: Attempt,
    models: ModelsFor,
    read: dict[str, None],
    prelude: str = "",
    preamble: Preamble | None = None,
) -> Unit | list[Diagnostic]:
    flags, cpp = attempt.flags(), attempt.language == "c++"
    exceptions = [flag for flag in flags if flag.endswith("exceptions")][-1:] != ["-fno-exceptions"]
    try:
        tree = Tree(command.file, command.directory, flags, prelude, models if cpp else None, preamble, attempt.overlay)
    except ParseError:
        return []
    with closing(tree), _room_for_trees():
        read |= dict.fromkeys(tree.paths_read())
        errors = [error for error in tree.errors() if error.at or not _IGNORED_FLAG.match(error.message)]
        if errors:
            return errors
        symbols = Symbols(tree, tree.library, exceptions)
        unit = lower_unit(symbols)
        unit.annotations = annotations_of(symbols, unit, command.unmarked)
        unit.catalogue = None if command.listed is None else catalogue_of(tree, command.listed)
        unit.read, unit.own = tuple(read), tuple(sorted(set(tree.own_paths())))
        unit.weak = weak_among(symbols, unit)
        return [] if tree.has_missed else unit


def _early_declarations(errors: list[Diagnostic]) -> str:
    """GCC lets a `void` function be called before it is declared. Clang must be told first."""
    conflicts = (_CONFLICT.match(error.message) for error in errors)
    return "".join(f"void {conflict[1]}();" for conflict in conflicts if conflict)


def _failure(command: CompileCommand, error: Diagnostic) -> FailedFile:
    file = command.file
    if _is_utf16(culprit := error.at.file if error.at else file):
        return FailedFile(file, f"{culprit} is in UTF-16, which Clang cannot read", "save it as UTF-8")
    place = f"{error.at.file}:{error.at.line}:{error.at.column}: " if error.at else ""
    hint = next((hint for symptom, hint in _HINTS.items() if symptom in error.message), _USUAL_HINT)
    if extension := extension_of(file, command.flags):
        hint = f"{extension.name} is read only where it is plain {extension.base.upper()}"
    elif file.endswith((".C", ".H")) and hint == _USUAL_HINT:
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
