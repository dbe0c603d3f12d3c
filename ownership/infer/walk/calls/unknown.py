"""Call a function that has neither body nor spec."""

from msgspec.structs import replace

from ownership.infer.walk.calls import releasing, results, unseen
from ownership.infer.walk.calls.application import CallResult, Invocation
from ownership.infer.walk.memory import stores
from ownership.infer.walk.state import State
from ownership.infer.walk.values import Event, Origin, Ref, Value, Verb
from ownership.ir.types import Type
from ownership.solver.linear import ONE, ZERO
from ownership.spec.vocabulary import New, Path, Take

_MAYBE_OWNED, _BORROWED = New(share=None), New(share=False)


def call_unknown(state: State, name: str, invocation: Invocation) -> CallResult:
    """Call an unknown function. What it could write to escapes, and its result may have to be released."""
    event = unseen.passing(state, invocation.at, name)
    unseen.doubt_contracts(state, invocation.operands, event)
    for position, value in enumerate(invocation.arguments):
        pointee = invocation.pointee(position)
        _note_passed(state, value, pointee)
        if _is_released_by_convention(state, name, invocation, position):
            releasing.release(state, value, ONE, replace(event, verb=Verb.RELEASE), pointee=None, replaced=False)
            continue
        if not isinstance(value, Ref) or (pointee and pointee.const) or is_declared_const(state, name, position):
            continue
        if name and not value.steps:
            state.frame.seen.uses.unknown_targets.setdefault(value.symbol, set()).add((name, position))
        if event.verb is Verb.KEEP:
            unseen.doubt_elements(state, value, pointee, event)
        # A `T **` that is not an array is taken to be an out-parameter.
        if pointee and pointee.is_data_pointer and not state.frame.is_element(state.frame.normalised(value)):
            const = pointee.target is not None and pointee.target.const
            _replace_unknown(state, value, const, invocation, event)
            continue
        is_alone = pointee and state.frame.layout.is_self_contained(value.field, invocation.types[position])
        unseen.lose_sight(state, [state.cells[cell] for cell in state.cells_in(value)] if is_alone else [value], event)
    may_be_owned = invocation.returns_pointer and not (name and _is_lent(invocation.returns))
    result = _MAYBE_OWNED if may_be_owned else _BORROWED
    return state, results.create(state, invocation, "result", result, ZERO, invocation.shape, name)


def _note_passed(state: State, value: Value, pointee: Type | None) -> None:
    """Record the member that an argument is the address or the content of, or else the record that it points to."""
    if isinstance(value, Ref) and pointee:
        passed, slot = state.frame.seen.uses.passed_to_unread, value.symbol.slot
        passed.update(f"$&{field.record}.{field.name}" for field in value.fields[-1:])
        if not (value.fields or pointee.const):
            passed.update(filter(None, (pointee.record, slot.find().name if slot else "")))


def _is_released_by_convention(state: State, name: str, invocation: Invocation, position: int) -> bool:
    """Whether a name like `x_free` is taken to release an argument. It never is for a known allocation."""
    value = invocation.arguments[position]
    if not isinstance(value, Ref) or value.steps:
        return False
    knowledge, slot = state.frame.knowledge, value.symbol.slot
    guess = state.frame.program.convention(name, len(invocation.arguments))
    if guess is None or not any(Take(Path(position)) in outcome.effects for outcome in guess.outcomes):
        return False
    # The guess is made of a field or a global itself (`direct`), and not of its elements. One behind a `void *`
    # (`generic`) may hold anything, and one that a known allocation reaches needs no guess.
    if slot and slot.direct and not slot.generic and slot not in knowledge.allocations.sites:
        knowledge.traits.guessed.add(slot)
        return True
    return all(source.origin is Origin.UNKNOWN for source in value.symbol.alternatives)


def _replace_unknown(state: State, address: Ref, const: bool, invocation: Invocation, event: Event) -> None:
    """Store an unknown pointer at `address`, which an unknown function got as an out-parameter."""
    if (old := state.cells.get(address)) is not None:
        state.note_escape(old, event)
    shape = state.frame.slot_at(address).target
    pointers = replace(invocation, returns_pointer=True)
    new = results.create(state, pointers, address, _BORROWED if const else _MAYBE_OWNED, ZERO, shape, event.callee)
    stores.store(state, address, new, pointer=True, event=replace(event, verb=Verb.OVERWRITE))


def fill_callback_data(state: State, name: str, invocation: Invocation, position: int) -> bool:
    """Let a callback store through its data argument, as in `for_each(list, callback, &found)`, and say if it may."""
    pointee = invocation.pointee(position)
    if pointee and pointee.is_data_pointer and isinstance(address := invocation.arguments[position], Ref):
        old = state.cells.get(address)
        if state.frame.is_plain_local(address) and (old is None or state.is_null(old)):
            const = pointee.target is not None and pointee.target.const
            _replace_unknown(state, address, const, invocation, Event(Verb.PASS_UNKNOWN, invocation.at, callee=name))
            return True
    return False


def is_declared_const(state: State, name: str, position: int) -> bool:
    declared = state.frame.program.declarations.get(name)
    target = declared.parameters[position].target if declared and position < len(declared.parameters) else None
    return target is not None and target.const


def _is_lent(returns: Type | None) -> bool:
    """Whether a result is a reference, or points to a constant."""
    return returns is not None and returns.target is not None and (returns.target.const or returns.reference)
