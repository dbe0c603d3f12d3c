"""Doubts that an argument was the function's to release.

`frame.seen` is what the function does on any of its paths. A *link* is a field like `next`, and a *tagged* slot owns
only if a flag says so. A symbol's `path` is how a caller names it, and its `address` is the cell that it was found in.
"""

from ownership.infer.walk.frame import Frame
from ownership.infer.walk.ledger import Reason, Rule, slot_behind
from ownership.infer.walk.state import releases_in
from ownership.infer.walk.values import Origin, Symbol, Verb
from ownership.ir.types import TypeKind
from ownership.ir.units import Duty
from ownership.spec.vocabulary import RESULT, Signature, moved_by


def is_argument(symbol: Symbol | None) -> bool:
    return symbol is not None and symbol.path is not None and not symbol.path.steps


def rests_on_misuse(frame: Frame, reason: Reason, is_leak: bool) -> bool:
    """Whether a path needs a null argument, or a loop that misses elements, and so may never be taken.

    An argument's leak at a return is still believed if the function returns a status, and elsewhere passes that
    argument to a callee that always takes it: it does clean up after other failures.
    """
    tidy = frame.function.returns.kind is TypeKind.NUMBER and reason.symbol in frame.seen.releases.always_taken
    return reason.assumed and not (is_leak and tidy and is_argument(reason.symbol) and reason.event.verb is Verb.RETURN)


def is_untold_argument(frame: Frame, reason: Reason) -> bool:
    """Whether an argument is believed to be owned only because other paths store it.

    That proves little of a link, which may be stored only for show, or where no caller is seen to pass an allocation.
    """
    symbol, knowledge = reason.symbol, frame.knowledge
    if symbol is None or symbol.path is None or reason.rule is not Rule.BALANCE or releases_in(reason.history):
        return False
    if not is_argument(symbol) or any(event.verb is Verb.RETAIN for event in reason.history):
        return False
    seen = frame.seen
    slots = set() if symbol in seen.releases.always_taken else seen.writes.destinations.get(symbol, set())
    if any(slot.is_link or slot in knowledge.traits.tagged or slot in seen.elements.removed_from for slot in slots):
        return True
    if (frame.function.name, symbol.path.root) in knowledge.allocations.arguments:
        return False
    # No caller is seen to allocate it. A constructor may only borrow, and a callback may leave on a null member.
    is_callback = frame.function.name in knowledge.structure.graph.targets.address_taken
    return bool(slots) or frame.function.duty is Duty.CONSTRUCT or (is_callback and reason.null_sibling)


def may_report_failure(frame: Frame, reason: Reason, signature: Signature) -> bool:
    """Whether a function that keeps its argument only on success returns a code, such as `-errno`, of unknown sign."""
    path = reason.symbol.path if reason.symbol and is_argument(reason.symbol) else None
    if path is None or reason.event.at not in frame.seen.outputs.unknown_sign or frame.function.returns.is_data_pointer:
        return False
    by_result = (outcome for outcome in signature.outcomes if {test.left for test in outcome.guard} == {RESULT})
    return not all(path in map(moved_by, outcome.effects) for outcome in by_result)


def is_unlinked_for_caller(frame: Frame, reason: Reason) -> bool:
    """Whether what leaves a container may well be one of the arguments, which the caller still has."""
    slot, symbol = slot_behind(reason), reason.symbol
    removed = any(event.verb is Verb.REMOVE for event in (reason.event, *reason.history))
    is_callers = is_argument(symbol) or bool(symbol and symbol.path and slot and slot.is_link)
    if symbol and symbol.name and symbol.slot and symbol.slot.intrusive:
        return False  # the function found it on the list for itself
    if removed and is_callers and reason.rule is Rule.BALANCE:
        return True
    # The rest is about the elements of C arrays and containers, as in `remove(list, item)`: another argument may be the
    # element, or another container of it.
    if slot is None or slot.modelled or slot.direct or reason.rule not in (Rule.BALANCE, Rule.ELEMENTS_RELEASED):
        return False
    holders = {symbol, symbol and symbol.address and symbol.address.symbol}
    others = [parameter for parameter in frame.parameters if parameter not in holders and parameter.pointer]
    if removed and slot.target.records:
        return any(parameter.shape.find().records == slot.target.records for parameter in others)
    return reason.rule is Rule.ELEMENTS_RELEASED and any(parameter.shape.has_slot(slot) for parameter in others)


def was_lent(frame: Frame, reason: Reason) -> bool:
    """Whether a local record's member started out as an argument that no caller allocates: `local.name = name`."""
    symbol = reason.symbol
    if symbol is None or symbol.address is None or symbol.address.symbol.origin is not Origin.STACK:
        return False
    allocated, name = frame.knowledge.allocations.arguments, frame.function.name
    lent = (parameter for number, parameter in enumerate(frame.parameters) if (name, number) not in allocated)
    return any(slot_behind(reason) in frame.seen.writes.destinations.get(parameter, ()) for parameter in lent)


def is_offered_nothing(frame: Frame, reason: Reason) -> bool:
    """Whether a callback that releases on some paths fails to on others, and no allocation is seen to reach it."""
    slot = slot_behind(reason)
    return (
        reason.event.verb is Verb.CALL_BACK
        and reason.symbol in frame.seen.releases.objects
        and slot not in frame.knowledge.allocations.sites
    )
