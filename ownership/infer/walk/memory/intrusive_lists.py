"""Nodes that join and leave an intrusive list: one whose links are members of the nodes, as in `<sys/queue.h>`.

A list's heads and links are one slot, which has its share of every node on it. The order is not followed: a head holds
some node or none, and a link counts only if it is read before its node is freed without being unlinked.

`layout.list_heads` and `layout.list_links` are the members that point to a first node and to the next one. A head is an
*element* if it is in an array, as in a hash table; such heads cannot be told apart, so they are not kept in cells. An
escape whose verb is `REMOVE` marks a first node that may not be there, as its list may be empty.
"""

from collections.abc import Container, Iterable

from msgspec.structs import replace

from ownership.infer.structure.shapes import Slot
from ownership.infer.walk.memory import access_paths, elements, loads
from ownership.infer.walk.state import Account, State
from ownership.infer.walk.values import Event, Origin, Ref, Symbol, Value, Verb
from ownership.ir.operations import Change, Items
from ownership.ir.types import Location
from ownership.solver.linear import ONE, ZERO
from ownership.symbolic.ranges import POSITIVE

_LOCAL = (Origin.STACK, Origin.ALLOCATED)


def apply(state: State, operation: Items) -> None:
    """Run a `LINK` or an `UNLINK`. It gives a link of the list's kind, the node and, if it is known, the head."""
    link, node, *heads = map(state.value, (operation.items, *operation.operands))
    if not isinstance(link, Ref):
        return
    slot = state.frame.slot_at(link).find()
    head = next((state.frame.normalised(value) for value in heads if isinstance(value, Ref)), None)
    if operation.change is Change.LINK:
        _link(state, node, slot, head, operation.at)
    else:
        unlink(state, node, slot, Event(Verb.REMOVE, operation.at), head)


def _link(state: State, node: Value, slot: Slot, head: Ref | None, at: Location) -> None:
    """Put a node on a list, and move the list's share of it out of the function's balance."""
    frame, symbol = state.frame, state.object_of(node)
    if symbol is None:
        return
    label = Ref(head.symbol, head.steps[:-1]).label if head else slot.label
    event = Event(Verb.STORE, at, label, slot=slot)
    drop_links(state, symbol, event, slot)
    state.add_balance(node, ZERO.minus(frame.owns(slot)), event)
    state.note_drop(node, event)
    frame.seen.writes.in_memory.add(symbol)
    if symbol.origin is Origin.ALLOCATED:
        frame.note_allocation(slot, symbol)
    if not (head and head.symbol.origin in _LOCAL):
        frame.seen.writes.stored_elsewhere.add(symbol)
    _forget_links(state, slot, symbol)
    if head and frame.owns(slot) != ZERO:
        _fill(state, head, node, slot, at)


def _fill(state: State, head: Ref, node: Value, slot: Slot, at: Location) -> None:
    """Record that the list at `head` is not empty."""
    if state.is_absent(head.symbol):
        return
    if state.frame.is_element(head):
        state.cells.pop(head, None)
        if (account := state.account(head.symbol)).blank:
            state.update(head.symbol, filled=account.filled | {slot})
    elif head.symbol.origin in _LOCAL and head in state.cells and state.is_null(state.cells[head]):
        state.cells[head] = node
    else:
        state.ranges[_replace_first(state, head, slot, at)] = POSITIVE
    # The signature cannot name this head, so callers are only told that some list of the slot was filled.
    if head.symbol.origin not in _LOCAL and not access_paths.is_visible(state, head):
        state.frame.seen.writes.modified.add(slot)


def unlink(state: State, node: Value, slot: Slot, event: Event, head: Ref | None = None) -> None:
    """Take a node off a list, and move the list's share of it to the function's balance."""
    symbol = state.object_of(node)
    if symbol is None:
        return
    state.frame.seen.lists.unlinked.add(slot)
    elements.note_processed(state, slot)
    # The list that shortens is one that starts with this node, or else the given one, or else any of its kind.
    heads = [cell for cell in _heads(state, slot) if state.cells[cell] == node]
    if head and not heads and state.frame.owns(slot) != ZERO and not state.frame.is_element(head):
        heads = [head]
    for cell in heads or _heads(state, slot):
        _shorten(state, cell, slot, event.at)
    _forget_links(state, slot, symbol)
    event = replace(event, slot=slot)
    state.add_balance(node, state.frame.owns(slot), event)
    state.add_history(symbol, event)
    state.note_drop(node, event)
    escape = state.account(symbol).escape  # a node that is unlinked was there after all
    state.update(symbol, element_of=None, escape=None if escape and escape.verb is Verb.REMOVE else escape)


def unlink_by_callee(state: State, node: Value, slot: Slot, event: Event) -> None:
    """Unlink an argument that a callee unlinks, unless the function owns it already, and so it was on no list."""
    if (symbol := state.object_of(node)) and state.account(symbol).balance != ONE:
        unlink(state, node, slot, event)


def note_unlinked(
    state: State, slots: Iterable[Slot], arguments: list[Value], holders: Container[Symbol], at: Location
) -> None:
    """Record that a callee takes nodes off lists of these slots, so any that it can reach may now be empty."""
    for slot in sorted(slots, key=lambda slot: slot.name):
        elements.note_processed(state, slot)
        for head in _heads(state, slot):
            parts = [value for value in arguments if isinstance(value, Ref) and value.symbol is head.symbol]
            # An argument such as `&s->queue` reaches only the heads within that member.
            reached = any(head.fields[: len(part.fields)] == part.fields for part in parts) or not parts
            if reached and head.symbol in holders:
                _shorten(state, head, slot, at)


