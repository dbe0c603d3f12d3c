"""The tracer's transfer function for calls that are not inlined: callbacks, allocators and other outside code.

An `Element` is a pointer that the container keeps for its user, and a `Cell` the address of one. An `Interior` is any
other pointer into the container, and an `Input` the value of a parameter that is no container. A trace is `concrete` if
the function knows what the elements are, and so is none of the container's routines.
"""

from ownership.containers.code_index import is_void_pointer
from ownership.containers.escapes import BORROWED, EscapeAnalysis, EscapeSummary, PointerUse, effects_of
from ownership.containers.tracing import memory
from ownership.containers.tracing.facts import POINTER_ARRAY, ElementCall, Event
from ownership.containers.tracing.state import PathState
from ownership.containers.tracing.values import (
    FRESH,
    Cell,
    Element,
    Input,
    Interior,
    LocalAddress,
    StoredCallback,
    Untracked,
    Value,
)
from ownership.ir.operations import Call, FunctionAddress, Method
from ownership.ir.types import Field, TypeKind
from ownership.spec.vocabulary import Overwrite


def external_call(state: PathState, call: Call, escapes: EscapeAnalysis) -> Value:
    """Record what a call does with its arguments, and return its abstract result."""
    callee, arguments = state.value(call.callee), [state.value(argument.value) for argument in call.arguments]
    for index, value in enumerate(arguments):
        if isinstance(value, Element):
            state.trace.arguments.add((id(call), index))
        elif isinstance(value, Input):
            state.trace.forwarded.add((id(call), index, value.position))
        elif isinstance(value, LocalAddress):
            state.memory.pop(value, None)
    passes_element = any(isinstance(value, Element) for value in arguments)
    names = [callee.name] if isinstance(callee, FunctionAddress) else state.code.callees(state.function, call)
    if isinstance(callee, Input) or (isinstance(callee, StoredCallback) and _may_pass_element(call, arguments)):
        _call_callback(state, call, callee.position if isinstance(callee, Input) else callee.field, arguments)
        if call.returns.is_data_pointer and _may_pass_element(call, arguments):
            return Untracked.DUPLICATE
    else:
        # An element goes through a pointer to one known function, so the caller knows what the elements are.
        state.trace.concrete |= passes_element and isinstance(call.callee, str) and isinstance(callee, FunctionAddress)
        if (moved := _call_named(state, call, names, arguments, escapes)) is not None:
            return moved
    if call.returns.is_data_pointer:
        allocates = any(map(escapes.allocates, names)) or (not names and not passes_element)
        return Interior(FRESH) if allocates else Untracked.UNKNOWN
    passes_input = any(isinstance(value, Input) for value in arguments)
    passes_key = any(isinstance(value, Interior) or value is Untracked.AUXILIARY for value in arguments)
    if passes_element or (passes_key and passes_input):
        return Untracked.PREDICATE
    return Untracked.DERIVED if passes_input else Untracked.UNKNOWN


def _may_pass_element(call: Call, arguments: list[Value]) -> bool:
    """Whether a call is given an element, or one of the traced function's pointer parameters."""
    pairs = zip(arguments, (argument.type for argument in call.arguments), strict=True)
    return any(type(value) is Element or (type(value) is Input and type_.is_data_pointer) for value, type_ in pairs)


def _call_callback(state: PathState, call: Call, callee: int | Field, arguments: list[Value]) -> None:
    """Record a call to a callback, which is the parameter at position `callee`, or is stored in that member."""
    has_result = call.returns.kind is not TypeKind.VOID and call.result is not None
    if isinstance(callee, Field) and call.result is None and call.raised is None:
        state.trace.callback_calls.add(id(call))
    cells = [value.cell.field for value in arguments if isinstance(value, Element)]
    for index, value in enumerate(arguments):
        if isinstance(value, Element) and cells.count(value.cell.field) == 1:  # two would be a comparison
            passed = ElementCall(callee, index, len(arguments), call.at, has_result)
            state.record(call.at, Event.CALL, value.cell.root, value.cell.field, passed)
        elif isinstance(value, Input) and not has_result and not cells:
            member = callee if isinstance(callee, Field) else None
            state.record(call.at, Event.DISPOSE, field=member, detail=value.position)
        elif isinstance(value, Cell):
            state.record(call.at, Event.ESCAPE, value.root, value.field)


