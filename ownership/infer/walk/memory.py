"""Loads and stores. Memory that a function has not touched is taken to hold what its slot says."""

from collections.abc import Container, Set
from typing import Any

from ownership.infer.structure.shapes import Shape, Slot
from ownership.infer.walk import elements, lengths
from ownership.infer.walk.ledger import Priority, Reason, Rule
from ownership.infer.walk.state import PLAIN, State
from ownership.infer.walk.values import Event, Index, Origin, Ref, Symbol, Value, Verb
from ownership.ir.types import Field, Location, Type, TypeKind
from ownership.program.layout import Leaf, Role
from ownership.solver.linear import ZERO, Linear
from ownership.spec.vocabulary import Path, Step

DEEPEST_PATH = 2
"""How many pointers a signature follows from a parameter."""


def load(state: State, address: Value, pointer: bool, at: Location) -> Value:
    if not isinstance(address, Ref) or (pointer and state.is_void(address.symbol)):
        return Ref(state.fresh(at, Origin.NOTHING, at))
    frame = state.frame
    if (field := address.field) and (role := frame.layout.role(field)) and address.steps[-1] == field:
        if role[0] is Role.ELEMENTS:
            return address
        if role[0] is Role.CURSOR:
            position = Ref(state.fresh((at, field), Origin.COMPUTED, at, pointer=False))
            return Ref(address.symbol, (*address.fields[:-1], Index(position)))
    if field and frame.layout.is_bare_node(field.record):
        return Ref(state.fresh((at, field), Origin.LOADED, at, frame.slot_at(address).target))
    address = frame.normal(address)
    value = state.cells.get(address)
    if value is None:
        value = state.recalled.get(address)
    if value is None and pointer:
        value = _punned(state, address)
    if value is None:
        frame.seen.examined.add(address.symbol)
        if _bears_on_ownership(state, address, pointer):
            value = materialise(state, address, at, pointer)
        else:
            value = state.recalled[address] = _first_content(state, address, at, pointer)
    if isinstance(value, Ref):
        value.symbol.read = True
    return value


def _punned(state: State, address: Ref) -> Value | None:
    """The pointer that was stored as another member of the same union."""
    field = address.steps[-1] if address.steps else None
    if not isinstance(field, Field) or not state.frame.layout.in_union((field,)):
        return None
    siblings = (
        cell
        for cell in state.cells_in(Ref(address.symbol, address.steps[:-1]))
        if len(cell.steps) == len(address.steps)
    )
    stored = (
        value for cell in siblings if isinstance(value := state.cells[cell], Ref) and value.symbol.address != cell
    )
    return next(stored, None)


def _bears_on_ownership(state: State, address: Ref, pointer: bool) -> bool:
    """Whether memory must be tracked whatever it holds. A field or a global that does not own need not be."""
    frame = state.frame
    if not pointer:
        return bool(frame.knowledge.handles) and frame.slot_at(address) in frame.knowledge.handles
    if address.steps and isinstance(address.steps[-1], Index):
        return True
    return not frame.slot_at(address).direct or frame.is_plain_local(address) or frame.held_at(address, True) != ZERO


def peek(state: State, address: Ref, at: Location, pointer: bool) -> Value:
    """What an untracked cell holds, without counting as a read."""
    return state.recalled[address] if address in state.recalled else materialise(state, address, at, pointer)


def materialise(state: State, address: Ref, at: Location, pointer: bool = True) -> Ref:
    """Start to track a cell that has not been looked at."""
    frame, slot = state.frame, state.frame.slot_at(address)
    element = frame.is_element(address)
    if element and state.holds_nothing(address.symbol, slot):
        _forget_neighbours(state, address, slot)
    if state.holds_nothing(address.symbol, slot):
        value = Ref(state.fresh(address, Origin.NOTHING, at, slot.target, address=address))
        if element:
            elements.sweep(state, slot)
    else:
        value = Ref(_found_at(state, address, at, slot, pointer))
        if element:
            frame.seen.looked_into.add(slot)
            state.amend(value.symbol, element_of=(address.symbol, slot))
    state.cells[address] = value
    return value


