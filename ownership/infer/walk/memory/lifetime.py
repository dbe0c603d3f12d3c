"""The end of an object: freed, out of scope, or no longer referred to.

To *settle* an object is to require that its balance be zero. To *drop* a pointer is to stop holding it in a cell.

A cell is *tracked* while it is in `state.cells`. A *leaf* is a member that is not split further: a number, a pointer, a
specified container, or, if `repeated`, an array of those. An account's `element_of` is the container that the object is
still in.
"""

from collections.abc import Iterable

from msgspec.structs import replace

from ownership.infer.structure.shapes import ARRAY
from ownership.infer.walk.ledger import HEAVY, Priority, Reason, Rule
from ownership.infer.walk.memory import drafted, elements, handles, lengths, linked_lists, loads, removal, stores, tags
from ownership.infer.walk.observations import ReleaseKind
from ownership.infer.walk.state import BLANK, UNTOUCHED, State, releases_in
from ownership.infer.walk.values import Event, Origin, Ref, Symbol, Verb, visible_name
from ownership.ir.operations import Local
from ownership.ir.types import Field, Location, TypeKind
from ownership.solver.linear import ONE, ZERO, Linear


def drop_members(state: State, symbol: Symbol, record: str | None, event: Event) -> None:
    """Drop every pointer inside an object that ends. Each member's share goes back to its content's balance.

    `record` is its type, if that is known. The verb of `event` is `FREE_HOLDER` if the object is freed. Afterwards it
    is `blank`: it holds no pointers.
    """
    frame, whole = state.frame, Ref(symbol)
    if record and event.verb is Verb.FREE_HOLDER:
        frame.seen.releases.freed_records.add(record)
    base = frame.normalised(whole)
    for items in {cell.container: None for cell in state.cells_in(whole)}:
        if items:
            untrack_elements(state, items)
    # Skip the members that own nothing by this point: those of an emptied home-made container, and the links of
    # intrusive lists. One is still dropped if it holds a node whose balance has changed.
    unlinked = drafted.drop_elements(state, base, record, event) if record else set()
    links, leaves = frame.layout.list_links, frame.layout.leaves(record or "")
    unlinked |= {leaf.fields for leaf in leaves if leaf.fields[-1] in links} if links else set()
    for cell in [cell for cell in state.cells_in(whole) if cell.fields in unlinked] if unlinked else ():
        if not (node := state.object_of(state.cells[cell])) or state.account(node).balance == ZERO:
            del state.cells[cell]
    # Clear the containers and arrays among the members, and give each other member that may own a tracked cell.
    for leaf in leaves:
        is_record, pointer = leaf.type.kind is TypeKind.RECORD, leaf.type.is_data_pointer
        if leaf.fields in unlinked or not (is_record or pointer or frame.knowledge.traits.handles):
            continue
        address = base.leaf(leaf)
        if is_record:
            _empty_container(state, address, leaf.type.record, event)
        elif frame.share_at(address, pointer) != ZERO:
            if address.container:
                untrack_elements(state, address)
                clearing = replace(event, subject=address.label, member=_class_member(state, address), in_callee=None)
                removal.clear(state, Ref(symbol, address.fields), frame.slot_at(address), False, clearing)
            elif leaf.repeated or base.indexed:
                _clear_array(state, address, event)
            elif address not in state.cells and not stores.is_vacant(state, address):
                linked_lists.note_dropped_unread(state, address, event)
                loads.materialise(state, address, event.at, pointer)
    if record:
        _empty_container(state, whole, record, event)
    elif ARRAY in symbol.shape.find().views and (  # it holds pointers, and is not known to be just one pointer
        base.indexed or not (base in state.cells or frame.is_plain_local(base))
    ):
        _clear_array(state, whole, event)
    for cell in state.cells_in(whole):
        value, slot = state.cells[cell], frame.slot_at(cell)
        # `free(p->name); free(p);` is the strongest evidence that `name` owns.
        from_released_slot = slot in frame.seen.releases.slots
        if from_released_slot and isinstance(value, Ref) and releases_in(state.account(value.symbol).history):
            frame.seen.releases.note_slot(slot, ReleaseKind.WITH_HOLDER)
        share = frame.share_at(cell, not isinstance(value, Ref) or value.symbol.pointer)
        drop = replace(event, subject=cell.label, slot=slot if cell.steps else None, member=_class_member(state, cell))
        linked_lists.note_local_link(state, cell, drop)
        stores.drop(state, cell, ZERO if tags.is_dropped_as_loan(state, cell, drop) else share, drop)
    for cell in [cell for cell in state.cached if cell.symbol is symbol]:
        del state.cached[cell]
    state.update(symbol, blank=True, filled=frozenset())


