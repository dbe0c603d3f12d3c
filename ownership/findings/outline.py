"""A source file's statements and comments, found without parsing it, and so whatever its layout."""

import re
from bisect import bisect_right
from codecs import BOM_UTF8
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ownership.ir.types import Location
from ownership.text import without_false_backslashes

_LINE_END = re.compile(r"\r\n?|\n")
_TOKEN = re.compile(
    r"""(?!(?:u8|[uUL])?R")[A-Za-z_$][\w$]*
      | (?P<comment> //(?:\\(?:\r\n?|\n)|[^\r\n])* | /\*.*?(?:\*/|\Z) )
      | (?P<splice> \\[ \t]*(?:\r\n?|\n) )
      | (?P<newline> [\r\n]+ )
      | (?:u8|[uUL])?R"(?P<fence>[^\s()\\]{0,16})\(.*?\)(?P=fence)"
      | "(?:\\\r\n|\\.|[^"\\\r\n])*" | '(?:\\.|[^'\\\r\n])*'
      | \d(?:'?\w)* | [\w$]+ | :: | \S""",
    re.VERBOSE | re.DOTALL | re.ASCII,
)
_TESTS = frozenset({"if", "for", "while", "switch", "catch"})
_BARE_HEADS = frozenset({"else", "do", "try"})
_LABELS = frozenset({"case", "default"})
_TELLING = _BARE_HEADS | frozenset("(){};:")  # no other token bears on where a statement ends


class Statement(NamedTuple):
    """The tokens up to a `;` or a brace, or the head of an `if` or a loop, or a label of a `switch`."""

    start: int
    tokens: tuple[str, ...]
    guard: tuple[str, ...]  # the nearest head or label that it is under
    depth: int  # how many braces are open before it


class Comment(NamedTuple):
    start: int
    text: str  # one character a byte
    conditional: bool  # between `#if` and `#endif`


_Token = tuple[int, str]
"""Its offset and its text."""


class Outline:
    """Offsets count bytes, as columns do."""

    def __init__(self, content: bytes) -> None:
        text = without_false_backslashes(content).replace(BOM_UTF8, b"   ", 1).decode("latin-1")
        self._line_starts = [0, *(each.end() for each in _LINE_END.finditer(text))]
        self.comments: list[Comment] = []
        self.code_lines: list[int] = []  # those on which code starts
        self.statements = list(_statements(self._tokens(text)))

    def line_and_column(self, offset: int) -> tuple[int, int]:
        line = bisect_right(self._line_starts, offset)
        return line, offset - self._line_starts[line - 1] + 1

    def index(self, at: Location) -> int:
        """The number of the statement at a place, or -1 before the first."""
        offset = self._line_starts[min(max(at.line, 1), len(self._line_starts)) - 1] + at.column - 1
        return bisect_right(self.statements, offset, key=lambda each: each.start) - 1

    def first_line(self, at: Location) -> int:
        """Of the statement at a place."""
        index = self.index(at)
        return self.line_and_column(self.statements[index].start)[0] if index >= 0 else at.line

    def last_line(self, function: Location) -> int:
        """Of the body of the function whose name is at a place."""
        last = self._closing(function)
        return len(self._line_starts) if last is None else self.line_and_column(self.statements[last].start)[0]

    def body(self, function: Location) -> list[Statement]:
        """The statements of the function whose name is at a place, from its head on."""
        last = self._closing(function)
        return self.statements[max(self.index(function), 0) : None if last is None else last + 1]

    def _closing(self, function: Location) -> int | None:
        first, statements = max(self.index(function), 0), self.statements
        for index in range(first, len(statements)):
            closes = statements[index].tokens[-1] == "}" and statements[index].depth == statements[first].depth + 1
            following = statements[index + 1].tokens[0] if index + 1 < len(statements) else ""
            if closes and following not in (",", "{", "catch"):  # as in `T() : a{1} {`
                return index
        return None

    def _tokens(self, text: str) -> Iterator[_Token]:
        """Comments are set aside. Of a directive only the name is left, as `#if`."""
        nesting = count = 0  # the tokens so far on this line
        is_directive = False
        for match in _TOKEN.finditer(text):
            kind, word = match.lastgroup, match[0]
            if kind == "newline":
                count = 0
            elif kind == "comment":
                self.comments.append(Comment(match.start(), word, nesting > 0))
            elif kind != "splice":
                if not count:
                    self.code_lines.append(bisect_right(self._line_starts, match.start()))
                    is_directive = word == "#"
                if not is_directive:
                    yield match.start(), word
                elif count == 1:
                    nesting += word.startswith("if") - (word == "endif")
                    yield match.start(), f"#{word}"
                count += 1


def _statements(tokens: Iterable[_Token]) -> Iterator[Statement]:
    guards: list[tuple[str, ...]] = [()]  # one for each open brace
    head: tuple[str, ...] = ()  # it guards just the next statement or block
    branches: list[list[tuple[str, ...]]] = []
    for start, words in _pieces(tokens):
        if words[0].startswith("#"):
            if words[0].startswith("#if"):
                branches.append(guards.copy())
            elif branches and words[0].startswith("#el"):  # each branch may open the same brace
                guards = branches[-1].copy()
            elif branches and words[0] == "#endif":
                branches.pop()
            continue
        guard, head = head or guards[-1], ()
        yield Statement(start, words, guard, len(guards) - 1)
        if words[-1] == "{":
            guards.append(guard)
        elif words[-1] == "}":
            guards = guards[:-1] or [()]
        elif words[-1] == ":":
            guards[-1] = words
        elif words[-1] != ";":
            head = words


def _pieces(tokens: Iterable[_Token]) -> Iterator[tuple[int, tuple[str, ...]]]:
    words: list[str] = []
    start = parentheses = 0
    for offset, word in tokens:
        if word[0] == "#":
            yield offset, (word,)
            continue
        start = start if words else offset
        words.append(word)
        if word not in _TELLING:
            continue
        parentheses += (word == "(") - (word == ")")
        ends_head = (word == ")" and words[0] in _TESTS) or (word == ":" and words[0] in _LABELS)
        if word in ("{", "}") or words[0] in _BARE_HEADS or (parentheses <= 0 and (word == ";" or ends_head)):
            yield start, tuple(words)
            words, parentheses = [], 0
