"""Functions that *detach* an argument: they take it off whichever list it is on, and accept one that is on none.

In `if (n->prev) n->prev->next = n->next; free(n);` the function cannot tell whether the list or its caller owned `n`,
and no signature can say which cell loses it. So its signature treats `n` as if the caller always owned it, and each
caller first takes `n` off its list. Freeing a node that way is then no evidence about the member that it was read from.
"""

from ownership.infer.structure.shapes import Slot
from ownership.infer.walk.frame import Frame
from ownership.infer.walk.memory import elements, removal
from ownership.infer.walk.observations import ReleaseKind
from ownership.infer.walk.state import State, releases_in
from ownership.infer.walk.values import Event, Origin, Ref, Symbol, Verb
from ownership.ir.operations import Call, FunctionAddress
from ownership.ir.types import Location, plain_name
from ownership.program.footprints import Footprint
from ownership.solver.linear import ONE, ZERO
from ownership.symbolic.ranges import NULL


def before_call(state: State, call: Call) -> list[Ref]:
    """Take off their lists the arguments that the callee detaches, and return their links."""
    frame = state.frame
    if type(call.callee) is not FunctionAddress or not call.arguments:
        return []
    callee, links = call.callee.name, []
    for position, field in frame.knowledge.detached.get(callee) or ():
        value = state.value(call.arguments[position].value) if position < len(call.arguments) else 0
        node = state.object_of(value)
        if node and value == Ref(node) and not releases_in(state.account(node).history):
            link = Ref(node, (field,))
            links += [link] if frame.layout.is_link(field) else []
            written = frame.knowledge.structure.graph.footprints.writes(callee)
            event = Event(Verb.REMOVE, call.at, callee=plain_name(callee), slot=frame.slot_at(link))
            _doubt_other_list(state, node, call, written)
            _detach(state, link, written, event)
            frame.seen.lists.detached[node] = field
    clear_links(state, links, call.at)
    return links


def _doubt_other_list(state: State, node: Symbol, call: Call, written: Footprint) -> None:
    """Report an escape if a node is first in one list, and the callee is given another list to take it off."""
    given = [value for argument in call.arguments if isinstance(value := state.value(argument.value), Ref)]
    for head, first in state.cells.items():
        if first != Ref(node) or head.field is None or head.field not in written or state.frame.may_be_link(head):
            continue
        lists = [value for value in given if head.field.record in state.frame.shape_at(value).records]
        if lists and not any(head.within(value) for value in lists):
            message = f"'{node.label or 'this node'}' may be taken off a list that it is not on"
            state.doubt(call.at, message)
            state.doubt(call.at, message, is_leak=False)


def after_call(state: State, call: Call) -> None:
    """Take an argument that the callee has freed out of an owning member of another record, if the callee writes that.

    The callee is taken to have reached the member by a back pointer: `c->server->current = NULL; free(c);`.
    """
    frame = state.frame
    if type(call.callee) is not FunctionAddress or not state.cells:
        return
    for argument in call.arguments:
        value = state.registers.get(argument.value) if type(argument.value) is str else None
        node = state.object_of(value)
        if node is None or (freed := state.account(node).freed) is None or freed.at != call.at:
            continue
        callee = call.callee.name
        written, records = frame.knowledge.structure.graph.footprints.writes(callee), node.shape.find().records
        for cell in [cell for cell, content in state.cells.items() if content == value and not frame.is_element(cell)]:
            share = frame.share_at(cell, True)
            if cell.field and cell.field in written and cell.field.record not in records and share != ZERO:
                event = Event(Verb.REMOVE, call.at, slot=frame.slot_at(cell))
                state.add_balance(Ref(node), share, event)
                # The member may be null now, so that it holds anything is only a guess.
                state.update(_refill(state, cell, call.at), escape=event)


def clear_links(state: State, links: list[Ref], at: Location) -> None:
    """Record that the links of detached nodes own nothing, since their successors have stayed in the list."""
    for link in links:
        if state.cells.get(link) != 0:
            state.cells[link] = Ref(state.fresh((at, link), Origin.UNDEFINED, at, state.frame.slot_at(link).target))


def _detach(state: State, link: Ref, written: Footprint, event: Event) -> None:
    """Give the function the share of a node that its list had, and take it out of the cells that the callee writes."""
    frame, node, slot = state.frame, link.symbol, state.frame.slot_at(link)
    account = state.account(node)

    def is_of_list(cell: Ref) -> bool:
        return (cell.field or frame.global_of(cell.symbol)) in written or frame.slot_at(cell) is slot

    if any(source.address and is_of_list(source.address) for source in node.alternatives):
        frame.seen.lists.found_in[node] = slot
    # A node has one owner. That is the function, unless it is a cell or a container that the callee leaves alone.
    share = frame.owns(slot) if node in frame.parameters else ONE
    for cell in [cell for cell, value in state.cells.items() if value == Ref(node) and not frame.is_plain_local(cell)]:
        if is_of_list(cell):
            _unlink_from(state, cell, event)
        elif not account.element_of:
            share = share.minus(frame.share_at(cell, True))
    if holder := state.account(node).element_of:
        share = share.minus(frame.owns(holder[1]))
    is_counted = account.was_retained or node in frame.parameters
    state.update(node, balance=account.balance.plus(share) if is_counted else share, last_drop=event)
    state.add_history(node, event)


