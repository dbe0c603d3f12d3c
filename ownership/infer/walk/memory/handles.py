"""Handles in arrays, such as the ends of a pipe. They are followed only at constant indices, within one function.

A *handle* is a number that owns a resource, such as a file descriptor. Outside arrays it is treated as a pointer is.
"""

from ownership.infer.walk.state import State
from ownership.infer.walk.values import Event, Index, Ref, Value, Verb
from ownership.ir.types import Location
from ownership.symbolic.ranges import exactly

NO_HANDLE = exactly(-1)


def has_fixed_index(cell: Ref) -> bool:
    return all(isinstance(step.value, int) for step in cell.steps if type(step) is Index)


def is_in_array(state: State, cell: Ref) -> bool:
    """Whether a tracked cell is an element of an array, and holds a number, which may be a handle."""
    value = state.cells[cell]
    return cell.indexed and isinstance(value, Ref) and not value.symbol.pointer


def escape_array(state: State, array: Value, at: Location) -> None:
    """Let the handles in an array escape, because it is passed to a callee or read at an unknown index."""
    symbol = array.symbol if isinstance(array, Ref) else None
    for cell in state.cells if symbol else ():
        if cell.symbol is symbol and is_in_array(state, cell):
            state.note_escape(state.cells[cell], Event(Verb.HIDE, at, cell.label))
