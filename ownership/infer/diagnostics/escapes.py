"""Where the model ends. A violation beyond it is an *escape*: its constraint was only a guess.

`flag_tests` are the branches on a flag in an object or its holder. A *tagged* slot owns only if such a flag says so,
and a *mixed* one for only some of its users.
"""

from ownership.infer.walk.frame import Frame
from ownership.infer.walk.ledger import Reason, Rule, alternatives_of, slot_behind, transfers
from ownership.infer.walk.values import NOT_HEAP, Origin, Verb


def is_decided_by_flag(frame: Frame, reason: Reason) -> bool:
    """Whether another path does release what seems lost, as its own state says: `if (s->heap) free(s->text)`."""
    symbol = reason.symbol
    if symbol is None or reason.rule not in (Rule.BALANCE, Rule.ELEMENTS_RELEASED):
        return False
    if reason.rule is Rule.BALANCE and symbol.path and not symbol.path.steps:
        return bool(reason.flag_tests)
    if symbol in frame.seen.releases.after_overwrite:  # so the test that came before is not what decides
        return False
    released = reason.rule is Rule.BALANCE and not frame.seen.releases.objects.isdisjoint(alternatives_of(symbol))
    if not released and slot_behind(reason) not in {*frame.seen.releases.slots, *frame.seen.lists.unlinked}:
        return False
    cell = None if symbol.origin is Origin.ALLOCATED else symbol.address  # a new object is in use, whatever the tag
    return bool(reason.flag_tests) or (cell is not None and frame.layout.in_union(cell.fields))


def is_escape(frame: Frame, reason: Reason, is_leak: bool) -> bool:
    """Whether the object left the model's sight, or its path or its slot is one that the model does not follow."""
    if reason.assumed or (is_leak and reason.escape):
        return True
    if reason.rule is Rule.BALANCE and not is_leak and not _has_known_owner(reason):
        return True
    return _is_in_unfollowed_slot(frame, reason)


def _has_known_owner(reason: Reason) -> bool:
    """Whether the model knows who else has what is released. A pointer found in memory may have left its owner."""
    sources = alternatives_of(reason.symbol)
    if len(transfers(reason)) > 1 or all(each.origin in (*NOT_HEAP, Origin.STAND_IN) for each in sources):
        return True
    return not reason.escape and all(
        each.slot or each.origin in (Origin.ALLOCATED, Origin.BORROWED) for each in sources
    )


def _is_in_unfollowed_slot(frame: Frame, reason: Reason) -> bool:
    """Whether a slot that it rests on owns in some objects and not in others, or follows no ownership at all."""
    knowledge = frame.knowledge
    if reason.rule in (Rule.FREED_ONCE, Rule.SAME_FAMILY) and not reason.flag_tests:
        return False  # two releases, or one of the wrong family, are wrong whoever owns
    slots = {slot.find() for slot in (slot_behind(reason), *(event.slot for event in reason.history)) if slot}
    if any(knowledge.is_mixed(slot) or knowledge.fields.is_unmanaged(slot) for slot in slots):
        return True
    # A slot is `guessed` if what it holds goes to an unknown function whose name suggests a release.
    if not knowledge.traits.guessed.isdisjoint(slots):
        return True
    is_stored = any(event.verb is Verb.STORE for event in reason.history)
    return (is_stored or bool(reason.flag_tests)) and not knowledge.traits.tagged.isdisjoint(slots)
