"""Read memory. A cell gets a symbol the first time that it is looked at.

A cell is *tracked*, in `State.cells`, if its content bears on ownership. Any other is only *cached*.

A slot is `direct` if it is a field or a global itself, and not its elements. A symbol has a `path` if callers can name
it. A *handle* is a number that owns, such as a file descriptor.
"""

from typing import Any

from ownership.infer.limits import DEEPEST_PATH
from ownership.infer.structure.shapes import Shape, Slot
from ownership.infer.walk.memory import access_paths, elements, handles, indices
from ownership.infer.walk.state import UNTOUCHED, State
from ownership.infer.walk.values import Index, Origin, Ref, Symbol, Value
from ownership.ir.types import Field, Location
from ownership.program.layout import Role
from ownership.solver.linear import ZERO


def load(state: State, address: Value, pointer: bool, at: Location) -> Value:
    """The content of the cell at `address`. `pointer` says whether that is a pointer or a number."""
    if not isinstance(address, Ref) or (pointer and state.is_absent(address.symbol)):
        return Ref(state.fresh(at, Origin.UNDEFINED, at))
    frame = state.frame
    # A specified container is seen as one array. Its member that points to the elements is that array, and one that
    # points to a node, like `list->next`, is some position in it.
    if (field := address.field) and (role := frame.layout.role(field)) and address.steps[-1] == field:
        if role[0] is Role.ELEMENTS:
            return address
        if role[0] is Role.CURSOR:
            position = Ref(state.fresh((at, field), Origin.COMPUTED, at, pointer=False))
            return Ref(address.symbol, (*address.fields[:-1], Index(position)))
    # The links of a record that has nothing but links are not followed, so each read gives a new object.
    if field and frame.layout.is_bare_node(field.record):
        return Ref(state.fresh((at, field), Origin.LOADED, at, frame.slot_at(address).target))
    address = frame.normalised(address)
    if not pointer and (variable := frame.global_of(address.symbol)) and frame.program.is_volatile(variable.name):
        state.cached.pop(address, None)  # a volatile global may change between two reads
    value = state.cells.get(address)
    if value is None:
        value = state.cached.get(address)
    if value is None and pointer:
        value = _punned(state, address)
    if value is None:
        frame.seen.uses.read.add(address.symbol)
        if not pointer and not handles.has_fixed_index(address):
            handles.escape_array(state, address, at)
        if bears_on_ownership(state, address, pointer):
            value = materialise(state, address, at, pointer)
        else:
            slot = frame.slot_at(address) if pointer else None
            value = state.cached[address] = Ref(_first_content(state, address, at, slot, pointer))
    if isinstance(value, Ref):
        value.symbol.was_read = True
    return value


def union_siblings(state: State, address: Ref) -> list[Ref]:
    """The tracked cells that are members of the same union as `address`, and so share its memory."""
    field = address.steps[-1] if address.steps else None
    if not isinstance(field, Field) or not state.frame.layout.is_union(field.record):
        return []
    members = state.cells_in(Ref(address.symbol, address.steps[:-1]))
    return [cell for cell in members if len(cell.steps) == len(address.steps)]


def _punned(state: State, address: Ref) -> Value | None:
    """The pointer that was stored in another member of the union that `address` is in, if any was."""
    for cell in union_siblings(state, address):
        value = state.cells[cell]
        # What was merely found in the cell was not stored there, unless a callee allocated it into the cell.
        if isinstance(value, Ref) and (value.symbol.address != cell or value.symbol.origin is Origin.ALLOCATED):
            return value
    return None


def bears_on_ownership(state: State, address: Ref, pointer: bool) -> bool:
    """Whether a cell must be tracked whatever it holds. A field or a global that does not own need not be."""
    frame = state.frame
    if not pointer:
        return bool(frame.knowledge.traits.handles) and frame.slot_at(address) in frame.knowledge.traits.handles
    if address.steps and type(address.steps[-1]) is Index:
        return True
    return not frame.slot_at(address).direct or frame.is_plain_local(address) or frame.share_at(address, True) != ZERO


def peek(state: State, address: Ref, at: Location, pointer: bool) -> Value:
    """What an untracked cell holds, without counting as a read. If it is not cached, it starts to be tracked."""
    return state.cached[address] if address in state.cached else materialise(state, address, at, pointer)


