"""Doubts about what a field or a container is believed to own.

`frame.seen` is what the function does on any of its paths. A *mixed* slot owns for some of its users only, and a
*tagged* one only if a flag says so; `flag_tests` are the branches on such a flag. A `modelled` slot is the elements of
a container like `std::vector`, and a `direct` one is a field or a global itself.
"""

from ownership.infer.walk.frame import Frame
from ownership.infer.walk.ledger import Reason, Rule, alternatives_of, slot_behind
from ownership.infer.walk.state import releases_in
from ownership.infer.walk.values import Origin, Verb


def rests_on_mixed_slot(frame: Frame, reason: Reason, lost: bool) -> bool:
    """Whether a slot that it rests on owns in some objects and not in others, or follows no ownership at all."""
    knowledge, slot = frame.knowledge, slot_behind(reason)
    slots = [other.find() for other in (slot, *(event.slot for event in reason.history)) if other]
    mixed = any(map(knowledge.is_mixed, slots))
    if reason.rule is Rule.FREED_ONCE:  # sure enough, if the flags that decide it were known
        mixed &= bool(reason.flag_tests) or any(event.in_callee for event in (reason.event, *reason.history))
    elif reason.rule is Rule.SAME_FAMILY:
        mixed &= bool(slot and slot.modelled)
    elif reason.rule is Rule.ELEMENTS_OWNED and slot and not reason.history:  # an iterator of unknown origin
        mixed |= any(source.origin is Origin.BORROWED for source in alternatives_of(reason.symbol))
    # A slot is `guessed` if what it holds goes to an unknown function whose name suggests a release.
    if mixed or (slot and (knowledge.fields.is_unmanaged(slot) or slot in knowledge.traits.guessed)):
        return True
    # A store into a tagged slot may not have handed the object over.
    if reason.rule is Rule.FREED_ONCE and reason.symbol and reason.symbol not in frame.seen.releases.always_taken:
        return not knowledge.traits.tagged.isdisjoint(frame.seen.writes.destinations.get(reason.symbol, ()))
    if reason.rule is not Rule.BALANCE:
        return False
    if lost:
        return slot in knowledge.traits.tagged and bool(reason.flag_tests) and reason.event.verb is Verb.OVERWRITE
    stores = (event.slot.find() for event in reason.history if event.slot and event.verb is Verb.STORE)
    return reason.symbol not in frame.seen.releases.always_taken and not knowledge.traits.tagged.isdisjoint(
        (slot, *stores)
    )


def has_collapsed_elements(frame: Frame, reason: Reason) -> bool:
    """Whether casts have made the elements' shape stand for any pointer, so a demand may be another container's."""
    slot = slot_behind(reason)
    return slot is not None and frame.knowledge.structure.shapes.is_collapsed(slot.target)


def is_released_from_copy(frame: Frame, reason: Reason) -> bool:
    """Whether a callee releases an element of its own copy of a container, and so cannot remove the original."""
    slot = slot_behind(reason)
    is_count = reason.rule is not Rule.SAME_FAMILY
    return (
        is_count
        and frame.seen.releases.from_copy
        and slot is not None
        and slot.modelled
        and not slot.name
        and not releases_in(reason.history)
    )


def is_stale_family(frame: Frame, reason: Reason) -> bool:
    """Whether a field's family comes only from an early sweep, in which some other field was taken to own."""
    symbol, knowledge = reason.symbol, frame.knowledge
    # It applies only to what an ordinary field held when the function began.
    if symbol is None or not symbol.original or symbol.slot is None or not symbol.slot.direct or symbol.slot.modelled:
        return False
    return not knowledge.fields.is_family_current(symbol.slot, symbol.family) and not symbol.slot.always_owns