def _call_named(
    state: PathState, call: Call, names: list[str], arguments: list[Value], escapes: EscapeAnalysis
) -> Value | None:
    """Record a call to any of the functions `names`. Return its result if that is one of the arguments, else None."""
    if state.storage and arguments and isinstance(arguments[0], Element) and _destroys(state, call, arguments[0].cell):
        return Untracked.UNKNOWN
    compared = [each for each in arguments if isinstance(each, Element)]
    if state.storage and len(compared) == 2 and call.returns.kind is TypeKind.NUMBER:  # as in `less(a, b)`
        return Untracked.PREDICATE
    for spec in filter(None, map(state.code.program.spec, names)):
        for effect in effects_of(spec):
            if isinstance(effect, Overwrite) and max(effect.target.root, 0) < len(arguments):
                target = arguments[effect.target.root]
                memory.copy(state, call.at, target, arguments[effect.source.root] if effect.source else None)
                return target
    for index, value in enumerate(arguments):
        if not isinstance(value, (Element, Input, Interior, Cell)) or not call.arguments[index].type.is_data_pointer:
            continue
        summary = max((escapes.summary(name, index) for name in names), default=BORROWED)
        if isinstance(value, Element):
            _pass_element(state, call, names, value.cell, index, summary)
        elif summary.use is PointerUse.RETAINS and isinstance(value, Input):
            state.record(call.at, Event.RETAIN, detail=value.position)
        elif summary.use is not PointerUse.RELEASES:
            continue
        elif isinstance(value, Input):
            state.record(call.at, Event.DISPOSE, detail=value.position)
        elif call.returns.is_data_pointer and any(map(escapes.allocates, names)):
            state.record(call.at, Event.LINK, value.root, detail=FRESH)
            return value  # as with `realloc`: the elements stay where they were
        else:
            freed = value.field.record if isinstance(value, Cell) else _record_of(call, index)
            state.record(call.at, Event.FREE, value.root, value.field if isinstance(value, Cell) else None, freed)
    returned = escapes.returned_parameter(names[0]) if len(names) == 1 else None
    return arguments[returned] if returned is not None and returned < len(arguments) else None


def _destroys(state: PathState, call: Call, cell: Cell) -> bool:
    """Record a call that is part of a `delete` of an element from `cell`, and return whether it is one."""
    name = call.callee.name if isinstance(call.callee, (FunctionAddress, Method)) else ""
    frees = name.startswith("delete ") or "operator delete" in name
    if not (frees or "::~" in name):
        return False
    state.trace.releases[call.callee] = call
    state.trace.released_at.add(cell.position)
    if frees:
        passed = ElementCall(EscapeSummary(PointerUse.RELEASES), 0, len(call.arguments), call.at)
        state.record(call.at, Event.CALL, cell.root, cell.field, passed)
    return True


def _pass_element(
    state: PathState, call: Call, names: list[str], cell: Cell, index: int, summary: EscapeSummary
) -> None:
    """Record what becomes of an element from `cell` that is argument `index`, given the callee's `summary` for it."""
    if summary.use in (PointerUse.KEEPS, PointerUse.RETAINS) or not names:
        state.record(call.at, Event.ESCAPE, cell.root, cell.field)
    elif summary.use is PointerUse.RELEASES:
        passed = ElementCall(summary, index, len(call.arguments), call.at)
        state.trace.releases[call.callee] = call
        state.trace.released_at.add(cell.position)
        state.record(call.at, Event.CALL, cell.root, cell.field, passed)
    # A callee with a body and a typed parameter is the user's own code, which is better left to inference.
    if summary != BORROWED and state.code.is_generic(cell.field):
        bodies = filter(None, map(state.code.functions.get, names))
        declared = (type_ for body in bodies for type_ in body.parameter_types[index:][:1])
        state.trace.concrete |= not all(map(is_void_pointer, declared))


def _record_of(call: Call, index: int) -> str:
    """The name of the record that an argument points to, or `POINTER_ARRAY`."""
    target = call.arguments[index].type.target
    if target is None:
        return ""
    return POINTER_ARRAY if target.is_data_pointer else target.record
