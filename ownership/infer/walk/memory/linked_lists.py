"""What holds of hand-written linked lists, beyond what their members own.

The node that a *tail pointer* points to has no successor, and a list whose tail is null is empty. A *spare* is a member
that keeps one unlinked node, whose link is stale. A function that unlinks a node may leave it to its caller.
"""

from msgspec.structs import replace

from ownership.infer.structure.shapes import Slot
from ownership.infer.walk.frame import Frame
from ownership.infer.walk.memory import loads
from ownership.infer.walk.state import State, releases_in
from ownership.infer.walk.values import Event, Origin, Ref, Symbol, Value, Verb
from ownership.ir.types import Location, plain_name
from ownership.solver.linear import ZERO
from ownership.symbolic.ranges import NULL


def is_unused_link(state: State, cell: Ref) -> bool:
    """Whether a cell is a link that owns nothing: that of a list's last node, as `q->last->next` is, or of a spare."""
    frame, node = state.frame, cell.symbol
    if cell.field is None or not frame.layout.is_link(cell.field):
        return False
    places = [place for cells in (state.cells, state.cached) for place, value in cells.items() if value == Ref(node)]
    tails = (frame.layout.tails.get(place.field) for place in (*places, node.address) if place and place.field)
    return any(tail and tail.link == cell.field for tail in tails) or _is_spare(frame, node.slot)


def note_test(state: State, tested: Value, at: Location) -> None:
    """If a branch has found a tail pointer null, as `if (!q->last)` does, record that the list's head is null too."""
    frame, cell = state.frame, tested.symbol.address if isinstance(tested, Ref) else None
    tail = frame.layout.tails.get(cell.field) if cell and cell.field else None
    if cell is None or tail is None or tail.head is None or not state.is_null(tested):
        return
    head = Ref(cell.symbol, (*cell.steps[:-1], tail.head))
    if frame.share_at(head, True) != ZERO:
        first = state.cells[head] if head in state.cells else loads.peek(state, head, at, pointer=True)
        if isinstance(tested, Ref) and tested.symbol.original and (old := frame.symbols.get((head, True))):
            first = Ref(old) if old in state.accounts else first  # a prepend has overwritten the head by now
        if isinstance(first, Ref) and first.symbol.address == head and state.range_of(first).has(0):
            state.ranges[first.symbol] = NULL


def _is_spare(frame: Frame, slot: Slot | None) -> bool:
    """Whether a member is given nodes with stale links, and frees them without reading those.

    Either alone is a defect, but `q->spare = old;` and `free(q->spare);` together explain each other.
    """
    traits = frame.knowledge.traits
    return slot is not None and slot in traits.stale and slot in traits.freed_alone


def note_dropped_unread(state: State, cell: Ref, event: Event) -> None:
    """Record that a member of a freed object is dropped unread. If it is a link, the object may be a spare."""
    slot = cell.symbol.slot
    if event.verb is Verb.FREE_HOLDER and slot and slot.direct and not slot.is_link and state.frame.may_be_link(cell):
        state.frame.knowledge.traits.freed_alone.add(slot)


def note_local_link(state: State, cell: Ref, event: Event) -> None:
    """Make it only a guess that a local record's link holds anything, if the function never read or set that link.

    A summary says only that the callee fills some link of that kind. `lookup(&hints, &results)` fills those of the
    results, and leaves `hints.next` alone.
    """
    value = state.cells[cell]
    if cell.symbol.origin is Origin.STACK and cell.field and state.frame.layout.is_link(cell.field):
        symbol = state.object_of(value)
        if symbol and symbol.origin is Origin.LOADED and symbol.address == cell and not symbol.was_read:
            state.note_escape(value, replace(event, verb=Verb.REMOVE))


def clear_stale_links(state: State, event: Event) -> None:
    """At a return, clear the link of a spare whose successor went elsewhere: `q->head = n->next; q->spare = n;`."""
    frame = state.frame
    for link, successor in list(state.cells.items()):
        if not (link.field and frame.layout.is_link(link.field)) or not (symbol := state.object_of(successor)):
            continue
        balance = state.account(symbol).balance
        if symbol.address != link or balance == ZERO or balance.highest > 0:
            continue
        node = link.symbol
        for place in [place for place, value in state.cells.items() if value == Ref(node) and place != node.address]:
            if (slot := frame.slot_at(place)).direct and not slot.is_link:
                frame.knowledge.traits.stale.add(slot)
            if _is_spare(frame, slot) and state.cells[link] == successor:
                state.cells[link] = 0
                state.add_balance(successor, frame.share_at(link, True), replace(event, verb=Verb.REMOVE))


