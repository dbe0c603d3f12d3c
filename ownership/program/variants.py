"""Keep apart the functions and static variables that one text gives to different units.

Macros and static callees may differ between two includers of a header, or two commands for one file, and a definition
with them. The first version keeps its name. Each other is renamed in the units that have it, which in turn makes new
versions of its users.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from msgspec import Struct
from msgspec.structs import asdict, replace

from ownership.ir.operations import Call, FunctionAddress, Global, Member, Offset, Operand, Store
from ownership.ir.types import Field, Location
from ownership.ir.units import INITIALISER, Duty, Unit


def separate_variants(units: Sequence[Unit]) -> None:
    while any(renamings := _renamings(units)):
        for unit, names in zip(units, renamings, strict=True):
            if names:
                _rename(unit, names)


def _renamings(units: Sequence[Unit]) -> list[dict[str, str]]:
    versions: dict[tuple[str, Location | None], list[tuple[object, str]]] = defaultdict(list)
    renamings: list[dict[str, str]] = []
    for unit in units:
        names = {}
        for old, at, content in _definitions(unit):
            known = versions[old, at]
            new = next((name for other, name in known if other == content), None)
            if new is None:
                known.append((content, new := variant_name(old, unit.file, len(known))))
            if new != old:
                names[old] = new
                if _is_private(old):  # a variable goes with the function that initialises it
                    names[old.removeprefix(INITIALISER)] = new.removeprefix(INITIALISER)
        renamings.append(names)
    return renamings


def _definitions(unit: Unit) -> Iterator[tuple[str, Location | None, object]]:
    """The name, place and content of each that another unit may have too."""
    for function in unit.functions:
        if function.duty is not Duty.DELETE:
            # A library's function, or one that the front end wrote, matters only for where it leads.
            content = [each.callee for each in function.every(Call)] if function.system else function.blocks
            yield function.name, function.at, content
    yield from ((name, None, values) for name, values in _initial_values(unit).items() if _is_private(name))


def _initial_values(unit: Unit) -> dict[str, list[Operand]]:
    """The constants that each static variable starts with."""
    roots: dict[Operand, Operand] = {}
    values: dict[str, list[Operand]] = defaultdict(list)
    for step in (step for block in unit.initialiser.blocks for step in block.operations):
        if type(step) is Member or type(step) is Offset:
            roots[step.result] = roots.get(step.base, step.base)
        elif type(step) is Store and type(root := roots.get(step.address, step.address)) is Global:
            values[root.name] += [] if type(step.source) is str else [step.source]
    return values


def _is_private(name: str) -> bool:
    return "@/" in name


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
    """Lead the unit's references and annotations to other functions and variables."""
    for function in (*unit.functions, unit.initialiser):
        for block in function.blocks:
            block.operations = [renamed(each, names) for each in block.operations]
            block.terminator = renamed(block.terminator, names)
    unit.declarations |= {
        new: replace(unit.declarations[old], name=new) for old, new in names.items() if old in unit.declarations
    }
    unit.globals |= {new: unit.globals[old] for old, new in names.items() if old in unit.globals}
    prototypes, members = unit.annotations.functions, unit.annotations.members
    members += [(Field("", names[key.name]), each) for key, each in members if not key.record and key.name in names]
    prototypes[:] = [replace(each, name=names[each.name]) if each.name in names else each for each in prototypes]


def renamed(value: Any, names: dict[str, str]) -> Any:
    if type(value) is FunctionAddress or type(value) is Global:
        return replace(value, name=names.get(value.name, value.name))
    if type(value) is tuple:
        return tuple(renamed(each, names) for each in value)
    if isinstance(value, Struct) and type(value).__module__ == FunctionAddress.__module__:
        return replace(value, **{key: renamed(each, names) for key, each in asdict(value).items()})
    return value
