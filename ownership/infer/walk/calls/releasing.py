"""Give an object to a callee that takes it: the checks on that, and the field evidence that it provides."""

from msgspec.structs import replace

from ownership.infer.walk.calls.application import Invocation
from ownership.infer.walk.frame import Frame
from ownership.infer.walk.ledger import Priority, Reason, Rule
from ownership.infer.walk.memory import indices, intrusive_lists, lifetime, refcounts, removal, stores
from ownership.infer.walk.observations import ReleaseKind
from ownership.infer.walk.state import State, releases_in
from ownership.infer.walk.values import Event, Origin, Ref, Symbol, Value, Verb
from ownership.ir.types import Location, Type, TypeKind, plain_name
from ownership.ir.units import Duty
from ownership.program.hierarchy import class_of
from ownership.program.layout import Role
from ownership.solver.linear import ONE, ZERO, Linear


def release(
    state: State, value: Value, amount: Linear, event: Event, pointee: Type | None, replaced: bool, maybe: bool = False
) -> None:
    """Give `amount` of an object's ownership to a callee.

    `pointee` is what the source says the object is. It is `replaced` if the callee puts another in its place.
    The event's verb is FREE_BLOCK for a callee like `free`, which knows nothing of the object's members.
    If the callee only `maybe` takes it, the object lives on.
    """
    symbol = state.object_of(value)
    if symbol is None or amount == ZERO or not isinstance(value, Ref):
        return
    frame, account = state.frame, state.account(symbol)
    family = frame.program.specs.families.get(event.family or "") if amount == ONE else None
    # A release is `final` if it ends the object, which one of several counted references does not.
    final = family is not None and not family.counted and not account.was_retained and not maybe
    role = value.field and frame.layout.role(value.field)
    # A spec may give a member the role of holding its container's elements, as in `free(array->pdata)`.
    if role and role[0] is Role.ELEMENTS and value.steps[-1] == value.field:
        _free_elements(state, value, event)
        return
    if final and value.indexed and frame.is_specified(symbol):  # a list is freed through a cursor into it
        state.note_escape(value, replace(event, verb=Verb.SPLIT))  # the nodes before this one may be lost
        return
    if final and account.freed:
        # A double free may be an escape if a flag says who owns, or if a callee's test for null is assumed to hold.
        tests, assumed = account.holder_tests | _holder_tests(state, symbol), None in state.null_tests
        reason = Reason(Rule.FREED_ONCE, event, symbol, (account.freed,), flag_tests=tests, assumed=assumed)
        frame.ledger.require(ZERO.minus(ONE), Priority.SPEC, reason)
        return
    if final and account.escape and account.escape.verb is Verb.KEEP:  # a spec says that an earlier callee keeps it
        reason = Reason(Rule.FREED_ONCE, event, symbol, escape=account.escape)
        frame.ledger.require(ZERO.minus(ONE), Priority.UNKNOWN, reason)
    if final and symbol.origin is Origin.UNKNOWN and frame.program.specs.library.has(symbol.returned_by):
        lent = Event(Verb.HAND_BACK, symbol.at, callee=symbol.returned_by)  # templates pass on what they were given
        frame.ledger.require(ZERO.minus(ONE), Priority.UNKNOWN, Reason(Rule.FREED_ONCE, event, symbol, escape=lent))
    if family:
        _require_family(frame, symbol, event)
    is_raw = event.verb is Verb.FREE_BLOCK and pointee is not None and pointee.kind is TypeKind.VOID
    if is_raw and frame.layout.holds_library_memory(symbol.exact_record):
        state.doubt(event.at, f"what a string or a container in '{symbol.label}' holds leaks unless it was destroyed")
    if final and not replaced:
        intrusive_lists.unlink_freed(state, symbol, event)
    if not replaced:
        intrusive_lists.drop_links(state, symbol, event)
    if event.verb is Verb.FREE_BLOCK and _empty_block(state, symbol, pointee, event):
        event = replace(event, verb=Verb.RELEASE)
    elif event.verb is Verb.FREE_BLOCK and symbol.slot and event.family and not symbol.path:
        frame.seen.releases.untyped_blocks[symbol.slot] = event.family
    if amount == ONE and not (maybe or account.was_retained):
        indices.doubt_release(state, symbol, event)
    if final:
        _mark_freed(state, symbol, event)
    # In `if (--p->refs == 0) free(p)`, the decrement has spent the reference, so the balance stays as it is.
    if refcounts.is_last_release(state, symbol):
        if symbol in frame.seen.releases.decremented:
            _note_evidence(frame, symbol, event, replaced)
        frame.seen.releases.freed.add(symbol)
        return
    if symbol.path and event.verb is not Verb.STORE and (site := _site(frame, symbol, event)):
        frame.seen.releases.sites.setdefault(symbol.path, site)
    state.add_balance(value, ZERO.minus(amount), event)
    if final and pointee and frame.layout.is_adoptable(pointee.record):  # its parent may have owned it until now
        state.update(symbol, maybe_taken=True, taken_when=())
    frame.seen.releases.objects.update(symbol.alternatives)
    if any(earlier.verb is Verb.OVERWRITE and earlier.callee for earlier in account.history):
        frame.seen.releases.after_overwrite.add(symbol)
    # A node that was unlinked is the function's, whichever of its lists it was found on.
    is_unlinked = intrusive_lists.lists_left(account) or symbol in frame.seen.lists.detached
    if amount == ONE and not account.was_retained and not is_unlinked:
        _note_evidence(frame, symbol, event, replaced)