def _first_content(state: State, address: Ref, at: Location, pointer: bool) -> Ref:
    return Ref(_found_at(state, address, at, state.frame.slot_at(address) if pointer else None, pointer))


def _forget_neighbours(state: State, address: Ref, slot: Slot) -> None:
    """An element at an unknown index may be any of those stored so far."""
    if all(isinstance(step.value, int) for step in address.steps if isinstance(step, Index)) and not state.frame.loops:
        return
    for cell in state.cells_in(Ref(address.symbol)):
        if state.frame.slot_at(cell) is slot:
            forget(state, cell)


def forget(state: State, cell: Ref) -> None:
    """Stop tracking a cell, which goes on holding what its slot says."""
    if (symbol := state.object_of(state.cells.pop(cell))) and symbol.origin is not Origin.NOTHING:
        account, slot = state.account(cell.symbol), state.frame.slot_at(cell)
        if symbol.origin is Origin.STATIC and cell.symbol.origin is Origin.STACK and slot.name:
            # A local table of constants may be of a type whose members own elsewhere.
            state.amend(symbol, balance=state.account(symbol).balance.plus(state.frame.held_at(cell, True)))
        elif account.blank:
            state.amend(cell.symbol, filled=account.filled | {slot})


def _found_at(state: State, address: Ref, at: Location, slot: Slot | None, pointer: bool) -> Symbol:
    """The symbol for what a cell held at first. It is named after the cell, unless the cell has changed since."""
    symbols, key = state.frame.symbols, (address, pointer)
    shape = slot.target if slot else Shape()
    family = state.frame.knowledge.family_in(slot)
    known: dict[str, Any] = {"pointer": pointer, "address": address, "slot": slot, "family": family}
    if address.symbol.depth > DEEPEST_PATH + 1:
        return state.fresh((at, address.fields, pointer), Origin.LOADED, at, shape, **known)
    if key not in symbols:
        path = _path_to(state, address)
        symbols[key] = Symbol(Origin.ENTRY if path else Origin.LOADED, at, shape, path=path, original=True, **known)
    symbol = symbols[key]
    # A tracked cell that callers can name is never forgotten once it has changed. Of other pointers that
    # callers can name, it matters only that one which was null may no longer be.
    unchanged = symbol.path and (
        _bears_on_ownership(state, address, pointer) or (pointer and not state.is_void(symbol))
    )
    if symbol in state.accounts and not unchanged:
        return state.fresh(key, Origin.LOADED, at, shape, **known)
    state.accounts.setdefault(symbol, PLAIN)
    return symbol


def _path_to(state: State, address: Ref) -> Path | None:
    """How a caller names the value in a cell, if the way there is short and does not run along a list."""
    path = address.symbol.path
    if path is None or state.frame.is_element(address) or path.steps.count(Step.LOAD) >= DEEPEST_PATH:
        return None
    is_link = state.frame.layout.is_link
    if address.field in path.steps or any(isinstance(step, Field) and is_link(step) for step in path.steps):
        return None
    return Path(path.root, (*path.steps, *address.fields, Step.LOAD))


def element_path(cell: Ref) -> Path | None:
    """How a caller names an element like the one in this cell."""
    path = cell.symbol.path
    steps = (Step.INSIDE if isinstance(step, Index) else step for step in cell.steps)
    return Path(path.root, (*path.steps, *steps, Step.LOAD)) if path and cell.indexed else None


def is_visible(state: State, cell: Ref) -> bool:
    """Whether a signature tells of a store to this cell. Of links, it tells only those of its parameters."""
    if _path_to(state, cell) is None:
        return False
    return cell.symbol.address is None or not state.frame.slot_at(cell).link


def is_tracked(state: State, value: Value) -> bool:
    """Whether a number may be a handle, or a pointer in disguise."""
    return isinstance(value, Ref) and (value.symbol.family is not None or state.account(value.symbol).balance != ZERO)


