"""How names are written. Any name can stand in backquotes, where a backquote is doubled."""

import re
from collections.abc import Container

SCALAR_WORDS = frozenset(
    {"unsigned", "signed", "short", "long", "int", "char", "float", "double", "_Complex", "__int128"}
)
_C_WORDS = SCALAR_WORDS | {"const", "volatile", "restrict", "__restrict", "extern", "struct", "union", "enum"}

TYPE_KEYWORDS = frozenset(
    {"own", "ref", "unknown", "blank", "nonnull", "noreturn", "version", "type", "family", "container", "borrows"}
    | {"destroyer", "when", "if", "throws", "namespace", "library", "model", "class", "fields", "inferred"}
)
"""The words that mean something else where a type may start."""

UNIT = "format "
"""Starts the name of a format's unit, as in `format build@N`."""

_MEMBER = re.compile(r"([\w:]+)\.(\w+)")
_PLAIN = re.compile(r"(?:(?!\d)[\w$]+::)*(?:(?<=:)~)?(?!\d)[\w$]+")
_LIKE_A_VARIABLE = re.compile(r"[A-Z][0-9]*")


def quote(name: str, reserved: Container[str] = ()) -> str:
    """The name as it must be written in a place where the `reserved` words have a meaning."""
    if _PLAIN.fullmatch(name) and name not in _C_WORDS and name not in reserved:
        return name
    return "`" + name.replace("`", "``") + "`"


def unquote(written: str) -> str:
    return written[1:-1].replace("``", "`") if written[0] == "`" else str(written)


def is_program_wide(variable: str) -> bool:
    """Such type variables need no declaration."""
    return variable.startswith("$")


def looks_like_a_variable(name: str) -> bool:
    """`U` or `T2` is far more often a forgotten declaration than a C type, which can be written `struct U`."""
    return _LIKE_A_VARIABLE.fullmatch(name) is not None


def is_overload(name: str) -> bool:
    """Whether this is the key of a name's second or later signature."""
    return name.partition("@")[2].isdigit()


def member_named(name: str) -> tuple[str, str] | None:
    """The record and the member, if a function's name is that of a member which points to it."""
    found = _MEMBER.fullmatch(name) if "." in name else None
    return (found[1], found[2]) if found else None


def is_pattern(name: str) -> bool:
    """Whether a function's name stands for all that match it."""
    return "*" in name.partition("@")[0] and "operator" not in name