def _free_elements(state: State, array: Ref, event: Event) -> None:
    """Free the array inside a specified container. That drops its elements, unless it is only resized."""
    if event.verb is Verb.FREE_BLOCK:
        container = Ref(array.symbol, array.steps[:-1])
        lifetime.untrack_elements(state, container)
        event = replace(event, verb=Verb.FREE_HOLDER, subject=array.label)
        removal.clear(state, container, state.frame.slot_at(array), False, event)


def _site(frame: Frame, symbol: Symbol, event: Event) -> Location | None:
    """The place to show callers for a release: the innermost for a member, but never one in a system header."""
    if frame.function.system:
        return event.in_callee
    return event.in_callee if event.in_callee and symbol.address else event.at


def require_whole(state: State, invocation: Invocation, derived: str) -> None:
    """Report `delete base` with no virtual destructor, unless the object is known not to be a `derived`."""
    symbol, base = state.object_of(invocation.arguments[0]), invocation.pointee(0)
    if symbol and base and not all(source.exact_record == base.record for source in symbol.alternatives):
        event = Event(Verb.FREE_HOLDER, invocation.at, plain_name(derived), plain_name(base.record))
        state.frame.ledger.require(ONE, Priority.SPEC, Reason(Rule.WHOLE_OBJECT, event, symbol))


def _require_family(frame: Frame, symbol: Symbol, event: Event) -> None:
    """Require that a release be of the object's family. If only its slot can tell that, check after the walk.

    A field or a global that is itself the slot (`direct`) and only borrows says nothing of the family.
    """
    if symbol.family is None and symbol.slot and (not symbol.slot.direct or frame.owns(symbol.slot) != ZERO):
        frame.seen.releases.unknown_family.setdefault(symbol, event)
    elif symbol.family not in (None, event.family):
        frame.ledger.require(ONE, Priority.SPEC, Reason(Rule.SAME_FAMILY, event, symbol))


