"""Forget what the walk knows of memory that a callee may overwrite.

A signature tells of the cells that own. For the others there is only the callee's *footprint*: the members and globals
that its body may write. A callee with no body may write through its arguments. If it has no spec either, it is
*unknown*, and may also write any global, and whatever its arguments lead to.
"""

from ownership.infer.walk.calls import texts
from ownership.infer.walk.calls.application import Invocation
from ownership.infer.walk.frame import Frame
from ownership.infer.walk.memory import aliasing
from ownership.infer.walk.state import State
from ownership.infer.walk.values import Origin, Ref, Symbol, Value
from ownership.ir.operations import FunctionAddress, Global
from ownership.ir.types import TypeKind, plain_name
from ownership.program.footprints import Footprint
from ownership.solver.linear import ONE, ZERO
from ownership.spec.vocabulary import Give


def forget_written(state: State, names: list[str], invocation: Invocation) -> None:
    """Forget the cells that a call to any of `names` may change. There are no names if the callee is not known."""
    if state.frame.texts:
        texts.forget_texts(state, _writable_arguments(invocation))
    graph = state.frame.knowledge.structure.graph
    if len(invocation.arguments) > 1 and None in graph.footprints.writes(*names):
        _doubt_repeated(state, invocation)
    if not (state.cells or state.cached):
        return
    lacks_body = not (names and all(map(graph.callees.__contains__, names)))
    if not (lacks_body or graph.footprints.writes(*names).bits):  # the footprint is empty
        return
    writable = _writable_arguments(invocation)
    if lacks_body:
        _forget_null_outputs(state, names, writable, invocation)
    # A library function may run the callbacks that it is given, as `qsort` does.
    callbacks = [value.name for value in invocation.arguments if type(value) is FunctionAddress] if lacks_body else ()
    footprint = graph.footprints.writes(*names, *callbacks)
    _doubt_overwritten(state, footprint, invocation)
    tracked = state.cells.items() if footprint.bits else ()
    written = [(cell, value) for cell, value in tracked if cell.steps and (field := cell.field) and field in footprint]
    if not (written or state.cached):
        return
    spared = _read_only_temporaries(invocation, writable) | _holders_of_given_members(state, names, invocation)
    _forget_tracked(state, written, spared)
    _forget_cached(state, names, invocation, footprint, spared, lacks_body)


def _forget_tracked(state: State, written: list[tuple[Ref, Value]], spared: set[Symbol]) -> None:
    """Forget those of the `written` cells that do not own, unless they are in a `spared` object.

    A cell stays while its content has a balance: it may be the last reference, whose loss would look like a leak.
    """
    for cell, value in written:
        only_borrows = cell.symbol not in spared and state.frame.share_at(cell, pointer=True) == ZERO
        if only_borrows and not (isinstance(value, Ref) and state.account(value.symbol).balance != ZERO):
            del state.cells[cell]


def _forget_cached(
    state: State, names: list[str], invocation: Invocation, footprint: Footprint, spared: set[Symbol], lacks_body: bool
) -> None:
    """Forget the cached cells that the callee may write, by name or through an argument, except in `spared` objects."""
    frame, writable = state.frame, _writable_arguments(invocation)
    is_unknown = lacks_body and not (names and all(map(frame.program.spec, names)))
    specs = filter(None, map(frame.program.spec, names)) if lacks_body else ()
    calls_back = any(outcome.calls_back for spec in specs for outcome in spec.outcomes)
    writes_through_pointer = is_unknown or calls_back or None in footprint  # None names no member, as in `*p = 0`
    reachable = aliasing.reachable(state, list(writable)) if is_unknown else []
    passed = [value.symbol for value in writable] if lacks_body or writes_through_pointer else []
    as_bytes = writable if lacks_body else _given_as_bytes(frame, names, invocation)
    for cell in [cell for cell in state.cached if cell.symbol not in spared]:
        if member_or_global := cell.field or frame.global_of(cell.symbol):
            is_stale = member_or_global in footprint or (is_unknown and isinstance(member_or_global, Global))
        else:
            # A plain pointer can lead here only if this address was stored in memory, or was loaded from it.
            is_stale = writes_through_pointer and (cell.symbol in frame.seen.writes.in_memory or cell.symbol.depth > 0)
        if is_stale or cell.symbol in reachable or (cell.symbol in passed and _is_behind(cell, writable, as_bytes)):
            del state.cached[cell]


def _writable_arguments(invocation: Invocation) -> list[Ref]:
    """The arguments that are pointers, other than to const."""
    return [
        value
        for position, value in enumerate(invocation.arguments)
        if isinstance(value, Ref)
        and value.symbol.pointer
        and not ((pointee := invocation.pointee(position)) and pointee.const)
    ]


def _holders_of_given_members(state: State, names: list[str], invocation: Invocation) -> set[Symbol]:
    """The arguments of which a spec gives the caller a member. Their cells are kept, so that it can still be read."""
    if not (specs := list(filter(None, map(state.frame.program.spec, names)))):
        return set()
    effects = (effect for spec in specs for outcome in spec.outcomes for effect in outcome.effects)
    positions = {effect.path.root for effect in effects if isinstance(effect, Give) and effect.path.steps}
    arguments = enumerate(invocation.arguments)
    return {value.symbol for position, value in arguments if position in positions and isinstance(value, Ref)}


