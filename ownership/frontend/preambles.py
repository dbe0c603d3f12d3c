"""A header with which many files begin is parsed once. That is exact, since nothing comes before it in any of them."""

import os
import re
from collections import Counter
from collections.abc import Sequence
from contextlib import closing, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, NamedTuple

from ownership.frontend.annotations.attributes import mentions_nullability
from ownership.frontend.libclang.sources import contents_of, own_files
from ownership.frontend.libclang.tree import ParseError, Preamble, Tree

_FIRST_INCLUDE = re.compile(
    rb'(?:\xef\xbb\xbf)?(?:\s|/\*(?s:.*?)\*/|//[^\n\\]*\n)*+(#[ \t]*include[ \t]*(?:"[^"\n]+"|<[^>\n]+>))[ \t]*\r?\n'
)
_SIGHTINGS = 2  # before it is taken to be common
_FEWEST_FILES = 100  # that it must read, to be worth it
_MOST_KEPT = 16


class _Opening(NamedTuple):
    """All that decides what the first line comes to."""

    line: bytes
    folder: str
    directory: str
    flags: tuple[str, ...]


class _Built(NamedTuple):
    file: IO[bytes]  # it has no name, so that nothing is left behind however the process ends
    read: list[str]
    only_declares: bool


class Preambles:
    """Of one process, in one run: no header is looked at again."""

    def __init__(self) -> None:
        self._seen: Counter[_Opening] = Counter()
        self._built: dict[_Opening, _Built | None] = {}

    def of(self, file: str, directory: str, flags: Sequence[str]) -> Preamble | None:
        text = Path(file).read_bytes()
        first = _FIRST_INCLUDE.match(text)
        if first is None or any(flag.startswith(("-include", "-imacros")) for flag in flags):
            return None
        self._seen[opening := _Opening(first[1], os.path.dirname(file), directory, tuple(flags))] += 1
        if self._seen[opening] == _SIGHTINGS and sum(map(bool, self._built.values())) < _MOST_KEPT:
            with suppress(OSError, ParseError):
                self._built[opening] = _build(opening)
        if built := self._built.get(opening):
            rest = text[: first.start(1)] + b" " * len(first[1]) + text[first.end(1) :]
            return Preamble(f"/dev/fd/{built.file.fileno()}", built.read, rest, built.only_declares)
        return None

    def __del__(self) -> None:
        for built in filter(None, self._built.values()):
            built.file.close()


def _build(opening: _Opening) -> _Built | None:
    name = os.path.join(opening.folder, "ownership-preamble.h")  # only ever in memory
    with closing(Tree(name, opening.directory, opening.flags, header=opening.line)) as tree:
        if len(tree.files) < _FEWEST_FILES or tree.errors() or _may_be_annotated(tree):
            return None
        with TemporaryDirectory() as folder:
            tree.save(path := os.path.join(folder, "preamble"))
            read = [each for each in tree.paths_read() if each != name]
            return _Built(open(path, "rb"), read, "c-header" in opening.flags and not tree.definitions())


def _may_be_annotated(tree: Tree) -> bool:
    """Annotations are sought only in the files that a tree reads itself."""
    texts = (contents_of(tree, file) for file in own_files(tree))
    return any(b"/*@" in text or mentions_nullability(text) for text in texts)
