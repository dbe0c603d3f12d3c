"""Call a function that has neither body nor spec, and forget the memory that any callee may overwrite."""

from msgspec.structs import replace

from ownership.infer.walk.calls import releasing, results
from ownership.infer.walk.calls.application import CallResult, Invocation
from ownership.infer.walk.memory import aliasing, stores
from ownership.infer.walk.state import State
from ownership.infer.walk.values import Event, Origin, Ref, Symbol, Verb
from ownership.ir.operations import FunctionAddress, Global
from ownership.ir.types import Location, TypeKind
from ownership.solver.linear import ONE, ZERO
from ownership.spec.vocabulary import Give, New, Path, Take


def call_unknown(state: State, name: str, invocation: Invocation) -> CallResult:
    """Call an unknown function. What it could write to escapes, and its result may have to be released."""
    event = Event(Verb.PASS_UNKNOWN, invocation.at, callee=name)
    for position, value in enumerate(invocation.arguments):
        pointee = invocation.pointee(position)
        if _is_released_by_convention(state, name, invocation, position):
            releasing.release(state, value, ONE, replace(event, verb=Verb.RELEASE), None, replaced=False)
            continue
        if not isinstance(value, Ref) or (pointee and pointee.const) or _is_declared_const(state, name, position):
            continue
        # A `T **` that is not an array is taken to be an out-parameter.
        if pointee and pointee.is_data_pointer and not state.frame.is_element(state.frame.normalised(value)):
            _replace_unknown(state, value, pointee.target is not None and pointee.target.const, invocation, event)
            continue
        for symbol in aliasing.reachable(state, [value]):
            state.note_escape(Ref(symbol), event)
    # A share of None leaves it open whether the result is owned. A number, or a pointer to const, is not.
    unsure = New(None if invocation.returns_pointer and not _returns_const(state, name) else False)
    return state, results.create(state, invocation, "result", unsure, ZERO, invocation.shape, name)


def _is_released_by_convention(state: State, name: str, invocation: Invocation, position: int) -> bool:
    """Whether a name like `x_free` is taken to release an argument. It never is for a known allocation."""
    value = invocation.arguments[position]
    if not isinstance(value, Ref) or value.steps:
        return False
    knowledge, slot = state.frame.knowledge, value.symbol.slot
    guess = state.frame.program.convention(name, len(invocation.arguments))
    if guess is None or not any(Take(Path(position)) in outcome.effects for outcome in guess.outcomes):
        return False
    # The guess is made of a field or a global that is not behind a `void *`, and that no known allocation reaches.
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
    new = results.create(state, pointers, address, New(False if const else None), ZERO, shape, event.callee)
    stores.store(state, address, new, True, replace(event, verb=Verb.OVERWRITE))


def fill_callback_data(state: State, name: str, invocation: Invocation, position: int) -> None:
    """Let a callback store through its data argument, as in `for_each(list, callback, &found)`."""
    pointee = invocation.pointee(position)
    if pointee and pointee.is_data_pointer and isinstance(address := invocation.arguments[position], Ref):
        old = state.cells.get(address)
        if state.frame.is_plain_local(address) and (old is None or state.is_null(old)):
            const = pointee.target is not None and pointee.target.const
            _replace_unknown(state, address, const, invocation, Event(Verb.PASS_UNKNOWN, invocation.at, callee=name))


def _is_declared_const(state: State, name: str, position: int) -> bool:
    declared = state.frame.program.declarations.get(name)
    target = declared.parameters[position].target if declared and position < len(declared.parameters) else None
    return target is not None and target.const


def _returns_const(state: State, name: str) -> bool:
    declared = state.frame.program.declarations.get(name)
    returns = declared.returns if declared else None
    return returns is not None and returns.target is not None and (returns.target.const or returns.reference)


