"""What the program's own files ask of the preprocessor, read from their text before any is parsed."""

import os
import re
from collections.abc import Iterable
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from ownership.frontend.commands import CompileCommand
from ownership.frontend.limits import MOST_FILE_BYTES

_COMMENT_OR_STRING = re.compile(  # each may be left open, or the search would be quadratic
    rb"""/\*.*?(?:\*/|\Z) | //[^\n]* | R"(?P<fence>[^\s()\\]{0,16})\(.*?(?:\)(?P=fence)"|\Z)
       | (?P<kept> "(?:[^"\\\n]|\\.)*+"? | '\\?"' )""",
    re.VERBOSE | re.DOTALL,
)
_SPLICE = re.compile(rb"\\\r?\n")
_DIRECTIVE = re.compile(rb"^(?:\xef\xbb\xbf)?[ \t]*#[ \t]*(\w+)[ \t]*(.*)", re.MULTILINE)
_HEADER = re.compile(rb'"([^"\0]+)"|<([^<>\0]+)>')
_NAME = re.compile(rb"\b[A-Za-z_]\w*")
_OPENING = (b"if", b"ifdef", b"ifndef")
_FOLDER_FLAGS = ("-iquote", "-I", "-idirafter")

_Directive = tuple[bytes, bytes]


class _Include(NamedTuple):
    name: str
    is_quoted: bool
    is_certain: bool  # it is under no condition but its file's guard


class Asked(NamedTuple):
    """By one file."""

    headers: tuple[str, ...]  # the program's own, under whatever condition
    library: frozenset[str]  # those like `<vector>`, under none
    defined: frozenset[bytes]  # or undefined
    tested: frozenset[bytes]


class Scanner:
    """It reads each file once."""

    def __init__(self) -> None:
        self._directives = cache(_directives)
        self._asked = cache(self._scan)
        self._is_file, self._real = cache(os.path.isfile), cache(os.path.realpath)

    def own_files(self, command: CompileCommand) -> dict[str, Asked] | None:
        """All that a command may read. None if the text does not tell."""
        flags = list(pairwise(command.flags))
        if any(flag in ("-include", "-imacros") for flag, _ in flags):
            return None
        folders = tuple(folder for kind in _FOLDER_FLAGS for flag, folder in flags if flag == kind)
        found: dict[str, Asked] = {}
        pending = [command.file]
        while pending:
            if (file := pending.pop()) not in found:
                if (asked := self._asked(file, folders, file == command.file)) is None:
                    return None
                found[file] = asked
                pending += asked.headers
        return found

    def among(self, own: dict[str, Asked], read: Iterable[str]) -> list[Asked]:
        """Those of a command's own files that a parse has read."""
        real = set(map(self._real, read))
        return [asked for file, asked in own.items() if self._real(file) in real]

    def _scan(self, file: str, folders: tuple[str, ...], is_main: bool) -> Asked | None:
        directives = self._directives(file)
        if directives is None or (includes := _includes(directives)) is None:
            return None
        if is_main:  # no header is read after its last `#include`
            last = max((number for number, (word, _) in enumerate(directives) if word == b"include"), default=0)
            directives = directives[:last]
        paths = {each: self._find(each, os.path.dirname(file), folders) for each in includes}
        library = (each for each, path in paths.items() if not (path or each.is_quoted or "." in each.name))
        defined = (_NAME.match(rest) for word, rest in directives if word in (b"define", b"undef"))
        conditions = b" ".join(rest for word, rest in directives if word.removeprefix(b"el") in _OPENING)
        return Asked(
            tuple(filter(None, paths.values())),
            frozenset(each.name for each in library if each.is_certain),
            frozenset(name[0] for name in defined if name),
            frozenset(_NAME.findall(conditions)),
        )

    def _find(self, include: _Include, beside: str, folders: tuple[str, ...]) -> str | None:
        paths = (os.path.join(each, include.name) for each in ((beside, *folders) if include.is_quoted else folders))
        path = next(filter(self._is_file, paths), None)
        # A link's name is kept, since what it includes is sought beside the link.
        return path and os.path.join(self._real(os.path.dirname(path)), os.path.basename(path))


def library_of(files: Iterable[Asked]) -> frozenset[str]:
    return frozenset().union(*(each.library for each in files))


def without_comments(text: bytes) -> bytes:
    return _COMMENT_OR_STRING.sub(lambda each: each["kept"] or b" ", _SPLICE.sub(b"", text))


def _directives(file: str) -> list[_Directive] | None:
    try:
        if not os.path.isfile(file) or os.path.getsize(file) > MOST_FILE_BYTES:
            return None
        with open(file, "rb") as stream:
            text = stream.read()
    except OSError:
        return None
    return _DIRECTIVE.findall(without_comments(text))


def _includes(directives: list[_Directive]) -> list[_Include] | None:
    """None if a macro or the search's own state chooses one."""
    found, depth, in_guard = [], 0, _opens_with_guard(directives)
    for word, rest in directives:
        if word in _OPENING:
            depth += 1
        elif word == b"endif" or word.startswith(b"el"):
            in_guard &= depth > 1
            depth -= word == b"endif"
        elif word == b"include" and (header := _HEADER.match(rest)):
            found.append(_Include(os.fsdecode(header[1] or header[2]), bool(header[1]), depth == in_guard))
        elif word in (b"include", b"include_next", b"import"):
            return None
    return found


def _opens_with_guard(directives: list[_Directive]) -> bool:
    match [each for each in directives[:3] if each[0] != b"pragma"]:
        case [(b"ifndef", tested), (b"define", defined), *_]:
            return tested.split() == defined.split()[:1]
    return False
