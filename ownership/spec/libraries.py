"""Which of the shipped libraries are wanted, told without parsing their specs.

Each folder of `specs/` is a library. A C++ library has a `library.toml` that names its headers, since its models are
needed before any call is lowered. Any other is known by the words in its files, which may load it needlessly but
cannot miss it.
"""

import re
import tomllib
from collections.abc import Collection, Iterable
from fnmatch import translate
from functools import cache
from pathlib import Path
from typing import Any

from ownership.data import data_path

Libraries = frozenset[str]

_COMMENT = re.compile(r"//.*|/\*(?s:.*?)\*/")
_WORD = re.compile(r"\w+")
_TYPE = re.compile(r"^(?:family|container|fields|library) (\w+)", re.MULTILINE)


@cache
def every() -> Libraries:
    return frozenset(folder.name for folder in data_path("specs").iterdir() if folder.is_dir())


def files_of(library: str) -> list[Path]:
    """With no name, those that every program gets."""
    return sorted((data_path("specs") / library).glob("*.own"))


def included(paths: Collection[str], in_c: bool = False) -> Libraries:
    """The libraries that have a header among these files. With `in_c`, only those that a C file may get so."""
    return frozenset(library for library, header in _headers(in_c).items() if any(map(header.match, paths)))


def with_functions(names: Collection[str]) -> Libraries:
    """The C libraries that may specify one of these functions."""
    candidates = every().difference(_headers()) if names else ()
    return frozenset(library for library in candidates if not _words(library).isdisjoint(names))


def with_types(names: Collection[str]) -> Libraries:
    """The libraries that declare one of these families, containers, records or namespaces."""
    return frozenset(library for library in (every() if names else ()) if not _types(library).isdisjoint(names))


def mentioned_in(texts: Iterable[str]) -> Libraries:
    """The libraries whose types these specs use."""
    return with_types({word for text in texts for word in _WORD.findall(_COMMENT.sub("", text))})


def with_needs(wanted: Libraries) -> Libraries:
    """With the libraries whose types they use, however indirectly."""
    needed = wanted.union(*(with_types(_words(library)) for library in wanted))
    return wanted if needed == wanted else with_needs(needed)


def include_prefixes() -> list[str]:
    """What the names of the C++ libraries' headers start with, for those that projects often keep a copy of."""
    return sorted(each["prefix"] for each in _settings().values() if "prefix" in each)


@cache
def _settings() -> dict[str, dict[str, Any]]:
    files = data_path("specs").glob("*/library.toml")
    return {file.parent.name: tomllib.loads(file.read_text(encoding="utf-8")) for file in files}


@cache
def _headers(in_c: bool = False) -> dict[str, re.Pattern[str]]:
    patterns = {library: each["headers"] for library, each in _settings().items() if each.get("c") or not in_c}
    return {library: re.compile("|".join(map(translate, each))) for library, each in patterns.items()}


@cache
def _text(library: str) -> str:
    return "\n".join(file.read_text(encoding="utf-8") for file in files_of(library))


@cache
def _words(library: str) -> frozenset[str]:
    return frozenset(_WORD.findall(_COMMENT.sub("", _text(library))))


@cache
def _types(library: str) -> frozenset[str]:
    return frozenset(_TYPE.findall(_text(library)))
