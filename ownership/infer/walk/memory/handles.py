"""Where handles differ from pointers. A *handle* is a number that owns a resource, such as a file descriptor.

In an array, such as the ends of a pipe, they are followed only at constant indices, within one function.
"""

from ownership.infer.walk.state import State
from ownership.infer.walk.values import Event, Index, Ref, Value, Verb
from ownership.ir.operations import Call, FunctionAddress, Local
from ownership.ir.types import Location
from ownership.spec.vocabulary import Path, Step, Test
from ownership.symbolic.ranges import exactly

NO_HANDLE = exactly(-1)


def has_fixed_index(cell: Ref) -> bool:
    return all(isinstance(step.value, int) for step in cell.steps if type(step) is Index)


def is_in_array(state: State, cell: Ref) -> bool:
    """Whether a tracked cell is an element of an array, and holds a number, which may be a handle."""
    value = state.cells[cell]
    return cell.indexed and isinstance(value, Ref) and not value.symbol.pointer


def track_tested(state: State, call: Call) -> None:
    """Start to track a variable that holds no handle yet, if the callee's outcome depends on that.

    In `int fd = -1; ensure(&fd);` the number would otherwise be forgotten, since the callee may write it.
    """
    frame = state.frame
    for position, argument in enumerate(call.arguments):
        variable = frame.symbols.get(argument.value) if type(argument.value) is Local else None
        if variable and state.cached.get(Ref(variable)) == -1 and type(call.callee) is FunctionAddress:
            summary = frame.knowledge.summary(call.callee.name)
            is_empty = Test(Path(position, (Step.LOAD,)), "<", 0)
            if summary and any(is_empty in outcome.guard for outcome in summary.signature.outcomes):
                state.cells[Ref(variable)] = state.cached.pop(Ref(variable))


def escape_array(state: State, array: Value, at: Location) -> None:
    """Let the handles in an array escape, because it is passed to a callee or read at an unknown index."""
    symbol = array.symbol if isinstance(array, Ref) else None
    for cell in state.cells if symbol else ():
        if cell.symbol is symbol and is_in_array(state, cell):
            state.note_escape(state.cells[cell], Event(Verb.HIDE, at, cell.label))
