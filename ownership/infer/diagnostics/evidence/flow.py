"""The *flow* of a warning: who held its object in turn, from its allocation to the violation."""

from collections.abc import Iterator
from itertools import groupby

from ownership.findings.evidence import Action, Move
from ownership.findings.warning import Note
from ownership.infer.diagnostics.violations import Violation
from ownership.infer.walk.frame import Frame
from ownership.infer.walk.ledger import Reason, Rule, alternatives_of, slot_behind
from ownership.infer.walk.values import Event, Origin, Verb
from ownership.ir.types import plain_name

_OF_ALL_ELEMENTS = (
    Rule.ELEMENT_TYPE,
    Rule.ELEMENTS_ADDED,
    Rule.ELEMENTS_OWNED,
    Rule.ELEMENTS_RELEASED,
    Rule.KEY_IS_NEW,
    Rule.SLOT_REMOVED,
)
_ACTIONS = {
    Verb.RELEASE: Action.RELEASED,
    Verb.FREE_BLOCK: Action.RELEASED,
    Verb.RETAIN: Action.ACQUIRED,
    Verb.STORE: Action.HELD,
    Verb.OFFER: Action.PASSED,
    Verb.DISPATCH: Action.PASSED,
    Verb.HAND_BACK: Action.PASSED,
    Verb.OVERWRITE: Action.REMOVED,
    Verb.REMOVE: Action.REMOVED,
    Verb.FREE_HOLDER: Action.REMOVED,
    Verb.PASS_UNKNOWN: Action.ESCAPED,
    Verb.KEEP: Action.ESCAPED,
    Verb.HIDE: Action.ESCAPED,
}


def container_of(frame: Frame, reason: Reason) -> str:
    """The name of the container that a violation is about, or nothing. A field's is the same in every warning."""
    slot, symbol = slot_behind(reason), reason.symbol
    cell = symbol.address if symbol else None
    if slot and slot.label and (slot.modelled or slot.intrusive or not slot.direct):  # the slot is a field's elements
        return slot.label
    if reason.rule in _OF_ALL_ELEMENTS:
        return (reason.event.subject or (symbol.label if symbol else "")).partition("[")[0]
    if cell and frame.is_element(cell):
        return slot.label if slot and slot.label else cell.label.partition("[")[0]
    return ""


def flow_of(frame: Frame, violation: Violation, origin: Note | None, container: str) -> tuple[Move, ...]:
    reason, culprit = violation.reason, violation.culprit
    earlier = [event for event in (*reason.history, reason.escape) if event and event.verb in _ACTIONS]
    if reason.rule is not Rule.FREED_ONCE:  # there, one call may make both releases
        earlier = [event for event in earlier if event != culprit]
    last = _move(culprit)
    if violation.is_leak and last.action is not Action.ESCAPED:
        last = Move(culprit.at, Action.LOST, culprit.callee if culprit.verb is not Verb.IGNORE else "")
    moves = [*_start(frame, reason, origin, container), *map(_move, earlier)]
    # Like moves that follow each other on one line are shown once.
    return (*(next(alike) for _, alike in groupby(moves, lambda move: (move.at.line, move.action, move.party))), last)


def _start(frame: Frame, reason: Reason, origin: Note | None, container: str) -> Iterator[Move]:
    """The first moves of a flow: where the object came from, and who held it then."""
    symbol, slot = reason.symbol, slot_behind(reason)
    origins = (Origin.ALLOCATED, Origin.BORROWED, Origin.UNKNOWN)
    from_calls = (alternative for alternative in alternatives_of(symbol) if alternative.origin in origins)
    if symbol and reason.rule not in _OF_ALL_ELEMENTS and (source := next(from_calls, None)):
        action = Action.ALLOCATED if source.origin is Origin.ALLOCATED else Action.BORROWED
        yield Move(source.at, action, source.returned_by)
        if symbol.label:
            yield Move(source.at, Action.HELD, symbol.label)
        return
    if origin and all(origin.at != event.at for event in reason.history):
        yield Move(origin.at, Action.ALLOCATED)
    field = slot.label if slot and not (symbol and symbol.slot is None) else ""
    if keeper := container or field or (symbol.label if symbol else reason.event.subject):
        yield Move(symbol.at if symbol else frame.function.at, Action.HELD, keeper)


def _move(event: Event) -> Move:
    action, callee = _ACTIONS.get(event.verb, Action.RELEASED), plain_name(event.callee)
    if event.verb is Verb.HAND_BACK:
        return Move(event.at, action, "the caller")
    return Move(event.at, action, event.subject if action in (Action.HELD, Action.REMOVED) else callee or event.subject)
