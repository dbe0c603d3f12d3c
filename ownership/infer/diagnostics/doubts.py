"""Reasons not to believe a violation. Each is a way in which right code is known to break the model.

A violation that has one is an escape: shown on request, or if value flow finds a path that settles it.
"""

from ownership.infer.boundary.balances import must_keep_order
from ownership.infer.structure.shapes import Slot
from ownership.infer.walk.frame import Frame
from ownership.infer.walk.ledger import Reason, Rule, slot_behind, sources, spendings
from ownership.infer.walk.state import releases
from ownership.infer.walk.values import NOT_HEAP, Origin, Symbol, Verb
from ownership.ir.types import TypeKind
from ownership.ir.units import Duty
from ownership.solver.linear import ZERO
from ownership.spec.vocabulary import RESULT, Set, Signature, Take


def is_excused(frame: Frame, reason: Reason) -> bool:
    """Whether the function does release this on another path, and tells the paths apart by the object's own state."""
    symbol = reason.symbol
    if symbol is None or reason.rule not in (Rule.BALANCE, Rule.ELEMENTS_RELEASED):
        return False
    if reason.rule is Rule.BALANCE and _is_argument(symbol):
        return bool(reason.tests)
    if symbol in frame.seen.released_late:  # so the test that came before is not what decides
        return False
    released = reason.rule is Rule.BALANCE and not frame.seen.released.isdisjoint(sources(symbol))
    if not released and slot_behind(reason) not in frame.seen.released_from:
        return False
    return bool(reason.tests) or (symbol.address is not None and frame.layout.in_union(symbol.address.fields))


def is_doubtful(frame: Frame, reason: Reason, lost: bool) -> bool:
    if (
        _rests_on_misuse(frame, reason, lost)
        or _rests_on_mixed_slot(frame, reason, lost)
        or _is_picked_from_copy(frame, reason)
    ):
        return True
    if lost and (_is_unlinked_for_caller(frame, reason) or _is_untold_argument(frame, reason)):
        return True
    if reason.rule is Rule.SAME_FAMILY:
        return _is_stale_family(frame, reason)
    if reason.rule is not Rule.BALANCE:
        return lost and reason.doubt is not None and reason.rule is Rule.ELEMENTS_RELEASED
    if not lost:
        return _is_scratch(frame, reason) or not _is_surely_overspent(frame, reason)
    return (
        reason.doubt is not None
        or _goes_with_another_member(frame, reason)
        or _is_handle_to_shared(reason)
        or _was_lent(frame, reason)
        or _is_released_as_another_type(frame, reason)
        or _is_remote(reason)
        or _is_opted_out(frame, reason)
        or _is_offered_nothing(frame, reason)
        or _is_overwritten_afar(reason)
        or _is_from_table_of_constants(reason)
        or any(_may_be_absent(frame, source, reason) for source in sources(reason.symbol))
    )


def _is_argument(symbol: Symbol | None) -> bool:
    return symbol is not None and symbol.path is not None and not symbol.path.steps


def _rests_on_misuse(frame: Frame, reason: Reason, lost: bool) -> bool:
    """A null argument need not be cleaned up after, unless the function reports other failures so, and cleans up."""
    tidy = frame.function.returns.kind is TypeKind.NUMBER and reason.symbol in frame.seen.given_up
    return reason.assumed and not (lost and tidy and _is_argument(reason.symbol) and reason.event.verb is Verb.RETURN)


def _rests_on_mixed_slot(frame: Frame, reason: Reason, lost: bool) -> bool:
    """Whether a slot that it turns on owns in some objects and not in others, or follows no ownership at all."""
    knowledge, slot = frame.knowledge, slot_behind(reason)
    slots = [each.find() for each in (slot, *(event.slot for event in reason.history)) if each]
    mixed = any(map(knowledge.is_mixed, slots))
    if reason.rule is Rule.FREED_ONCE:  # sure enough, if the flags that decide it were known
        mixed &= bool(reason.tests) or any(event.inner for event in (reason.event, *reason.history))
    elif reason.rule is Rule.SAME_FAMILY:
        mixed &= bool(slot and slot.listed)
    elif reason.rule is Rule.ELEMENTS_OWNED and slot and not reason.history:  # objects of one template may differ
        mixed |= "<" in slot.label and len(knowledge.endings[slot]) > 1
    if mixed or (slot and (knowledge.is_unmanaged(slot) or slot in knowledge.guessed)):
        return True
    if reason.rule is Rule.FREED_ONCE and reason.symbol and reason.symbol not in frame.seen.given_up:
        return not knowledge.tagged.isdisjoint(frame.seen.homes.get(reason.symbol, ()))
    if reason.rule is not Rule.BALANCE:
        return False
    if lost:
        return slot in knowledge.tagged and bool(reason.tests) and reason.event.verb is Verb.OVERWRITE
    stores = (event.slot.find() for event in reason.history if event.slot and event.verb is Verb.STORE)
    return reason.symbol not in frame.seen.given_up and not knowledge.tagged.isdisjoint((slot, *stores))


