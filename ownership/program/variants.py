"""Keep apart the functions that one text gives to different units.

Macros and static callees may differ between two includers of a header, or two commands for one file, and the function
with them. The first version keeps its name. Each other is renamed in the units that have it, which in turn makes new
versions of its callers.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from msgspec import Struct
from msgspec.structs import asdict, replace

from ownership.ir.operations import FunctionAddress
from ownership.ir.types import Location
from ownership.ir.units import Duty, Function, Unit


def separate_variants(units: Sequence[Unit]) -> None:
    while any(renamings := _renamings(units)):
        for unit, names in zip(units, renamings, strict=True):
            if names:
                _rename(unit, names)


def _renamings(units: Sequence[Unit]) -> list[dict[str, str]]:
    versions: dict[tuple[str, Location], list[tuple[Function, str]]] = defaultdict(list)
    renamings: list[dict[str, str]] = []
    for unit in units:
        renamings.append({})
        for function in unit.functions:
            if function.system or function.duty is Duty.DELETE:
                continue
            known = versions[function.name, function.at]
            name = next((name for other, name in known if other.blocks == function.blocks), None)
            if name is None:
                name = variant_name(function.name, unit.file, len(known))
                known.append((function, name))
            if name != function.name:
                renamings[-1][function.name] = name
    return renamings


def variant_name(name: str, file: str, number: int) -> str:
    """It begins and ends as before, since the plain name and the private file are read from there."""
    plain, mark, rest = name.partition("@")
    return f"{plain}@{file}#{number}{mark}{rest}" if number else name


def _rename(unit: Unit, names: dict[str, str]) -> None:
    """A virtual call still leads to the first version."""
    for function in unit.functions:
        if function.name in names:
            function.name, function.overrides = names[function.name], ()
    redirect(unit, names)


def redirect(unit: Unit, names: dict[str, str]) -> None:
    """Lead the unit's calls, addresses and annotations to other functions."""
    for function in (*unit.functions, unit.initialiser) if names else ():
        for block in function.blocks:
            block.operations = [renamed(each, names) for each in block.operations]
            block.terminator = renamed(block.terminator, names)
    unit.declarations |= {
        new: replace(unit.declarations[old], name=new) for old, new in names.items() if old in unit.declarations
    }
    prototypes = unit.annotations.functions
    prototypes[:] = [replace(each, name=names[each.name]) if each.name in names else each for each in prototypes]


def renamed(value: Any, names: dict[str, str]) -> Any:
    if type(value) is FunctionAddress:
        return FunctionAddress(names.get(value.name, value.name))
    if type(value) is tuple:
        return tuple(renamed(each, names) for each in value)
    if isinstance(value, Struct) and type(value).__module__ == FunctionAddress.__module__:
        return replace(value, **{key: renamed(each, names) for key, each in asdict(value).items()})
    return value
