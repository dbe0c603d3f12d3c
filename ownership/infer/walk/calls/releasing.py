"""A callee takes an object: the checks on that, and the evidence that it gives."""

from msgspec.structs import replace

from ownership.infer.walk.calls.application import Invocation
from ownership.infer.walk.frame import Frame
from ownership.infer.walk.ledger import Priority, Reason, Rule
from ownership.infer.walk.memory import elements, lifetime, queues, references, stores
from ownership.infer.walk.observations import Release
from ownership.infer.walk.state import State, releases
from ownership.infer.walk.values import Event, Origin, Ref, Symbol, Value, Verb
from ownership.ir.types import Location, Type, TypeKind, plain_name
from ownership.ir.units import Duty
from ownership.program.hierarchy import class_of
from ownership.program.layout import Role
from ownership.solver.linear import ONE, ZERO, Linear


def release(state: State, value: Value, amount: Linear, event: Event, pointee: Type | None, replaced: bool) -> None:
    """Give `amount` of an object's ownership to a callee.

    `pointee` is what the source says the object is. It is `replaced` if the callee puts another in its place.
    """
    symbol = state.object_of(value)
    if symbol is None or amount == ZERO or not isinstance(value, Ref):
        return
    frame, account = state.frame, state.account(symbol)
    family = frame.program.specs.families.get(event.family or "") if amount == ONE else None
    final = family is not None and not family.counted and not account.was_retained
    if (
        (role := value.field and frame.layout.role(value.field))
        and role[0] is Role.ELEMENTS
        and value.steps[-1] == value.field
    ):
        _free_elements(state, value, event)
        return
    if final and value.indexed and frame.is_specified(symbol):
        state.cast_doubt(value, replace(event, verb=Verb.SPLIT))  # the nodes before this one may be lost
        return
    if final and account.freed:
        tests = account.excuses | _holders_tests(state, symbol)
        reason = Reason(Rule.FREED_ONCE, event, symbol, (account.freed,), tests=tests, assumed=None in state.nulls)
        frame.ledger.require(ZERO.minus(ONE), Priority.SPEC, reason)
        return
    if final and account.doubt and account.doubt.verb is Verb.KEEP:
        reason = Reason(Rule.FREED_ONCE, event, symbol, doubt=account.doubt)
        frame.ledger.require(ZERO.minus(ONE), Priority.UNKNOWN, reason)
    if family:
        _require_family(frame, symbol, event)
    if final and not replaced:
        queues.abandon(state, symbol, event)
    if not replaced:
        queues.pass_on(state, symbol, event)
    if event.verb is Verb.FREE_BLOCK and _empty_block(state, symbol, pointee, event):
        event = replace(event, verb=Verb.RELEASE)
    elif event.verb is Verb.FREE_BLOCK and symbol.slot and event.family and not symbol.path:
        frame.seen.releases.untyped_blocks[symbol.slot] = event.family
    if final:
        _mark_freed(state, symbol, event)
    if references.is_given_up(state, symbol):
        if symbol in frame.seen.releases.decremented:
            _note_evidence(frame, symbol, event, replaced)
        frame.seen.releases.freed.add(symbol)
        return
    if symbol.path and event.verb is not Verb.STORE and (site := _site(frame, symbol, event)):
        frame.seen.releases.sites.setdefault(symbol.path, site)
    state.move(value, ZERO.minus(amount), event)
    frame.seen.releases.objects.update(symbol.alternatives)
    if any(each.verb is Verb.OVERWRITE and each.callee for each in account.history):
        frame.seen.releases.after_overwrite.add(symbol)
    # A node that was unlinked is the function's, whichever of its lists it was found on.
    if amount == ONE and not account.was_retained and not queues.lists_left(account):
        _note_evidence(frame, symbol, event, replaced)


def _free_elements(state: State, array: Ref, event: Event) -> None:
    """The array of a specified container is not the container. One that is resized keeps its elements."""
    if event.verb is Verb.FREE_BLOCK:
        container = Ref(array.symbol, array.steps[:-1])
        lifetime.gather(state, container)
        event = replace(event, verb=Verb.FREE_HOLDER, subject=array.label)
        elements.clear(state, container, state.frame.slot_at(array), False, event)


def _site(frame: Frame, symbol: Symbol, event: Event) -> Location | None:
    """Where a caller is shown that it is released. A member is followed all the way in, but no library is."""
    if frame.function.system:
        return event.inner
    return event.inner if event.inner and symbol.address else event.at


