"""What a signature's types require of one call: of its containers' elements, and of its callbacks.

A callback is tried in a fork of the state on a *stand-in*: one symbol that stands for every element.
"""

from collections.abc import Callable, Hashable

from msgspec.structs import replace

from ownership.infer.structure.shapes import CALLBACK, Shape, Slot
from ownership.infer.walk.calls import containers, releasing, unseen
from ownership.infer.walk.calls.application import Application, CallResult, Invocation
from ownership.infer.walk.calls.effects import admits
from ownership.infer.walk.ledger import HEAVY, Priority, Reason, Rule
from ownership.infer.walk.memory import elements, lifetime, removal
from ownership.infer.walk.state import State
from ownership.infer.walk.values import Event, Origin, Ref, Symbol, Value, Verb
from ownership.ir.operations import FunctionAddress, Operand
from ownership.ir.types import TypeKind, plain_name
from ownership.solver.linear import ONE, ZERO, Linear
from ownership.spec.vocabulary import (
    RETURN,
    Action,
    Callback,
    Destroyer,
    Elements,
    Freed,
    Owns,
    Path,
    Pointer,
    SameOwnership,
    SpecType,
    Variable,
)
from ownership.symbolic.ranges import POSITIVE

Invoke = Callable[[State, Operand, Invocation], list[CallResult]]
CallbackShares = dict[int, tuple[Slot, Linear]]
"""For the arguments of a callback that may own, by position: the slot and the ownership. The result is at -1."""


def require(state: State, application: Application, invoke: Invoke) -> None:
    """Add the constraints that hold whichever outcome the call has: of its types, `where` clauses and callbacks.

    `Owns` fixes whether a type variable owns. `Freed` says that its elements are freed as plain blocks. `Destroyer`
    says what is run on dropped elements: a parameter, given by its path, or something that releases them or does not.
    """
    frame, instance = state.frame, application.instance
    for slot, owns in instance.demands:
        _equate(state, application, slot, frame.owns(slot), ONE if owns else ZERO)
    _inherit_allocations(state, application)
    for clause in application.signature.where:
        slot = instance.slot(clause.variable)
        match clause:
            # A callee that drops the whole container is checked at the drop, since its elements may be released first.
            case Owns(owns=owns) if owns or not application.drops(clause.variable):
                # With no DRAIN effect to say when the callee releases the elements, none may be released already.
                if owns and slot.modelled and not application.changes(clause.variable, Action.DRAIN):
                    for container in application.container_arguments(state, clause.variable):
                        event = application.event(Verb.RELEASE, container.symbol.label)
                        removal.hand_over(state, container.symbol, slot, event)
                _equate(state, application, slot, frame.owns(slot), ONE if owns else ZERO)
            case SameOwnership(other=other):
                _equate(state, application, slot, frame.owns(slot), frame.owns(instance.slot(other)))
            case Freed() if not _is_ruled_out(state, application, clause.variable):
                trial, event = state.fork(), replace(application.event(Verb.FREE_BLOCK), family=clause.family)
                element = _stand_in(trial, (application.invocation.site, clause), slot, ONE, event)
                releasing.release(trial, Ref(element), ONE, event, None, replaced=False)
                _settle_trial(state, trial, event)
            case Destroyer(by=Path() as path):
                _set_destroyer(state, application, slot, path, invoke)
            # A container that is set up with no destroyer may be given one later.
            case Destroyer(by=bool(releases)) if releases or not (
                slot.destroyer_set_later and _sets_up(application, clause.variable)
            ):
                _equate(state, application, slot, frame.destroys(slot), ONE if releases else ZERO, of_destroyer=True)
    parameters = zip(application.signature.parameters, instance.parameters, strict=False)
    for position, (parameter, shape) in enumerate(parameters):
        if isinstance(callback := parameter.type, Callback):
            parts = zip((callback.result, *callback.parameters), shape.find().views.get(CALLBACK, []), strict=False)
            shares = {
                place: (slot.find(), frame.owns(slot)) for place, (part, slot) in enumerate(parts, -1) if _may_own(part)
            }
            if -1 not in shares and not application.inferred:
                event = application.event(Verb.PASS_UNKNOWN)
                unseen.doubt_contracts(state, application.invocation.operands[position:][:1], event, may_take=True)
            if shares:
                _try_callback(state, application, position, shares, invoke)


def _sets_up(application: Application, variable: str) -> bool:
    """Whether the callee may be the one that sets up a container, as opposed to one that relies on how it is."""
    given = [position for position in application.container_positions(variable) if position != RETURN]
    return not (application.inferred and given) or application.changes(variable, Action.EMPTY)


