"""A model's text, as its file has it. Unlike a signature, a model is not printed from its value."""

import re
from pathlib import Path
from textwrap import dedent

from ownership.spec.loader import read_text
from ownership.spec.vocabulary import Place, Topic

_TOKEN = re.compile(r"//[^\n]*|/\*.*?\*/|`[^`\n]*`|\w+|\S", re.DOTALL)


def quoted(place: Place) -> str:
    """The whole class, function or method that a place is in the head of."""
    text = read_text(Path(place.at.file))
    lines = text.split("\n")
    offset = sum(len(line) + 1 for line in lines[: place.at.line - 1]) + place.at.column - 1
    tokens = [each for each in _TOKEN.finditer(text) if not each[0].startswith(("//", "/*"))]
    first = next((index for index, each in enumerate(tokens) if each.end() > offset), None)
    if first is None:
        return ""
    while first > 1 and tokens[first - 1][0] == ",":  # back to the start of a list of names
        first -= 1
        while first and tokens[first - 1][0] not in (",", "{", "borrows"):
            first -= 1
    before = [each[0] for each in tokens[first:]]
    listed = tokens[first - 1][0] == "{" and _is_list(before)
    first -= listed
    first -= tokens[first - 1][0] == "borrows" or place.topic is not Topic.METHOD
    start, end = tokens[first].start(), _end(tokens[first:], 1 + listed)
    return dedent(" " * (start - text.rfind("\n", 0, start) - 1) + text[start:end])


def _is_list(words: list[str]) -> bool:
    """Whether the brace before these opens a list of names, as opposed to a class."""
    return next((word for word in words if word in ("{", "}", ";")), "") == "}"


def _end(tokens: list[re.Match[str]], blocks: int) -> int:
    depth = 0
    for token in tokens:
        depth += (token[0] == "{") - (token[0] == "}")
        blocks -= token[0] == "}" and not depth
        if not depth and (not blocks or token[0] == ";"):
            return token.end()
    return tokens[-1].end()