def _class_member(state: State, cell: Ref) -> Field | None:
    """The innermost member around `cell` of a class that has constructors or a destructor to look after it."""
    deleters = state.frame.program.hierarchy.deleters
    return next((field for field in reversed(cell.fields) if field.record in deleters), None)


def untrack_elements(state: State, items: Ref) -> None:
    """Stop tracking the elements at `items` one by one, before something happens to all of them."""
    loads.forget_all(state, items)
    for symbol, account in list(state.accounts.items()):
        inside, place = account.element_of, symbol.address
        if inside and inside[0] is items.symbol and (not place or place.fields[: len(items.fields)] == items.fields):
            settle_element(state, symbol)


def _clear_array(state: State, address: Ref, event: Event) -> None:
    """Drop the elements of a plain array. What was done to those that were looked at is evidence for the rest."""
    slot = state.frame.slot_at(address)
    for cell in state.cells_in(Ref(address.symbol)):
        symbol = state.object_of(state.cells[cell])
        if symbol and state.account(symbol).element_of == (address.symbol, slot):
            settle_element(state, symbol)
            del state.cells[cell]
    removal.clear(state, Ref(address.symbol), slot, False, replace(event, subject=address.symbol.label))


def _empty_container(state: State, address: Ref, record: str, event: Event) -> None:
    for slot in state.frame.shapes.contents(state.frame.shape_at(address), record):
        removal.clear(state, address, slot, slot.has_destroyer, replace(event, subject=address.label))


def end_variables(state: State, names: Iterable[str], event: Event) -> None:
    """End the scope of variables. All are emptied before any is checked, as one may point to another."""
    ended = []
    for name in names:
        value, symbol = state.registers.pop(name, None), state.frame.symbols.get(Local(name))
        # A variable matters only if it has memory in this state, or points to an object with a balance.
        if symbol not in state.accounts and not (
            isinstance(value, Ref) and state.account(value.symbol).balance != ZERO
        ):
            continue
        ending = replace(event, subject=visible_name(name))
        state.note_drop(value, ending)
        if symbol in state.accounts and symbol is not None:
            drop_members(state, symbol, state.frame.function.variables[name].innermost.record or None, ending)
            ended.append((symbol, ending))
    for symbol, ending in ended:
        settle(state, symbol, ending)
        state.accounts[symbol] = BLANK


def settle(state: State, symbol: Symbol, event: Event) -> None:
    """Require that the function holds no ownership of an object that it can no longer reach."""
    if (account := state.account(symbol)) is UNTOUCHED:
        return
    linked_lists.note_claimed(state, symbol)
    # An element that was read and left alone is lost if another path releases it, or its array was shortened.
    if account.element_of and symbol.name and not account.history and not state.is_absent(symbol):
        state.frame.seen.elements.left_in_place.setdefault(symbol, replace(event, slot=account.element_of[1]))
    if account.element_of and account.balance == ZERO and not state.is_absent(symbol):
        lengths.require_popped_taken(state, symbol)
    if account.balance == ZERO or state.is_absent(symbol):
        return
    settle_element(state, symbol)
    account = state.account(symbol)
    if symbol.origin is Origin.UNDEFINED or (account.balance == ONE and handles.is_standard(state, symbol)):
        return
    require_balance(state, symbol, account.balance, account.last_drop or event)


