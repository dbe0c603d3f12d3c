"""Where the model ends. A violation beyond it is an *escape*: its constraint was only a guess.

`flag_tests` are the branches on a flag in an object or its holder. A *tagged* slot owns only if such a flag says so,
and a *mixed* one for only some of its users.
"""

from ownership.infer.walk.frame import Frame
from ownership.infer.walk.ledger import Reason, Rule, alternatives_of, slot_behind, transfers
from ownership.infer.walk.state import releases_in
from ownership.infer.walk.values import NOT_HEAP, Origin, Verb
from ownership.ir.operations import Return
from ownership.ir.types import TypeKind, plain_name
from ownership.ir.units import Duty

_MOST_SET_BY_SETTER = 3  # members: a pointer, its length and its capacity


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


def is_assumed(frame: Frame, reason: Reason, is_leak: bool) -> bool:
    """Whether a violation needs something that the programmer may know to be untrue. No witness settles that."""
    if is_leak and (_has_unknown_destructor(frame, reason) or _is_initialised(frame, reason) or _aborts(frame, reason)):
        return True
    symbol, is_return = reason.symbol, reason.event.verb is Verb.RETURN
    if not (is_leak and is_return and symbol in frame.parameters and frame.function.returns.kind is TypeKind.NUMBER):
        return reason.assumed  # a null argument, or a loop that misses elements
    if symbol in frame.seen.releases.always_taken:
        return False  # it releases this argument after other failures, so `if (!box) return -1;` should too
    return reason.assumed or reason.event.at in frame.seen.outputs.unknown_sign  # `return -errno;` is no success


def _aborts(frame: Frame, reason: Reason) -> bool:
    """Whether `main` returns a failure here. That is `exit(1)` by another name, and owes nothing."""
    returns = (end for block in frame.function.blocks if type(end := block.terminator) is Return)
    statuses = (end.value for end in returns if end.at == reason.event.at)
    return plain_name(frame.function.name) == "main" and any(isinstance(each, int) and each != 0 for each in statuses)


def _has_unknown_destructor(frame: Frame, reason: Reason) -> bool:
    """Whether a member ends with its object, and is of a class whose destructor is outside the program."""
    field = reason.symbol.address.field if reason.symbol and reason.symbol.address else None
    if field is None or reason.event.verb is Verb.OVERWRITE or frame.layout.is_modelled(field):
        return False
    return frame.layout.is_tidy(field.record) and field.record not in frame.program.hierarchy.destructors


def _is_initialised(frame: Frame, reason: Reason) -> bool:
    """Whether a function overwrites a member that it never releases, and sets most others too.

    It expects a new record, as `build(struct mesh *out)` does. So may one whose convention does not say otherwise.
    """
    symbol, contract = reason.symbol, frame.contract
    field = symbol.address.field if symbol and symbol.address and symbol.origin is Origin.ENTRY else None
    if contract and contract.is_convention:
        is_unread = reason.rule is Rule.SLOT_EMPTY or (field is not None and symbol not in frame.seen.uses.read_after)
        return reason.event.verb is Verb.OVERWRITE and is_unread and not contract.is_in_use
    if field is None or reason.event.verb is not Verb.OVERWRITE or field.record not in frame.layout.records:
        return False
    written = sum(each.record == field.record for each in frame.seen.writes.fields)
    is_most = written > max(len(frame.layout.records[field.record].members) // 2, _MOST_SET_BY_SETTER)
    return is_most and frame.function.duty is Duty.NONE and symbol not in frame.seen.releases.objects


def is_escape(frame: Frame, reason: Reason, is_leak: bool) -> bool:
    """Whether the object left the model's sight, or is held in a way that the model does not follow."""
    if is_leak and (reason.escape or _is_tested_by_sibling(frame, reason)):
        return True
    if is_leak and reason.symbol and frame.is_this(reason.symbol, Duty.DESTROY):  # whoever destroys it also frees it
        return True
    if reason.rule is Rule.BALANCE and not is_leak and not _has_known_owner(reason):
        return True
    return _is_in_unfollowed_slot(frame, reason) or _is_in_copied_container(frame, reason)


def _is_tested_by_sibling(frame: Frame, reason: Reason) -> bool:
    """Whether another member was found null, and speaks for both: `if (t->keys) { free(t->keys); free(t->data); }`."""
    symbol = reason.symbol
    if not reason.null_sibling or symbol is None:
        return False
    return reason.event.verb is Verb.OVERWRITE or symbol.slot in frame.seen.releases.slots


def _has_known_owner(reason: Reason) -> bool:
    """Whether the model knows who else has an object that is given away once too often.

    One that is only stored may be a placeholder, as in `p->text = "";`, or may have left its old owner unseen.
    """
    sources, releases = alternatives_of(reason.symbol), releases_in(reason.history)
    if len(releases) > 1:
        return True
    if all(each.origin in (Origin.ALLOCATED, Origin.STAND_IN) for each in sources):
        return not reason.escape
    is_traced = all(each.slot or each.origin in (*NOT_HEAP, Origin.BORROWED) for each in sources)
    return bool(releases) and not reason.escape and (is_traced or len(transfers(reason)) > 1)


def _is_in_copied_container(frame: Frame, reason: Reason) -> bool:
    """Whether a callee released an element of its own copy: `void f(std::vector<T *> v) { delete v[0]; }`."""
    slot = slot_behind(reason) if frame.seen.releases.from_copy and reason.rule is not Rule.SAME_FAMILY else None
    return slot is not None and slot.modelled and not slot.name and not releases_in(reason.history)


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
    # A store into a tagged slot may not hand the object over. One that is then released outright dangles there anyway.
    is_stored = any(event.verb is Verb.STORE for event in reason.history) and not releases_in(reason.history)
    return (is_stored or bool(reason.flag_tests)) and not knowledge.traits.tagged.isdisjoint(slots)