def store(state: State, address: Value, value: Value, pointer: bool, event: Event) -> None:
    """`event` says how the old content goes."""
    frame = state.frame
    if not isinstance(address, Ref) or (address.field and frame.layout.is_bare_node(address.field.record)):
        subject = address.label if isinstance(address, Ref) else ""
        state.cast_doubt(value, event._replace(verb=Verb.HIDE, subject=subject))
        return
    address = frame.normal(address)
    _forget_aliases(state, address)
    if address.field:
        frame.seen.written.add(address.field)
    if pointer and isinstance(value, Ref):
        frame.seen.published.add(value.symbol)
    if not (_bears_on_ownership(state, address, pointer) or _is_notable(state, value, pointer)):
        _recall(state, address, value, pointer, event)
        return
    slot = frame.slot_at(address)
    held = frame.held_at(address, pointer)
    event = event._replace(subject=address.label, slot=None if frame.is_plain_local(address) else slot)
    symbol = state.object_of(value)
    if address not in state.cells and symbol and state.account(symbol).element_of == (address.symbol, slot):
        # An element moves along its own array, over one that may or may not have moved on.
        frame.ledger.require(held, Priority.UNKNOWN, Reason(Rule.SLOT_EMPTY, event))
        return
    _vacate(state, address, value, held, pointer, event)
    state.cells[address] = value
    if symbol is None or not isinstance(value, Ref):
        return
    if _is_link_inside(state, value):
        state.cast_doubt(value, event._replace(verb=Verb.HIDE))
        return
    state.move(value, ZERO.minus(held), event._replace(verb=Verb.STORE))
    if not frame.is_plain_local(address):
        state.lose(value, event._replace(verb=Verb.STORE))
        if not (symbol.label or value.steps) and symbol.origin is not Origin.STATIC:
            symbol.name = address.label
        _note_stored(state, address, value, held, pointer, event)


def _is_notable(state: State, value: Value, pointer: bool) -> bool:
    """Whether a value is worth following into memory that does not own: it is owed, or a caller may owe it."""
    symbol = state.object_of(value)
    if symbol is None or not pointer:
        return is_tracked(state, value)
    if isinstance(value, Ref) and value.indexed:
        return False
    return (
        symbol.origin is Origin.ALLOCATED or state.account(symbol).balance != ZERO or symbol in state.frame.parameters
    )


def _recall(state: State, address: Ref, value: Value, pointer: bool, event: Event) -> None:
    if address in state.cells:
        drop(state, address, ZERO, event._replace(subject=address.label))
    state.recalled[address] = value
    if pointer and isinstance(value, Ref):
        knowledge, slot = state.frame.knowledge, state.frame.slot_at(address)
        if value.indexed:
            knowledge.cursors.add(slot)
        elif value.symbol.slot:
            knowledge.moves[value.symbol.slot].add(slot)


def _blur(state: State, cell: Ref, slot: Slot, at: Location) -> None:
    """A cell that was empty may now hold a pointer."""
    state.cells[cell] = Ref(state.fresh((at, cell.fields), Origin.LOADED, at, slot.target, address=cell, slot=slot))


def _vacate(state: State, address: Ref, successor: Value, held: Linear, pointer: bool, event: Event) -> None:
    """Take back the ownership that a cell had of its content."""
    frame, slot = state.frame, state.frame.slot_at(address)
    if address not in state.cells:
        if state.holds_nothing(address.symbol, slot):
            return
        if held != ZERO and _unlink(state, address, successor, held, event):
            return
        if not is_visible(state, address):
            if not elements.is_spent(state, address.symbol, slot):
                frame.ledger.require(held, Priority.UNKNOWN, Reason(Rule.SLOT_EMPTY, event))
            return
        materialise(state, address, event.at, pointer)
    drop(state, address, held, event)


