"""Write out the conversions that GCC makes under `-fpermissive`, and that Clang rejects."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ownership.frontend.preprocessing.text import code_of, text_of
from ownership.ir.types import Location

_CONVERSION = re.compile(r"(?:cannot initialize .*? of type|.*assigning to) '(?P<type>[^']+)'")
_ARGUMENT = re.compile(
    r"candidate .*not viable: (?:.* to '(?P<type>[^']+)'(?: \(aka '[^']+'\))? for (?P<number>\d+).. argument"
    r"|(?P<const>\d+).. argument \('const (?P<target>[^']+)'.*would lose const)"
)
_PUNCTUATION = re.compile(rb"[][(){},]")


class Insertion(NamedTuple):
    at: Location
    text: bytes


def casts_for(message: str, notes: Iterable[str], start: Location, end: Location) -> Iterator[Insertion]:
    """The cast that would mend an error, if there is one. The error is about the text from `start` to `end`."""
    if found := _CONVERSION.match(message):
        yield from _cast(found["type"], start, end)
    elif len(fitting := list(filter(None, map(_ARGUMENT.match, notes)))) == 1:
        (found,), text = fitting, text_of(start.file)
        arguments, number = _arguments(text, _offset(text, start)), int(found["number"] or found["const"])
        if number <= len(arguments):
            first, last = (_location(start.file, text, each) for each in arguments[number - 1])
            yield from _cast(found["type"] or found["target"], first, last)


def inserted(text: bytes, insertions: Iterable[Insertion]) -> bytes:
    for each in sorted(insertions, reverse=True):
        offset = _offset(text, each.at)
        text = text[:offset] + each.text + text[offset:]
    return text


def as_written(at: Location, insertions: Iterable[Insertion]) -> Location:
    """The place in the file on disk of one in the text with the insertions."""
    column = at.column
    for each in sorted(each for each in insertions if each.at[:2] == at[:2]):
        if column > each.at.column:
            column = max(column - len(each.text), each.at.column)
    return at._replace(column=column)


def _cast(type_: str, start: Location, end: Location) -> tuple[Insertion, Insertion]:
    return Insertion(start, f"({type_})(".encode()), Insertion(end, b")")


def _arguments(text: bytes, start: int) -> list[tuple[int, int]]:
    """Where each argument of the first call after `start` begins and ends."""
    spans, depth = [], 0
    for found in _PUNCTUATION.finditer(code_of(text), start):
        if depth == 1 and found[0] in b",)":
            spans.append((start, found.start()))
        depth += (found[0] in b"([{") - (found[0] in b")]}")
        if depth <= 0:
            break
        if depth == 1 and found[0] in b",(":
            start = found.end()
    return spans


def _offset(text: bytes, at: Location) -> int:
    return sum(map(len, text.splitlines(keepends=True)[: at.line - 1])) + at.column - 1


def _location(file: str, text: bytes, offset: int) -> Location:
    return Location(file, text.count(b"\n", 0, offset) + 1, offset - text.rfind(b"\n", 0, offset))