def _is_picked_from_copy(frame: Frame, reason: Reason) -> bool:
    """A callee that releases one element of its own copy of a container cannot take it out of the original."""
    slot = slot_behind(reason)
    return frame.seen.picks and slot is not None and slot.listed and not slot.name and not releases(reason.history)


def _is_untold_argument(frame: Frame, reason: Reason) -> bool:
    """Whether an argument is believed to be owned only because other paths store it.

    That proves little of a link, which may be stored only for show, or where no caller is seen to pass an allocation.
    """
    symbol, knowledge = reason.symbol, frame.knowledge
    if symbol is None or symbol.path is None or reason.rule is not Rule.BALANCE or releases(reason.history):
        return False
    if not _is_argument(symbol) or any(event.verb is Verb.RETAIN for event in reason.history):
        return False
    homes = set() if symbol in frame.seen.given_up else frame.seen.homes.get(symbol, set())
    if any(each.link or each in knowledge.tagged or each in frame.seen.removed_from for each in homes):
        return True
    if (frame.function.name, symbol.path.root) in knowledge.arguments:
        return False
    is_callback = frame.function.name in knowledge.structure.graph.targets.address_taken
    return bool(homes) or frame.function.duty is Duty.CONSTRUCT or (is_callback and reason.guarded)


def _is_unlinked_for_caller(frame: Frame, reason: Reason) -> bool:
    """Whether what leaves a container may well be one of the arguments, which the caller still has."""
    slot, symbol = slot_behind(reason), reason.symbol
    removed = any(event.verb is Verb.REMOVE for event in (reason.event, *reason.history))
    if (
        removed
        and reason.rule is Rule.BALANCE
        and symbol
        and (_is_argument(symbol) or (symbol.path and slot and slot.link))
    ):
        return True
    if slot is None or slot.listed or slot.direct or reason.rule not in (Rule.BALANCE, Rule.ELEMENTS_RELEASED):
        return False
    holders = {symbol, symbol and symbol.address and symbol.address.symbol}
    others = [each for each in frame.parameters if each not in holders and each.pointer]
    if removed and slot.target.records:
        return any(each.shape.find().records == slot.target.records for each in others)
    return reason.rule is Rule.ELEMENTS_RELEASED and any(_holds(each, slot) for each in others)


def _holds(container: Symbol, slot: Slot) -> bool:
    return any(each.find() is slot for slots in container.shape.find().views.values() for each in slots)


def _goes_with_another_member(frame: Frame, reason: Reason) -> bool:
    """Members that are made together are often tested by just one of them."""
    symbol = reason.symbol
    if not reason.guarded or symbol is None or _is_argument(symbol):
        return False
    return reason.event.verb is Verb.OVERWRITE or symbol.slot in frame.seen.released_from


def _is_from_table_of_constants(reason: Reason) -> bool:
    origins = {each.origin for each in sources(reason.symbol)}
    return Origin.STATIC in origins and origins <= {Origin.STATIC, Origin.LOADED, Origin.NOTHING}


def may_report_failure(frame: Frame, reason: Reason, signature: Signature) -> bool:
    """Whether a function that keeps its argument only on success returns a code, such as `-errno`, of unknown sign."""
    path = reason.symbol.path if reason.symbol and _is_argument(reason.symbol) else None
    if path is None or reason.event.at not in frame.seen.vague_exits or frame.function.returns.is_data_pointer:
        return False
    moves = (
        any(
            (isinstance(each, Take) and each.path == path) or (isinstance(each, Set) and each.source == path)
            for each in outcome.effects
        )
        for outcome in signature.outcomes
        if any(test.left == RESULT for test in outcome.guard) and all(test.left == RESULT for test in outcome.guard)
    )
    return not all(moves)


def _is_overwritten_afar(reason: Reason) -> bool:
    """Whether a callee overwrites what this function never saw, in an object that is distant or has several types."""
    symbol = reason.symbol
    if symbol is None or symbol.address is None or reason.event.verb is not Verb.OVERWRITE or not reason.event.callee:
        return False
    unseen = symbol.origin in (Origin.ENTRY, Origin.LOADED) and not symbol.name
    return unseen and (symbol.depth > 1 or len(symbol.address.symbol.shape.find().records) > 1)


def _is_stale_family(frame: Frame, reason: Reason) -> bool:
    """Whether a field's family comes only from an early sweep, in which some other field was taken to own."""
    symbol, knowledge = reason.symbol, frame.knowledge
    if symbol is None or not symbol.original or symbol.slot is None or not symbol.slot.direct or symbol.slot.listed:
        return False
    return (symbol.slot, symbol.family) not in knowledge.final_families and not symbol.slot.always


