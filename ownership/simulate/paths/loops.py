"""What a loop changes, and the one turn that stands for all those that are not followed exactly."""

from collections.abc import Hashable, Iterable
from typing import NamedTuple

from ownership.ir.flow import Flow
from ownership.ir.operations import Assign, Compute, Local, Offset, operands_of, result_of
from ownership.ir.units import Function
from ownership.simulate.machine import memory
from ownership.simulate.machine.arithmetic import index_of, offset
from ownership.simulate.machine.conditions import assume, range_of
from ownership.simulate.machine.ranges import Range
from ownership.simulate.machine.run import Run
from ownership.simulate.machine.state import State
from ownership.simulate.machine.terms import ANYTHING, Index, Sort, Term, Value, Zero


class Loop(NamedTuple):
    blocks: list[int]
    size: int  # in operations
    depth: int
    variables: list[str]  # those in memory that it mentions
    assigned: list[str]
    rising: list[str]  # the registers among those that only ever go up


def loop_at(function: Function, flow: Flow, head: int) -> Loop:
    blocks = flow.order[flow.position[head] : flow.loop_end[head] + 1]
    operations = [each for block in blocks for each in function.blocks[block].operations]
    raised: dict[str, object] = {}  # the temporaries that hold a register plus something
    rises: dict[str, bool] = {}
    for operation in operations:
        match operation:
            case Offset(base=base, index=int(by)) | Compute(operator="+", operands=(base, int(by))) if by > 0:
                raised[operation.result] = base
        if name := result_of(operation):
            rising = isinstance(operation, Assign) and raised.get(str(operation.source)) == name
            rises[name] = rises.get(name, True) and rising
    assigned = [name for name in rises if name in flow.live[head]]
    variables = dict.fromkeys(
        operand.name for each in operations for operand in operands_of(each) if isinstance(operand, Local)
    )
    return Loop(
        blocks,
        len(operations),
        len(flow.loops_of[head]),
        list(variables),
        assigned,
        [name for name in assigned if rises[name]],
    )


def carries_hazard(state: State, loop: Loop) -> bool:
    """Whether the next turn starts with a value that it would be a loss to forget."""
    values = [state.registers.get(name) for name in loop.assigned if name not in loop.rising]
    return any(
        isinstance(each, Zero) or (isinstance(each, Term) and (each.sort is Sort.ENDED or state.is_released(each)))
        for each in values
    )


def widen(run: Run, state: State, loop: Loop, blindly: bool) -> None:
    """Forget all that any path has written in the loop so far, or `blindly` all that one might."""
    if blindly:
        memory.expose(state, [*state.registers.values(), *map(run.local, loop.variables)])
        memory.clobber(state, run.world.writes(run.function.name))
    for name in loop.assigned:
        state.registers[name] = _later(run, state, name, state.registers.get(name), name in loop.rising)
    counters = {
        each: state.cells[each] for each, rises in run.written.items() if rises and each.private and each in state.cells
    }
    for address in _outermost(run.written):
        memory.expose(
            state, [each for cell, each in state.cells.items() if cell.is_within(address) and cell not in counters]
        )
        if address.private or not (address.depth or address.atoms):
            memory.forget(run, state, address)
        if not address.private and (address.depth or address.atoms):  # later turns reach further nodes
            memory.clobber(state, address.mask & ~ANYTHING)
    for address, value in counters.items():
        state.cells[address] = _later(run, state, address, value, rising=True)
    state.vague = True


def _outermost(addresses: Iterable[Term]) -> list[Term]:
    """An element stands for its whole array."""
    wholes = set()
    for address in addresses:
        while any(type(step) is Index for step in address.steps):
            address = address.parent
        wholes.add(address)
    return sorted(wholes, key=lambda each: (each.serial, len(each.steps), each.mask))


def _later(run: Run, state: State, name: Hashable, value: Value | None, rising: bool) -> Value:
    unknown = run.unknown(name)
    if isinstance(value, Term) and type(value.step) is Index and value.step.stride:
        if rising:
            assume(state, (unknown, Range(low=range_of(state, index_of(value)).low)))
        return offset(run.terms, value.parent, unknown, value.step.stride)
    if value is not None:
        memory.expose(state, [value])
        if rising and isinstance(value, int):
            assume(state, (unknown, Range(low=value)))
    return unknown
