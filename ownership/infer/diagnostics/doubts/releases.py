"""Doubts that a release is one too many.

`frame.seen` is what the function does on any of its paths. A symbol's `slot` is where it was found, and
`alternatives_of` gives what it may be on each path. `transfers` are the releases, stores and returns that gave it away.
"""

from ownership.infer.boundary.balances import must_stay_valid
from ownership.infer.structure.shapes import Shape
from ownership.infer.walk.frame import Frame
from ownership.infer.walk.ledger import Reason, Rule, alternatives_of, slot_behind, transfers
from ownership.infer.walk.state import releases_in
from ownership.infer.walk.values import NOT_HEAP, Origin, Symbol, Verb
from ownership.solver.linear import ZERO


def is_scratch(frame: Frame, reason: Reason) -> bool:
    """Whether a static record is filled, used and emptied in one call. It dangles, but the next call never looks."""
    released, slot = releases_in(reason.history), slot_behind(reason)
    if reason.symbol is None or len(released) != 1 or reason.history[-1] not in released:
        return False
    # The stores that overwrite without reading.
    blind = (entry.reason for entry in frame.ledger.entries if entry.reason.rule is Rule.SLOT_EMPTY)
    return not frame.seen.writes.in_statics.isdisjoint(alternatives_of(reason.symbol)) and any(
        slot_behind(other) is slot for other in blind
    )


def _is_from_list(frame: Frame, symbol: Symbol) -> bool:
    """Whether a node was found on an intrusive list, or lent by a callee, and lists of its kind own."""
    if not (symbol.origin is Origin.BORROWED or (symbol.slot and symbol.slot.find().intrusive)):
        return False
    slots = (frame.shapes.element(frame.shapes.member(Shape(), link)) for link in frame.layout.list_links)
    return any(slot.target.records & symbol.shape.find().records and frame.owns(slot) != ZERO for slot in slots)


def is_surely_excess(frame: Frame, reason: Reason) -> bool:
    """Whether a release is surely one too many. A pointer found in memory may have left its owner unseen."""
    symbol, released = reason.symbol, releases_in(reason.history)
    if symbol is None:
        return False
    origins = {source.origin for source in alternatives_of(symbol)}
    if len(released) > 1 or origins == {Origin.STAND_IN}:  # a stand-in is every element given to a callback
        return True
    if origins <= set(NOT_HEAP):
        return bool(released)
    if released and all(_is_from_list(frame, source) for source in alternatives_of(symbol)):
        # It is still on its list, which is still in use.
        return not (frame.seen.lists.frees_in_place or frame.seen.lists.unlinked_by_callee)
    # That a callee only lends it is trusted if its slot is known, or a spec says so.
    if origins == {Origin.BORROWED}:
        return bool(released) and (symbol.slot is not None or frame.program.spec(symbol.returned_by) is not None)
    if origins == {Origin.ALLOCATED}:
        return reason.escape is None
    holder = symbol.address.symbol if symbol.address else None
    # The destructor will release this member again, whether it was handed to the caller or released here.
    if reason.event.verb is Verb.HAND_BACK and symbol.path and symbol.slot in frame.knowledge.releases.by_destructor:
        return True
    if released and symbol.slot and must_stay_valid(frame, symbol):
        return True
    # A member that goes with its holder would have been believed to own, had that been seen in time to be evidence.
    was_weighed = (
        symbol.slot is None or frame.owns(symbol.slot) != ZERO or frame.knowledge.fields.is_contested(symbol.slot)
    )
    return bool(released) and (len(transfers(reason)) > 1 or (holder in frame.seen.releases.freed and was_weighed))
