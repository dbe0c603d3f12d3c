"""Find the annotation comments in a file's text, and those that belong to a declaration.

Clang drops comments, so this goes by the punctuation around them.
"""

import re
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

OPENING = b"/*@"

_COMMENT = rb"/\*.*?\*/"
_LITERAL = rb""""(?:\\.|[^"\\\r\n])*"|'(?:\\.|[^'\\\r\n])*'"""
_LINE_COMMENT = rb"//(?:\\(?:\r\n?|\n)|[^\r\n])*"
_DIRECTIVE = rb"(?<![^\r\n])(?:\xef\xbb\xbf)?[ \t]*#(?:%b|%b|%b|\\(?:\r\n?|\n)|[^\r\n])*" % (
    _COMMENT,
    _LITERAL,
    _LINE_COMMENT,
)
_INSIDE_DIRECTIVE = re.compile(rb"%b|%b|%b|\w+" % (_COMMENT, _LITERAL, _LINE_COMMENT), re.S)
_TOKEN = re.compile(rb"(?P<directive>%b)|%b|[;,(){}]" % (_DIRECTIVE, _INSIDE_DIRECTIVE.pattern), re.S)
_DEFINITION = re.compile(rb"[^#]*#\s*define\s+(\w+)(?![\w(])")
_ANNOTATION = re.compile(rb"/\*@\s*[A-Za-z]")
_CLOSING = re.compile(rb"(?:\s|/\*(?:[^*]|\*(?!/))*\*/)*[;,){=]")
_AFTER_STAR = re.compile(rb"[*&](?:\s|/\*(?:[^*]|\*(?!/))*\*/)*\Z")
_PUNCTUATION = frozenset(b";,(){}")
_LONGEST_GAP = 200


class Comment(NamedTuple):
    offset: int
    text: str  # between `/*@` and `*/`


Macros = Mapping[bytes, tuple[str, ...]]
"""For each macro that stands for annotations, the text of its comments."""


def has_comments(source: bytes) -> bool:
    return OPENING in source and _ANNOTATION.search(source) is not None


def macros_in(sources: Iterable[bytes]) -> Macros:
    """All definitions count, so one that only Splint is meant to see does too."""
    bodies: dict[bytes, list[bytes]] = {}
    for source in sources:
        for directive in filter(None, (token["directive"] for token in _TOKEN.finditer(source))):
            if defined := _DEFINITION.match(directive):
                bodies.setdefault(defined[1], []).extend(_INSIDE_DIRECTIVE.findall(directive, defined.end()))

    def expand(name: bytes, around: frozenset[bytes]) -> Iterator[str]:
        for word in bodies[name]:
            if _ANNOTATION.match(word):
                yield _text(word)
            elif word in marking and word not in around:
                yield from expand(word, around | {word})

    marking = {name for name, body in bodies.items() if any(map(_ANNOTATION.match, body))}
    marking |= {name for name, body in bodies.items() if body and marking.issuperset(body)}
    return {name: tuple(dict.fromkeys(expand(name, frozenset([name])))) for name in marking}


class Landmarks:
    """One file's annotations, and the punctuation and directives that part them."""

    def __init__(self, source: bytes, macros: Macros) -> None:
        self._source = source
        self._offsets: list[int] = []
        self._found: list[Comment | str] = []
        self.written: list[Comment] = []  # every comment, but not the uses of macros
        self._in_code: list[Comment] = []
        for token in _TOKEN.finditer(source):
            word, offset = token[0], token.start()
            if token["directive"]:
                self._add(offset, "#")
                inside = _INSIDE_DIRECTIVE.finditer(source, offset, token.end())
                self.written += (Comment(each.start(), _text(each[0])) for each in inside if _ANNOTATION.match(each[0]))
            elif word[0] in _PUNCTUATION:
                self._add(offset, word.decode())
            elif _ANNOTATION.match(word):
                self._add(offset, comment := Comment(offset, _text(word)))
                self.written.append(comment)
                self._in_code.append(comment)
            else:
                for text in macros.get(word, ()):
                    self._add(offset, Comment(offset, text))

    def before(self, start: int, name: int) -> list[Comment]:
        """Those of the declaration that begins at `start`: in front of it, or of its name, and in no brackets."""
        comments, depth = [], 0
        for index in reversed(range(bisect_left(self._offsets, name))):
            found = self._found[index]
            if isinstance(found, Comment):
                comments += [] if depth else [found]
            elif self._offsets[index] < start:
                break
            elif found in ")}":
                depth += 1
            elif found in "({":
                depth = max(depth - 1, 0)
        return comments[::-1]

    def after_parameters(self, name: int) -> list[Comment]:
        comments, depth = [], 0
        for index in range(bisect_left(self._offsets, name), len(self._found)):
            found = self._found[index]
            if isinstance(found, Comment):
                comments += [] if depth else [found]
            elif found in "()":
                depth += 1 if found == "(" else -1
            elif found in ";{" or (found == "," and not depth):
                break
        return comments

    def dangling(self) -> Iterator[Comment]:
        """Those that nothing follows which they could be about. After a `*`, a parameter may have no name."""
        for comment in self._in_code:
            is_last = _CLOSING.match(self._source, comment.offset)
            if is_last and not _AFTER_STAR.search(self._source, max(comment.offset - _LONGEST_GAP, 0), comment.offset):
                yield comment

    def _add(self, offset: int, found: Comment | str) -> None:
        self._offsets.append(offset)
        self._found.append(found)


def _text(comment: bytes) -> str:
    return comment[len(OPENING) : -2].decode(errors="replace")
