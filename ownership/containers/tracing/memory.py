"""Addresses, loads and stores."""

from msgspec.structs import replace

from ownership.containers.source import is_callback, is_indirect
from ownership.containers.tracing.facts import Saw
from ownership.containers.tracing.values import (
    FRESH,
    LOCAL,
    Cell,
    Count,
    Element,
    Given,
    Hook,
    Inner,
    Vague,
    Value,
    Variable,
)
from ownership.containers.tracing.way import Way
from ownership.ir.operations import FunctionAddress, Load, Member, Offset, Store
from ownership.ir.types import Field, Location


def member(way: Way, operation: Member) -> Value:
    base, field, trace = way.value(operation.base), operation.field, way.trace
    if isinstance(base, Given) and base.position in trace.untyped:
        base = Inner(base.position, whole=True)
    if not isinstance(base, Inner):
        trace.concrete |= field in way.elements or (isinstance(base, Element) and way.is_generic(base.cell.field))
        return Vague.UNKNOWN
    if base.whole:
        trace.records.setdefault(base.root, field.record)
    trace.touched.add(field.record)
    if field in way.elements and not is_indirect(way.source.type_of(field)):
        return Cell(base.root, field, base.index)
    return Inner(base.root, field, base.index, origin=field if base.whole and way.is_query else None)


def offset(way: Way, operation: Offset) -> Value:
    base, index = way.value(operation.base), way.value(operation.index)
    if (
        isinstance(base, Given) and base.position in way.trace.untyped and isinstance(index, int)
    ):  # from a link to the node around it
        return Inner(base.position, whole=True)
    if isinstance(base, Cell) and isinstance(index, Given):
        return replace(base, index=index)
    if isinstance(base, (Cell, Inner)):
        base = replace(base, origin=None) if isinstance(base, Inner) else base
        return replace(base, index=index.field) if isinstance(index, Count) else base
    return Vague.UNKNOWN


def load(way: Way, operation: Load) -> Value:
    address = way.value(operation.address)
    if isinstance(address, Variable):
        return way.memory.get(address, Vague.UNKNOWN)
    if not isinstance(address, (Cell, Inner)):
        return Vague.DERIVED if isinstance(address, Given) and not operation.pointer else Vague.UNKNOWN
    root, field = address.root, address.field
    if root >= 0 and not way.has(Saw.WRITE, root, field) and not way.has(Saw.WIPE, root):
        way.note(operation.at, Saw.READ, root)
    if isinstance(address, Cell):
        way.trace.loads.add(id(operation))
        return way.memory.get(address) or Element(address, id(operation))
    if operation.pointer and way.is_private(field):
        return Vague.PRIVATE
    if operation.pointer:
        return Cell(root, field) if field and field in way.elements else Inner(root, origin=address.origin)
    if field is None or (held := way.source.type_of(field)) is None:
        return Vague.UNKNOWN
    return Hook(root, field) if is_callback(held) else Count(field)


def store(way: Way, operation: Store) -> None:
    address, value, at = way.value(operation.address), way.value(operation.source), operation.at
    if isinstance(address, Inner) and address.field is None and address.root == FRESH and operation.pointer:
        address = as_cell(way, address, value)
    if isinstance(address, (Cell, Inner)) and address.root >= 0 and not way.has(Saw.READ, address.root):
        way.note(at, Saw.WRITE, address.root, address.field)
    if isinstance(address, Variable):
        way.memory[address] = value
    elif isinstance(address, Cell):
        way.trace.stores.add(id(operation))
        put(way, at, address, value)
        if isinstance(address.index, Given) and isinstance(value, Given):  # only such a cell is known again
            way.memory[address] = value
    elif isinstance(value, Element):
        way.trace.stores.add(id(operation))
        if isinstance(address, Given):
            way.note(at, Saw.OUTPUT, value.cell.root, value.cell.field, (address.position, value.cell.index))
        else:
            way.note(at, Saw.LOSS, value.cell.root, value.cell.field)
    elif isinstance(address, Inner):
        _set_member(way, operation, address, value)
    elif isinstance(value, Cell):
        way.note(at, Saw.LOSS, value.root, value.field)
    elif isinstance(address, Given) and isinstance(value, Inner):  # an iterator, handed back as `void *`
        way.note(at, Saw.LINK, address.position, detail=value.root)


def as_cell(way: Way, address: Inner, value: Value) -> Cell | Inner:
    """A new array is filled before any member points to it, so only its contents show what it is."""
    if isinstance(value, Element):
        return Cell(address.root, value.cell.field)
    arrays = [field for field in way.elements if is_indirect(way.source.type_of(field))]
    return Cell(address.root, arrays[0]) if isinstance(value, Given) and len(arrays) == 1 else address


def put(way: Way, at: Location, cell: Cell, value: Value) -> None:
    if isinstance(value, Element):  # where it was loaded does not matter, and would only multiply the ways
        value = Element(Cell(value.cell.root, value.cell.field), 0)
    elif not isinstance(value, (int, Given)) and value is not Vague.DUPLICATE:
        way.trace.concrete, value = True, Vague.UNKNOWN
    way.note(at, Saw.STORE, cell.root, cell.field, value)


def _set_member(way: Way, operation: Store, address: Inner, value: Value) -> None:
    root, field, at = address.root, address.field, operation.at
    is_node = field is not None and way.source.is_linked(field.record)  # its colour or height tells nothing
    if operation.pointer and way.is_private(field) and not isinstance(value, Cell):
        return
    if isinstance(value, (Cell, Inner)):
        if value.root != root:
            way.note(at, Saw.LINK, root, detail=value.root)
        if isinstance(value, Cell) and value.field != field:
            way.note(at, Saw.LOSS, value.root, value.field)
    if operation.pointer and isinstance(value, Given):
        way.note(at, Saw.ASSIGN, root, field, value)
    elif operation.pointer and root not in (FRESH, LOCAL):
        way.note(at, Saw.RELINK, root, field and Field(field.record, ""))
    elif operation.pointer or field is None:
        return
    elif isinstance(value, Count) and value.field == field and value.step:
        way.note(at, Saw.STEP, root, field, value.step)
    elif isinstance(value, (Given, FunctionAddress, Hook)) or (isinstance(value, int) and not is_node):
        way.note(at, Saw.ASSIGN, root, field, value)


def copy(way: Way, at: Location, target: Value, source: Value | None) -> None:
    """A block is overwritten by another, or by zeros."""
    if isinstance(target, Inner) and isinstance(source, Cell):
        target = as_cell(way, target, Element(source, 0))
    if isinstance(target, Cell):
        was_repeated, way.repeated = way.repeated, True
        put(way, at, target, Element(source, 0) if isinstance(source, Cell) else 0 if source is None else source)
        way.repeated = was_repeated
    elif isinstance(source, Cell):
        way.note(at, Saw.LOSS, source.root, source.field)
    elif isinstance(target, Inner) and source is None:
        way.note(at, Saw.WIPE, target.root)
    elif isinstance(target, Inner) and isinstance(source, Inner) and source.root != target.root:
        way.note(
            at, Saw.CLONE if (target.root, source.whole) == (FRESH, True) else Saw.LINK, target.root, detail=source.root
        )
        if source.root >= 0:
            way.note(at, Saw.READ, source.root)
