"""The tracer's transfer functions for address arithmetic, loads, stores and block copies.

A `Cell` is the address of an element, an `Interior` any other pointer into the container, and an `Input` the value of a
parameter that is no container. A value's `root` says whose memory it is in: a parameter's, or `FRESH` if the routine
allocated it. Each function records *facts*, the events from which a spec is later drafted.
"""

from msgspec.structs import replace

from ownership.containers.code_index import is_callback, is_double_pointer, is_query
from ownership.containers.tracing import positions
from ownership.containers.tracing.facts import Event
from ownership.containers.tracing.state import PathState
from ownership.containers.tracing.values import (
    FRESH,
    LOCAL,
    Cell,
    Count,
    Element,
    Input,
    Interior,
    LocalAddress,
    Position,
    StoredCallback,
    Untracked,
    Value,
    is_parameter,
)
from ownership.ir.operations import Change, FunctionAddress, Items, Load, Member, Offset, Store
from ownership.ir.types import Field, Location, TypeKind


def member(state: PathState, operation: Member) -> Value:
    """The address of a member. A function that looks inside a `void *` element is `concrete`, and so no routine."""
    base, field, trace = state.value(operation.base), operation.field, state.trace
    if isinstance(base, Input) and base.position in trace.void_parameters:
        base = Interior(base.position, whole=True)
    if not isinstance(base, Interior):
        looks_inside = isinstance(base, Element) and state.code.is_generic(base.cell.field)
        trace.concrete |= looks_inside or field in state.elements
        return Untracked.UNKNOWN
    if base.whole:
        trace.records.setdefault(base.root, field.record)
    trace.touched.add(field.record)
    held, kept_in = state.code.type_of(field), state.array_of(field) or field
    if kept_in in state.elements and not is_double_pointer(held):
        is_start = state.storage and held.kind is TypeKind.ARRAY
        return Cell(base.root, kept_in, base.index, Position() if is_start else None)
    is_origin = base.whole and (state.storage or is_query(state.function))
    return Interior(base.root, field, base.index, origin=field if is_origin else None)


def offset(state: PathState, operation: Offset) -> Value:
    """The address `base + index`. It remembers the parameter or the counter that is the index."""
    base, index = state.value(operation.base), state.value(operation.index)
    if isinstance(base, Input) and base.position in state.trace.void_parameters and isinstance(index, int):
        return Interior(base.position, whole=True)  # from a link to the node around it, as in `container_of`
    if isinstance(base, Cell) and base.position:
        base = replace(base, position=positions.moved(base.position, index))
    if isinstance(base, Cell) and isinstance(index, Input):
        return replace(base, index=index)
    if isinstance(base, (Cell, Interior)):
        base = replace(base, origin=None) if isinstance(base, Interior) else base
        return replace(base, index=index.field) if isinstance(index, Count) else base
    return Untracked.UNKNOWN


def load(state: PathState, operation: Load) -> Value:
    """The value at an address: an element, more of the container's memory, a callback or a counter."""
    address = state.value(operation.address)
    if isinstance(address, LocalAddress):
        return state.memory.get(address, Untracked.UNKNOWN)
    if state.storage and isinstance(address, Input) and operation.pointer:  # an element that is passed by reference
        return address
    if not isinstance(address, (Cell, Interior)):
        return Untracked.DERIVED if isinstance(address, Input) and not operation.pointer else Untracked.UNKNOWN
    root, field = address.root, address.field
    # Unless the path wrote this member, it reads what the caller left there.
    if is_parameter(root) and not state.has(Event.WRITE, root, field) and not state.has(Event.ZERO_FILL, root):
        state.record(operation.at, Event.READ, root)
    if isinstance(address, Cell):
        state.trace.loads.add(id(operation))
        return state.memory.get(address) or Element(address, id(operation))
    if operation.pointer and state.is_auxiliary(field):
        return Untracked.AUXILIARY
    if array := state.array_of(field):
        return Cell(root, array, position=Position(field))
    if operation.pointer and field and field in state.elements:
        return Cell(root, field, position=Position() if state.storage else None)
    if operation.pointer:
        return Interior(root, origin=address.origin)
    if field is None:
        return Untracked.UNKNOWN
    return StoredCallback(root, field) if is_callback(state.code.type_of(field)) else Count(field)


def store(state: PathState, operation: Store) -> None:
    """Record a store, which may insert an element, hand one out, let one escape, or set a member."""
    address, value, at = state.value(operation.address), state.value(operation.source), operation.at
    if isinstance(address, Interior) and address.field is None and address.root == FRESH and operation.pointer:
        address = _as_cell(state, address, value)
    if isinstance(address, (Cell, Interior)) and is_parameter(address.root) and not state.has(Event.READ, address.root):
        state.record(at, Event.WRITE, address.root, address.field)
    if isinstance(address, LocalAddress):
        state.memory[address] = value
    elif isinstance(address, Cell):
        state.trace.stores.add(id(operation))
        _store_in_cell(state, at, address, value)
        if isinstance(address.index, Input) and isinstance(value, Input):  # only `items[i] = x` is remembered
            state.memory[address] = value
    elif isinstance(value, Element):
        state.trace.stores.add(id(operation))
        if isinstance(address, Input):
            state.record(at, Event.OUTPUT, value.cell.root, value.cell.field, (address.position, value.cell.index))
        else:
            state.record(at, Event.ESCAPE, value.cell.root, value.cell.field)
    elif isinstance(address, Interior):
        _set_member(state, operation, address, value)
    elif isinstance(value, Cell):
        state.record(at, Event.ESCAPE, value.root, value.field)
    elif isinstance(address, Input) and isinstance(value, Interior):  # an iterator, handed back as `void *`
        state.record(at, Event.LINK, address.position, detail=value.root)


