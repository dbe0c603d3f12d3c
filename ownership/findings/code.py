"""The code that a run saw: its functions, and the text of its files."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import NamedTuple

from ownership.findings.outline import Outline
from ownership.ir.types import Location


class Definition(NamedTuple):
    at: Location
    name: str
    private: bool = False  # another file may give the name to another function
    analysed: bool = True


class Code:
    """Each file is read once, so that every use of it sees the same text."""

    def __init__(self, definitions: Iterable[Definition] = (), units: Iterable[str] = ()) -> None:
        self.units = frozenset(units)  # the files that were compiled
        self.definitions = sorted(set(definitions))
        self._by_file: dict[str, list[Definition]] = defaultdict(list)
        for each in self.definitions:
            self._by_file[each.at.file].append(each)
        self.files = self.units.union(self._by_file)
        self.text = cache(read_source)
        self.outline = cache(lambda file: Outline(self.text(file)))
        self.lines = cache(self._lines)

    def defined_in(self, file: str) -> list[Definition]:
        return self._by_file.get(file, [])

    def named(self, file: str, name: str) -> list[Definition]:
        return [each for each in self.defined_in(file) if each.name == name]

    def analyses(self, name: str) -> bool:
        """Whether a function of that name was analysed, in any file."""
        return any(each.analysed for file in self._by_file for each in self.named(file, name))

    def around(self, at: Location) -> Definition | None:
        """The innermost function whose lines include a place."""
        earlier = (each for each in reversed(self._by_file.get(at.file, ())) if each.at <= at)
        return next((each for each in earlier if at.line in self.lines(each)), None)

    def _lines(self, function: Definition) -> range:
        return range(function.at.line, self.outline(function.at.file).last_line(function.at) + 1)


def read_source(file: str) -> bytes:
    """Empty if the file is gone, or is a pipe that was read already."""
    try:
        return Path(file).read_bytes() if Path(file).is_file() else b""
    except OSError:
        return b""
