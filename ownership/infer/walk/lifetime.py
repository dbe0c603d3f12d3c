"""The end of an object: released by a call, out of scope, or no longer referred to."""

from ownership.infer.structure.shapes import ARRAY
from ownership.infer.walk import elements, memory
from ownership.infer.walk.ledger import WEIGHTY, Priority, Reason, Rule
from ownership.infer.walk.state import BLANK, Account, State, releases
from ownership.infer.walk.values import Event, Origin, Ref, Symbol, Value, Verb
from ownership.ir.operations import Local
from ownership.ir.types import Location, Type, TypeKind, plain_name
from ownership.solver.linear import ONE, ZERO, Linear


def release(state: State, value: Value, amount: Linear, event: Event, pointee: Type | None, replaced: bool) -> None:
    """Give `amount` of an object's ownership to a callee.

    `pointee` is what the source says the object is. It is `replaced` if the callee puts another in its place.
    """
    symbol = state.object_of(value)
    if symbol is None or amount == ZERO:
        return
    frame, account = state.frame, state.account(symbol)
    family = frame.program.specs.families.get(event.family or "")
    final = amount == ONE and family is not None and not family.counted
    final = final and not any(each.verb is Verb.RETAIN for each in account.history)
    if final and account.freed:
        reason = Reason(Rule.FREED_ONCE, event, symbol, (account.freed,), assumed=None in state.nulls)
        frame.ledger.require(ZERO.minus(ONE), Priority.SPEC, reason)
        return
    if amount == ONE and event.family and symbol.family not in (None, event.family):
        frame.ledger.require(ONE, Priority.SPEC, Reason(Rule.SAME_FAMILY, event, symbol))
    if event.verb is Verb.FREE_BLOCK and _empty_block(state, symbol, pointee, event):
        event = event._replace(verb=Verb.RELEASE)
    if final:
        state.amend(symbol, freed=event)
        frame.freed.add(symbol)
        for member in filter(None, map(state.object_of, map(state.cells.get, state.cells_in(Ref(symbol))))):
            if releases(state.account(member).history):  # it goes again, with its holder
                state.note(member, event)
    if account.counted_down and account.tests and _is_counter(state, account):
        return  # the reference was given up when the count went down
    state.move(value, ZERO.minus(amount), event)
    frame.released.update(symbol.sources or (symbol,))
    if not symbol.pointer and symbol.address and symbol.address.field and not frame.knowledge.is_final:
        symbol.slot = frame.slot_at(symbol.address)
        frame.knowledge.handles.add(symbol.slot)
    if amount == ONE and symbol.slot:
        _note_released(state, symbol, event, replaced)


def _is_counter(state: State, account: Account) -> bool:
    """A number that is counted down and tested just before its object is released is a reference count."""
    knowledge, field = state.frame.knowledge, account.counted_down
    if field and not knowledge.is_final and (len(state.frame.function.parameters) == 1 or "ref" in field.name.lower()):
        knowledge.counters.add(field)
    return field in knowledge.counters


def _note_released(state: State, symbol: Symbol, event: Event, replaced: bool) -> None:
    if symbol.slot and not any(each.verb is Verb.RETAIN for each in state.account(symbol).history):
        frame, slot = state.frame, symbol.slot.find()
        if replaced and slot not in frame.released_from:
            frame.only_replaced.add(slot)
        frame.released_from.setdefault(slot, False)
        if not replaced:
            frame.only_replaced.discard(slot)
            frame.knowledge.releases.setdefault(slot, event._replace(subject=plain_name(frame.function.name)))


def _empty_block(state: State, symbol: Symbol, pointee: Type | None, event: Event) -> bool:
    """Let go of what a freed block holds. False if nothing is known of that here, so that callers must see to it."""
    typed = pointee is not None and (pointee.kind is TypeKind.RECORD or pointee.is_data_pointer)
    record = pointee.record if pointee and typed else symbol.shape.record
    if not (typed or record or symbol.shape.find().views or state.cells_in(Ref(symbol))):
        return False
    empty(state, symbol, record, event._replace(verb=Verb.FREE_HOLDER))
    return True