def note_exit(state: State, result: Value | None) -> None:
    """Record what is returned, and which of the objects that are still in view the function has claimed."""
    if state.frame.layout.tails:
        _doubt_null_tails(state)
        _doubt_moved_tails(state)
    if isinstance(result, Ref):
        state.frame.seen.outputs.returned.update(result.symbol.alternatives)
    for symbol, account in state.accounts.items():
        if account.history:
            note_claimed(state, symbol, is_returned=result == Ref(symbol))


def _doubt_null_tails(state: State) -> None:
    """Report an escape if the function gives a list what may be its only node, and may leave its tail pointer null."""
    frame, memory = state.frame, state.cached | state.cells
    for head, first in state.cells.items():
        node = state.object_of(first)
        if node is None or not (node.origin is Origin.ALLOCATED or node in frame.parameters):
            continue
        stores = (each for each in state.account(node).history if each.verb is Verb.STORE and not each.callee)
        store = next((each for each in stores if each.slot is frame.slot_at(head)), None)
        for member, tail in frame.layout.tails.items() if store and head.field else ():
            cells = Ref(head.symbol, (*head.steps[:-1], member)), Ref(node, (tail.link,))
            may_be_null = (cell not in memory or state.range_of(memory[cell]).has(0) for cell in cells)
            if store and tail.head == head.field and memory.get(cells[0]) != first and all(may_be_null):
                state.doubt(store.at, f"'{member.name}' may stay null, so that the next append loses this node")


def _doubt_moved_tails(state: State) -> None:
    """Report an escape for each tail pointer that the function has set, unless it is seen to be at its list's end."""
    frame, memory = state.frame, state.cached | state.cells
    for (cell, last), at in frame.seen.lists.tails_set.items():
        if memory.get(cell) != last or cell.field is None or state.account(cell.symbol).freed:
            continue
        tail = frame.layout.tails[cell.field]
        if node := state.object_of(last):
            rest = Ref(node, (tail.link,))
        elif tail.head:
            rest = Ref(cell.symbol, (*cell.steps[:-1], tail.head))
        else:
            continue
        if not _is_empty(state, rest, memory.get(rest)):
            state.doubt(at, f"'{cell.field.name}' may not be the last node, so that the next append loses the rest")


def _is_empty(state: State, link: Ref, content: Value | None) -> bool:
    """Whether a head or a link leads to no node that it owns. That of an argument or a new node is trusted."""
    frame = state.frame
    if frame.share_at(link, True) == ZERO:
        return True
    if content is None:
        if link.field and not frame.layout.is_link(link.field):
            return state.holds_nothing(link.symbol, frame.slot_at(link))
        found = (node for node in link.symbol.alternatives if node.address and node.origin is not Origin.ALLOCATED)
        return all(_was_last(frame, node) or _is_spare(frame, node.slot) for node in found)
    symbol = state.object_of(content)
    if symbol is None or symbol.origin is Origin.UNDEFINED:
        return True
    # It may have been given the successor of the node that was last.
    holders = (source.address.symbol for source in symbol.alternatives if source.address)
    tails = [Ref(tail) for tail in frame.symbols.values() if _was_last(frame, tail)]
    return any(_was_last(frame, node) or any(_is_equal(state, Ref(node), tail) for tail in tails) for node in holders)


def _was_last(frame: Frame, node: Symbol) -> bool:
    return node.address is not None and node.address.field in frame.layout.tails


def _is_equal(state: State, one: Ref, other: Ref) -> bool:
    """Whether a branch has found two pointers equal."""
    tests = (state.frame.symbols.get(("==", pair)) for pair in ((one, other), (other, one)))
    return any(test and not state.range_of(Ref(test)).has(0) for test in tests)


def note_claimed(state: State, symbol: Symbol, is_returned: bool = False) -> None:
    """Record that the function disposes of an object after a callee has overwritten the member that held it.

    That is what `n = q->first; advance(q); free(n);` does, and it shows that `advance` is meant to leave `n` alone.
    """
    history = state.account(symbol).history
    for position, event in enumerate(history):
        if event.verb is Verb.OVERWRITE and event.callee and event.slot:
            later = history[position + 1 :]
            if is_returned or releases_in(later) or any(other.verb is Verb.STORE for other in later):
                state.frame.knowledge.traits.claimed.add((event.callee, event.slot.name))


def is_left_to_callers(frame: Frame, symbol: Symbol) -> bool:
    """Whether the function does nothing with the old content of a member, and some caller claims that.

    The signature then does not take it, so each caller is checked for what the member held.
    """
    seen = frame.seen
    if any(symbol in handled for handled in (seen.releases.objects, seen.writes.in_memory, seen.outputs.returned)):
        return False
    name = plain_name(frame.function.name)
    return symbol.slot is not None and (name, symbol.slot.name) in frame.knowledge.traits.claimed
