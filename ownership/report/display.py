"""Paths, places and other people's text, made fit to show."""

import os
from enum import Enum
from pathlib import Path
from unicodedata import category

from ownership.ir.types import Location


class Style(Enum):
    """ANSI colours, as Clang uses them."""

    STRONG = "1"
    ERROR = "1;31"
    CARET = "1;32"
    WARNING = "1;35"
    NOTE = "1;36"


def styled(text: str, style: Style, colour: bool) -> str:
    return f"\x1b[{style.value}m{text}\x1b[0m" if colour else text


def harmless(text: str) -> str:
    """With a stand-in for each character that could move the cursor, reorder the line or fail to encode."""
    if text.isprintable():
        return text
    return "".join(each if each.isprintable() or category(each) == "Zs" else f"<U+{ord(each):04X}>" for each in text)


def shown_path(file: str) -> str:
    """Relative to the working directory when under it, and otherwise as it is."""
    try:
        return file.removeprefix(str(Path.cwd()).rstrip(os.sep) + os.sep)
    except FileNotFoundError:  # the working directory was removed
        return file


def column_of(at: Location) -> int:
    """A test that a container's model makes has only a line, and is shown at its start."""
    return max(at.column, 1)


def shown_place(at: Location) -> str:
    return harmless(f"{shown_path(at.file)}:{at.line}:{column_of(at)}")


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