def _is_ruled_out(state: State, application: Application, variable: str) -> bool:
    """Whether only some outcomes release these elements, and the arguments fit none of them."""
    outcomes = [
        outcome
        for outcome in application.signature.outcomes
        if any(
            isinstance(effect, Elements)
            and effect.variable == variable
            and effect.action in (Action.DRAIN, Action.REMOVE)
            for effect in outcome.effects
        )
    ]
    return bool(outcomes) and not any(admits(state.fork(), application, outcome) for outcome in outcomes)


def _set_destroyer(state: State, application: Application, slot: Slot, destroyer: Path, invoke: Invoke) -> None:
    """Constrain a container's destroyer, which is a function or a flag. Null is ignored if one is set later."""
    value, destroys = application.resolve(state, destroyer), state.frame.destroys(slot)
    if value == 0 and slot.destroyer_set_later:
        return
    if not _is_number(application, destroyer.root):
        _try_callback(state, application, destroyer.root, {0: (slot, destroys)}, invoke)
    elif isinstance(value, int):
        _equate(state, application, slot, destroys, ONE if value else ZERO, of_destroyer=True)


def _is_number(application: Application, position: int) -> bool:
    """Whether there is an argument at `position`, and it is a number."""
    return [type_.kind for type_ in application.invocation.types[position : position + 1]] == [TypeKind.NUMBER]


def _inherit_allocations(state: State, application: Application) -> None:
    """Copy the allocations and releases that are known of the callee's type variables to the caller's slots."""
    knowledge = state.frame.knowledge
    callee = knowledge.structure.functions.get(application.signature.name) if application.inferred else None
    for callee_slot, name in callee.scheme.names.items() if callee else ():
        slot = application.instance.slot(name)
        knowledge.allocations.instances.add(callee_slot, slot.variable)
        releases = [replace(release, in_callee=at) for at, release in knowledge.releases.sites[callee_slot]]
        _inherit_releases(state, application, slot, releases)
        if allocated := knowledge.allocations.sites.get(callee_slot):
            knowledge.allocations.note(slot, allocated, *knowledge.allocations.families[callee_slot])


def _inherit_releases(state: State, application: Application, slot: Slot, releases: list[Event]) -> None:
    """Record the callee's releases of this slot's elements, and have their families checked after the walk."""
    if not releases:
        return
    frame, at = state.frame, application.invocation.at
    expected = {release.family for release in releases if release.family}
    present = set(frame.knowledge.allocations.families[slot])
    # A callee that knows several families chooses among them, and a plain array may be released by position.
    is_checked = (slot.modelled and len(expected) == 1) or (bool(present) and expected.isdisjoint(present))
    for release in releases:
        event = replace(release, at=at, callee=application.name)
        frame.knowledge.releases.sites.add(slot, (release.in_callee or at, event))
        if is_checked and release.family:
            element = frame.symbols.setdefault((event, slot), Symbol(Origin.STAND_IN, at, slot.target, slot=slot))
            frame.seen.releases.unknown_family.setdefault(element, event)


def _may_own(type_: SpecType) -> bool:
    """Whether a callback's parameter or result may own: it is a type variable not marked `ref`, or is marked `own`."""
    return (isinstance(type_, Variable) and type_.owns is not False) or (
        isinstance(type_, Pointer) and bool(type_.owns)
    )


def _equate(
    state: State, application: Application, slot: Slot, actual: Linear, demanded: Linear, of_destroyer: bool = False
) -> None:
    """Require that a slot owns as the callee demands, or with `of_destroyer` that its destroyer releases as demanded.

    The branches differ only in how a failure is told. A positive remainder is a leak, and a negative one a double free.
    """
    if actual == demanded:
        return
    event = replace(application.event(Verb.CALL_BACK), slot=slot.find())
    names = (name for name, other in application.instance.slots.items() if other.find() is slot.find())
    sets_destroyer = of_destroyer and any(_sets_up(application, name) for name in names)  # as certain as a spec
    # A callee that needs borrowed elements may have recorded what would go wrong with owned ones, and where.
    reasons = application.summary.borrow_reasons
    causes = (cause for name, cause in reasons.items() if application.instance.slot(name) is slot.find())
    if cause := next(causes, None) if demanded == ZERO and not of_destroyer else None:
        rule = Rule.ELEMENT_TYPE if cause.is_leak else Rule.ELEMENTS_ADDED
        reason = Reason(rule, replace(event, in_callee=cause.at))
        remainder = actual if cause.is_leak else ZERO.minus(actual)
    elif not of_destroyer and _fills(state, application, slot.find()):
        # Elements that own, put in a container that does not, are lost.
        reason, remainder = Reason(Rule.ELEMENTS_ADDED, event), demanded.minus(actual)
    elif of_destroyer and not sets_destroyer:
        # The callee releases just what the destroyer would not.
        reason, remainder = Reason(Rule.ELEMENT_TYPE, event), demanded.minus(actual)
    else:
        reason, remainder = Reason(Rule.ELEMENT_TYPE, event), actual.minus(demanded)
    priority = Priority.SIGNATURE if application.inferred and not sets_destroyer else Priority.SPEC
    state.frame.ledger.require(remainder, priority, reason, HEAVY)


