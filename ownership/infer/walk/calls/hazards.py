"""What a callee does to a container's elements that is wrong only with some of its callers.

A home-made container's destructor drops whatever is still in it, which is a leak only where it may not be empty.
"""

from msgspec.structs import replace

from ownership.infer.summary import Hazard
from ownership.infer.walk.calls.application import Application
from ownership.infer.walk.frame import Frame
from ownership.infer.walk.ledger import Priority, Reason, Rule, slot_behind
from ownership.infer.walk.state import State
from ownership.infer.walk.values import Ref, Verb
from ownership.ir.units import Duty
from ownership.program.hierarchy import class_of
from ownership.solver.linear import ONE, ZERO


def left_to_callers(frame: Frame, reason: Reason) -> Hazard | None:
    """What a destructor's leak becomes, if it is of elements that it never releases, and that others take out."""
    knowledge, slot, event = frame.knowledge, slot_behind(reason), reason.event
    is_called = knowledge.structure.graph.called[frame.function.name] > 1  # once by its class's deleter
    if frame.function.duty is not Duty.DESTROY or not is_called or event.verb is not Verb.FREE_HOLDER or slot is None:
        return None
    if slot in frame.seen.releases.slots or slot.link or class_of(frame.function) not in knowledge.popping_classes:
        return None
    return Hazard(slot, event.at)


def check(state: State, application: Application) -> None:
    container = application.invocation.arguments[0]
    if not isinstance(container, Ref) or not state.object_of(container) or _looks_empty(state, container):
        return
    for slot, at in application.summary.hazards:
        subject = container.label if container.steps else container.symbol.label
        event = replace(application.event(Verb.FREE_HOLDER, subject), slot=slot, inner=at)
        state.frame.ledger.require(ONE, Priority.FLOW, Reason(Rule.ELEMENTS_RELEASED, event, container.symbol))


def check_pick(state: State, application: Application) -> None:
    """A callee releases one element of a copy. If every pointer that was put in is released already, so is that one."""
    stored = [
        each for each, homes in state.frame.seen.writes.destinations.items() if any(slot.listed for slot in homes)
    ]
    if len(stored) == 1 and (freed := state.account(stored[0]).freed):
        reason = Reason(Rule.FREED_ONCE, application.event(Verb.RELEASE), stored[0], (freed,))
        state.frame.ledger.require(ZERO.minus(ONE), Priority.SPEC, reason)


def _looks_empty(state: State, container: Ref) -> bool:
    """Its first node is null, or its length is zero."""
    lengths = (
        value
        for cell, value in state.recalled.items()
        if cell.within(container) and cell.field in state.frame.knowledge.numbers.lengths
    )
    heads = (state.cells[cell] for cell in state.cells_in(container))
    return any(state.range_of(value).high <= 0 for value in (*lengths, *heads))