def _as_cell(state: PathState, address: Interior, value: Value) -> Cell | Interior:
    """Treat an address in a new array as a cell if `value` may be an element. No member points to the array yet."""
    if isinstance(value, Element):
        return Cell(address.root, value.cell.field)
    arrays = [field for field in state.elements if is_double_pointer(state.code.type_of(field))]
    return Cell(address.root, arrays[0]) if isinstance(value, Input) and len(arrays) == 1 else address


def _store_in_cell(state: PathState, at: Location, cell: Cell, value: Value) -> None:
    """Record what is put in a cell. A function that stores a value of its own making is `concrete`: no routine."""
    if isinstance(value, Element):  # where it was loaded does not matter, and would only multiply the paths
        value = Element(Cell(value.cell.root, value.cell.field), 0)
    elif not isinstance(value, (int, Input)) and value is not Untracked.DUPLICATE:
        state.trace.concrete, value = True, Untracked.UNKNOWN
    state.record(at, Event.STORE, cell.root, cell.field, value)


def _set_member(state: PathState, operation: Store, address: Interior, value: Value) -> None:
    """Record a store, of something other than an element, to one of the container's members."""
    root, field, at = address.root, address.field, operation.at
    is_node = field is not None and state.code.is_node(field.record)  # a tree node's colour or height is irrelevant
    if field and state.storage and field.record in state.storage.iterators:
        return
    if field and state.array_of(field):
        positions.set_end(state, at, root, field, value)
        return
    if operation.pointer and state.is_auxiliary(field) and not isinstance(value, Cell):
        return
    if isinstance(value, (Cell, Interior)):
        if value.root != root:
            state.record(at, Event.LINK, root, detail=value.root)
        if isinstance(value, Cell) and value.field != field and not (state.storage and root == LOCAL):
            state.record(at, Event.ESCAPE, value.root, value.field)
    if operation.pointer and isinstance(value, Input):
        state.record(at, Event.ASSIGN, root, field, value)
    elif operation.pointer and root not in (FRESH, LOCAL):
        # The member's name is dropped, so that `left` and `right` give one fact.
        state.record(at, Event.RELINK, root, field and Field(field.record, ""))
    elif operation.pointer or field is None:
        return
    elif isinstance(value, Count) and value.field == field and value.step:
        state.record(at, Event.STEP, root, field, value.step)
    elif isinstance(value, (Input, FunctionAddress, StoredCallback)) or (isinstance(value, int) and not is_node):
        state.record(at, Event.ASSIGN, root, field, value)
    elif state.storage and not is_node and value != Count(field):
        state.record(at, Event.ASSIGN, root, field, Untracked.UNKNOWN)


def items(state: PathState, operation: Items) -> Value:
    """An operation on a modelled container that a class wraps. The stores to its size tell what is added or dropped."""
    held, operands = state.value(operation.items), [state.value(each) for each in operation.operands]
    if not isinstance(held, (Cell, Interior)):
        return Untracked.UNKNOWN
    if operation.change in (Change.FIND, Change.LACKS, Change.ENSURE, Change.IDENTIFY):
        state.record(operation.at, Event.MATCH)
        if isinstance(held, Cell) and isinstance(key := operands[0], Input):
            state.record(operation.at, Event.EQUALS_INPUT, held.root, held.field, key.position)
    elif operation.change in (Change.COPY, Change.MOVE):
        copy(state, operation.at, held, operands[0])
    if operation.change is Change.LACKS:
        return Untracked.PREDICATE
    return replace(held, position=None) if isinstance(held, Cell) else held


def copy(state: PathState, at: Location, target: Value, source: Value | None) -> None:
    """Record that the block at `target` is overwritten by the one at `source`, or by zeros if `source` is None."""
    if isinstance(target, Interior) and isinstance(source, Cell):
        target = _as_cell(state, target, Element(source, 0))
    if isinstance(target, Cell):
        # A block copy moves many elements, as a loop would.
        was_repeated, state.repeated = state.repeated, True
        value = Element(source, 0) if isinstance(source, Cell) else 0 if source is None else source
        _store_in_cell(state, at, target, value)
        state.repeated = was_repeated
    elif isinstance(source, Cell):
        state.record(at, Event.ESCAPE, source.root, source.field)
    elif isinstance(target, Interior) and source is None:
        state.record(at, Event.ZERO_FILL, target.root)
    elif isinstance(target, Interior) and isinstance(source, Interior) and source.root != target.root:
        event = Event.CLONE if target.root == FRESH and source.whole else Event.LINK
        state.record(at, event, target.root, detail=source.root)
        if is_parameter(source.root):
            state.record(at, Event.READ, source.root)