def forget_written(state: State, names: list[str], invocation: Invocation) -> None:
    """Forget the memory that does not own, and that any of these callees may have changed.

    A callee is `foreign` if it has no body, and `opaque` if it has no spec either. A body's *footprint* is the members
    and globals that it may write. `state.cells` bears on ownership, and `state.cached` is all other known memory.
    """
    if not (state.cells or state.cached):
        return
    frame, graph = state.frame, state.frame.knowledge.structure.graph
    foreign = not (names and all(map(graph.callees.__contains__, names)))
    if not (foreign or graph.footprints.writes(*names).bits):
        return
    given = [
        value
        for position, value in enumerate(invocation.arguments)
        if isinstance(value, Ref)
        and value.symbol.pointer
        and not ((pointee := invocation.pointee(position)) and pointee.const)
    ]
    if foreign:
        _forget_null_outputs(state, names, given, invocation.at)
    callbacks = [value.name for value in invocation.arguments if type(value) is FunctionAddress] if foreign else ()
    written = graph.footprints.writes(*names, *callbacks)
    cells = state.cells.items() if written.bits else ()
    stale = [(cell, value) for cell, value in cells if cell.steps and (field := cell.field) and field in written]
    if not (stale or state.cached):
        return
    untouched = _only_read(invocation, given) | _consumed(state, names, invocation)
    for cell, value in stale:
        is_lent = cell.symbol not in untouched and frame.share_at(cell, True) == ZERO
        if is_lent and not (isinstance(value, Ref) and state.account(value.symbol).balance != ZERO):
            del state.cells[cell]
    opaque = foreign and not (names and all(map(frame.program.spec, names)))
    anywhere = opaque or None in written  # None stands for a write through a plain pointer, as in `*p = 0`
    reached = aliasing.reachable(state, list(given)) if opaque else []
    passed = [value.symbol for value in given] if foreign or anywhere else []
    for cell in [cell for cell in state.cached if cell.symbol not in untouched]:
        if place := cell.field or frame.global_of(cell.symbol):
            is_stale = place in written or (opaque and isinstance(place, Global))
        else:
            # A plain pointer can lead here only if this address was stored in memory, or was loaded from it.
            is_stale = anywhere and (cell.symbol in frame.seen.writes.in_memory or cell.symbol.depth > 0)
        if is_stale or cell.symbol in reached or (cell.symbol in passed and _is_given(cell, given, foreign)):
            del state.cached[cell]


def _consumed(state: State, names: list[str], invocation: Invocation) -> set[Symbol]:
    """The arguments of which a spec hands back a member. Their cells are kept, so that it can still be read."""
    if not (specs := list(filter(None, map(state.frame.program.spec, names)))):
        return set()
    effects = (effect for spec in specs for outcome in spec.outcomes for effect in outcome.effects)
    positions = {effect.path.root for effect in effects if isinstance(effect, Give) and effect.path.steps}
    arguments = enumerate(invocation.arguments)
    return {value.symbol for position, value in arguments if position in positions and isinstance(value, Ref)}


def _only_read(invocation: Invocation, given: list[Ref]) -> set[Symbol]:
    """The temporary records that the callee cannot change, as they are passed only by value or as constants."""
    passed = {
        value.symbol
        for value in invocation.arguments
        if type(value) is Ref and value.symbol.origin is Origin.STACK and not (value.steps or value.symbol.name)
    }
    if not passed:
        return passed
    arguments = zip(invocation.arguments, invocation.types, strict=False)
    by_value = [value for value, type_ in arguments if type_.kind is TypeKind.RECORD]
    return passed - {value.symbol for value in given if value not in by_value}


def _is_given(cell: Ref, given: list[Ref], foreign: bool) -> bool:
    """Whether a callee can write a cell through an argument. Only a `foreign` one may write the members inside."""
    if foreign:
        return any(cell.symbol is value.symbol and cell.fields[: len(value.fields)] == value.fields for value in given)
    return any(cell.symbol is value.symbol and cell.fields == value.fields for value in given)


def _forget_null_outputs(state: State, names: list[str], given: list[Ref], at: Location) -> None:
    """Forget that cells behind the arguments are null, since a callee with no known effects may set them."""
    specs = [state.frame.program.spec(name) for name in names]
    if not any(outcome.effects for spec in specs if spec for outcome in spec.outcomes):
        for cell in [cell for address in given for cell in state.cells_in(address)]:
            if state.is_null(state.cells[cell]):
                shape = state.frame.slot_at(cell).target
                state.cells[cell] = Ref(state.fresh((at, cell), Origin.UNDEFINED, at, shape))
