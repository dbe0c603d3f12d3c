"""The line of source at a place, and the stretch of it to underline."""

import re
from codecs import BOM_UTF8
from collections.abc import Mapping
from typing import NamedTuple
from unicodedata import combining, east_asian_width

from ownership.findings.code import read_source
from ownership.ir.types import Location
from ownership.report.display import harmless

_TAB_STOP = 8
_LONGEST_PART = 160  # generated code can have a whole program on one line
_TOKEN = re.compile(r"""[\w$]+|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|.""")
_NAME = re.compile(r"[*&]*(?!(?:return|if|while|for|switch|case|else|do)\b)[\w$]+")
_MEMBER = re.compile(r"(?:\.|->)[\w$]+")
_OPENING = re.compile(r"\s*[(\[]")


class Excerpt(NamedTuple):
    text: str
    underline: str  # indented to sit below the text


class Sources:
    """Reads each file once. Give it a result's `sources`, so that an old run shows the text that was analysed."""

    def __init__(self, kept: Mapping[str, bytes] | None = None) -> None:
        self._kept = kept or {}
        self._lines: dict[str, list[bytes]] = {}

    def lines(self, file: str) -> list[bytes]:
        """Empty if the file is gone."""
        if file not in self._lines:
            self._lines[file] = (self._kept[file] if file in self._kept else read_source(file)).splitlines()
        return self._lines[file]

    def excerpt(self, at: Location) -> Excerpt | None:
        """None if the file is gone, or has no such line."""
        line = self._line(at)
        return None if line is None else excerpt_of(line, max(at.column - 1, 0))

    def span(self, at: Location) -> tuple[int, int]:
        """Where in its line the underlined stretch starts and ends, from 0, in the UTF-16 units that browsers count."""
        before, underlined = self.stretch(at)
        return _units(before), _units(before) + max(_units(underlined), 1)

    def stretch(self, at: Location) -> tuple[str, str]:
        """The text of a line up to a place, and what is underlined there."""
        line, offset = self._line(at), max(at.column - 1, 0)
        if line is None:
            return " " * offset, ""
        rest = decoded(line[offset : offset + _LONGEST_PART]).rstrip()
        return decoded(line[:offset]), rest[: _extent(rest)]

    def _line(self, at: Location) -> bytes | None:
        lines = self.lines(at.file)
        return lines[at.line - 1] if 0 < at.line <= len(lines) else None


def decoded(line: bytes) -> str:
    return line.removeprefix(BOM_UTF8).decode(errors="replace")


def _units(text: str) -> int:
    return len(text.encode("utf-16-le")) // 2


def excerpt_of(line: bytes, offset: int) -> Excerpt:
    """Columns count bytes, so the line is cut before it is decoded."""
    before = decoded(line[:offset])
    rest = line[offset:].decode(errors="replace").rstrip()
    if len(before) > _LONGEST_PART:
        before = "..." + before[-_LONGEST_PART // 4 :]
    if len(rest) > _LONGEST_PART:
        rest = rest[:_LONGEST_PART] + "..."
    start, end = _width(_shown(before)), _width(_shown(before + rest[: _extent(rest)]))
    return Excerpt(_shown(before + rest), " " * start + "^" + "~" * (end - start - 1))


def _extent(text: str) -> int:
    """The length of the leading token, with the members, subscripts and arguments that follow a name."""
    name = _NAME.match(text)
    if not name and not text.startswith("("):
        return token.end() if (token := _TOKEN.match(text)) else 0
    end = name.end() if name else 0
    while True:
        if member := _MEMBER.match(text, end):
            end = member.end()
        elif _OPENING.match(text, end):
            end = _past_brackets(text, end)
        else:
            return end


def _past_brackets(text: str, start: int) -> int:
    depth = 0
    for token in _TOKEN.finditer(text, start):
        if token[0] in ("(", "["):
            depth += 1
        elif token[0] in (")", "]"):
            depth -= 1
            if depth == 0:
                return token.end()
    return len(text)


def _shown(text: str) -> str:
    shown, *cells = map(harmless, text.split("\t"))
    for cell in cells:
        shown += " " * (_TAB_STOP - _width(shown) % _TAB_STOP) + cell
    return shown


def _width(text: str) -> int:
    """In the cells of a terminal."""
    return sum(0 if combining(each) else 2 if east_asian_width(each) in ("W", "F") else 1 for each in text)
