"""Give the program's own files the predefined macros of the build, while system headers keep Clang's.

The system's headers would use what Clang lacks if it claimed to be a recent GCC. So in the program's files, the name of
each macro that differs is replaced by an alias of the same length, which has the build's value.
"""

import re
from collections.abc import Container
from functools import lru_cache
from typing import NamedTuple

from ownership.frontend.preprocessing.text import code_of, groups_in

_RESERVED = re.compile(rb"\b_[_A-Z]\w+")
_BEFORE_A_TEST = re.compile(rb"(\bdefined[\s(]*|#\s*(el)?ifn?def\s+)\Z")
_BEFORE_A_CHANGE = re.compile(rb"#\s*(define|undef)\s+\Z")
_LOOK_BACK = 40
_VERSION_TEST = "__GNUC_PREREQ"  # the system defines it, so it would see Clang's version


class Mask(NamedTuple):
    name: str
    definition: str | None  # what follows the name in `-D`, or None if the build does not define it
    is_defined_by_both: bool


def masks_between(build: dict[str, str], ours: dict[str, str], given: Container[str]) -> tuple[Mask, ...]:
    """`given` has the macros that flags set or unset, which are the same for both."""
    differing = (name for name in sorted(build.keys() | ours.keys()) if build.get(name) != ours.get(name))
    masks = [
        Mask(name, f"={build[name]}" if name in build else None, name in build and name in ours)
        for name in differing
        if name.startswith("_") and not name.endswith("_TYPE__") and name not in given
    ]
    if any(each.name == "__GNUC__" for each in masks):
        major, minor = build.get("__GNUC__", "0"), build.get("__GNUC_MINOR__", "0")
        masks.append(Mask(_VERSION_TEST, f"(a,b)=({major}>(a)||({major}==(a)&&{minor}>=(b)))", True))
    return tuple(masks)


def definitions(masks: tuple[Mask, ...]) -> list[str]:
    """The flags that define the aliases."""
    return [f"-DZ{each.name[1:]}{each.definition}" for each in masks if each.definition]


@lru_cache(maxsize=1024)
def masked(text: bytes, masks: tuple[Mask, ...]) -> bytes:
    by_name = {each.name.encode(): each for each in masks}
    if by_name.keys().isdisjoint(_RESERVED.findall(text)):
        return text
    code, result = code_of(text), bytearray(text)
    conditions = [(range(each.start, each.end), group) for group in groups_in(code) for each in group.branches]
    for found in _RESERVED.finditer(code):
        if mask := by_name.get(found[0]):
            start = found.start()
            before = code[max(start - _LOOK_BACK, 0) : start]
            is_same = _BEFORE_A_CHANGE.search(before) or (mask.is_defined_by_both and _BEFORE_A_TEST.search(before))
            if not is_same and not any(start in span and group.only_decorates for span, group in conditions):
                result[start] = ord("Z")
    return bytes(result)