def materialise(state: State, address: Ref, at: Location, pointer: bool = True) -> Ref:
    """Start to track a cell that has not been looked at, and return its content."""
    frame, slot = state.frame, state.frame.slot_at(address)
    element = frame.is_element(address)
    # If all of an array's elements are tracked, this one may be any of them. Forgetting them marks it as filled.
    if element and state.holds_nothing(address.symbol, slot):
        _forget_neighbours(state, address, slot)
    if state.holds_nothing(address.symbol, slot):
        value = Ref(state.fresh(address, Origin.UNDEFINED, at, slot.target, address=address))
        if element:
            frame.note_access(slot)
            elements.note_processed(state, slot)
    else:
        value = Ref(_first_content(state, address, at, slot, pointer))
        if element:
            frame.seen.elements.read.add(slot)
            indices.note_read(state, address, value.symbol)
            frame.note_access(slot)
            state.update(value.symbol, element_of=(address.symbol, slot))
    state.cells[address] = value
    return value


def _forget_neighbours(state: State, address: Ref, slot: Slot) -> None:
    """Forget the tracked elements of an array before a read at an unknown index, which may be any of them."""
    if handles.has_fixed_index(address) and not state.frame.loops:
        return
    for cell in state.cells_in(Ref(address.symbol)):
        if state.frame.slot_at(cell) is slot:
            forget(state, cell)


def forget(state: State, cell: Ref) -> None:
    """Stop tracking a cell. It goes on owning its content as its slot does."""
    if (symbol := state.object_of(state.cells.pop(cell))) and symbol.origin is not Origin.UNDEFINED:
        account, slot = state.account(cell.symbol), state.frame.slot_at(cell)
        if symbol.origin is Origin.STATIC and cell.symbol.origin is Origin.STACK and slot.name:
            # A local table of constants may be of a type whose members own elsewhere, so undo the store's charge.
            state.update(symbol, balance=state.account(symbol).balance.plus(state.frame.share_at(cell, True)))
        elif account.blank:  # the holder had no pointers but those in its tracked cells
            state.update(cell.symbol, filled=account.filled | {slot}, length=None)


def forget_all(state: State, within: Ref) -> None:
    for cell in state.cells_in(within):
        forget(state, cell)
    for cell in [cell for cell in state.cached if cell.within(within)]:
        del state.cached[cell]


def _first_content(state: State, address: Ref, at: Location, slot: Slot | None, pointer: bool) -> Symbol:
    """The symbol for the content of an untracked cell. It is the same on every path, unless the cell has changed."""
    symbols, key = state.frame.symbols, (address, pointer)
    shape = slot.target if slot else Shape()
    family = state.frame.knowledge.allocations.family_in(slot)
    if family and slot and slot.direct and state.frame.owns(slot) == ZERO and state.frame.knowledge.fields.are_decided:
        family = None  # the field only borrows, so what it holds is not for this function to release
    known: dict[str, Any] = {"pointer": pointer, "address": address, "slot": slot, "family": family}
    # Beyond this depth one symbol serves for each load in the source, so that a loop along a list ends.
    if address.symbol.depth > DEEPEST_PATH + 1:
        return state.fresh((at, address.fields, pointer), Origin.LOADED, at, shape, **known)
    if key not in symbols:
        path = access_paths.path_to(state, address)
        symbols[key] = Symbol(Origin.ENTRY if path else Origin.LOADED, at, shape, path=path, original=True, **known)
    symbol = symbols[key]
    # Decide whether the cell still holds what it did on entry. One that callers can name and that bears on ownership
    # does: had it changed, it would be tracked. Any other pointer that they can name is taken to, unless it was null.
    unchanged = symbol.path and (
        bears_on_ownership(state, address, pointer) or (pointer and not state.is_absent(symbol))
    )
    if address.field in state.frame.layout.listed and (
        address.field not in state.frame.layout.list_heads or not bears_on_ownership(state, address, pointer)
    ):
        unchanged = False  # this is a pointer of an intrusive list, which any node that joins or leaves may change
    if symbol in state.accounts and not unchanged:
        return state.fresh(key, Origin.LOADED, at, shape, **known)
    state.accounts.setdefault(symbol, UNTOUCHED)
    return symbol
