"""Two index expressions name two cells, though they may be equal. Where that would be a fault, it is an escape."""

from collections.abc import Iterator

from ownership.infer.walk.conditions import may_hold
from ownership.infer.walk.state import State, releases_in
from ownership.infer.walk.values import Event, Index, Origin, Ref, Symbol, Value
from ownership.solver.linear import ONE


def doubt_store(state: State, cell: Ref, event: Event) -> None:
    """Guess that a store overwrites no new object that is at another index: `v[i] = make(); v[j] = make();`."""
    for held, other in _namesakes(state, cell):
        is_taken = held in state.frame.parameters and state.frame.share_at(cell, True) == ONE
        if (
            (is_taken or held.origin is Origin.ALLOCATED)
            and not state.account(held).freed
            and _may_coincide(state, cell, other)
        ):
            state.doubt(event.at, f"overwriting '{cell.label}' leaks what it held if two indices are equal")


def note_read(state: State, cell: Ref, element: Symbol) -> None:
    """Record the elements that this one may be: those that were read at other indices, and are still there."""
    for held, other in _namesakes(state, cell):
        if held.address == other:
            twins = state.frame.seen.elements.twins
            twins.setdefault(element, set()).add(held)
            twins.setdefault(held, set()).add(element)


def doubt_release(state: State, symbol: Symbol, event: Event) -> None:
    """Guess that an element was not released already under another index: `free(v[i]); free(v[j]);`."""
    for twin in state.frame.seen.elements.twins.get(symbol, ()):
        cell, other = symbol.address, twin.address
        if cell and other and releases_in(state.account(twin).history) and _may_coincide(state, cell, other):
            state.doubt(event.at, f"'{cell.label}' is released twice if two indices are equal", is_leak=False)


def _namesakes(state: State, cell: Ref) -> Iterator[tuple[Symbol, Ref]]:
    """The objects in the tracked cells whose addresses differ from `cell` only by indices, each with its cell."""
    for other in state.cells_in(Ref(cell.symbol)) if cell.indexed else ():
        is_alike = other != cell and other.fields == cell.fields and len(other.steps) == len(cell.steps)
        if is_alike and (held := state.object_of(state.cells[other])):
            yield held, other


def _may_coincide(state: State, one: Ref, other: Ref) -> bool:
    """Whether all the indices of two addresses may be equal. Those that a library's container chose are not."""
    pairs = [
        (left.value, right.value)
        for left, right in zip(one.steps, other.steps, strict=True)
        if type(left) is Index and type(right) is Index and left != right
    ]
    if one.container or state.frame.is_specified(one.symbol):
        return False
    return all(
        _base(left) != _base(right) and may_hold(state, left, "==", right) and may_hold(state, right, "==", left)
        for left, right in pairs
    )


def _base(index: Value) -> Symbol | None:
    """The one number that an index is computed from, such as `n` for `2 * n + 1`. A constant has none."""
    symbol = index.symbol if isinstance(index, Ref) else None
    while symbol and len(symbol.operands) == 1:
        symbol = symbol.operands[0]
    return symbol