def empty(state: State, symbol: Symbol, record: str | None, event: Event) -> None:
    """An object ends, and with it its hold on every pointer inside."""
    frame, whole = state.frame, Ref(symbol)
    base = frame.normal(whole)
    for leaf in frame.layout.leaves(record) if record else ():
        address = memory.leaf_address(base, leaf)
        pointer = leaf.type.is_data_pointer
        if leaf.type.kind is TypeKind.RECORD:
            _empty_container(state, address, leaf.type.record, event)
        elif (pointer or frame.knowledge.handles) and frame.held_at(address, pointer) != ZERO:
            if leaf.repeated or base.indexed:
                _clear_array(state, address, event)
            elif address not in state.cells and not state.holds_nothing(symbol, frame.slot_at(address)):
                memory.materialise(state, address, event.at, pointer)
    if record:
        _empty_container(state, whole, record, event)
    elif (
        ARRAY in symbol.shape.find().views
        and not frame.is_plain_local(base)
        and base.indexed | (base not in state.cells)
    ):
        _clear_array(state, whole, event)
    for cell in state.cells_in(whole):
        value, slot = state.cells[cell], frame.slot_at(cell)
        if slot in frame.released_from and isinstance(value, Ref) and releases(state.account(value.symbol).history):
            frame.released_from[slot] = True
        held = frame.held_at(cell, not isinstance(value, Ref) or value.symbol.pointer)
        memory.drop(state, cell, held, event._replace(subject=cell.label, slot=slot if cell.steps else None))
    for cell in [cell for cell in state.recalled if cell.symbol is symbol]:
        del state.recalled[cell]
    state.amend(symbol, blank=True, filled=frozenset())


def _clear_array(state: State, address: Ref, event: Event) -> None:
    """Elements that were looked at stay behind as evidence of what became of the rest."""
    slot = state.frame.slot_at(address)
    for cell in state.cells_in(Ref(address.symbol)):
        symbol = state.object_of(state.cells[cell])
        if symbol and state.account(symbol).element_of == (address.symbol, slot):
            settle_element(state, symbol)
            del state.cells[cell]
    elements.clear(state, Ref(address.symbol), slot, False, event._replace(subject=Ref(address.symbol).label))


def _empty_container(state: State, address: Ref, record: str, event: Event) -> None:
    for slot in state.frame.shapes.contents(state.frame.shape_at(address), record):
        elements.clear(
            state,
            address,
            slot,
            elements.has_destroyer(state.frame, address, slot),
            event._replace(subject=address.label),
        )


def end_variable(state: State, name: str, event: Event) -> None:
    """A variable goes out of scope."""
    state.lose(state.registers.pop(name, None), event)
    symbol = state.frame.symbols.get(Local(name))
    if symbol in state.accounts and symbol is not None:
        empty(state, symbol, state.frame.function.variables[name].innermost.record or None, event)
        settle(state, symbol, event.at)
        state.accounts[symbol] = BLANK


def settle(state: State, symbol: Symbol, at: Location) -> None:
    """Ask that the function hold no ownership of an object that it can no longer reach."""
    if state.account(symbol).balance == ZERO or state.is_void(symbol):
        return
    settle_element(state, symbol)
    account = state.account(symbol)
    if symbol.origin is Origin.NOTHING:
        return
    require_balance(state, symbol, account.balance, account.lost or Event(Verb.RETURN, at))


def settle_element(state: State, symbol: Symbol) -> None:
    """What was spent of an element that is still in its container came out of the container's share."""
    account = state.account(symbol)
    if account.element_of and account.balance.highest <= 0 and account.balance != ZERO:
        amount = ONE if account.balance.constant < 0 else ZERO.minus(account.balance)
        elements.take(
            state, *account.element_of, amount, account.history[-1] if account.history else Event(Verb.MERGE, symbol.at)
        )
        state.amend(symbol, balance=account.balance.plus(amount), element_of=None)


def require_balance(
    state: State, symbol: Symbol, remainder: Linear, event: Event, tests: frozenset[Location] = frozenset()
) -> None:
    account = state.account(symbol)
    verbs = {event.verb for event in account.history}
    allocated = any(source.origin is Origin.ALLOCATED for source in symbol.sources or (symbol,))
    if Verb.RETAIN in verbs or releases(account.history) or (allocated and Verb.STORE in verbs):
        priority = Priority.SPEC
    elif account.doubt:
        priority = Priority.UNKNOWN
    elif allocated and event.verb is Verb.HAND_BACK and remainder.constant > 0:
        priority = Priority.SPEC
    elif Verb.STORE in verbs:
        priority = Priority.FIELD
    else:
        priority = Priority.SIGNATURE if symbol.origin is Origin.HANDED else Priority.FLOW
    assumed = None in state.nulls or (symbol.origin is Origin.ENTRY and bool(state.nulls))
    reason = Reason(Rule.BALANCE, event, symbol, account.history, account.doubt, tests or account.excuses, assumed)
    state.frame.ledger.require(remainder, priority, reason, WEIGHTY if symbol.origin is Origin.HANDED else 1)
