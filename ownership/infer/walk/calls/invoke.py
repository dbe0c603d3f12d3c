"""Apply a call. Each outcome of each function that it may reach gives one state."""

import dataclasses
from functools import partial
from operator import attrgetter

from msgspec.structs import replace

from ownership.infer.limits import MOST_OVERRIDERS, MOST_TARGETS
from ownership.infer.structure.shapes import CALLBACK, Shape, Slot
from ownership.infer.summary import Summary
from ownership.infer.walk import conditions
from ownership.infer.walk.calls import (
    caller_checks,
    containers,
    demands,
    dispatch,
    effects,
    forgetting,
    releasing,
    results,
    texts,
    unknown,
    unseen,
)
from ownership.infer.walk.calls.application import Application, CallResult, Invocation
from ownership.infer.walk.calls.order import in_order
from ownership.infer.walk.frame import Behaviours, Frame
from ownership.infer.walk.ledger import Priority, Reason, Rule
from ownership.infer.walk.memory import handles, refcounts
from ownership.infer.walk.state import State
from ownership.infer.walk.values import Event, Origin, Ref, Verb
from ownership.ir.operations import Call, FunctionAddress, Method, Operand, Timing
from ownership.ir.types import TypeKind, plain_name
from ownership.ir.units import FRAME
from ownership.solver.linear import ZERO, Linear
from ownership.spec import vocabulary
from ownership.spec.shorthand import VOID
from ownership.spec.success import succeeding
from ownership.spec.vocabulary import Effect, New, Outcome, Path, Set, Take, Test, applicable, moved_by

_VALUE, _TYPE = attrgetter("value"), attrgetter("type")

_PURE = vocabulary.State(vocabulary.RESULT, (vocabulary.Quality.PURE,))


def call(state: State, operation: Call) -> list[CallResult]:
    """Evaluate a call's arguments and apply it. Return each state that it may end in, with the result there."""
    site, operands = (id(operation),), list(map(_VALUE, operation.arguments))
    invocation = Invocation(
        site=site,
        at=operation.at,
        operands=operands,
        arguments=list(map(state.value, operands)),
        types=list(map(_TYPE, operation.arguments)),
        shape=state.frame.function_shapes.results.get(site) or Shape(),
        returns_pointer=operation.returns.is_data_pointer,
        result_is_used=operation.result is not None,
        into=None if operation.into is None else state.value(operation.into),
        may_raise=operation.raised is not None,
        returns=operation.returns,
        timing=operation.timing,
    )
    # A `delete` through a base with no virtual destructor would skip the destructor of `derived`.
    if derived := state.frame.knowledge.structure.sliced.get(id(operation)):
        releasing.require_whole(state, invocation, derived)
    for argument in invocation.arguments if state.cells else ():
        handles.escape_array(state, argument, operation.at)
    if operation.timing is Timing.NOW:
        return _invoke(state, operation.callee, invocation)
    # The caller goes on even if the callee never returns, as a thread may not.
    return _invoke(state.fork(), operation.callee, invocation) or [unknown.call_unknown(state, "", invocation)]


def _invoke(state: State, callee: Operand, invocation: Invocation) -> list[CallResult]:
    """Find the functions that `callee` may be, and apply each distinct behaviour to a fork of the state."""
    frame, pointer = state.frame, state.value(callee)
    if isinstance(pointer, FunctionAddress):
        names = [pointer.name]
    elif isinstance(pointer, Ref) and (slots := pointer.symbol.shape.find().views.get(CALLBACK)):
        return [_call_parameter(state, pointer, slots, invocation)]
    else:
        names = list(frame.function_shapes.instances.get(invocation.site, ()))
        names = dispatch.narrowed(state, names, invocation) if isinstance(callee, Method) else names
    behaviours, freed_records = _behaviours(frame, names)
    forgetting.forget_written(state, names, invocation)
    if frame.knowledge.structure.graph.targets.may_be_foreign(frame.function, callee):
        unseen.doubt_foreign(state, [summary for _, summary in behaviours], invocation.at)
    _doubt_counts(state, names, invocation)
    is_factory = invocation.returns_pointer and not any(each.is_data_pointer for each in invocation.types)
    if not behaviours or len(behaviours) > (MOST_OVERRIDERS if type(callee) is Method or is_factory else MOST_TARGETS):
        known = plain_name(names[0]) if len(names) == 1 else ""
        return [unknown.call_unknown(state, known, invocation)]
    frame.seen.releases.freed_records |= freed_records
    ends = []
    for position, (name, summary) in enumerate(behaviours, 1):
        ends += _apply(state if position == len(behaviours) else state.fork(), name, summary, invocation, freed_records)
    if isinstance(callee, Method) and len(behaviours) > 1:
        dispatch.note_differences(callee, [summary for _, summary in behaviours], invocation, ends)
    return ends