def _unlink(state: State, address: Ref, successor: Value, held: Linear, event: Event) -> bool:
    """In `*link = node->next`, a link that was never read is taken to have held `node`."""
    source = successor.symbol.address if isinstance(successor, Ref) and not successor.steps else None
    if not (source and source.field and state.frame.layout.is_link(source.field)) or source.symbol is address.symbol:
        return False
    if state.cells.get(source) != successor or state.frame.held_at(source, True) == ZERO:
        return False
    node = Ref(source.symbol)
    for cell in [
        cell for cell, value in state.cells.items() if value == node and state.frame.held_at(cell, True) == held
    ][:1]:
        state.cells[cell] = successor  # the same link, under another name
    if is_visible(state, address):
        materialise(state, address, event.at).symbol.read = True
    state.move(node, held, event._replace(verb=Verb.REMOVE))
    return True


def drop(state: State, cell: Ref, held: Linear, event: Event) -> None:
    """A cell ceases to hold its content."""
    value = state.cells.pop(cell)
    symbol = state.object_of(value)
    if symbol is None or symbol.origin is Origin.NOTHING or _is_link_inside(state, value):
        return
    state.move(value, held, event)
    account = state.account(symbol)
    state.amend(symbol, lost=event, excuses=state.account(cell.symbol).tests)
    if account.element_of and account.element_of[0] is cell.symbol:
        state.amend(symbol, element_of=None)
        if event.verb is Verb.OVERWRITE:
            elements.note_removed(state, *account.element_of, event)


def _is_link_inside(state: State, value: Value) -> bool:
    """Whether this is the address of a list node embedded in some larger object."""
    held = state.frame.layout.type_of(field) if isinstance(value, Ref) and (field := value.field) else None
    return held is not None and state.frame.layout.is_bare_node(held.record)


def _note_stored(state: State, address: Ref, value: Ref, held: Linear, pointer: bool, event: Event) -> None:
    frame, knowledge, symbol = state.frame, state.frame.knowledge, value.symbol
    slot = frame.slot_at(address)
    note_allocation(state, slot, value)
    if address.symbol.origin is Origin.ALLOCATED and not event.callee:
        knowledge.constructed.add(slot)
    if symbol.slot and slot.name and not value.indexed:
        knowledge.moves[symbol.slot].add(slot)
    if not pointer and not symbol.pointer and symbol.family and slot.name and not knowledge.is_final:
        knowledge.handles.add(slot)
    if frame.is_element(address):
        elements.fill(state, address.symbol, slot, known=True)
        lengths.note_append(state, address, slot)
    local = address.symbol.origin in (Origin.STACK, Origin.ALLOCATED)
    if slot.name and held != ZERO and not local and not is_visible(state, address):
        frame.seen.stirred.add(slot)
    if address.symbol.origin is Origin.MERGED and held != ZERO:
        stir(state, {slot}, _aliases(state, address.symbol) - {symbol}, event.at)
    if held == ZERO and address.symbol.origin is not Origin.STACK and _may_own_unseen(state, address, pointer):
        state.cast_doubt(value, event._replace(verb=Verb.HIDE))


def _aliases(state: State, merged: Symbol) -> set[Symbol]:
    """The other objects that a merged pointer may be. It is not what it points to, nor one that is still private."""
    shared = state.frame.seen.published.union(merged.sources)
    return {
        each
        for each in state.accounts
        if each is not merged and not (each.address and each.address.symbol is merged)
        if each in shared or each.origin not in (Origin.STACK, Origin.ALLOCATED)
    }


def note_allocation(state: State, slot: Slot, value: Value) -> None:
    """Remember what is put in a slot, to name its origin and to check the family of what later comes out."""
    symbol = state.object_of(value) if isinstance(value, Ref) and not value.indexed else None
    if symbol and symbol.origin is Origin.ALLOCATED:
        state.frame.knowledge.allocations.setdefault(slot, symbol.allocated_at or symbol.at)
        if symbol.family:
            state.frame.knowledge.families[slot].add(symbol.family)


