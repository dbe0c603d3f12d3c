"""A mistake in a spec file, told in the style of a compiler."""

from collections.abc import Iterable
from difflib import get_close_matches


class SpecError(Exception):
    """Lines and columns count from 1."""

    def __init__(self, file: str, line: int, column: int, message: str) -> None:
        super().__init__(file, line, column, message)
        self.file = file
        self.line = line
        self.column = column
        self.message = message
        self.further: tuple[SpecError, ...] = ()  # the other mistakes that were found with it

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}: error: {self.message}"


def suggestion(word: str, choices: Iterable[str], cutoff: float = 0.65) -> str:
    """The end of a message that offers the nearest choice, or nothing if none is near."""
    by_lower_case = {choice.lower(): choice for choice in sorted(choices)}
    nearest = get_close_matches(word.lower(), by_lower_case, n=1, cutoff=cutoff)
    return f"; did you mean '{by_lower_case[nearest[0]]}'?" if nearest else ""


def near_miss(word: str, choices: Iterable[str]) -> str:
    """The same for the thousands of names in a library, of which some is always fairly near."""
    return suggestion(word, (choice for choice in choices if abs(len(choice) - len(word)) <= 4), cutoff=0.8)


def one_of(choices: Iterable[str]) -> str:
    """`a, b or c`."""
    *others, last = choices
    return f"{', '.join(others)} or {last}" if others else last


def element_types(count: int) -> str:
    return "1 element type" if count == 1 else f"{count} element types"
