"""A *floating* object, such as a new widget, is its maker's only until something *sinks* it, as a parent does.

Whatever may keep it is taken to sink it. So it leaks only if it is no more than the first argument of library calls.
"""

from collections.abc import Iterable

from ownership.infer.walk.state import State
from ownership.infer.walk.values import Event, Origin, Ref, Symbol, Value
from ownership.ir.operations import Assign, Call, FunctionAddress, Load, Member, Operation, Store, operands_of
from ownership.solver.linear import ONE, ZERO
from ownership.spec.vocabulary import RESULT, Effect, New, Path, Set, Signature, Take


def before(state: State, operation: Operation) -> None:
    """Sink the floating objects that an operation may keep."""
    if type(operation) in (Assign, Member, Load):
        return
    operands = [operation.source] if type(operation) is Store else list(operands_of(operation))
    if type(operation) is Call and type(operation.callee) is FunctionAddress:
        name, operands = operation.callee.name, [argument.value for argument in operation.arguments]
        signature = None if state.frame.program.is_inferred(name) else state.frame.program.spec(name)
        first = _floating(state, state.value(operands[0])) if operands else None
        if first and signature and _drops_first(state, signature):
            _replace(state, first, Origin.ALLOCATED)
        elif first and signature and not _may_keep_first(state, signature, first):
            del operands[0]
    sink(state, [state.value(operand) for operand in operands if isinstance(operand, str)])


def _drops_first(state: State, signature: Signature) -> bool:
    """Whether a callee takes an ordinary reference to its first argument, for which the floating one will do."""
    takes = (effect for outcome in signature.outcomes for effect in outcome.effects if isinstance(effect, Take))
    return any(take.path == Path(0) and not state.frame.program.specs.is_floating(take.family) for take in takes)


def _may_keep_first(state: State, signature: Signature, first: Symbol) -> bool:
    specs, families = state.frame.program.specs, {source.family for source in first.alternatives}

    def keeps(effect: Effect) -> bool:
        if isinstance(effect, Set):  # a constructor may keep any argument
            is_made = isinstance(effect.source, New) and specs.is_floating(effect.source.family)
            return is_made or (effect.target != RESULT and effect.source == Path(0))
        is_for_others = isinstance(effect, Take) and specs.is_floating(effect.family) and effect.family not in families
        return getattr(effect, "path", None) == Path(0) and not is_for_others

    return any(keeps(effect) for outcome in signature.outcomes for effect in outcome.effects)


def _floating(state: State, value: Value | None) -> Symbol | None:
    """The object that a value points into, if that has not been sunk."""
    symbol = value.symbol if isinstance(value, Ref) else None
    is_new = symbol and not state.frame.floating.isdisjoint(symbol.alternatives)
    return symbol if symbol and is_new and state.account(symbol).balance == ONE else None


def sink(state: State, values: Iterable[Value | None]) -> None:
    """Replace each floating object by a borrowed one. Only registers can hold it, since a store sinks it."""
    for value in values if state.frame.floating else ():
        if symbol := _floating(state, value):
            state.frame.sunk.add(_replace(state, symbol, Origin.BORROWED))


def _replace(state: State, symbol: Symbol, origin: Origin) -> Symbol:
    """Put an object of no family in the place of a floating one. The function owns it only if it is `ALLOCATED`."""
    known = {"name": symbol.name, "returned_by": symbol.returned_by}
    other = state.fresh((symbol, origin), origin, symbol.at, symbol.shape, **known)
    state.update(symbol, balance=ZERO)
    state.update(other, balance=ONE if origin is Origin.ALLOCATED else ZERO)
    state.ranges[other] = state.range_of(Ref(symbol))
    for register, held in state.registers.items():
        if isinstance(held, Ref) and held.symbol is symbol:
            state.registers[register] = Ref(other, held.steps)
    return other


def take(state: State, value: Value, effect: Take, event: Event) -> None:
    """Apply a take in a floating family, which `before` has seen to for its objects. Any other may float unseen."""
    symbol = state.object_of(value)
    if symbol and not (effect.maybe or _floating(state, value) or symbol in state.frame.sunk):
        state.note_escape(value, event)
