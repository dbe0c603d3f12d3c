"""Arrays whose length is in another member. `list->count--` drops an element without touching it.

Each constraint here is a guess, of priority `UNKNOWN`, that the array does not own: if it did, an element would leak.
"""

from msgspec.structs import replace

from ownership.infer.structure.shapes import Slot
from ownership.infer.walk.frame import Frame
from ownership.infer.walk.ledger import Priority, Reason, Rule
from ownership.infer.walk.state import State
from ownership.infer.walk.values import Event, Index, Origin, Ref, Symbol, Value, Verb
from ownership.ir.types import Location


def note_append(state: State, element: Ref, slot: Slot) -> None:
    """Learn from `list->items[list->count] = item` that `count` is the length of `items`."""
    indices = [step.value for step in element.steps if type(step) is Index and isinstance(step.value, Ref)]
    # A symbol's `address` is the cell that it was read from. The array is a member itself, or a member points to it.
    length = indices[0].symbol.address if indices and isinstance(indices[0], Ref) else None
    embedded = element.steps and type(element.steps[0]) is not Index
    array = Ref(element.symbol, element.steps[:1]) if embedded else element.symbol.address
    if length and array is None:  # it has just been allocated, and stored beside its length
        cells = (*state.cells.items(), *state.cached.items())
        holding = (cell for cell, held in cells if type(held) is Ref and held.symbol is element.symbol)
        array = next((cell for cell in holding if cell.symbol is length.symbol), None)
    if length and array and length.field and array.field and length.field.record == array.field.record:
        state.frame.knowledge.numbers.note_length(length.field, slot, array.field)


def note_store(state: State, address: Ref, value: Value, step: int | None, at: Location) -> None:
    """Record a store that may shorten an array. `step` is 1 or -1 if it increments or decrements a number."""
    # Setting the length of a local, or of a blank object that holds no pointers yet, only initialises it.
    in_use = address.symbol.origin is not Origin.STACK and not state.account(address.symbol).blank
    if address.field and in_use and (value == 0 or step == -1):
        state.frame.seen.elements.reduced_lengths.setdefault(address.field, Event(Verb.REMOVE, at, address.label))


def note_cursor(state: State, address: Ref, value: Value, at: Location) -> None:
    """Record a store such as `--stack->top` or `queue->head++`, where a pointer to an end stands for the length."""
    if address.field and isinstance(value, Ref) and value.symbol.address == address:
        event, seen = Event(Verb.REMOVE, at, address.label), state.frame.seen.elements
        if value.steps == (Index(-1),):
            seen.popped.setdefault(value, event)
        if value.steps in ((Index(-1),), (Index(1),)):
            seen.passed_over.setdefault(value, event)


def require_popped_taken(state: State, element: Symbol) -> None:
    """Require that an array does not own, if `element` was popped from it and then not released."""
    cell, popped = element.address, state.frame.seen.elements.popped
    if cell and element.slot and (event := popped.get(Ref(cell.symbol, cell.steps[:1]))):
        reason = Reason(Rule.LENGTH_KEPT, replace(event, slot=element.slot))
        state.frame.ledger.require(state.frame.owns(element.slot), Priority.UNKNOWN, reason)


def is_shortened(frame: Frame, slot: Slot) -> bool:
    """Whether the function decrements or zeroes the length of an array whose elements are this slot."""
    return any(frame.knowledge.numbers.is_length_of(length, slot) for length in frame.seen.elements.reduced_lengths)


def require_no_loss(frame: Frame) -> None:
    """Require that an array does not own, if the function shortens it without reading or replacing it.

    The same goes for an element that the function releases on one path, and leaves in place on another.
    """
    for symbol, event in frame.seen.elements.left_in_place.items():
        plain = symbol.address is not None and not frame.is_specified(symbol.address.symbol)
        if plain and symbol in frame.seen.releases.objects and event.slot and not event.slot.modelled:
            frame.ledger.require(frame.owns(event.slot), Priority.UNKNOWN, Reason(Rule.TAKEN_ALIKE, event, symbol))
    for position, event in frame.seen.elements.passed_over.items():
        _require_none_skipped(frame, position, event)
    for length, event in frame.seen.elements.reduced_lengths.items():
        if counted := frame.knowledge.numbers.lengths.get(length):
            slot, array = counted
            if slot not in frame.seen.elements.read and array not in frame.seen.writes.fields:
                reason = Reason(Rule.LENGTH_KEPT, replace(event, slot=slot))
                frame.ledger.require(frame.owns(slot), Priority.UNKNOWN, reason)


def _require_none_skipped(frame: Frame, position: Ref, event: Event) -> None:
    """Require that an array does not own, if an end pointer moves over an element that is neither read nor set."""
    cursor = position.symbol.address
    held = frame.layout.type_of(cursor.field) if cursor and cursor.field else None
    leaves = frame.layout.loose(held.target) if held and held.target else ()
    slots = [frame.slot_at(position.leaf(leaf)) for leaf in leaves]
    used = frame.seen.elements.read.union(*frame.seen.writes.destinations.values(), frame.seen.writes.modified)
    is_set = any(leaf.fields and leaf.fields[-1] in frame.seen.writes.fields for leaf in leaves)
    for slot in slots if used.isdisjoint(slots) and not is_set else ():
        frame.ledger.require(frame.owns(slot), Priority.UNKNOWN, Reason(Rule.LENGTH_KEPT, replace(event, slot=slot)))
