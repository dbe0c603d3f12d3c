"""Callees of which nothing is known, and what any callee may overwrite unseen."""

from msgspec.structs import replace

from ownership.infer.walk.calls import releasing, results
from ownership.infer.walk.calls.application import Invocation, Result
from ownership.infer.walk.memory import aliasing, stores
from ownership.infer.walk.state import State
from ownership.infer.walk.values import Event, Origin, Ref, Symbol, Verb
from ownership.ir.operations import FunctionAddress, Global
from ownership.ir.types import Location, TypeKind
from ownership.solver.linear import ONE, ZERO
from ownership.spec.vocabulary import Give, New, Path, Take


def call_unknown(state: State, name: str, invocation: Invocation) -> Result:
    """It may keep anything that it could write to, and the caller may have to release whatever comes out."""
    event = Event(Verb.PASS_UNKNOWN, invocation.at, callee=name)
    for position, value in enumerate(invocation.arguments):
        pointee = invocation.pointee(position)
        if _is_released_by_convention(state, name, invocation, position):
            releasing.release(state, value, ONE, replace(event, verb=Verb.RELEASE), None, replaced=False)
            continue
        if not isinstance(value, Ref) or (pointee and pointee.const) or _is_declared_const(state, name, position):
            continue
        if pointee and pointee.is_data_pointer and not state.frame.is_element(state.frame.normal(value)):
            _replace_unknown(state, value, pointee.target is not None and pointee.target.const, invocation, event)
            continue
        for symbol in aliasing.reachable(state, [value]):
            state.cast_doubt(Ref(symbol), event)
    unsure = New(None if invocation.returns_pointer and not _returns_const(state, name) else False)
    return state, results.create(state, invocation, "result", unsure, ZERO, invocation.shape, name)


def _is_released_by_convention(state: State, name: str, invocation: Invocation, position: int) -> bool:
    """A name is too weak a reason to stop following a known allocation, but it can pair up two unknown functions."""
    value = invocation.arguments[position]
    if not isinstance(value, Ref) or value.steps:
        return False
    knowledge, slot = state.frame.knowledge, value.symbol.slot
    guess = state.frame.program.convention(name, len(invocation.arguments))
    if guess is None or not any(Take(Path(position)) in outcome.effects for outcome in guess.outcomes):
        return False
    if slot and slot.direct and not slot.generic and slot not in knowledge.allocations.sites:
        knowledge.traits.guessed.add(slot)
        return True
    return all(source.origin is Origin.UNKNOWN for source in value.symbol.alternatives)


def _replace_unknown(state: State, address: Ref, const: bool, invocation: Invocation, event: Event) -> None:
    """An out-parameter of an unknown function."""
    if (old := state.cells.get(address)) is not None:
        state.cast_doubt(old, event)
    shape = state.frame.slot_at(address).target
    pointers = replace(invocation, returns_pointer=True)
    new = results.create(state, pointers, address, New(False if const else None), ZERO, shape, event.callee)
    stores.store(state, address, new, True, replace(event, verb=Verb.OVERWRITE))


def fill_callback_data(state: State, name: str, invocation: Invocation, position: int) -> None:
    """The argument after a callback is passed on to it. If it is a pointer's address, the callback may store there."""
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
    """Forget the memory that does not own, and that any of these callees may have changed."""
    if not (state.cells or state.recalled):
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
    callbacks = [each.name for each in invocation.arguments if type(each) is FunctionAddress] if foreign else ()
    written = graph.footprints.writes(*names, *callbacks)
    cells = state.cells.items() if written.bits else ()
    stale = [(cell, value) for cell, value in cells if cell.steps and (field := cell.field) and field in written]
    if not (stale or state.recalled):
        return
    untouched = _only_read(invocation, given) | _consumed(state, names, invocation)
    for cell, value in stale:
        is_lent = cell.symbol not in untouched and frame.held_at(cell, True) == ZERO
        if is_lent and not (isinstance(value, Ref) and state.account(value.symbol).balance != ZERO):
            del state.cells[cell]
    opaque = foreign and not (names and all(map(frame.program.spec, names)))
    anywhere = opaque or None in written
    reached = aliasing.reachable(state, list(given)) if opaque else []
    handed = [value.symbol for value in given] if foreign or anywhere else []
    for cell in [cell for cell in state.recalled if cell.symbol not in untouched]:
        if place := cell.field or frame.global_of(cell.symbol):
            is_stale = place in written or (opaque and isinstance(place, Global))
        else:
            is_stale = anywhere and (cell.symbol in frame.seen.writes.in_memory or cell.symbol.depth > 0)
        if is_stale or cell.symbol in reached or (cell.symbol in handed and _is_given(cell, given, foreign)):
            del state.recalled[cell]


def _consumed(state: State, names: list[str], invocation: Invocation) -> set[Symbol]:
    """The arguments of which a spec hands back a member. Their members are read as they were."""
    if not (specs := list(filter(None, map(state.frame.program.spec, names)))):
        return set()
    effects = (each for spec in specs for outcome in spec.outcomes for each in outcome.effects)
    positions = {each.path.root for each in effects if isinstance(each, Give) and each.path.steps}
    return {
        value.symbol
        for number, value in enumerate(invocation.arguments)
        if number in positions and isinstance(value, Ref)
    }


def _only_read(invocation: Invocation, given: list[Ref]) -> set[Symbol]:
    """The temporary records that are passed by value or as constants, and in no other way."""
    passed = {
        value.symbol
        for value in invocation.arguments
        if type(value) is Ref and value.symbol.origin is Origin.STACK and not (value.steps or value.symbol.name)
    }
    if not passed:
        return passed
    by_value = [
        value
        for value, held in zip(invocation.arguments, invocation.types, strict=False)
        if held.kind is TypeKind.RECORD
    ]
    return passed - {value.symbol for value in given if value not in by_value}


def _is_given(cell: Ref, given: list[Ref], foreign: bool) -> bool:
    """A function of the program that writes through a bare pointer changes that cell, not the members of a record."""
    if foreign:
        return any(cell.symbol is value.symbol and cell.fields[: len(value.fields)] == value.fields for value in given)
    return any(cell.symbol is value.symbol and cell.fields == value.fields for value in given)


def _forget_null_outputs(state: State, names: list[str], given: list[Ref], at: Location) -> None:
    """A function that is unknown, or only borrows, may still set a pointer through its argument."""
    specs = [state.frame.program.spec(name) for name in names]
    if not any(outcome.effects for spec in specs if spec for outcome in spec.outcomes):
        for cell in [cell for address in given for cell in state.cells_in(address)]:
            if state.is_null(state.cells[cell]):
                shape = state.frame.slot_at(cell).target
                state.cells[cell] = Ref(state.fresh((at, cell), Origin.NOTHING, at, shape))
