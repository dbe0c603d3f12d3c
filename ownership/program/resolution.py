"""Symbol resolution: which definition each file's calls reach, where a build has several of one name.

A build may hold several programs, and may compile one file in several ways. Each definition gets a name of its own, and
each unit's references are rewritten to it. If nothing tells which is linked, a call branches to each.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from os.path import commonpath
from typing import NamedTuple

from msgspec.structs import replace

from ownership.ir.operations import Jump
from ownership.ir.types import Location
from ownership.ir.units import Block, Duty, Function, Unit
from ownership.program.variants import redirect, renamed, separate_variants, variant_name


class _Definition(NamedTuple):
    unit: Unit
    function: Function
    is_weak: bool


def resolve(units: Sequence[Unit]) -> set[str]:
    """Rewrite the units. Returns the names that several files define."""
    definitions: dict[str, list[_Definition]] = defaultdict(list)
    for unit in units:
        for function in unit.functions:
            if function.duty is not Duty.DELETE:
                definitions[function.name].append(_Definition(unit, function, function.name in unit.weak))
    rivals = {name for name, found in definitions.items() if _name_apart(name, found)}
    linker = _Linker(units, definitions)
    separate_variants(units)
    while linker.bind():  # two copies of a caller may now differ
        separate_variants(units)
    linker.expand_choices()
    return rivals


def _name_apart(name: str, definitions: list[_Definition]) -> bool:
    """Give the definitions at each place a name of their own. Returns whether they are in several files."""
    ordered = sorted(definitions, key=lambda each: each.is_weak)
    first = ordered[0].function.at
    names: dict[Location, str] = {}
    for unit, function, is_weak in ordered:
        if (at := function.at) not in names:
            if names and all(at.file != other.file for other in names):
                names[at] = f"{name}@{at.file}"
            else:
                names[at] = variant_name(name, at.file, at.line) if names else name
        if at != first:
            function.name = names[at]
            if not is_weak:
                redirect(unit, {name: function.name})
    return any(at.file != first.file for at in names)


class _Linker:
    def __init__(self, units: Sequence[Unit], definitions: dict[str, list[_Definition]]) -> None:
        self._units = units
        self._definitions = {name: found for name, found in definitions.items() if len(found) > 1}
        self._mains = {id(each.unit) for each in definitions.get("main", ())}
        self._programs = {target for each in definitions.get("main", ()) for target in each.unit.targets}
        self._bound: dict[tuple[int, str], str] = {}  # by a unit's number and a name in its source
        self._choices: dict[str, list[str]] = {}

    def bind(self) -> bool:
        """Lead each reference to the definitions that it may reach. Returns whether any has changed."""
        renamings: dict[int, dict[str, str]] = defaultdict(dict)
        for name, found in self._definitions.items():
            if len({each.function.name for each in found}) == 1:
                continue
            own = {id(each.unit) for each in found if not each.is_weak}
            users = {n: each for n, each in enumerate(self._units) if name in each.declarations and id(each) not in own}
            for number, unit in users.items():
                reached = self._reached(unit, name, found, [each.file for each in users.values()])
                old, new = self._bound.get((number, name), name), self._one_name(name, reached)
                if old != new:
                    renamings[number][old] = self._bound[number, name] = new
        for number, names in renamings.items():
            redirect(self._units[number], names)
        return bool(renamings)

    def expand_choices(self) -> None:
        for (number, _), choice in self._bound.items():
            if names := self._choices.get(choice):
                unit = self._units[number]
                unit.declarations = {
                    each: replace(unit.declarations[choice], name=each) for each in names
                } | unit.declarations
                for function in (*unit.functions, unit.initialiser):
                    _branch(function, choice, names)

    def _reached(self, unit: Unit, name: str, found: list[_Definition], users: list[str]) -> list[_Definition]:
        declared = [each.kind for each in unit.declarations[name].parameters]
        found = _prefer(found, lambda each: not declared or declared == [t.kind for t in each.function.parameter_types])
        found = _prefer(found, lambda each: each.unit is unit or not self._mains >= {id(unit), id(each.unit)})
        linked = (each for target in unit.targets or ("",) for each in self._linked(target, found))
        return _prefer(list(linked), lambda each: _is_nearest(unit.file, each.unit.file, users))

    def _linked(self, target: str, found: list[_Definition]) -> list[_Definition]:
        """A program takes nothing from another program. A library's own definition comes before another library's."""
        if target in self._programs:
            others = self._programs - {target}
            found = _prefer(found, lambda each: not each.unit.targets or not others.issuperset(each.unit.targets))
        return _prefer(_prefer(found, lambda each: not each.is_weak), lambda each: target in each.unit.targets)

    def _one_name(self, name: str, reached: list[_Definition]) -> str:
        """Several definitions go by a placeholder, until all have their last names."""
        names = sorted({each.function.name for each in reached})
        if len(names) == 1:
            return names[0]
        self._choices[choice := f"{name}@{'|'.join(names)}"] = names
        return choice


def _prefer(found: list[_Definition], is_likelier: Callable[[_Definition], bool]) -> list[_Definition]:
    return list(filter(is_likelier, found)) or found


def _is_nearest(user: str, definer: str, users: list[str]) -> bool:
    """A definition that is nearer in the tree to another of its users is taken to be that one's."""
    nearness = {each: len(commonpath([each, definer])) for each in users if each == user or each != definer}
    return nearness[user] == max(nearness.values())


def _branch(function: Function, choice: str, names: list[str]) -> None:
    """Replace each step that mentions `choice` by a jump to one copy of it for each of `names`."""
    blocks = function.blocks
    for block in blocks:  # which grows
        steps = [*block.operations, block.terminator]
        index = next((n for n, step in enumerate(steps) if renamed(step, {choice: names[0]}) != step), None)
        if index is None:
            continue
        step, before, after = steps[index], block.operations[:index], block.operations[index + 1 :]
        copies = [renamed(step, {choice: name}) for name in names]
        if step is block.terminator:
            branches = [Block([], copy) for copy in copies]
        else:
            branches = [Block([copy], Jump(step.at, (len(blocks),))) for copy in copies]
            blocks.append(Block(after, block.terminator))
        block.operations, block.terminator = before, Jump(step.at, tuple(range(len(blocks), len(blocks) + len(names))))
        blocks += branches
