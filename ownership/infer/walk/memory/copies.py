"""Overwrite whole records and arrays, and tell a shallow copy that borrows from a record that owns."""

from msgspec.structs import replace

from ownership.infer.limits import MOST_COPIED
from ownership.infer.walk.conditions import offset
from ownership.infer.walk.frame import Frame
from ownership.infer.walk.ledger import Priority, Reason, Rule
from ownership.infer.walk.memory import aliasing, elements, loads, stores
from ownership.infer.walk.state import State, releases_in
from ownership.infer.walk.values import Event, Origin, Ref, Sharing, Symbol, Value, Verb
from ownership.ir.types import Field, Type, TypeKind
from ownership.solver.linear import ONE, Linear
from ownership.spec.vocabulary import RETURN, New, Path, Step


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
        if isinstance(source, Ref) and type_.target is inner and inner.is_data_pointer and type_.length <= MOST_COPIED:
            for index in range(type_.length):
                element = loads.load(state, offset(state, source, index), True, event.at)
                stores.store(state, offset(state, base, index), element, True, event)
        elif inner.is_data_pointer or state.cells_in(base):
            wipe(state, base, event)
            if inner.is_data_pointer and isinstance(source, Ref):
                elements.copy_all(state, source, base, event)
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


def require_no_library_object(state: State, target: Ref, record: str, event: Event) -> None:
    """Guess that overwriting a record's bytes loses the memory of a string or a container in it, unless it is raw."""
    is_raw = target.symbol.origin is Origin.ALLOCATED and state.account(target.symbol).blank
    if not is_raw and state.frame.layout.holds_library_memory(record):
        reason = Reason(Rule.SLOT_EMPTY, replace(event, subject=target.label))
        state.frame.ledger.require(ONE, Priority.UNKNOWN, reason)


def copy_as_bytes(state: State, source: Ref, type_: Type, event: Event) -> None:
    """Let the pointers at `source` escape, since they are copied as plain bytes: `memcpy(buffer, &p, sizeof p)`."""
    if type_.is_data_pointer:
        hidden = aliasing.reachable(state, [loads.load(state, source, True, event.at)])
    else:
        hidden = aliasing.reachable(state, [source])[1:]
    for symbol in hidden:
        state.note_escape(Ref(symbol), replace(event, verb=Verb.HIDE))


def lend_member(target: Path, contents: list[tuple[State, Ref]], share: Linear) -> New | None:
    """If an output's member is a shallow copy at each exit, leave its content with the original, and describe it.

    That is so of `return deck[n]->caption;` and of `*out = deck[n]->caption;`. Such a copy is right while it stays in a
    local variable, so callers are charged for the member as for a store of their own. Who owns a pointer that was
    made from bytes, as by `memcpy(&p, buffer, sizeof p)`, is unknown, since it escaped when it became bytes.
    """
    if not all(_is_shallow_copy(state, target, value.symbol, share) for state, value in contents):
        return None
    for state, value in contents:
        state.update(value.symbol, element_of=None)  # so that its array is not thought to have given it up
        state.frame.seen.outputs.sharing[target] = Sharing.ORIGINAL
    loaded = (value.symbol.address for _, value in contents if value.symbol.origin is Origin.LOADED)
    is_from_bytes = any(cell and Frame.is_plain_local(cell) for cell in loaded)  # no store put it in the variable
    return New(None if is_from_bytes else False)


def _is_shallow_copy(state: State, target: Path, symbol: Symbol, share: Linear) -> bool:
    """Whether the member `target` holds a pointer that the function never owned, in a record with no destructor."""
    frame, account = state.frame, state.account(symbol)
    field = target.steps[-2] if len(target.steps) > 1 else None
    if not isinstance(field, Field) or target.steps.count(Step.LOAD) > 1 or frame.layout.is_tidy(field.record):
        return False
    if account.balance.plus(share).highest > 0 or releases_in(account.history):
        return False
    # A function that also changes something else may be moving the record out, as in `return s->items[--s->count];`.
    outermost = target.steps[0].record if isinstance(target.steps[0], Field) else field.record
    if not frame.seen.writes.fields <= frame.layout.last_fields(outermost):
        return False
    if target.root == RETURN:
        return frame.result is not None
    # An argument may be an object in use, so it counts only if it gets the same member of another record.
    is_copied = all(source.address and source.address.field == field for source in symbol.alternatives)
    return is_copied and frame.has_callers and not frame.layout.is_link(field) and symbol.path != target


def discard(state: State, parameter: Symbol, event: Event) -> None:
    """Undo the stores to a record that was passed by value, as it ends, because its caller sees none of them.

    Its members are arguments in all but name, so if one has escaped, callers are told that the record has.
    """
    for symbol, account in list(state.accounts.items()):
        if account.escape and symbol.address and symbol.address.symbol is parameter:
            state.note_escape(Ref(parameter), account.escape)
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
