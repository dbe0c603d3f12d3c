"""Nodes that join and leave an intrusive list.

A list's heads and links are one slot, which has its share of every node on it. The order is not followed: a head
holds some node or none, and a link counts only if it is read before its node goes without being unlinked.
"""

from collections.abc import Container, Iterable

from msgspec.structs import replace

from ownership.infer.structure.shapes import Slot
from ownership.infer.walk.memory import elements, loads, naming
from ownership.infer.walk.state import Account, State
from ownership.infer.walk.values import Event, Origin, Ref, Symbol, Value, Verb
from ownership.ir.operations import Change, Items
from ownership.ir.types import Location
from ownership.solver.linear import ONE, ZERO
from ownership.symbolic.ranges import POSITIVE

_LOCAL = (Origin.STACK, Origin.ALLOCATED)


def apply(state: State, operation: Items) -> None:
    link, node, *heads = map(state.value, (operation.items, *operation.operands))
    if not isinstance(link, Ref):
        return
    slot = state.frame.slot_at(link).find()
    head = next((state.frame.normal(each) for each in heads if isinstance(each, Ref)), None)
    if operation.change is Change.LINK:
        _link(state, node, slot, head, operation.at)
    else:
        unlink(state, node, slot, Event(Verb.REMOVE, operation.at), head)


def _link(state: State, node: Value, slot: Slot, head: Ref | None, at: Location) -> None:
    frame, symbol = state.frame, state.object_of(node)
    if symbol is None:
        return
    label = Ref(head.symbol, head.steps[:-1]).label if head else slot.label
    event = Event(Verb.STORE, at, label, slot=slot)
    pass_on(state, symbol, event, slot)
    state.move(node, ZERO.minus(frame.owns(slot)), event)
    state.lose(node, event)
    frame.seen.writes.in_memory.add(symbol)
    if symbol.origin is Origin.ALLOCATED:
        frame.note_allocation(slot, symbol)
    if not (head and head.symbol.origin in _LOCAL):
        frame.seen.writes.stored_elsewhere.add(symbol)
    _forget(state, slot, symbol)
    if head and frame.owns(slot) != ZERO:
        _fill(state, head, node, slot, at)


def _fill(state: State, head: Ref, node: Value, slot: Slot, at: Location) -> None:
    if state.is_void(head.symbol):
        return
    if state.frame.is_element(head):
        state.cells.pop(head, None)
        if (account := state.account(head.symbol)).blank:
            state.amend(head.symbol, filled=account.filled | {slot})
    elif head.symbol.origin in _LOCAL and head in state.cells and state.is_null(state.cells[head]):
        state.cells[head] = node
    else:
        state.facts[_renew(state, head, slot, at)] = POSITIVE
    if head.symbol.origin not in _LOCAL and not naming.is_visible(state, head):
        state.frame.seen.writes.modified.add(slot)


def unlink(state: State, node: Value, slot: Slot, event: Event, head: Ref | None = None) -> None:
    symbol = state.object_of(node)
    if symbol is None:
        return
    state.frame.seen.lists.unlinked.add(slot)
    elements.sweep(state, slot)
    homes = [cell for cell in _heads(state, slot) if state.cells[cell] == node]
    if head and not homes and state.frame.owns(slot) != ZERO and not state.frame.is_element(head):
        homes = [head]
    for cell in homes or _heads(state, slot):
        _shorten(state, cell, slot, event.at)
    _forget(state, slot, symbol)
    event = replace(event, slot=slot)
    state.move(node, state.frame.owns(slot), event)
    state.note(symbol, event)
    state.lose(node, event)
    doubt = state.account(symbol).doubt
    state.amend(symbol, element_of=None, doubt=None if doubt and doubt.verb is Verb.REMOVE else doubt)


def give(state: State, node: Value, slot: Slot, event: Event) -> None:
    """A callee unlinks its argument. If the caller holds that already, the callee must have found it on no list."""
    if (symbol := state.object_of(node)) and state.account(symbol).balance != ONE:
        unlink(state, node, slot, event)


def note_unlinked(
    state: State, slots: Iterable[Slot], arguments: list[Value], holders: Container[Symbol], at: Location
) -> None:
    """A callee has taken nodes off lists of these kinds, so any that it could reach may now be empty."""
    for slot in sorted(slots, key=lambda each: each.name):
        elements.sweep(state, slot)
        for head in _heads(state, slot):
            parts = [each for each in arguments if isinstance(each, Ref) and each.symbol is head.symbol]
            reached = any(head.fields[: len(each.fields)] == each.fields for each in parts) or not parts
            if reached and head.symbol in holders:
                _shorten(state, head, slot, at)


