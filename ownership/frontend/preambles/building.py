"""Parse some `#include` lines, and save the tree for other parses to begin with."""

import os
import re
import string
import weakref
from collections.abc import Callable
from contextlib import closing, suppress
from functools import lru_cache, partial
from tempfile import TemporaryDirectory
from typing import NamedTuple

from ownership.frontend.annotations.attributes import mentions_nullability
from ownership.frontend.libclang.definitions import definitions
from ownership.frontend.libclang.tree import ParseError, Tree
from ownership.frontend.lowering import roots
from ownership.frontend.preambles.scanning import without_comments
from ownership.frontend.preprocessing.overlays import Overlay
from ownership.ir.units import Bodies

_FEWEST_FILES = 100  # that a first header must read, to be worth it
_FEWEST_OF_LIBRARY = 40
_DEFINITION = re.compile(rb"#[ \t]*define[ \t]+(\w+)")
_INCLUDE = re.compile(rb"#[ \t]*include[ \t]*<.*")
_IN_WORDS = f"{string.ascii_letters}{string.digits}_".encode()
_ONLY_WORDS = bytes(each if each in _IN_WORDS else ord(" ") for each in range(256))


class Opening(NamedTuple):
    """All that decides what the lines come to."""

    lines: bytes
    folder: str
    directory: str
    flags: tuple[str, ...]
    overlay: Overlay


class Built:
    """Its file has no name, so that nothing is left behind however the process ends."""

    def __init__(self, tree: Tree) -> None:
        with TemporaryDirectory() as folder:
            tree.save(path := os.path.join(folder, "preamble"))
            descriptor = os.open(path, os.O_RDONLY)
        weakref.finalize(self, os.close, descriptor)
        self.path = f"/dev/fd/{descriptor}"
        self.read = [each for each in tree.paths_read() if each != tree.file]
        self.own = [each for each in tree.own_paths() if each != tree.file]
        self.inline: Bodies | None = None
        self.wrapper = ""
        self.words: set[bytes] = set()  # of the library's text
        self.macros: set[bytes] = set()  # that it may define


def build_first_header(opening: Opening) -> Built | None:
    def finish(tree: Tree) -> Built | None:
        if len(tree.files) < _FEWEST_FILES or _may_be_annotated(tree):
            return None
        built = Built(tree)
        if is_cpp:
            built.wrapper = tree.file
        elif all(each.is_function and not roots.is_root(each) for each in definitions(tree)):
            built.inline = roots.bodies(definitions(tree))
        return built

    is_cpp = "c++-header" in opening.flags
    return _build(opening._replace(lines=b'extern "C++" {\n%s\n}' % opening.lines) if is_cpp else opening, finish)


def build_library(opening: Opening) -> Built | None:
    def finish(tree: Tree) -> Built | None:
        if len(tree.files) < _FEWEST_OF_LIBRARY:
            return None
        built = Built(tree)
        for file in tree.files:
            words, macros = _words_and_macros(tree.contents(file))
            built.words |= words
            built.macros |= macros
        return built

    return _build(opening, finish, "-fpch-instantiate-templates")


def _build(opening: Opening, finish: Callable[[Tree], Built | None], *more: str) -> Built | None:
    name = os.path.join(opening.folder, "ownership-preamble.h")  # only ever in memory
    flags = [*opening.flags, *more]
    parse = partial(Tree, name, opening.directory, flags, header=opening.lines, overlay=opening.overlay)
    with suppress(OSError, ParseError), closing(parse()) as tree:
        return None if tree.errors() else finish(tree)
    return None


@lru_cache(maxsize=1024)
def _words_and_macros(text: bytes) -> tuple[frozenset[bytes], frozenset[bytes]]:
    code = _INCLUDE.sub(b"", without_comments(text))
    return frozenset(code.translate(_ONLY_WORDS).split()), frozenset(_DEFINITION.findall(code))


def _may_be_annotated(tree: Tree) -> bool:
    """Annotations are sought only in the files that a tree reads itself."""
    texts = (tree.contents(file) for file in tree.own_files)
    return any(b"/*@" in text or mentions_nullability(text) for text in texts)
