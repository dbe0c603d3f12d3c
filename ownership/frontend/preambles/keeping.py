"""The preambles of one process, and which of them a file may begin with."""

import os
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from ownership.frontend.commands import CompileCommand
from ownership.frontend.libclang.tree import Preamble
from ownership.frontend.preambles.building import Built, Opening, build_first_header, build_library
from ownership.frontend.preambles.planning import Plan
from ownership.frontend.preambles.scanning import Scanner, library_of
from ownership.frontend.preprocessing.overlays import Overlay

_FIRST_INCLUDE = re.compile(
    rb'(?:\xef\xbb\xbf)?(?:\s|/\*(?s:.*?)\*/|//[^\n\\]*\n)*+(#[ \t]*include[ \t]*(?:"[^"\n]+"|<[^>\n]+>))[ \t]*\r?\n'
)
_SIGHTINGS = 2  # before a first header is taken to be common
_SIGHTINGS_IF_PLANNED = 8  # since it then saves less
_MOST_KEPT = 16  # of each kind


class Preambles:
    """For one run: no header is looked at again."""

    def __init__(self, plan: Plan | None = None) -> None:
        self._plan, self._scanner = plan or {}, Scanner()
        self._seen: Counter[Opening] = Counter()
        self._first_headers: dict[Opening, Built | None] = {}
        self._libraries: dict[Opening, Built | None] = {}  # the latest to be used is last

    def of(self, command: CompileCommand, flags: Sequence[str], overlay: Overlay) -> Preamble | None:
        if command.modules:  # what they include is not seen in the text
            return None
        text, opening = Path(command.file).read_bytes(), Opening(b"", "", command.directory, tuple(flags), overlay)
        return self._first_header(command, opening, text) or self._library(command, opening, text)

    def was_right(self, command: CompileCommand, preamble: Preamble, read: Sequence[str]) -> bool:
        """The plan takes a file to read all of its own headers, but a condition may have left one out."""
        if not preamble.library:
            return True
        own = self._scanner.among(self._scanner.own_files(command) or {}, read)
        return library_of(own).issuperset(preamble.library)

    def _first_header(self, command: CompileCommand, opening: Opening, text: bytes) -> Preamble | None:
        """That is exact, since nothing comes before it in any of the files."""
        first = _FIRST_INCLUDE.match(text)
        if first is None or any(flag.startswith(("-include", "-imacros")) for flag in opening.flags):
            return None
        self._seen[opening := opening._replace(lines=first[1], folder=os.path.dirname(command.file))] += 1
        is_common = self._seen[opening] == (_SIGHTINGS_IF_PLANNED if command in self._plan else _SIGHTINGS)
        if is_common and sum(map(bool, self._first_headers.values())) < _MOST_KEPT:
            self._first_headers[opening] = build_first_header(opening)
        if built := self._first_headers.get(opening):
            rest = text[: first.start(1)] + b" " * len(first[1]) + text[first.end(1) :]
            return Preamble(built.path, built.read, built.own, rest, built.inline, built.wrapper)
        return None

    def _library(self, command: CompileCommand, opening: Opening, text: bytes) -> Preamble | None:
        """These go before the file's own headers, so neither may set a macro that the other looks at."""
        if not (names := self._plan.get(command)) or not (own := self._scanner.own_files(command)):
            return None
        lines = os.fsencode("".join(f"#include <{name}>\n" for name in names))
        opening, kept = opening._replace(lines=lines, folder=command.directory), self._libraries
        built = kept[opening] = kept.pop(opening) if opening in kept else build_library(opening)
        if len(kept) > _MOST_KEPT:
            del kept[next(iter(kept))]
        if built is None or self._scanner.among(own, built.read):  # one of them hides a header of the library
            return None
        for each in own.values():
            if each.defined & built.words or each.tested & built.macros:
                return None
        return Preamble(built.path, built.read, built.own, text, library=names)