def leave_loop(state: State, loop: int, slots: Container[Slot]) -> None:
    """A loop that unlinks a node on every turn may end by a count, which says that the list is empty."""
    for head, at in list(state.frame.seen.lists.shortened.get(loop, {}).items()):
        slot = state.frame.slot_at(head).find()
        if slot in slots and head.symbol in state.accounts and not state.account(head.symbol).freed:
            _shorten(state, head, slot, at)


def abandon(state: State, node: Symbol, event: Event) -> None:
    """A function may free the nodes of a list of its own by their names, and never look at the list again."""
    if node.origin is not Origin.ALLOCATED or state.account(node).balance.constant > 0:
        return
    heads = [cell for cell in state.cells if cell.field in state.frame.layout.list_heads]
    for head in heads if all(state.cells[each] != Ref(node) for each in heads) else ():
        slot = state.frame.slot_at(head).find()
        if head.symbol.origin in _LOCAL and state.object_of(state.cells[head]) and _is_of(node, slot):
            unlink(state, Ref(node), slot, replace(event, verb=Verb.REMOVE), head)
            return


def _is_of(node: Symbol, slot: Slot) -> bool:
    return not slot.target.records.isdisjoint(node.shape.find().records)


def pass_on(state: State, node: Symbol, event: Event, only: Slot | None = None) -> None:
    """A node ends, or moves to another list. If it was never unlinked, the rest of its list is now the function's."""
    frame = state.frame
    for cell in state.cells_in(Ref(node)) if frame.layout.list_links else ():
        slot = frame.slot_at(cell).find()
        if cell.field not in frame.layout.list_links or only not in (None, slot):
            continue
        following = state.object_of(state.cells.pop(cell))
        if following and following.origin is not Origin.NOTHING and _is_listed(state, node, slot):
            frame.seen.lists.frees_in_place = True
            if Ref(following) not in (*state.registers.values(), *state.cells.values()):
                continue  # a loop has it under another name
            loss = Event(Verb.FREE_HOLDER, event.at, cell.label, event.callee, slot)
            state.move(Ref(following), frame.owns(slot), loss)
            state.lose(Ref(following), loss)
            if node.slot is None:  # an argument may be on no list
                state.cast_doubt(Ref(following), replace(loss, verb=Verb.REMOVE))


def lists_left(account: Account) -> list[Slot]:
    """The kinds of list that a node was taken off, and not put back on."""
    slots = dict.fromkeys(each.slot.find() for each in account.history if each.slot and each.slot.queued)
    return [slot for slot in slots if _last_move(account, slot) is Verb.REMOVE]


def _last_move(account: Account, slot: Slot) -> Verb | None:
    """Whether a node was last put on a list of this kind, or taken off one."""
    moves = (each for each in reversed(account.history) if each.verb in (Verb.STORE, Verb.REMOVE, Verb.OVERWRITE))
    return next((each.verb for each in moves if each.slot and each.slot.find() is slot), None)


def _is_listed(state: State, node: Symbol, slot: Slot) -> bool:
    move = _last_move(state.account(node), slot)
    return move is not Verb.REMOVE if move else node.origin is not Origin.ALLOCATED


def _heads(state: State, slot: Slot) -> list[Ref]:
    frame = state.frame
    return [
        each for each in state.cells if each.field in frame.layout.list_heads and frame.slot_at(each).find() is slot
    ]


def _shorten(state: State, head: Ref, slot: Slot, at: Location) -> None:
    """What is left may be nothing, so dropping it is no sure leak."""
    for loop in () if state.frame.is_element(head) else state.frame.loops:
        state.frame.seen.lists.shortened.setdefault(loop, {})[head] = at
    if head in state.cells:
        first = state.object_of(state.cells[head])
        if first is None or ((freed := state.account(first).freed) and freed.at != at):
            return  # it is empty, or its nodes were freed where they stood
    if state.frame.is_element(head):
        loads.forget_all(state, head)
    elif not state.is_void(head.symbol):
        state.amend(_renew(state, head, slot, at), doubt=Event(Verb.REMOVE, at, slot=slot))


def _renew(state: State, head: Ref, slot: Slot, at: Location) -> Symbol:
    """Some node comes first now. The one that did needs no accounting: the list has the same share of both."""
    loads.load(state, head, True, at)
    family = state.frame.knowledge.allocations.family_in(slot)
    symbol = state.fresh((at, head), Origin.LOADED, at, slot.target, address=head, slot=slot, family=family)
    state.cells[head] = Ref(symbol)
    return symbol


def _forget(state: State, slot: Slot, node: Symbol) -> None:
    """Forget the links that led to a node or to nothing, and all of a list that does not own."""
    frame = state.frame
    for cell, value in list(state.cells.items()):
        is_link = cell.field in frame.layout.list_links and frame.slot_at(cell).find() is slot
        if is_link and state.object_of(value) in (None, node):
            del state.cells[cell]
    members = frame.layout.listed
    state.recalled = {cell: value for cell, value in state.recalled.items() if cell.field not in members}