def _unlink_from(state: State, cell: Ref, event: Event) -> None:
    """Replace the node in a head or a link by its successor, which is not known."""
    node = state.object_of(state.cells[cell])
    if node and (holder := state.account(node).element_of) and holder[0] is cell.symbol:
        removal.detach(state, node, event)
        elements.note_removed(state, *holder, event, cell)
    else:
        _refill(state, cell, event.at)


def _refill(state: State, cell: Ref, at: Location) -> Symbol:
    """Put an unknown pointer in a cell, and return it."""
    slot = state.frame.slot_at(cell)
    symbol = state.fresh((at, cell), Origin.LOADED, at, slot.target, address=cell, slot=slot)
    state.cells[cell] = Ref(symbol)
    return symbol


def close(frame: Frame, exits: list[State]) -> None:
    """Record the arguments that the function detaches at every exit. What it gained by that is its callers' to gain."""
    # A node that is found in a list, detached and released shows that the list owns.
    for node, slot in frame.seen.lists.found_in.items():
        if not frame.seen.releases.objects.isdisjoint(node.alternatives):
            frame.seen.releases.note_slot(slot, ReleaseKind.PLAIN)
    found = []
    for position, node in enumerate(frame.parameters):
        if (link := frame.seen.lists.detached.get(node)) is None:
            continue
        present = [state for state in exits if not state.is_absent(node)]
        if any(_lists_left(state, node) for state in present) and all(_is_off(state, node) for state in present):
            found.append((position, link))
            for state in present:
                for slot in _lists_left(state, node):
                    state.update(node, balance=state.account(node).balance.minus(frame.owns(slot)))
            if frame.layout.is_link(link):
                _waive_successor(frame, present, Ref(node, (link,)))
    frame.knowledge.detached[frame.function.name] = tuple(found) or None


def _waive_successor(frame: Frame, exits: list[State], link: Ref) -> None:
    """Ask nothing of a detached node's successor. It stays in the list, and a node that was on none had none."""
    if successor := frame.symbols.get((link, True)):
        frame.ledger.waive(successor)
        for state in exits:
            if successor in state.accounts:
                state.update(successor, balance=ZERO)


def note_store(state: State, cell: Ref, value: Ref) -> None:
    """Record a store that may bypass an argument in its list, as `before->next = node->next` does."""
    frame, source = state.frame, value.symbol.address
    if source is None or source.symbol not in frame.parameters or source.symbol is cell.symbol:
        return
    link = source.field
    if link is None or source.steps != (link,) or not frame.layout.is_link(link) or link in frame.layout.listed:
        return
    if cell.field in (link, None) and frame.share_at(source, True) != ZERO:  # `*place` is in no known member
        frame.seen.lists.detached.setdefault(source.symbol, link)


def note_overwrite(state: State, cell: Ref) -> None:
    """Record that an argument leaves a member that it leads back to: `if (n->owner->current == n) ... = NULL;`.

    That member is a list of one node, and stands in for the link.
    """
    frame, node, back = state.frame, state.object_of(state.cells[cell]), cell.symbol.address
    if back is None or node is not back.symbol or node not in frame.parameters or cell.field is None or cell.indexed:
        return
    if not frame.layout.links(node.shape.record or "") and frame.share_at(cell, True) != ZERO:
        frame.seen.lists.detached.setdefault(node, cell.field)


def _lists_left(state: State, node: Symbol) -> list[Slot]:
    """The slots that have lost a node to the function."""
    losses = (event for event in state.account(node).history if event.verb in (Verb.REMOVE, Verb.OVERWRITE))
    return [event.slot for event in losses if event.slot]


def _is_off(state: State, node: Symbol) -> bool:
    """Whether a node has left its list at an exit, or is taken to have been on none: it is freed, or a link is null."""
    history = state.account(node).history
    if any(event.verb is Verb.STORE for event in history):
        return False
    nulls = (symbol.address for symbol, known in state.ranges.items() if known == NULL and symbol.address)
    is_alone = any(cell.symbol is node and state.frame.may_be_link(cell) for cell in nulls)
    return bool(is_alone or releases_in(history) or _lists_left(state, node))
