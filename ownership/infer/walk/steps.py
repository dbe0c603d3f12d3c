"""The transfer functions: what each operation of the IR does to a state."""

from collections.abc import Callable
from math import inf, prod
from typing import Any

from ownership.infer.structure.shapes import Shape
from ownership.infer.walk.calls import containers, invoke, results, unseen
from ownership.infer.walk.calls.application import CallResult, Invocation
from ownership.infer.walk.conditions import compute, masked, offset
from ownership.infer.walk.ledger import Priority, Reason, Rule
from ownership.infer.walk.memory import (
    copies,
    detaching,
    elements,
    floating,
    handles,
    intrusive_lists,
    items,
    lengths,
    lifetime,
    loads,
    refcounts,
    stores,
    tags,
)
from ownership.infer.walk.state import State
from ownership.infer.walk.values import Event, Origin, Ref, Value, Verb, visible_name
from ownership.ir.operations import (
    RESUMPTION,
    UNWINDING,
    Assign,
    Call,
    Change,
    Compute,
    Copy,
    End,
    Items,
    Load,
    Member,
    Offset,
    Opaque,
    Operation,
    Store,
)
from ownership.ir.types import SIZE, Location
from ownership.solver.linear import ZERO
from ownership.spec.vocabulary import New
from ownership.symbolic.ranges import NULL, Range


def step(state: State, operation: Operation) -> list[State]:
    """The states after an operation. There may be several after a call, or none. `state` must not be used again."""
    if state.frame.floating:
        floating.before(state, operation)
    ends = _STEPS[type(operation)](state, operation)
    return [state] if ends is None else ends


def _load(state: State, operation: Load) -> list[State] | None:
    address = state.value(operation.address)
    if state.frame.loops and _is_in_null_array(state, address):
        return []  # an array that is null has no elements, so a loop over it makes no iteration
    value = loads.load(state, address, operation.pointer, operation.at)
    state.frame.seen.uses.note_read(value, state.edges)
    _assign(state, operation.result, value, operation.at)
    return None


def _member(state: State, operation: Member) -> None:
    base = _base_pointer(state, operation)
    value = state.frame.member(base, operation.field) if isinstance(base, Ref) else _unknown(state, operation)
    _assign(state, operation.result, value, operation.at)


def _offset(state: State, operation: Offset) -> None:
    base, index = _base_pointer(state, operation), state.value(operation.index)
    value = offset(state, base, index) if isinstance(base, Ref) else _unknown(state, operation)
    _assign(state, operation.result, value, operation.at)


def _call(state: State, operation: Call) -> list[State]:
    handles.track_tested(state, operation)
    handles.escape_moved(state, operation)
    links = detaching.before_call(state, operation)
    ends = _with_results(invoke.call(state, operation), operation)
    for after in ends:
        detaching.clear_links(after, links, operation.at)
        if after.frame.seen.releases.freed:
            detaching.after_call(after, operation)
            tags.after_call(after, operation)
    if operation.raised:  # the register that says whether the call threw
        for after in ends:
            after.registers[operation.raised], after.raised = int(after.raised), False
    return ends


def _items(state: State, operation: Items) -> list[State]:
    """Apply a change to an intrusive list, or to the elements of a modelled container."""
    if operation.change in (Change.LINK, Change.UNLINK):
        intrusive_lists.apply(state, operation)
        return [state]
    return _with_results(items.apply(state, operation), operation)


def _with_results(ends: list[CallResult], operation: Call | Items) -> list[State]:
    if operation.result:
        for after, value in ends:
            _assign(after, operation.result, value, operation.at)
    return [after for after, _ in ends]


def _end(state: State, operation: End) -> None:
    verb = Verb.THROW if operation.raises else Verb.LEAVE_SCOPE
    lifetime.end_variables(state, operation.names, Event(verb, operation.at))


def _copy(state: State, operation: Copy) -> None:
    source = None if operation.source is None else state.value(operation.source)
    event = Event(Verb.OVERWRITE, operation.at)
    copies.copy_record(state, state.value(operation.target), source, operation.type, event)


def _base_pointer(state: State, operation: Member | Offset) -> Value:
    """The base of an address. Null is given a symbol, so that what is loaded through it is known to be absent."""
    base = state.value(operation.base)
    if base == 0:
        base = Ref(state.fresh(id(operation), Origin.UNDEFINED, operation.at))
        state.ranges[base.symbol] = NULL
    return base


def _is_in_null_array(state: State, address: Value) -> bool:
    return (
        isinstance(address, Ref) and address.indexed and address.symbol.pointer and state.is_null(Ref(address.symbol))
    )


def _assign(state: State, register: str, value: Value, at: Location) -> None:
    """Set a register. If it is a variable of the source, its old value loses a reference."""
    if register[0] != "%":  # the names of temporaries start with `%`
        name = visible_name(register)
        if (old := state.registers.get(register)) is not None and old != value:
            state.note_drop(old, Event(Verb.OVERWRITE, at, name))
        _name_object(state, value, name)
        if isinstance(value, Ref) and state.account(value.symbol).last_drop:
            state.update(value.symbol, last_drop=None)
    state.registers[register] = value


def _unknown(state: State, operation: Operation) -> Ref:
    return Ref(state.fresh(id(operation), Origin.COMPUTED, operation.at, pointer=False))