def _doubt_counts(state: State, names: list[str], invocation: Invocation) -> None:
    """Report an escape if a callee that has no spec may change a reference count through its address."""
    for position, value in enumerate(invocation.arguments):
        if not (isinstance(value, Ref) and value.steps and (pointee := invocation.pointee(position))):
            continue
        is_const = pointee.const or any(unknown.is_declared_const(state, name, position) for name in names)
        if pointee.kind is TypeKind.NUMBER and not is_const and all(map(state.frame.program.is_inferred, names)):
            refcounts.doubt_address(state, value, invocation.at)


def _behaviours(frame: Frame, names: list[str]) -> Behaviours:
    """One callee for each distinct behaviour among `names`, and the records that any of them frees."""
    if (key := tuple(names)) not in frame.behaviours:
        found: dict[object, tuple[str, Summary]] = {}
        freed_records: set[str] = set()
        for name in names:
            if summary := frame.knowledge.summary(name):
                # A single target needs no digest of its behaviour. Targets that share one pool the slots they fill.
                first, kept = found.setdefault(len(names) > 1 and summary.behaviour, (name, summary))
                if kept is not summary and not summary.modified <= kept.modified:
                    modified = kept.modified | summary.modified
                    found[summary.behaviour] = first, dataclasses.replace(kept, modified=modified)
            if inferred := frame.knowledge.summaries.get(name):
                freed_records |= inferred.freed_records
        frame.behaviours[key] = list(found.values()), frozenset(freed_records)
    return frame.behaviours[key]


def _apply(
    state: State, name: str, summary: Summary, invocation: Invocation, freed_records: frozenset[str]
) -> list[CallResult]:
    """Apply one callee's summary: its demands, and then each outcome that fits the arguments."""
    frame, signature = state.frame, summary.signature
    instance = frame.instance(invocation.site, name, signature)
    application = Application(
        invocation, signature, summary, instance, plain_name(name), frame.program.is_inferred(name), freed_records
    )
    for position, value in enumerate(invocation.arguments):
        if type(value) is Ref and value.steps and _is_taken(summary, position):
            invocation.arguments[position] = containers.split_off(state, value, invocation.at)
    given = {n: value.symbol for n, value in enumerate(invocation.arguments) if type(value) is Ref and not value.steps}
    frame.seen.uses.calls.setdefault((invocation.at, name), set()).update(given.values())
    for position, symbol in given.items() if application.inferred else ():
        frame.seen.uses.targets.setdefault(symbol, set()).add((name, position))
    demands.require(state, application, _invoke)
    if summary.dropped_elements:
        caller_checks.check_dropped(state, application)
    if summary.releases_from_copy:
        caller_checks.check_release_from_copy(state, application)
    if frame.knowledge.structure.graph.rest_escapes(name, signature):
        for value in invocation.arguments[len(signature.parameters) :]:
            state.note_escape(value, application.event(Verb.PASS_UNKNOWN))
    if not (application.inferred or invocation.may_raise) and {each.throws for each in signature.outcomes} == {True}:
        unseen.doubt_jump(state, invocation.at, application.name)
    if signature.variadic and not signature.parameters and not application.inferred:  # `borrows name;`
        unseen.doubt_borrower(state, invocation, application.name)
    ends = []
    # A caller that ignores whether a library's removal found its element is taken to know that it did.
    may_fail = invocation.result_is_used or application.inferred or signature.result == VOID
    outcomes = signature.outcomes
    if not application.inferred and len(outcomes) > 1:
        outcomes = tuple(outcomes[n] for n in applicable(outcomes, partial(effects.holds, state, application)))
    outcomes = outcomes if may_fail else succeeding(outcomes)
    if invocation.timing is not Timing.NOW and any(each.name == FRAME for each in signature.parameters):
        outcomes = tuple(_pending(outcome, invocation) for outcome in outcomes)
    if application.inferred and not invocation.result_is_used:
        _note_offers(state, application)
    for position, outcome in enumerate(outcomes, 1):
        branch = state if position == len(outcomes) else state.fork()
        if (outcome.throws and not invocation.may_raise) or not effects.admits(branch, application, outcome):
            continue
        branch.raised = outcome.throws
        callbacks = in_order(outcome).drains  # the effects in which a callback sees every element
        for effect, callback in callbacks.items():
            demands.visit(branch, application, effect, callback, _invoke)
        if callbacks and not application.inferred:
            is_filled = unknown.fill_callback_data(branch, application.name, invocation, max(callbacks.values()) + 1)
            unseen.doubt_data(branch, invocation, max(callbacks.values()), is_filled=is_filled)
        if (result := effects.apply(branch, application, outcome, summary.modified)) is not None:
            texts.note_comparison(branch, invocation, outcome, result)
            if _PURE in outcome.states:
                result = conditions.compute(branch, application.name, tuple(invocation.arguments))
            ends.append((branch, result))
    frame.seen.writes.modified |= summary.modified
    frame.seen.lists.unlinked |= summary.unlinked
    frame.seen.releases.from_copy |= summary.releases_from_copy
    return ends