def require_families(frame: Frame) -> None:
    """Check the families that were not known at a release, as when a destroyer is set before any insertion."""
    for symbol, event in list(frame.seen.releases.unknown_family.items()):
        slot, allocations, releases = symbol.slot, frame.knowledge.allocations, frame.knowledge.releases
        others = set(allocations.families[slot]) - {event.family} if slot else set()
        # If all that is in the slot is released by one family, a single allocation of another is a mismatch.
        releases_all = slot and (slot.always_owns or slot.modelled or slot in releases.by_destructor)
        alike = slot and releases_all and all(release.family == event.family for _, release in releases.sites[slot])
        every = symbol.origin is Origin.STAND_IN or alike
        symbol.family = min(others) if every and others else allocations.family_in(slot)
        _require_family(frame, symbol, event)


def _holder_tests(state: State, symbol: Symbol) -> frozenset[Location]:
    """The branches on a flag that says whether an object's holder owns it."""
    cells = (cell for cell, content in state.cells.items() if content == Ref(symbol))
    flagged = (cell.symbol for cell in cells if state.frame.slot_at(cell) in state.frame.knowledge.traits.optional)
    return frozenset(at for holder in flagged for at in state.account(holder).flag_tests)


def _mark_freed(state: State, symbol: Symbol, event: Event) -> None:
    state.update(symbol, freed=event, holder_tests=state.account(symbol).holder_tests | _holder_tests(state, symbol))
    state.frame.seen.releases.freed.add(symbol)
    for cell in state.cells_in(Ref(symbol)):
        if (member := state.object_of(state.cells[cell])) and releases_in(state.account(member).history):
            state.add_history(member, event)  # it was released already, and freeing its holder does so again


def drop_unforeseen(state: State, value: Value, freed_records: frozenset[str], event: Event) -> None:
    """Drop the members that a callee does not know of, as when `free_base(&d->base)` frees all of `d`."""
    symbol, last_fields = state.object_of(value), state.frame.layout.last_fields
    for cell in state.cells_in(Ref(symbol)) if symbol and freed_records else ():
        if (field := cell.field) and not any(field in last_fields(record) for record in freed_records):
            slot, share = state.frame.slot_at(cell), state.frame.share_at(cell, True)
            stores.drop(state, cell, share, replace(event, verb=Verb.FREE_HOLDER, subject=cell.label, slot=slot))


def _note_evidence(frame: Frame, symbol: Symbol, event: Event, replaced: bool) -> None:
    """Record that the slot which `symbol` came from is released from, and by what kind of function.

    A number that is released from a member, as by `close(p->fd)`, shows that the member holds handles.
    """
    knowledge = frame.knowledge
    cell = symbol.address
    if not symbol.pointer and cell and cell.field and not cell.indexed and not knowledge.fields.are_decided:
        symbol.slot = frame.slot_at(cell)
        knowledge.traits.handles.add(symbol.slot)
    if symbol.slot:
        frame.seen.releases.note_slot(symbol.slot, ReleaseKind.REPLACED if replaced else ReleaseKind.PLAIN)
        if event.verb is not Verb.STORE and not frame.function.system:
            knowledge.releases.sites.add(symbol.slot, (event.in_callee or event.at, event))
        if frame.function.duty is not Duty.NONE:
            knowledge.releases.classes.add(symbol.slot, class_of(frame.function))
        if frame.function.duty is Duty.DESTROY:
            knowledge.releases.by_destructor.add(symbol.slot, event.in_callee or event.at)
        if not replaced:
            knowledge.releases.first.add(symbol.slot, replace(event, subject=plain_name(frame.function.name)))


def _empty_block(state: State, symbol: Symbol, pointee: Type | None, event: Event) -> bool:
    """Drop the members of a freed block. Return false if its type is unknown here, so that callers must do it."""
    typed = pointee is not None and (pointee.kind is TypeKind.RECORD or pointee.is_data_pointer)
    record = pointee.record if pointee and typed else symbol.shape.record
    if not (typed or record or symbol.shape.find().views or state.cells_in(Ref(symbol))):
        return False
    lifetime.drop_members(state, symbol, record, replace(event, verb=Verb.FREE_HOLDER))
    return True
