"""The global values that nothing writes."""

from collections import defaultdict
from collections.abc import Iterable

from msgspec.structs import replace

from ownership.ir.operations import (
    Copy,
    FunctionAddress,
    Global,
    Load,
    Member,
    Offset,
    Operand,
    Operation,
    Store,
    Terminator,
    operands_of,
)
from ownership.ir.types import Field, TypeKind
from ownership.ir.units import Function
from ownership.program.link import Program


def constant_globals(program: Program) -> dict[str, int]:
    """One whose address is used for anything but a load may change. So may one that is defined elsewhere."""
    initial: dict[str, set[int | None]] = defaultdict(set)
    changing = _steps(program.functions.values())
    for step in _steps(program.initialisers):
        if isinstance(step, Store) and isinstance(step.address, Global) and isinstance(step.source, int):
            initial[step.address.name].add(step.source)
        else:
            changing.append(step)
    for name in [
        each.name for step in changing if type(step) is not Load for each in operands_of(step) if type(each) is Global
    ]:
        initial[name].add(None)
    return {
        name: value
        for name, (value, *others) in initial.items()
        if value is not None and not others and (held := program.globals.get(name))
        if held.kind is TypeKind.NUMBER and not program.is_volatile(name)
    }


def fold_zero_copies(program: Program) -> None:
    """Turn each copy of a constant record that is all zeros into the zeroing of its target."""
    zeroed: set[Operand] = set()
    filled: set[Operand | None] = set()
    for initialiser in program.initialisers:
        roots: dict[Operand | None, Operand] = {}
        for step in _steps([initialiser]):
            if isinstance(step, (Member, Offset)):
                roots[step.result] = roots.get(step.base, step.base)
            elif type(step) is Copy and step.source is None:
                zeroed.add(step.target)
            elif not (type(step) is Store and step.source == 0):
                filled.update(roots.get(operand, operand) for operand in operands_of(step))
    zeros = zeroed.intersection(Global(name) for name, held in program.globals.items() if held.const) - filled
    for block in (block for function in program.functions.values() for block in function.blocks) if zeros else ():
        block.operations = [
            replace(step, source=None) if type(step) is Copy and step.source in zeros else step
            for step in block.operations
        ]


def _steps(functions: Iterable[Function]) -> list[Operation | Terminator]:
    return [step for each in functions for block in each.blocks for step in (*block.operations, block.terminator)]


def constant_tables(program: Program) -> dict[tuple[str, tuple[Field | int, ...]], Operand]:
    """The members of records and arrays that are declared constant, by the variable and the way to each."""
    found: dict[tuple[str, tuple[Field | int, ...]], Operand] = {}
    for initialiser in program.initialisers:
        places: dict[Operand, tuple[str, tuple[Field | int, ...]]] = {}
        for step in _steps([initialiser]):
            match step:
                case Member(base=base, field=way) | Offset(base=base, index=int(way)):
                    held = program.globals.get(base.name) if isinstance(base, Global) else None
                    is_constant = isinstance(base, Global) and held and (held.const or held.innermost.const)
                    if place := ((base.name, ()) if is_constant and isinstance(base, Global) else places.get(base)):
                        places[step.result] = place[0], (*place[1], way)
                case Store(source=int() | FunctionAddress() | Global() as source) if step.address in places:
                    found[places[step.address]] = source
    return found