def _fills(state: State, application: Application, slot: Slot) -> bool:
    """Whether the callee adds elements. A list that comes back may instead have had some taken out."""
    effects = (effect for effect in application.summary.effects if isinstance(effect, Elements))
    changed = [(effect.action, application.instance.slot(effect.variable)) for effect in effects]
    # To add or release an inner container is to do so with its elements.
    changes = {action for action, outer in changed if outer is slot or outer.target.has_slot(slot)}
    returned = application.instance.result.has_slot(slot)
    summary = state.frame.knowledge.summaries.get(application.signature.name) if application.inferred else None
    removes = summary is not None and any(application.instance.slot(name) is slot for name in summary.removed_from)
    return Action.DRAIN not in changes and not removes and (returned or Action.FILL in changes)


def visit(state: State, application: Application, effect: Elements, position: int, invoke: Invoke) -> None:
    """Apply an effect in which a callback sees every element of a container, and may take them."""
    slot, callback = application.instance.slot(effect.variable), application.signature.parameters[position].type
    container = state.object_of(application.resolve(state, effect.path))
    if container is None or not isinstance(callback, Callback):
        return
    names = [part.name if isinstance(part, Variable) else "" for part in callback.parameters]
    place = names.index(effect.variable) if effect.variable in names else 0
    spent = _try_callback(state, application, position, {place: (slot, ZERO)}, invoke, measure=True)
    if spent - {ZERO}:
        containers.untrack_slot(state, Ref(container), slot)
        event = application.event(Verb.RELEASE, container.label)
        elements.take(state, container, slot, max(spent - {ZERO}), event, every=len(spent) == 1)


def _try_callback(
    state: State, application: Application, position: int, shares: CallbackShares, invoke: Invoke, measure: bool = False
) -> set[Linear]:
    """Run the callback at `position` on stand-ins for the elements, and require that it take just what `shares` says.

    With `measure`, nothing is required of the stand-ins, and the amounts that its outcomes take of them are returned.
    """
    invocation, trial = application.invocation, state.fork()
    if position >= len(invocation.operands):
        return set()
    site, at, callee = (*invocation.site, position), invocation.at, invocation.operands[position]
    pointer = trial.value(callee)
    name = plain_name(pointer.name) if isinstance(pointer, FunctionAddress) else ""
    event = Event(Verb.CALL_BACK, at, name, application.name)
    stand_ins = {place: _stand_in(trial, (site, place), *shares[place], event) for place in shares if place >= 0}
    ends: list[CallResult] = [(trial, 0)]
    if not trial.is_null(pointer):
        arguments: list[Value] = [
            Ref(stand_ins[place]) if place in stand_ins else 0 for place in range(max(shares) + 1)
        ]
        shape = shares[-1][0].target if -1 in shares else Shape()
        call = Invocation(site, at, [], arguments, [], shape, returns_pointer=-1 in shares, result_is_used=True)
        ends = invoke(trial, callee, call)
    spent = set()
    for after, result in ends:
        if -1 in shares:  # the callback's result is stored as an element
            after.add_balance(result, ZERO.minus(shares[-1][1]), replace(event, verb=Verb.STORE, slot=shares[-1][0]))
        for symbol in stand_ins.values() if measure else ():
            balance = after.account(symbol).balance
            spent.add(ZERO.minus(balance) if balance.highest <= 0 else ZERO)
            after.update(symbol, balance=ZERO)
        _settle_trial(state, after, event)
    return spent


def _settle_trial(state: State, trial: State, event: Event) -> None:
    """Check the balances of the objects that a callback's `trial` has added to `state`."""
    for symbol in [symbol for symbol in trial.accounts if symbol not in state.accounts and not symbol.path]:
        lifetime.settle(trial, symbol, event)


def _stand_in(state: State, key: Hashable, slot: Slot, owned: Linear, event: Event) -> Symbol:
    """A new symbol for any element of `slot`, of which the function holds `owned`."""
    family = state.frame.knowledge.allocations.family_in(slot)
    symbol = state.fresh((key, slot), Origin.STAND_IN, event.at, slot.target, family=family, slot=slot, name="element")
    state.update(symbol, balance=owned, last_drop=replace(event, slot=slot))
    state.ranges[symbol] = POSITIVE
    return symbol
