"""Where handles differ from pointers. A *handle* is a number that owns a resource, such as a file descriptor.

In an array, such as the ends of a pipe, they are followed only at constant indices, within one function.
"""

from ownership.infer.walk.state import State
from ownership.infer.walk.values import Event, Index, Origin, Ref, Symbol, Value, Verb
from ownership.ir.operations import Call, FunctionAddress, Load, Local, Store
from ownership.ir.types import Location, plain_name
from ownership.spec.mentions import parts_of
from ownership.spec.vocabulary import Path, Step, Test
from ownership.symbolic.ranges import Range, exactly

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


def escape_moved(state: State, call: Call) -> None:
    """Let a handle escape whose address goes to a function that writes there, as to move it, and only sees a number."""
    name = call.callee.name if type(call.callee) is FunctionAddress else ""
    callee = state.frame.program.functions.get(name) if state.cells else None
    for position, argument in enumerate(call.arguments[: len(callee.parameters)] if callee else ()):
        variable = state.frame.symbols.get(argument.value) if type(argument.value) is Local else None
        held = state.cells.get(Ref(variable)) if variable else None
        if callee and isinstance(held, Ref) and not held.symbol.pointer:
            summary, given = state.frame.knowledge.summary(name), callee.parameters[position]
            is_told = summary is None or Path(position, (Step.LOAD,)) in parts_of(summary.signature)
            is_read = any(load.address == given for load in callee.every(Load))
            if not is_told and is_read and any(store.address == given for store in callee.every(Store)):
                state.note_escape(held, Event(Verb.PASS_UNKNOWN, call.at, callee=plain_name(name)))


def note_release(state: State, value: Value, family: str | None) -> None:
    """Record that a standard handle may be released, by its number or in a loop, so that a new one gets its place."""
    known = state.frame.program.specs.families.get(family or "")
    sources = value.symbol.alternatives if isinstance(value, Ref) else ()
    is_number = all(source.origin in (Origin.COMPUTED, Origin.MERGED) and not source.family for source in sources)
    if known and known.standard >= 0 and is_number and state.range_of(value).meet(Range(0, known.standard)):
        state.frame.vacated.add(family)


def is_standard(state: State, symbol: Symbol) -> bool:
    """Whether a handle is known to be one of those that are meant to stay open."""
    family = state.frame.program.specs.families.get(symbol.family or "")
    return family is not None and state.range_of(Ref(symbol)).high <= family.standard


def escape_array(state: State, array: Value, at: Location) -> None:
    """Let the handles in an array escape, because it is passed to a callee or read at an unknown index."""
    symbol = array.symbol if isinstance(array, Ref) else None
    for cell in state.cells if symbol else ():
        if cell.symbol is symbol and is_in_array(state, cell):
            state.note_escape(state.cells[cell], Event(Verb.HIDE, at, cell.label))
