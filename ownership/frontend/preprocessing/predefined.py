"""Which flags Clang accepts, and which macros it and the build's compiler predefine under them."""

import os
import re
from contextlib import closing, suppress
from functools import cache
from itertools import pairwise

from ownership.frontend.builds.compilers import Compiler, Family
from ownership.frontend.libclang.preprocessor import WITH_RECORD, macros_of
from ownership.frontend.libclang.tree import ParseError, Tree

Flags = tuple[str, ...]

LATEST_GCC = (15,)
"""Taken for the version of a GCC that is not on this machine."""

_SETTING = re.compile(r"-[mfO].*|-std=.*|--target=.*|-Xclang=.*|-ansi|-pthread|-undef")
_ONLY_CLANG = ("__clang", "__llvm", "__CLANG")


def accepted(flags: Flags, language: str) -> Flags:
    """Without the flags that Clang rejects, such as a processor or a dialect that only GCC knows."""
    refused = _refused(_settings(flags), language)
    return tuple(flag for flag in flags if flag not in refused)


def of_clang(flags: Flags, language: str) -> dict[str, str]:
    return _macros(_settings(flags), language) or {}


def of_compiler(compiler: Compiler, flags: Flags, language: str) -> dict[str, str]:
    """Clang's macros for the same flags, but for those that say which compiler it is."""
    macros = dict(of_clang(flags, language))
    major, minor, patch, *_ = (*(compiler.version or LATEST_GCC), 0, 0)
    if compiler.family is Family.GCC and not any(flag.startswith(("-fgnuc-version=", "-undef")) for flag in flags):
        macros = {name: value for name, value in macros.items() if not name.startswith(_ONLY_CLANG)}
        minor = minor or int(major >= 5)  # a series has begun at `.1` since then
        macros |= {"__GNUC__": str(major), "__GNUC_MINOR__": str(minor), "__GNUC_PATCHLEVEL__": str(patch)}
        macros |= {"__GNUG__": str(major)} if language == "c++" else {}
    elif compiler.family is Family.CLANG and compiler.version:
        macros["__clang_major__"] = str(major)
    return macros


def _settings(flags: Flags) -> Flags:
    """The flags that Clang may reject, or that predefine macros. The target is first, since the others rest on it."""
    settings = (flag for before, flag in pairwise(("", *flags)) if before != "-Xclang" and _SETTING.fullmatch(flag))
    return tuple(sorted(settings, key=lambda flag: not flag.startswith("--target=")))


@cache
def _refused(settings: Flags, language: str) -> frozenset[str]:
    if _macros(settings, language) is not None:
        return frozenset()
    kept: Flags = ()
    for flag in settings:
        if _macros((*kept, flag), language) is not None:
            kept += (flag,)
    return frozenset(settings) - set(kept)


@cache
def _macros(settings: Flags, language: str) -> dict[str, str] | None:
    """None if Clang rejects a flag."""
    flags = [*settings, "-x", language, "-w"]
    with suppress(ParseError), closing(Tree(os.devnull, "/", flags, options=WITH_RECORD)) as tree:
        return None if tree.errors() else macros_of(tree)
    return None