def _pending(outcome: Outcome, invocation: Invocation) -> Outcome:
    """What a caller may count on of an outcome that is yet to come. The last argument is the coroutine's frame."""
    frame = len(invocation.arguments) - 1

    def weakened(effect: Effect) -> Effect:
        if type(effect) is Take and invocation.timing is Timing.PERHAPS:
            return replace(effect, maybe=True)
        if type(effect) is Set and type(effect.source) is New and effect.target.root != frame:
            return replace(effect, source=New(None))
        return effect

    return replace(outcome, effects=tuple(map(weakened, outcome.effects)))


def _is_taken(summary: Summary, position: int) -> bool:
    return any(type(effect) is Take and effect.path == Path(position) for effect in summary.effects)


def _note_offers(state: State, application: Application) -> None:
    """Record the arguments that a callee takes in only some outcomes, at a call that ignores which outcome it has."""
    outcomes = [outcome for outcome in application.signature.outcomes if not outcome.throws]
    for path in {path for path in map(moved_by, application.summary.effects) if path and not path.steps}:
        given = (outcome for outcome in outcomes if Test(path, "==", 0) not in outcome.guard)
        may_refuse = any(path not in map(moved_by, outcome.effects) for outcome in given)
        if may_refuse and (symbol := state.object_of(application.resolve(state, path))):
            state.frame.seen.releases.offered.setdefault(symbol, set()).add(application.invocation.at)


def _call_parameter(state: State, callback: Ref, slots: list[Slot], invocation: Invocation) -> CallResult:
    """Call a callback parameter. `slots` are for its result and then its parameters. Callers choose if they own."""
    frame, event = state.frame, Event(Verb.OFFER, invocation.at, callee=callback.symbol.label)
    for position, (value, slot) in enumerate(zip(invocation.arguments, slots[1:], strict=False)):
        pointee = invocation.pointee(position)
        if not isinstance(value, Ref) or value.steps or (pointee and pointee.const):
            continue
        if value.symbol.pointer and value.symbol.origin not in (Origin.STACK, Origin.STATIC):
            _pass_to_callback(state, value, slot.find(), event)
    forgetting.forget_written(state, [], invocation)
    amount = frame.owns(slots[0]) if invocation.returns_pointer else ZERO
    return state, results.create(state, invocation, "result", New(False), amount, invocation.shape, event.callee)


def _pass_to_callback(state: State, value: Ref, slot: Slot, event: Event) -> None:
    """Offer a pointer to a callback. One that is given the same pointer twice cannot be one that takes it."""
    frame, taken = state.frame, state.frame.owns(slot)
    if (slot.variable, -1) in state.account(value.symbol).balance.terms:  # it was offered to this slot already
        frame.ledger.require(taken, Priority.SPEC, Reason(Rule.ELEMENT_TYPE, replace(event, slot=slot)))
        frame.ruled_out.add(slot.variable)
        state.update(value.symbol, balance=state.account(value.symbol).balance.plus(Linear.of(slot.variable)))
    else:
        state.add_balance(value, ZERO.minus(taken), event)