def _compute(state: State, operation: Compute) -> Value:
    """The result of arithmetic. A pointer that is used as a number escapes, except in `p - q`, a `distance`."""
    operands = tuple(map(state.value, operation.operands))
    pointers = [value for value in operands if isinstance(value, Ref) and value.symbol.pointer]
    for value in pointers if operation.operator != "distance" else ():
        state.note_escape(value, Event(Verb.HIDE, operation.at))
    if pointers or operation.operator == "?":  # `?` gives a number of which nothing is known
        return _unknown(state, operation)
    if operation.wraps_at and operation.operator in ("+", "*") and _may_wrap(state, operation, operands):
        return _unknown(state, operation)
    return compute(state, operation.operator, operands, is_unsigned=bool(operation.wraps_at))


def _may_wrap(state: State, operation: Compute, operands: tuple[Value, ...]) -> bool:
    """Whether an unsigned sum or product may wrap round: its operands' bounds say so, or the function checks for it."""
    ranges = [state.range_of(operand) for operand in operands]
    bounds = [max(known.low, 0) if known.high == inf else known.high for known in ranges]
    if (sum if operation.operator == "+" else prod)(bounds) >= 1 << operation.wraps_at:
        return True
    is_checked = operation.result in state.frame.tested_for_zero and not state.frame.loops
    return is_checked and any(known.high == inf for known in ranges)


def _converted(state: State, operation: Assign) -> Value:
    """The value that is assigned. One that may not fit its new type becomes another number, in that type's range."""
    value = state.value(operation.source)
    if not operation.fits or (isinstance(value, Ref) and (value.symbol.pointer or stores.may_own(state, value))):
        return value
    known, (low, high) = state.range_of(value), operation.fits
    if isinstance(value, Ref) and (mask := masked(state.frame, value.symbol)[1]):
        known = known.meet(Range(0, mask)) or known
    if known.fits(low, high, operation.presumed):
        return value
    if isinstance(value, int):
        return (value - low) % (high - low + 1) + low
    narrowed = compute(state, "narrowed", (value, low, high))
    assert isinstance(narrowed, Ref)
    state.ranges.setdefault(narrowed.symbol, known.converted(low, high))
    return narrowed


def _store(state: State, operation: Store) -> None:
    """Apply a store, having noted what it may mean: a variable's name, a shorter array, or a reference count."""
    address, value = state.value(operation.address), state.value(operation.source)
    if isinstance(address, Ref) and address.symbol.origin is not Origin.STACK:
        value = containers.split_off(state, value, operation.at)
    if isinstance(address, Ref) and state.frame.is_plain_local(address):
        _name_object(state, value, address.symbol.name)
    elif isinstance(address, Ref) and operation.pointer:
        lengths.note_cursor(state, address, value, operation.at)
        if address.field in state.frame.layout.tails:
            state.frame.seen.lists.tails_set.setdefault((address, value), operation.at)
    elif isinstance(address, Ref) and address.field and address.field.name == SIZE:
        if value == 0:
            elements.note_size_zero(state, address, Event(Verb.REMOVE, operation.at))
    elif isinstance(address, Ref):
        tags.note_store(state, address, value, operation.at)
        change = state.frame.function_shapes.count_steps.get(id(operation))  # 1 for `n++`, -1 for `n--`, else None
        lengths.note_store(state, address, value, change, operation.at)
        if change:
            refcounts.step(state, address, change, value, operation.at)
        else:
            refcounts.start(state, address, value, operation.at)
    stores.store(state, address, value, operation.pointer, Event(Verb.OVERWRITE, operation.at))


def _name_object(state: State, value: Value, name: str) -> None:
    """Name an object after the first variable that holds it."""
    if isinstance(value, Ref) and not value.steps and value.symbol.origin is not Origin.STATIC:
        value.symbol.name = value.symbol.name or name
        state.frame.seen.uses.variables.setdefault(name, value.symbol)


def _doubt(state: State, operation: Opaque) -> None:
    """Report an escape. If it is about certain objects, one must be new, or an element of a container that owns."""
    objects = [symbol for each in operation.operands if (symbol := state.object_of(state.value(each)))]
    if not operation.operands or any(symbol.origin is Origin.ALLOCATED for symbol in objects):
        state.doubt(operation.at, operation.what)
        return
    for holder in filter(None, (state.account(symbol).element_of for symbol in objects)):
        reason = Reason(Rule.FOLLOWED, Event(Verb.HIDE, operation.at, operation.what))
        state.frame.ledger.require(state.frame.owns(holder[1]), Priority.UNKNOWN, reason)


def _opaque(state: State, operation: Opaque) -> None:
    """Apply what the IR cannot express, such as assembly or `va_arg`. Its operands escape."""
    if operation.leaks:
        _doubt(state, operation)
        return
    event = unseen.passing(state, operation.at, operation.what)
    operands = () if operation.what == RESUMPTION else operation.operands
    unseen.doubt_contracts(state, operands if operation.what != UNWINDING else (), event)
    unseen.lose_sight(state, list(map(state.value, operands)), event)
    if not operation.result:
        state.cached.clear()
    else:  # the result is borrowed; a caller that passes ownership to `va_arg` gets an escape
        shape = state.frame.function_shapes.results.get((id(operation),)) or Shape()
        source = Invocation(
            (id(operation),), operation.at, [], [], [], shape, returns_pointer=True, result_is_used=True
        )
        value = results.create(state, source, "result", New(share=False), ZERO, source.shape, operation.what)
        _assign(state, operation.result, value, operation.at)


_STEPS: dict[type, Callable[[State, Any], list[State] | None]] = {
    Assign: lambda state, op: _assign(state, op.result, _converted(state, op), op.at),
    Call: _call,
    Compute: lambda state, op: _assign(state, op.result, _compute(state, op), op.at),
    Copy: _copy,
    End: _end,
    Items: _items,
    Load: _load,
    Member: _member,
    Offset: _offset,
    Opaque: _opaque,
    Store: _store,
}
"""A function here that returns None has changed the state in place."""
