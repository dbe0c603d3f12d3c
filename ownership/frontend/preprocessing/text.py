"""A file's directives and conditional groups, read without running the preprocessor."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from pathlib import Path
from typing import NamedTuple

from ownership.frontend.limits import MOST_FILE_BYTES

NAME = re.compile(rb"\b[A-Za-z_]\w*")
_NOT_CODE = re.compile(  # each may be left open, or the search would be quadratic
    rb"""/\*.*?(?:\*/|\Z) | //(?:\\\r?\n|[^\n])* | R"(?P<fence>[^\s()\\]{0,16})\(.*?(?:\)(?P=fence)"|\Z)
       | "(?:[^"\\\n]|\\.)*+"? | '\\?"' | \\\r?\n""",
    re.VERBOSE | re.DOTALL,
)
_DIRECTIVE = re.compile(rb"^(?:\xef\xbb\xbf)?[ \t]*(#)[ \t]*(\w*)[ \t]*(.*)", re.MULTILINE)
_DEFINITION = re.compile(rb"(\w*)(?:\([^)]*\))?\s*(.*)")
_ATTRIBUTE = re.compile(rb"(?!.*(cleanup|weak|alias|structor))(__attribute|__declspec|_Pragma|\[\[|_Nullable|_Nonnull)")
_ANNOTATION = re.compile(rb"\b(ownership_(returns|takes|holds)|_Nullable|_Nonnull)\b")
_ACTION = re.compile(rb"\b(?!_[_A-Z])\w+\s*\(|\b(new|delete|return|goto|cleanup)\b")
_INCLUDES = (b"include", b"include_next", b"import", b"embed")


class Directive(NamedTuple):
    word: bytes
    rest: bytes
    start: int  # the offset of its `#`
    end: int

    @property
    def macro(self) -> tuple[bytes, bytes]:
        """The name and the body of a `#define`."""
        found = _DEFINITION.match(self.rest)
        assert found
        return found[1], found[2].strip()


@dataclass
class Group:
    """From an `#if` to its `#endif`."""

    code: bytes  # of the whole file
    branches: list[Directive]  # the `#endif` is last
    inside: list[Directive] = field(default_factory=list)  # however deep

    @cached_property
    def macros(self) -> list[tuple[bytes, bytes]]:
        return [each.macro for each in self.inside if each.word == b"define"]

    @cached_property
    def only_decorates(self) -> bool:
        """Whether it only chooses attributes and pragmas. Clang's choice is then the one that we can use."""
        if self._has_lines(self.branches[0], self.branches[-1]) or any(each.word == b"error" for each in self.inside):
            return False
        attributes = {name for name, body in self.macros if _ATTRIBUTE.match(body)}
        is_plain = all(name in attributes and (not body or _ATTRIBUTE.match(body)) for name, body in self.macros)
        return is_plain or any(_ANNOTATION.search(body) for _, body in self.macros)

    def has_code(self, branch: int) -> bool:
        """Whether a branch has code, or its own version of a macro that does something."""
        first, last = self.branches[branch : branch + 2]
        acting = {name for name, body in self.macros if _ACTION.search(body) and not _ATTRIBUTE.match(body)}
        defined = (
            each.macro[0] for each in self.inside if each.word == b"define" and first.end < each.start < last.end
        )
        return self._has_lines(first, last) or not acting.isdisjoint(defined)

    def _has_lines(self, first: Directive, last: Directive) -> bool:
        includes = any(each.word in _INCLUDES and first.end < each.start < last.start for each in self.inside)
        return includes or bool(_DIRECTIVE.sub(b"", self.code[first.end : last.start]).strip())


def text_of(file: str) -> bytes:
    """Empty for a pipe, and for a file that cannot be read. Parsing it will say what is wrong."""
    with suppress(OSError):
        if os.path.isfile(file) and os.path.getsize(file) <= MOST_FILE_BYTES:
            return Path(file).read_bytes()
    return b""


@lru_cache(maxsize=256)
def code_of(text: bytes) -> bytes:
    """With blanks for comments, strings and the breaks of continued lines. Offsets stay as they are."""
    return _NOT_CODE.sub(lambda each: b" " * len(each[0]), text)


@lru_cache(maxsize=1024)
def reserved_in(text: bytes) -> frozenset[str]:
    """A quick search for the names that begin with two underscores. It finds some others too."""
    return frozenset(map(bytes.decode, set(re.findall(rb"__\w+", text))))


def directives_in(code: bytes) -> Iterator[Directive]:
    return (Directive(each[2], each[3], each.start(1), each.end()) for each in _DIRECTIVE.finditer(code))


def groups_in(code: bytes) -> list[Group]:
    """Inner groups come before those around them."""
    groups: list[Group] = []
    opened: list[Group] = []
    for directive in directives_in(code):
        if directive.word.startswith(b"if"):
            opened.append(Group(code, [directive]))
        elif opened and directive.word.startswith((b"el", b"endif")):
            opened[-1].branches.append(directive)
            if directive.word == b"endif":
                groups.append(opened.pop())
        else:
            for group in opened:
                group.inside.append(directive)
    return groups
