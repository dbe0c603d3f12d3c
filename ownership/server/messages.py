"""What the two processes say to each other. A place is given as text, since editors count columns in several ways."""

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple


class Level(IntEnum):
    """As the protocol numbers them."""

    ERROR = 1
    WARNING = 2
    INFORMATION = 3


class Span(NamedTuple):
    file: str
    line: int = 1
    before: str = ""  # the text of the line up to it
    text: str = ""


class Diagnostic(NamedTuple):
    span: Span
    level: Level
    message: str
    related: Sequence[tuple[Span, str]] = ()
    kind: str = ""
    id: str = ""  # if it is a warning


class Word(NamedTuple):
    """An identifier, with the rest of its line."""

    file: str
    line: int
    before: str
    text: str
    after: str

    @property
    def is_selected(self) -> bool:
        return self.before.rstrip().endswith((".", "->"))

    @property
    def is_called(self) -> bool:
        return self.after.lstrip().startswith("(")