def settle_element(state: State, symbol: Symbol) -> None:
    """Charge a negative balance of an element that is still in its container to the container, as a mark."""
    account = state.account(symbol)
    # The balance may have variables in it. `highest` is the most that it can be, whatever their values.
    if account.element_of and account.balance.highest <= 0 and account.balance != ZERO:
        amount = ONE if account.balance.constant < 0 else ZERO.minus(account.balance)
        event = account.history[-1] if account.history else Event(Verb.MERGE, symbol.at)
        elements.take(state, *account.element_of, amount, event, place=symbol.alternatives[0].address)
        state.update(symbol, balance=account.balance.plus(amount), element_of=None)


def _needs_no_count(state: State, symbol: Symbol, remainder: Linear) -> bool:
    """Whether an object is immortal, or has a reference too many but lasts anyway, since it is static or a global's."""
    frame, variable = state.frame, state.frame.global_of(symbol)
    if variable and variable.name in frame.program.immortals:
        return True
    if remainder.lowest <= 0 or not state.account(symbol).was_retained:
        return False
    cells = (cell for cell, content in state.cells.items() if content == Ref(symbol))
    return variable is not None or any(frame.global_of(cell.symbol) for cell in cells)


def require_balance(
    state: State, symbol: Symbol, remainder: Linear, event: Event, tests: frozenset[Location] = frozenset()
) -> None:
    """Require that `remainder` be zero, with a priority that depends on what was done with the object.

    Releases, retains, and stores or returns of a new object are sure, so they come first. After an escape the
    constraint is only a guess. A `STAND_IN` is all of a container's elements at once, so it weighs more; so does
    ownership that is left over when an object is handed back to the caller. `tests` are branches on flags that may
    decide who owns it.
    """
    account = state.account(symbol)
    if account.maybe_taken and remainder.lowest < 0:  # the callee may have left it to this function after all
        is_disputed = symbol in state.frame.seen.releases.disputed and len(releases_in(account.history)) > 1
        if is_disputed and remainder.highest < 0 and account.freed:
            message = f"'{symbol.label or 'an object'}' is released twice if a callee that may take it does"
            state.doubt(account.freed.at, message, is_leak=False)
        return
    verbs = {event.verb for event in account.history}
    if _needs_no_count(state, symbol, remainder):
        return
    allocated = any(source.origin is Origin.ALLOCATED for source in symbol.alternatives)
    if Verb.RETAIN in verbs or releases_in(account.history) or (allocated and Verb.STORE in verbs):
        priority = Priority.SPEC
    elif account.escape:
        priority = Priority.UNKNOWN
    elif allocated and event.verb is Verb.HAND_BACK and remainder.constant > 0:
        priority = Priority.SPEC
    elif Verb.STORE in verbs:
        priority = Priority.FIELD
    else:
        priority = Priority.SIGNATURE if symbol.origin is Origin.STAND_IN else Priority.FLOW
    is_heavy = symbol.origin is Origin.STAND_IN or (event.verb is Verb.HAND_BACK and remainder.constant > 0)
    # The path rests on a null argument: a callee's, which None stands for, or this function's if this is an input.
    assumed = None in state.null_tests or (symbol.origin is Origin.ENTRY and bool(state.null_tests))
    # Members that are made together are often tested by just one, so if one is null, the others may be too.
    null_sibling = account.null_sibling or bool(
        symbol.path and symbol.address and state.has_null_member(symbol.address.symbol)
    )
    tests = tests or account.holder_tests
    reason = Reason(Rule.BALANCE, event, symbol, account.history, account.escape, tests, assumed, null_sibling)
    state.frame.ledger.require(remainder, priority, reason, HEAVY if is_heavy else 1)
