"""Widening: forget what a loop changes, so that one iteration stands for all that are not followed exactly."""

from collections.abc import Hashable, Iterable

from ownership.symbolic import memory
from ownership.symbolic.arithmetic import index_of, offset
from ownership.symbolic.conditions import assume, range_of
from ownership.symbolic.loops import Loop
from ownership.symbolic.ranges import Range
from ownership.symbolic.run import Run
from ownership.symbolic.state import State
from ownership.symbolic.terms import ANYTHING, Index, Sort, Term, Value, Zero


def carries_hazard(state: State, loop: Loop) -> bool:
    """Whether the next iteration starts with a null or dangling register, which widening would forget."""
    values = [state.registers.get(name) for name in loop.assigned if name not in loop.rising]
    return any(
        isinstance(value, Zero) or (isinstance(value, Term) and (value.sort is Sort.ENDED or state.is_released(value)))
        for value in values
    )


def widen(run: Run, state: State, loop: Loop, blindly: bool) -> None:
    """Forget what any path has written in the loop so far or, `blindly`, all that the loop might write."""
    if blindly:
        memory.expose(state, [*state.registers.values(), *map(run.local, loop.variables)])
        memory.clobber(run, state, run.writes(run.function.name))
    for name in loop.assigned:
        state.registers[name] = _widened_value(run, state, name, state.registers.get(name), name in loop.rising)
    # A private cell that the loop has only ever raised keeps its lower bound.
    counters = {
        address: state.cells[address]
        for address, rises in run.written.items()
        if rises and address.private and address in state.cells
    }
    for address in _outermost(run.written):
        memory.expose(
            state, [held for cell, held in state.cells.items() if cell.is_within(address) and cell not in counters]
        )
        if address.private or not (address.depth or address.atoms):
            memory.forget(run, state, address)
        if not address.private and (address.depth or address.atoms):  # later iterations reach further nodes
            memory.clobber(run, state, address.mask & ~ANYTHING)
    for address, value in counters.items():
        state.cells[address] = _widened_value(run, state, address, value, rising=True)
    state.vague = True


def _outermost(addresses: Iterable[Term]) -> list[Term]:
    """Replace each address in an array by that of the whole array, and sort the results."""
    wholes = set()
    for address in addresses:
        while any(type(step) is Index for step in address.steps):
            address = address.parent
        wholes.add(address)
    return sorted(wholes, key=lambda address: (address.serial, len(address.steps), address.mask))


def _widened_value(run: Run, state: State, name: Hashable, value: Value | None, rising: bool) -> Value:
    """A value for any later iteration. A cursor stays in its array, and a `rising` value keeps its lower bound."""
    unknown = run.unknown(name)
    if isinstance(value, Term) and type(value.step) is Index and value.step.stride:
        if rising:
            assume(state, (unknown, Range(low=range_of(state, index_of(value)).low)))
        return offset(run.terms, value.parent, unknown, value.step.stride)
    if value is not None:
        memory.expose(state, [value])
        memory.lose_sight(state, [value])
        if rising and isinstance(value, int):
            assume(state, (unknown, Range(low=value)))
    return unknown