def _may_own_unseen(state: State, address: Ref, pointer: bool) -> bool:
    """Whether a place that is not known to own might, for all the model can tell."""
    frame, field = state.frame, address.field
    if not pointer:
        return field is not None or address.indexed
    if field and frame.layout.role(field):
        return True
    slot = frame.slot_at(address)
    if slot.link and frame.knowledge.is_contested(slot):
        links = (Ref(address.symbol, (link,)) for link in frame.layout.links(field.record)) if field else ()
        return all(frame.held_at(link, True) == ZERO for link in links)
    return slot.generic or frame.knowledge.is_unmanaged(slot)


def _forget_aliases(state: State, address: Ref) -> None:
    """Forget what is recalled of the memory that a store to `address` may change, under any name."""
    field, private = address.field, (Origin.STACK, Origin.ALLOCATED, Origin.STATIC)
    for other in [other for other in state.recalled if other.field == field]:
        apart = all(
            each.origin in private or (field is None and each in state.frame.parameters)
            for each in (other.symbol, address.symbol)
        )
        if other.symbol is address.symbol or not apart:
            del state.recalled[other]


def stir(state: State, slots: Set[Slot], holders: set[Symbol], at: Location, spare: Container[Ref | None] = ()) -> None:
    """These slots of these objects may have been written unseen, so none is known to be empty any more."""
    for holder in holders:
        if (account := state.account(holder)).blank:
            state.amend(holder, filled=account.filled | slots)
    for cell, value in list(state.cells.items()):
        if cell.symbol in holders and cell not in spare and (slot := state.frame.slot_at(cell)) in slots:
            symbol = state.object_of(value)
            if symbol is None or symbol.origin is Origin.NOTHING:
                _blur(state, cell, slot, at)


def reachable(state: State, values: list[Value]) -> set[Symbol]:
    found = {value.symbol for value in values if isinstance(value, Ref)}
    while more := {
        value.symbol
        for cell, value in state.cells.items()
        if cell.symbol in found and isinstance(value, Ref) and value.symbol not in found
    }:
        found |= more
    return found


def leaf_address(base: Ref, leaf: Leaf) -> Ref:
    for field in leaf.fields:
        base = base.member(field)
    return base


def copy_record(state: State, target: Value, source: Value | None, held: Type, event: Event) -> None:
    """Overwrite a whole record or array, member by member, with another or with zeros."""
    if not isinstance(target, Ref) or state.is_null(target):
        return
    frame, inner = state.frame, held.innermost
    base = frame.normal(target) if held.kind is TypeKind.RECORD else target
    known = {}
    if isinstance(source, Ref):
        origin = frame.normal(source)
        known = {
            cell.steps[len(origin.steps) :]: value for cell, value in state.recalled.items() if cell.within(origin)
        }
    for cell in [cell for cell in state.recalled if cell.within(base)]:
        del state.recalled[cell]
    if held.kind is not TypeKind.RECORD:
        for cell in state.cells_in(base):
            drop(state, cell, frame.held_at(cell, True), event._replace(subject=cell.label))
        return
    contents = []
    for leaf in frame.layout.leaves(inner.record):
        if leaf.repeated:
            if isinstance(source, Ref) and leaf.type.is_data_pointer:
                elements.copy_all(state, leaf_address(source, leaf), leaf_address(base, leaf), event)
        elif leaf.type.is_data_pointer or _holds_handle(state, leaf_address(base, leaf)):
            pointer = leaf.type.is_data_pointer
            value = load(state, leaf_address(source, leaf), pointer, event.at) if isinstance(source, Ref) else 0
            known.pop(leaf.fields, None)
            contents.append((leaf_address(base, leaf), value, pointer))
        elif source is None and base.symbol.origin is Origin.STACK and not leaf.optional:
            known[leaf.fields] = 0
    for address, value, pointer in contents:
        store(state, address, value, pointer, event)
    state.recalled.update({Ref(base.symbol, base.steps + steps): value for steps, value in known.items()})


def _holds_handle(state: State, address: Ref) -> bool:
    handles = state.frame.knowledge.handles
    return bool(handles) and state.frame.slot_at(address) in handles
