"""What a call does to the elements of the containers that it is given."""

from ownership.infer.structure.shapes import ARRAY, Slot
from ownership.infer.walk.calls.application import Application
from ownership.infer.walk.memory import elements, lifetime, loads
from ownership.infer.walk.state import State
from ownership.infer.walk.values import Ref, Value, Verb
from ownership.spec.vocabulary import Action, Elements, Owns, Path


def change_elements(state: State, application: Application, changes: list[Elements], before: dict[Path, Value]) -> None:
    """Apply an outcome's `changes` to elements. `before` has the value of each access path at the call.

    REMOVE drops one element, CLEAR all, and DISPLACE the one whose key is being added, if any. STEAL and ABANDON drop
    one and all without the destroyer. DRAIN takes their ownership and leaves them there. EMPTY says there are none.
    """
    instance = application.instance
    for effect in changes:
        container, slot = before[effect.path], instance.slot(effect.variable)
        if not isinstance(container, Ref) or not state.object_of(container):
            continue
        subject = container.label if container.steps else container.symbol.label
        by_destroyer = effect.action not in (Action.STEAL, Action.ABANDON) and slot.has_destroyer
        if effect.action is Action.DRAIN and not isinstance(effect.by, Path):  # a path names a callback: see `demands`
            event = application.event(Verb.RELEASE, subject)
            untrack_slot(state, container, slot)
            elements.take(state, container.symbol, slot, application.amount(state, effect.by), event, True, container)
        elif effect.action in (Action.REMOVE, Action.STEAL):
            elements.remove(state, container, slot, by_destroyer, application.event(Verb.REMOVE, subject))
        elif effect.action is Action.DISPLACE:
            elements.displace(state, container, slot, by_destroyer, application.event(Verb.REMOVE, subject))
        elif effect.action is Action.EMPTY and not state.holds_nothing(container.symbol, slot):
            untrack_slot(state, container, slot)
            elements.note_empty(state, container.symbol, slot, application.event(Verb.REMOVE, subject))
        elif effect.action in (Action.CLEAR, Action.ABANDON):
            untrack_slot(state, container, slot)
            elements.clear(state, container, slot, by_destroyer, application.event(Verb.FREE_HOLDER, subject))
    # A callee like `g_list_free` takes a container whose elements must not own, which is to drop them all.
    for clause in application.signature.where:
        if isinstance(clause, Owns) and not clause.owns and application.drops(clause.variable):
            for container in application.container_arguments(state, clause.variable):
                event = application.event(Verb.FREE_HOLDER, container.symbol.label)
                slot = instance.slot(clause.variable)
                if state.account(container.symbol).was_retained:
                    elements.remove(state, container, slot, False, event)  # it is one node, split off from the rest
                else:
                    untrack_slot(state, container, slot)
                    elements.clear(state, container, slot, False, event)


def untrack_slot(state: State, container: Ref, slot: Slot) -> None:
    """Stop tracking the elements in `slot` one by one, before a callee deals with all of them."""
    for cell in state.cells_in(Ref(container.symbol)):
        if state.frame.is_element(cell) and state.frame.slot_at(cell) is slot:
            loads.forget(state, cell)
    for symbol, account in list(state.accounts.items()):
        if account.element_of == (container.symbol, slot):
            lifetime.settle_element(state, symbol)


def hand_over(state: State, application: Application, container: Ref, position: int) -> None:
    """Check the elements of a container that a callee takes. They go with it, unless it may be returned."""
    if position >= len(application.instance.parameters) or application.invocation.returns_pointer:
        return
    # A parameter has slots for each kind of container that it is used as. An inferred callee's array is exempt.
    for kind, slots in application.instance.parameters[position].find().views.items():
        for slot in slots if kind != ARRAY or not application.inferred else ():
            untrack_slot(state, container, slot.find())
            event = application.event(Verb.RELEASE, container.symbol.label)
            elements.hand_over(state, container.symbol, slot.find(), event)