def _is_opted_out(frame: Frame, reason: Reason) -> bool:
    """Whether a member is released unless a `bool` parameter says that the caller sees to it."""
    types = (frame.function.variables.get(name) for name in frame.function.parameters)
    flags = (
        each
        for each, held in zip(frame.parameters, types, strict=True)
        if held and held.spelling.lower().endswith("bool")
    )
    is_member = reason.symbol is not None and reason.symbol.address is not None and reason.symbol in frame.seen.released
    return is_member and reason.event.verb is Verb.OVERWRITE and not frame.seen.tested.isdisjoint(flags)


def _is_offered_nothing(frame: Frame, reason: Reason) -> bool:
    """Whether a callback that releases on some paths fails to on others, and no allocation is seen to reach it."""
    slot = slot_behind(reason)
    return (
        reason.event.verb is Verb.CALL_BACK
        and reason.symbol in frame.seen.released
        and slot not in frame.knowledge.allocations
    )


def _is_remote(reason: Reason) -> bool:
    """Whether other paths release something two pointers from an argument, which this path may not even have."""
    symbol = reason.symbol
    return symbol is not None and symbol.path is not None and symbol.depth > 1 and reason.event.verb is Verb.RETURN


def _is_released_as_another_type(frame: Frame, reason: Reason) -> bool:
    """Whether the same member is released by way of a cast to a record that contains its holder, or that it starts."""
    cell = reason.symbol.address if reason.symbol else None
    others = (
        each.address for each in frame.seen.released if cell and each.address and each.address.symbol is cell.symbol
    )
    pairs = (sorted((each.fields, cell.fields), key=len) for each in others if cell)
    return any(0 < len(short) < len(long) and long[-len(short) :] == short for short, long in pairs)


def _is_scratch(frame: Frame, reason: Reason) -> bool:
    """Whether a static record is filled, used and emptied in one call. It dangles, but the next call never looks."""
    released, slot = releases(reason.history), slot_behind(reason)
    if reason.symbol is None or len(released) != 1 or reason.history[-1] not in released:
        return False
    blind = (each.reason for each in frame.ledger.entries if each.reason.rule is Rule.SLOT_EMPTY)
    return not frame.seen.in_statics.isdisjoint(sources(reason.symbol)) and any(
        slot_behind(each) is slot for each in blind
    )


def _was_lent(frame: Frame, reason: Reason) -> bool:
    """Whether a local record's member, which a callee may replace, started out as an argument that no caller allocates."""
    symbol = reason.symbol
    if symbol is None or symbol.address is None or symbol.address.symbol.origin is not Origin.STACK:
        return False
    lent = (
        each
        for number, each in enumerate(frame.parameters)
        if (frame.function.name, number) not in frame.knowledge.arguments
    )
    return any(slot_behind(reason) in frame.seen.homes.get(each, ()) for each in lent)


def _is_handle_to_shared(reason: Reason) -> bool:
    """A result that its maker has also left somewhere else may be only a handle, which callers are free to ignore."""
    return reason.event.verb is Verb.IGNORE and all(each.shared for each in sources(reason.symbol))


def _may_be_absent(frame: Frame, symbol: Symbol, reason: Reason) -> bool:
    """Whether what seems to be lost may never have been there, or may be held under another name."""
    address = symbol.address
    if address is None:
        return False
    if frame.layout.in_union(address.fields) and symbol.origin is not Origin.ALLOCATED:
        # Another member may be the one in use, unless this is a destroyer that asks which is.
        return not (reason.event.verb is Verb.FREE_HOLDER and reason.tests)
    retained = any(event.verb is Verb.RETAIN for event in reason.history)
    relinked = reason.event.verb is Verb.OVERWRITE and symbol.origin is not Origin.ALLOCATED
    return (relinked and address.field is not None and frame.layout.is_link(address.field)) or (
        retained and address.indexed
    )


def _is_surely_overspent(frame: Frame, reason: Reason) -> bool:
    """A pointer that was only found in memory may have been detached from its owner in a way that the model missed."""
    symbol, released = reason.symbol, releases(reason.history)
    if symbol is None:
        return False
    origins = {source.origin for source in sources(symbol)}
    if len(released) > 1 or origins == {Origin.HANDED}:
        return True
    if origins <= set(NOT_HEAP):
        return bool(released)
    if origins == {Origin.BORROWED}:
        return bool(released) and frame.program.spec(symbol.maker) is not None
    if origins == {Origin.ALLOCATED}:
        return reason.doubt is None
    holder = symbol.address.symbol if symbol.address else None
    if reason.event.verb is Verb.HAND_BACK and symbol.path and symbol.slot in frame.knowledge.destroyed:
        return True
    if released and symbol.slot and must_keep_order(frame, symbol):
        return True
    # A member that goes with its holder would have been believed to own, had that been seen in time to vote.
    outvoted = symbol.slot is None or frame.owns(symbol.slot) != ZERO or frame.knowledge.is_contested(symbol.slot)
    return bool(released) and (len(spendings(reason)) > 1 or (holder in frame.seen.freed and outvoted))
