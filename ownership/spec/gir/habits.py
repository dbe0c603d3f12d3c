"""What `specs/gir.toml` says of GLib."""

import tomllib
from collections.abc import Iterable
from fnmatch import fnmatchcase
from functools import cache

import msgspec

from ownership.data import data_path


class _Table(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    pass


class FamilyNames(_Table, frozen=True):
    block: str
    object: str
    error: str


class TypeNames(_Table, frozen=True):
    error: str
    pointers: frozenset[str]
    floating: frozenset[str]
    unfollowed: frozenset[str]
    destroy_callbacks: tuple[str, ...]


class FunctionNames(_Table, frozen=True):
    retain: tuple[str, ...]
    sink: tuple[str, ...]
    unref: tuple[str, ...]
    free: tuple[str, ...]
    destroy: tuple[str, ...]
    suspect: tuple[str, ...]
    accessors: tuple[str, ...]
    constructors: tuple[str, ...]


class Habits(_Table, frozen=True):
    families: FamilyNames
    types: TypeNames
    functions: FunctionNames


@cache
def habits() -> Habits:
    return msgspec.convert(tomllib.loads((data_path("specs") / "gir.toml").read_text(encoding="utf-8")), Habits)


def matches(name: str, patterns: Iterable[str]) -> bool:
    return any(fnmatchcase(name, pattern) for pattern in patterns)