def _read_only_temporaries(invocation: Invocation, writable: list[Ref]) -> set[Symbol]:
    """The unnamed local records that the callee cannot change, as they are passed only by value or as constants."""
    temporaries = {
        value.symbol
        for value in invocation.arguments
        if type(value) is Ref and value.symbol.origin is Origin.STACK and not (value.steps or value.symbol.name)
    }
    if not temporaries:
        return temporaries
    arguments = zip(invocation.arguments, invocation.types, strict=False)
    by_value = [value for value, type_ in arguments if type_.kind is TypeKind.RECORD]
    return temporaries - {value.symbol for value in writable if value not in by_value}


def _given_as_bytes(frame: Frame, names: list[str], invocation: Invocation) -> list[Ref]:
    """The arguments that a callee takes as `void *` or `char *`, and so may write without naming a member."""
    callees = filter(None, map(frame.program.functions.get, names))
    pairs = (pair for callee in callees for pair in zip(invocation.arguments, callee.parameter_types, strict=False))
    targets = ((value, type_.target) for value, type_ in pairs if isinstance(value, Ref) and type_.target)
    return [value for value, target in targets if target.kind in (TypeKind.VOID, TypeKind.NUMBER) and not target.const]


def _is_behind(cell: Ref, arguments: list[Ref], as_bytes: list[Ref]) -> bool:
    """Whether an argument points at a cell. If it may be written `as_bytes`, all the members inside count."""
    inside = (value for value in as_bytes if cell.fields[: len(value.fields)] == value.fields)
    exactly = (value for value in arguments if cell.fields == value.fields)
    return any(cell.symbol is value.symbol for value in (*inside, *exactly))


def _doubt_overwritten(state: State, footprint: Footprint, invocation: Invocation) -> None:
    """Report an escape if a callee may overwrite the only reference to a new object, where no signature would say so.

    That is so in a global that does not own, and in a number whose address the callee is given.
    """
    frame, given = state.frame, _writable_arguments(invocation)
    for cell, value in state.cells.items():
        symbol = state.object_of(value)
        if cell.steps or symbol is None or symbol.origin is not Origin.ALLOCATED or not symbol.pointer:
            continue
        if variable := frame.global_of(cell.symbol):
            is_written = variable in footprint
        else:
            held = frame.function.variables.get(cell.symbol.name)
            is_written = cell in given and None in footprint and held is not None and held.kind is TypeKind.NUMBER
        if is_written and state.account(symbol).balance == ONE:
            named = (each for name, each in state.registers.items() if name[0] != "%")
            if [*named, *state.cells.values()].count(value) == 1:
                state.doubt(invocation.at, f"what '{cell.symbol.name}' holds leaks if this call overwrites it")


def _forget_null_outputs(state: State, names: list[str], writable: list[Ref], invocation: Invocation) -> None:
    """Forget that cells behind the arguments are null, since a callee with no known effects may set them.

    The new content is `UNDEFINED` because no balance is checked for that origin: nothing shows that it needs a release.
    """
    specs = [state.frame.program.spec(name) for name in names]
    if not any(outcome.effects for spec in specs if spec for outcome in spec.outcomes):
        for name in (name for name, spec in zip(names, specs, strict=True) if spec):
            _doubt_raw_writes(state, name, invocation)
        for cell in [cell for address in writable for cell in state.cells_in(address)]:
            if state.is_null(state.cells[cell]):
                shape = state.frame.slot_at(cell).target
                state.cells[cell] = Ref(state.fresh((invocation.at, cell), Origin.UNDEFINED, invocation.at, shape))


def _doubt_raw_writes(state: State, name: str, invocation: Invocation) -> None:
    """Report an escape if a library may write bytes over a record that holds a new object, as `fread` does."""
    declared = state.frame.program.declarations.get(name)
    if declared is None or any(
        type_.target and type_.target.kind is TypeKind.FUNCTION for type_ in declared.parameters
    ):
        return  # a `void *` beside a callback is only its data
    for value, type_ in zip(invocation.arguments, declared.parameters, strict=False):
        if isinstance(value, Ref) and type_.target and type_.target.kind is TypeKind.VOID and not type_.target.const:
            held = (state.object_of(state.cells[cell]) for cell in state.cells_in(value) if cell.field)
            if any(symbol and symbol.origin is Origin.ALLOCATED for symbol in held):
                state.doubt(invocation.at, f"what a member holds leaks if '{plain_name(name)}' overwrites it")


def _doubt_repeated(state: State, invocation: Invocation) -> None:
    """Report an escape if a callee may write one number through two arguments, which it takes to differ."""
    pointees = ((value, invocation.pointee(position)) for position, value in enumerate(invocation.arguments))
    numbers = [value for value, held in pointees if held and held.kind is TypeKind.NUMBER and not held.const]
    for value in dict.fromkeys(each for each in numbers if isinstance(each, Ref) and numbers.count(each) > 1):
        held = state.frame.function.variables.get(value.symbol.name) if state.frame.is_plain_local(value) else None
        if held and held.kind is TypeKind.NUMBER:
            state.doubt(invocation.at, f"the callee takes two arguments to differ, but both lead to '{value.label}'")
