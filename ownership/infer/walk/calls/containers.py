"""What a call does to the elements of the containers that it is given."""

from msgspec.structs import replace

from ownership.infer.structure.shapes import ARRAY, Slot
from ownership.infer.walk.calls.application import Application
from ownership.infer.walk.memory import elements, lifetime, loads, removal
from ownership.infer.walk.state import State, releases_in
from ownership.infer.walk.values import Event, Index, Origin, Ref, Symbol, Value, Verb
from ownership.ir.types import Location
from ownership.program.layout import Role
from ownership.solver.linear import ONE
from ownership.spec.vocabulary import Action, Elements, Owns, Path, Set, Take, Variable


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
            if (mark := state.marks.get((container.symbol, slot))) and _is_subrange(state, application, container):
                state.marks[container.symbol, slot] = replace(mark, unproven=True)
        elif effect.action in (Action.REMOVE, Action.STEAL):
            if not returns_removed(application, effect.variable):
                event, chosen = application.event(Verb.REMOVE, subject), _inserted_here(state, application, slot)
                removal.remove(state, container, slot, by_destroyer, event, chosen=chosen)
        elif effect.action is Action.DISPLACE:
            removal.displace(state, container, slot, by_destroyer, application.event(Verb.REMOVE, subject))
        elif effect.action is Action.EMPTY and not state.holds_nothing(container.symbol, slot):
            untrack_slot(state, container, slot)
            elements.note_empty(state, container.symbol, slot, application.event(Verb.REMOVE, subject))
        elif effect.action in (Action.CLEAR, Action.ABANDON) and not _outlives(state, application, effect, container):
            untrack_slot(state, container, slot)
            removal.clear(state, container, slot, by_destroyer, application.event(Verb.FREE_HOLDER, subject))
    # A callee like `g_list_free` takes a container whose elements must not own, which is to drop them all.
    for clause in application.signature.where:
        if isinstance(clause, Owns) and not clause.owns and application.drops(clause.variable):
            for container in application.container_arguments(state, clause.variable):
                event = application.event(Verb.FREE_HOLDER, container.symbol.label)
                slot = instance.slot(clause.variable)
                if state.account(container.symbol).was_retained:
                    removal.remove(state, container, slot, False, event)  # it is one node, split off from the rest
                else:
                    untrack_slot(state, container, slot)
                    removal.clear(state, container, slot, False, event)


def returns_removed(application: Application, variable: str) -> bool:
    """Whether a spec's result is the element that it removes, and the caller uses that."""
    result = application.signature.result
    is_element = isinstance(result, Variable) and result.name == variable and application.invocation.result_is_used
    is_assigned = any(isinstance(effect, Set) for effect in application.summary.effects)
    return is_element and not (application.inferred or is_assigned) and application.changes(variable, Action.REMOVE)


def _inserted_here(state: State, application: Application, slot: Slot) -> Symbol | None:
    """The element that a spec removes, if none was looked at: one that the function has inserted, and still holds."""
    if application.inferred or removal.peeked(state, slot):
        return None
    live = state.frame.flow.live_after.get(id(state.frame.operation), ())
    held = (*application.invocation.arguments, *(value for name, value in state.registers.items() if name in live))
    for symbol in filter(None, map(state.object_of, held)):
        if any(event.verb is Verb.STORE and event.slot is slot for event in state.account(symbol).history[-1:]):
            return symbol
    return None


def _outlives(state: State, application: Application, effect: Elements, container: Ref) -> bool:
    """Whether a callee drops a reference to a container which is not its last, since the function has added one."""
    history = state.account(container.symbol).history
    added = sum(event.verb is Verb.RETAIN for event in history) - len(releases_in(history))
    takes = (each for each in application.summary.effects if isinstance(each, Take) and each.path == effect.path)
    families = (state.frame.program.specs.families.get(take.family or "") for take in takes)
    return added > 0 and any(family and family.counted for family in families)


def split_off(state: State, value: Value, at: Location) -> Value:
    """A value that is handed on. The nodes of a local container, as in `queue.head`, leave it as a new list."""
    frame = state.frame
    if not (isinstance(value, Ref) and value.symbol.origin is Origin.STACK and value.indexed and not value.fields):
        return value
    holder = value.symbol
    if not frame.layout.container(holder.exact_record):
        return value
    nodes = state.fresh((at, holder), Origin.ALLOCATED, at, holder.shape)
    state.update(nodes, balance=ONE)
    for slot in frame.shapes.contents(holder.shape.find(), holder.exact_record):
        untrack_slot(state, Ref(holder), slot)
        if mark := state.marks.get((holder, slot)):
            state.marks[nodes, slot] = mark
        elements.note_empty(state, holder, slot, Event(Verb.REMOVE, at, holder.label))
    return Ref(nodes)


def follow_elements(state: State, member: Ref, array: Ref) -> None:
    """Make the pointers to a container's elements, which were read from `member`, point to the `array` that it left."""
    role = state.frame.layout.role(member.field) if member.field else None
    for register, held in state.registers.items() if role and role[0] is Role.ELEMENTS else ():
        if isinstance(held, Ref) and held.within(member):
            state.registers[register] = Ref(array.symbol, held.steps[len(member.steps) :])


def _is_subrange(state: State, application: Application, array: Ref) -> bool:
    """Whether a callee seems to be given only a part of an array, as in `f(a + 1, n)` or `f(a, n - 1)`."""
    counts = (value.symbol for value in application.invocation.arguments if isinstance(value, Ref))
    is_late = bool(array.steps) and type(step := array.steps[-1]) is Index and step.value != 0
    return not state.frame.is_specified(array.symbol) and (is_late or not state.frame.reductions.isdisjoint(counts))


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
            removal.hand_over(state, container.symbol, slot.find(), event)
