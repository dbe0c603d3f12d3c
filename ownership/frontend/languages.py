"""What a file's name and flags say about its language."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

_MODULES = frozenset({".cppm", ".ixx", ".ccm", ".cxxm", ".c++m", ".mpp", ".mxx"})
_CPP_SOURCES = frozenset({".cc", ".cpp", ".cxx", ".c++", ".cp", ".C", ".ii", *_MODULES})
_CPP_HEADERS = frozenset({".hh", ".hpp", ".hxx", ".h++", ".H", ".tcc", ".ipp"})


class Extension(NamedTuple):
    """A language that adds to C or C++. A file of it that uses none of the additions can be read."""

    name: str
    base: str


_EXTENSIONS = {  # by suffix, and by the value of `-x`
    **dict.fromkeys((".cu", "cu", "cuda"), Extension("CUDA", "c++")),
    **dict.fromkeys((".hip", "hip"), Extension("HIP", "c++")),
    **dict.fromkeys((".m", "objective-c"), Extension("Objective-C", "c")),
    **dict.fromkeys((".mm", ".M", "objective-c++"), Extension("Objective-C++", "c++")),
}


def is_source(file: str) -> bool:
    """Whether it is C or C++ that is compiled by itself."""
    return _suffix(file) == ".c" or _suffix(file) in _CPP_SOURCES


def is_header(file: str) -> bool:
    return _suffix(file) == ".h" or _suffix(file) in _CPP_HEADERS


def is_module(file: str) -> bool:
    return _suffix(file) in _MODULES


def extension_of(file: str, flags: Sequence[str] = ()) -> Extension | None:
    forced = [value for flag, value in pairwise(flags) if flag == "-x"]
    return next(filter(None, map(_EXTENSIONS.get, (_suffix(file), *forced))), None)


def language_of(file: str, flags: Sequence[str] = ()) -> str | None:
    """`c`, `c++`, or None for anything else, such as assembly."""
    forced = [value for flag, value in pairwise(flags) if flag == "-x"]
    if forced and forced[-1] != "none":
        language = forced[-1].removesuffix("-header").removesuffix("-module")
        return language if language in ("c", "c++") else None
    if _suffix(file) in (".c", ".h", ".i"):
        return "c"
    return "c++" if _suffix(file) in _CPP_SOURCES | _CPP_HEADERS else None


def may_be_c(file: str, flags: Sequence[str]) -> bool:
    """Whether only the case of its extension makes it C++. Files from DOS and its heirs are named so in C too."""
    return _suffix(file) in (".C", ".H") and "-x" not in flags


def _suffix(file: str) -> str:
    """Case matters only in `.C` and `.H`, which compilers take for C++."""
    suffix = file[file.rfind(".") :]
    return suffix if len(suffix) == 2 else suffix.lower()
