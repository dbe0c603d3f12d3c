"""Overwrite whole records and arrays."""

from msgspec.structs import replace

from ownership.infer.walk.ledger import Priority, Reason, Rule
from ownership.infer.walk.memory import elements, loads, stores
from ownership.infer.walk.state import State
from ownership.infer.walk.values import Event, Origin, Ref, Symbol, Value
from ownership.ir.types import Type, TypeKind


def copy_record(state: State, target: Value, source: Value | None, type_: Type, event: Event) -> None:
    """Overwrite a whole record or array, member by member, with `source`, or with zeros if that is None.

    Pointers, and numbers that own, are loaded and stored so that ownership moves. What is cached of the other members
    is copied as it is.
    """
    if not isinstance(target, Ref) or state.is_null(target):
        return
    frame, inner = state.frame, type_.innermost
    base = frame.normalised(target) if type_.kind is TypeKind.RECORD else target
    known = {}  # the cached values that the target gets, by their steps from its start
    if isinstance(source, Ref):
        start = frame.normalised(source)
        known = {cell.steps[len(start.steps) :]: value for cell, value in state.cached.items() if cell.within(start)}
    for cell in [cell for cell in state.cached if cell.within(base)]:
        del state.cached[cell]
    if type_.kind is not TypeKind.RECORD:
        if inner.is_data_pointer or state.cells_in(base):
            wipe(state, base, event)
        return
    contents = []
    for leaf in frame.layout.leaves(inner.record):
        if leaf.repeated:  # the member is an array
            if isinstance(source, Ref) and leaf.type.is_data_pointer:
                elements.copy_all(state, source.leaf(leaf), base.leaf(leaf), event)
        elif leaf.type.is_data_pointer or loads.bears_on_ownership(state, base.leaf(leaf), pointer=False):
            pointer = leaf.type.is_data_pointer
            value = loads.load(state, source.leaf(leaf), pointer, event.at) if isinstance(source, Ref) else 0
            known.pop(leaf.fields, None)
            contents.append((base.leaf(leaf), value, pointer))
        elif source is None and base.symbol.origin is Origin.STACK and not leaf.optional:
            # A zeroed local's numbers are worth remembering, unless they are `optional`: in a union.
            known[leaf.fields] = 0
    # The stores come after all the loads, as the two records may overlap.
    for address, value, pointer in contents:
        stores.store(state, address, value, pointer, event)
    state.cached.update({Ref(base.symbol, base.steps + steps): value for steps, value in known.items()})


def discard(state: State, parameter: Symbol, event: Event) -> None:
    """Undo the stores to a record that was passed by value, as it ends, because its caller sees none of them."""
    for cell in state.cells_in(Ref(parameter)):
        for pointer in (True, False):
            # This is the symbol for what the cell held on entry. It has a `path` if callers can name it.
            original = state.frame.symbols.get((cell, pointer))
            if original and original.path and state.cells[cell] != Ref(original):
                stores.drop(state, cell, state.frame.share_at(cell, pointer), replace(event, subject=cell.label))
                state.cells[cell] = Ref(original)
                balance = state.account(original).balance.minus(state.frame.share_at(cell, pointer))
                state.update(original, balance=balance, last_drop=None)


def wipe(state: State, array: Ref, event: Event) -> None:
    """Overwrite some or all of an array of pointers. Those that were never looked at are guessed to own nothing."""
    frame, slot = state.frame, state.frame.slot_at(array)
    for cell in state.cells_in(array):
        stores.drop(state, cell, frame.share_at(cell, True), replace(event, subject=cell.label))
    if not (state.holds_nothing(array.symbol, slot) or elements.is_spent(state, array.symbol, slot)):
        event = replace(event, subject=array.label, slot=slot)
        frame.ledger.require(frame.share_at(array, True), Priority.UNKNOWN, Reason(Rule.SLOT_EMPTY, event))