def require_whole(state: State, invocation: Invocation, derived: str) -> None:
    """An object of a derived class may be freed here as its base."""
    symbol, base = state.object_of(invocation.arguments[0]), invocation.pointee(0)
    if symbol and base and not all(each.exact == base.record for each in symbol.alternatives):
        event = Event(Verb.FREE_HOLDER, invocation.at, plain_name(derived), plain_name(base.record))
        state.frame.ledger.require(ONE, Priority.SPEC, Reason(Rule.WHOLE_OBJECT, event, symbol))


def _require_family(frame: Frame, symbol: Symbol, event: Event) -> None:
    if symbol.family is None and symbol.slot and (not symbol.slot.direct or frame.owns(symbol.slot) != ZERO):
        frame.seen.releases.unknown_family.setdefault(symbol, event)
    elif symbol.family not in (None, event.family):
        frame.ledger.require(ONE, Priority.SPEC, Reason(Rule.SAME_FAMILY, event, symbol))


def require_families(frame: Frame) -> None:
    """A container is often given its destroyer before anything is put in it."""
    for symbol, event in list(frame.seen.releases.unknown_family.items()):
        others = set(frame.knowledge.allocations.families[symbol.slot]) - {event.family} if symbol.slot else set()
        # Where all go the same way, one of another family is enough.
        alike = (
            symbol.slot
            and (symbol.slot.always or symbol.slot.listed or symbol.slot in frame.knowledge.releases.by_destructor)
            and all(each.family == event.family for _, each in frame.knowledge.releases.sites[symbol.slot])
        )
        every = symbol.origin is Origin.HANDED or alike
        symbol.family = min(others) if every and others else frame.knowledge.allocations.family_in(symbol.slot)
        _require_family(frame, symbol, event)


def _holders_tests(state: State, symbol: Symbol) -> frozenset[Location]:
    """Where a flag was asked that says whether its holder owns it."""
    cells = (cell for cell, held in state.cells.items() if held == Ref(symbol))
    flagged = (cell.symbol for cell in cells if state.frame.slot_at(cell) in state.frame.knowledge.traits.optional)
    return frozenset(at for holder in flagged for at in state.account(holder).tests)


def _mark_freed(state: State, symbol: Symbol, event: Event) -> None:
    state.amend(symbol, freed=event, excuses=state.account(symbol).excuses | _holders_tests(state, symbol))
    state.frame.seen.releases.freed.add(symbol)
    for cell in state.cells_in(Ref(symbol)):
        if (member := state.object_of(state.cells[cell])) and releases(state.account(member).history):
            state.note(member, event)  # it goes again, with its holder


def drop_unforeseen(state: State, value: Value, emptied: frozenset[str], event: Event) -> None:
    """A callee that frees an object as its first member's type lets go of the other members unawares."""
    symbol, last_fields = state.object_of(value), state.frame.layout.last_fields
    for cell in state.cells_in(Ref(symbol)) if symbol and emptied else ():
        if (field := cell.field) and not any(field in last_fields(each) for each in emptied):
            slot, held = state.frame.slot_at(cell), state.frame.held_at(cell, True)
            stores.drop(state, cell, held, replace(event, verb=Verb.FREE_HOLDER, subject=cell.label, slot=slot))


def _note_evidence(frame: Frame, symbol: Symbol, event: Event, replaced: bool) -> None:
    knowledge = frame.knowledge
    cell = symbol.address
    if not symbol.pointer and cell and cell.field and not cell.indexed and not knowledge.fields.are_decided:
        symbol.slot = frame.slot_at(cell)
        knowledge.traits.handles.add(symbol.slot)
    if symbol.slot:
        frame.seen.releases.note_slot(symbol.slot, Release.REPLACED if replaced else Release.PLAIN)
        if event.verb is not Verb.STORE and not frame.function.system:
            knowledge.releases.sites.add(symbol.slot, (event.inner or event.at, event))
        if frame.function.duty is not Duty.NONE:
            knowledge.releases.classes.add(symbol.slot, class_of(frame.function))
        if frame.function.duty is Duty.DESTROY:
            knowledge.releases.by_destructor.add(symbol.slot, event.inner or event.at)
        if not replaced:
            knowledge.releases.first.add(symbol.slot, replace(event, subject=plain_name(frame.function.name)))


def _empty_block(state: State, symbol: Symbol, pointee: Type | None, event: Event) -> bool:
    """Let go of what a freed block holds. False if nothing is known of that here, so that callers must see to it."""
    typed = pointee is not None and (pointee.kind is TypeKind.RECORD or pointee.is_data_pointer)
    record = pointee.record if pointee and typed else symbol.shape.record
    if not (typed or record or symbol.shape.find().views or state.cells_in(Ref(symbol))):
        return False
    lifetime.empty(state, symbol, record, replace(event, verb=Verb.FREE_HOLDER))
    return True
