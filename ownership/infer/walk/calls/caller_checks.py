"""Checks that a callee leaves to its callers, because what it does to elements is wrong with only some of them.

A hand-written container's destructor drops whatever is still in it, which is a leak only where it may not be empty.
"""

from msgspec.structs import replace

from ownership.infer.summary import DroppedElements
from ownership.infer.walk.calls.application import Application
from ownership.infer.walk.frame import Frame
from ownership.infer.walk.ledger import Priority, Reason, Rule, slot_behind
from ownership.infer.walk.state import State
from ownership.infer.walk.values import Ref, Verb
from ownership.ir.units import Duty
from ownership.program.hierarchy import class_of
from ownership.solver.linear import ONE, ZERO


def left_to_callers(frame: Frame, reason: Reason) -> DroppedElements | None:
    """Turn a destructor's leak into a check for its callers, or return None if it is the destructor's own fault.

    It is theirs if the destructor never releases these elements, and the class has a method like `pop` to empty it.
    """
    knowledge, slot, event = frame.knowledge, slot_behind(reason), reason.event
    is_called = knowledge.structure.graph.called[frame.function.name] > 1  # its class's deleter is always one caller
    if frame.function.duty is not Duty.DESTROY or not is_called or event.verb is not Verb.FREE_HOLDER or slot is None:
        return None  # this is not a called destructor that drops members as their holder ends
    if slot in frame.seen.releases.slots or slot.is_link or class_of(frame.function) not in knowledge.popping_classes:
        return None
    return DroppedElements(slot, event.at)


def check_dropped(state: State, application: Application) -> None:
    """Report the elements that a destructor drops, unless the container looks empty at this call."""
    container = application.invocation.arguments[0]
    if not isinstance(container, Ref) or not state.object_of(container) or _looks_empty(state, container):
        return
    for slot, at in application.summary.dropped_elements:
        subject = container.label if container.steps else container.symbol.label
        event = replace(application.event(Verb.FREE_HOLDER, subject), slot=slot, in_callee=at)
        state.frame.ledger.require(ONE, Priority.FLOW, Reason(Rule.ELEMENTS_RELEASED, event, container.symbol))


def check_release_from_copy(state: State, application: Application) -> None:
    """Report a double free by a callee that releases an element of a container which it is passed by value.

    Which element that is cannot be known, unless the function put only one pointer in modelled containers.
    """
    destinations = state.frame.seen.writes.destinations
    stored = [symbol for symbol, slots in destinations.items() if any(slot.modelled for slot in slots)]
    if len(stored) == 1 and (freed := state.account(stored[0]).freed):
        reason = Reason(Rule.FREED_ONCE, application.event(Verb.RELEASE), stored[0], (freed,))
        state.frame.ledger.require(ZERO.minus(ONE), Priority.SPEC, reason)


def _looks_empty(state: State, container: Ref) -> bool:
    """Whether a container's first node is null, or its length is zero."""
    known = state.frame.knowledge.numbers.lengths
    lengths = (value for cell, value in state.cached.items() if cell.within(container) and cell.field in known)
    heads = (state.cells[cell] for cell in state.cells_in(container))
    return any(state.range_of(value).high <= 0 for value in (*lengths, *heads))
