"""Signatures under the names that a spec file gives them, which are the same wherever the program was built."""

import re
from collections import Counter
from collections.abc import Mapping
from typing import Any

from msgspec import Struct
from msgspec.structs import astuple, replace

from ownership.ir.types import Field, plain_name
from ownership.program.link import Program
from ownership.spec.vocabulary import Signature

_FOLDERS = re.compile(r"(?<=[@ ])/.*/")


def titled(signatures: Mapping[str, Signature], program: Program) -> dict[str, Signature]:
    """The keys stay. A plain name reads best, but a spec under it would apply to every function that shares it."""
    own = (name for name, function in program.functions.items() if not function.system)
    bearers = Counter(map(plain_name, {*own, *program.declarations}))
    return {
        name: replace(portable(each), name=plain_name(name) if bearers[plain_name(name)] <= 1 else portable(name))
        for name, each in signatures.items()
    }


def portable(value: Any) -> Any:
    """With every file named without its folder."""
    if isinstance(value, Struct):
        return type(value)(*map(portable, astuple(value)))
    if isinstance(value, tuple):
        return Field(*map(portable, value)) if isinstance(value, Field) else tuple(map(portable, value))
    return _FOLDERS.sub("", value) if type(value) is str else value