def leave_loop(state: State, loop: int, slots: Container[Slot]) -> None:
    """Record that a list may be empty after a loop that always unlinks a node, as in `while (count--)`."""
    for head, at in list(state.frame.seen.lists.shortened.get(loop, {}).items()):
        slot = state.frame.slot_at(head).find()
        if slot in slots and head.symbol in state.accounts and not state.account(head.symbol).freed:
            _shorten(state, head, slot, at)


def unlink_freed(state: State, node: Symbol, event: Event) -> None:
    """Unlink a node that is freed by name from a local list, which the function may never look at again.

    This is for a node allocated here, whose ownership has gone to a list, and that no head is known to hold.
    """
    if node.origin is not Origin.ALLOCATED or state.account(node).balance.constant > 0:
        return
    heads = [cell for cell in state.cells if cell.field in state.frame.layout.list_heads]
    for head in heads if all(state.cells[cell] != Ref(node) for cell in heads) else ():
        slot = state.frame.slot_at(head).find()
        if head.symbol.origin in _LOCAL and state.object_of(state.cells[head]) and _is_node_of(node, slot):
            unlink(state, Ref(node), slot, replace(event, verb=Verb.REMOVE), head)
            return


def _is_node_of(node: Symbol, slot: Slot) -> bool:
    return not slot.target.records.isdisjoint(node.shape.find().records)


def drop_links(state: State, node: Symbol, event: Event, only: Slot | None = None) -> None:
    """Drop the links of a node that ends, or joins another list.

    If it was never unlinked, as in `next = n->next; free(n);`, the function now owns the rest of its list.

    If `only` is given, the links of other kinds of list are left alone.
    """
    frame = state.frame
    for cell in state.cells_in(Ref(node)) if frame.layout.list_links else ():
        slot = frame.slot_at(cell).find()
        if cell.field not in frame.layout.list_links or only not in (None, slot):
            continue
        following = state.object_of(state.cells.pop(cell))
        if following and following.origin is not Origin.UNDEFINED and _is_on_list(state, node, slot):
            frame.seen.lists.frees_in_place = True
            if Ref(following) not in (*state.registers.values(), *state.cells.values()):
                continue  # a loop has it under another name
            loss = Event(Verb.FREE_HOLDER, event.at, cell.label, event.callee, slot)
            state.add_balance(Ref(following), frame.owns(slot), loss)
            state.note_drop(Ref(following), loss)
            if node.slot is None:  # an argument may be on no list
                state.note_escape(Ref(following), replace(loss, verb=Verb.REMOVE))


def lists_left(account: Account) -> list[Slot]:
    """The kinds of list that a node was taken off, and not put back on."""
    slots = dict.fromkeys(event.slot.find() for event in account.history if event.slot and event.slot.intrusive)
    return [slot for slot in slots if _last_move(account, slot) is Verb.REMOVE]


def _last_move(account: Account, slot: Slot) -> Verb | None:
    """The latest event that put a node on a list of this slot or took it off one, as its verb."""
    moves = (event for event in reversed(account.history) if event.verb in (Verb.STORE, Verb.REMOVE, Verb.OVERWRITE))
    return next((event.verb for event in moves if event.slot and event.slot.find() is slot), None)


def _is_on_list(state: State, node: Symbol, slot: Slot) -> bool:
    """Whether a node may be on a list of this slot. If it was never moved, it may unless it was allocated here."""
    move = _last_move(state.account(node), slot)
    return move is not Verb.REMOVE if move else node.origin is not Origin.ALLOCATED


def _heads(state: State, slot: Slot) -> list[Ref]:
    frame, heads = state.frame, state.frame.layout.list_heads
    return [cell for cell in state.cells if cell.field in heads and frame.slot_at(cell).find() is slot]


def _shorten(state: State, head: Ref, slot: Slot, at: Location) -> None:
    """Record that a list has lost a node. It may now be empty, so dropping its head is only an escape."""
    for loop in () if state.frame.is_element(head) else state.frame.loops:
        state.frame.seen.lists.shortened.setdefault(loop, {})[head] = at
    if head in state.cells:
        first = state.object_of(state.cells[head])
        if first is None or ((freed := state.account(first).freed) and freed.at != at):
            return  # it is empty, or its nodes were freed where they stood
    if state.frame.is_element(head):
        loads.forget_all(state, head)
    elif not state.is_absent(head.symbol):
        state.update(_replace_first(state, head, slot, at), escape=Event(Verb.REMOVE, at, slot=slot))


def _replace_first(state: State, head: Ref, slot: Slot, at: Location) -> Symbol:
    """Give a list a new, unknown first node. The list has the same share of the old one, so no balance changes."""
    loads.load(state, head, True, at)
    family = state.frame.knowledge.allocations.family_in(slot)
    symbol = state.fresh((at, head), Origin.LOADED, at, slot.target, address=head, slot=slot, family=family)
    state.cells[head] = Ref(symbol)
    return symbol


def _forget_links(state: State, slot: Slot, node: Symbol) -> None:
    """Forget the links that led to `node` or to nothing, and every cached cell of an intrusive list."""
    frame = state.frame
    for cell, value in list(state.cells.items()):
        is_link = cell.field in frame.layout.list_links and frame.slot_at(cell).find() is slot
        if is_link and state.object_of(value) in (None, node):
            del state.cells[cell]
    members = frame.layout.listed
    state.cached = {cell: value for cell, value in state.cached.items() if cell.field not in members}
