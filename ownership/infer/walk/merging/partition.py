"""Choose which states to keep apart where paths meet.

Paths that differ in ownership stay apart, with the ranges that tell them apart, so a flag or an error code that goes
with a release is not lost. The more states there are, the more they must differ to stay apart.
"""

from collections.abc import Callable, Hashable

from ownership.infer.walk.state import UNTOUCHED, State
from ownership.infer.walk.values import PREEXISTING, Origin, Ref, Value
from ownership.solver.linear import ZERO
from ownership.spec.vocabulary import Action

Joiner = Callable[[State, State], State]
OwnershipMap = dict[Hashable, Hashable]


def ownership_map(state: State) -> OwnershipMap:
    """Who owns what: the balance of each object that has one, under each place that refers to it, and the marks.

    A place is a register's name, a cell, or a symbol that exists on every path. Other symbols differ between paths,
    so a cell inside one is known by its members alone.
    """
    owing = {
        symbol: (account.balance, symbol.origin is Origin.ALLOCATED and account.escape is None)
        for symbol, account in state.accounts.items()
        if account is not UNTOUCHED
        and account.balance != ZERO
        and symbol.origin is not Origin.UNDEFINED
        and not state.is_absent(symbol)
    }
    places: OwnershipMap = {}
    if owing:
        places.update((symbol, balance) for symbol, balance in owing.items() if symbol.origin in PREEXISTING)
        for name, value in state.registers.items():
            if isinstance(value, Ref) and value.symbol in owing:
                places[name] = owing[value.symbol]
        for cell, value in state.cells.items():
            if isinstance(value, Ref) and value.symbol in owing:
                places[cell if cell.symbol.origin in PREEXISTING else ("within", cell.fields)] = owing[value.symbol]
    # A mark says how much ownership was `taken` from each element, or that the elements are `gone`. A `partial` one
    # covers only some, and needs `open_indices` more loops to cover all. Removal leaves no difference in ownership
    # if the rest are as their type says, or if the container is freed.
    for (container, slot), mark in state.marks.items():
        if not (mark.gone and mark.partial) and not (mark.gone and state.account(container).freed):
            places["mark", slot] = (mark.taken, mark.gone, mark.partial and mark.open_indices)
    # `deferred` has the drops of elements that callers must check. A displacement, as by `put(map, key, value)`,
    # happens only if the key is there, so it may as well be said of the paths that lack it.
    if deferred := frozenset(check for check in state.deferred if check[0] is not Action.DISPLACE):
        places["deferred"] = deferred
    return places


def loop_key(state: State) -> Hashable:
    """What keeps states apart at the head of a loop: ownership, and which registers hold elements."""
    registers = state.registers.items()
    holding = (name for name, value in registers if isinstance(value, Ref) and state.account(value.symbol).element_of)
    return frozenset(ownership_map(state).items()), frozenset(holding)


def _constants(state: State) -> Hashable:
    """The registers that hold constants, such as flags and error codes, with their values."""
    return frozenset([item for item in state.registers.items() if type(item[1]) is not Ref])


def _identities(state: State) -> Hashable:
    """A finer key than ownership: which object each variable holds, and which of the callers' cells are null."""
    emptied: list[Ref] = []
    variables: list[tuple[Hashable, Value]] = list(state.registers.items())
    for cell, value in state.cells.items():
        # Only an object that callers can name has a `path`.
        if cell.symbol.path and state.object_of(value) is None:
            emptied.append(cell)
        if not cell.steps and state.frame.is_plain_local(cell):
            variables.append((cell, value))
    contents = [
        (place, value.symbol if type(value) is Ref else value)
        for place, value in variables
        if type(value) is not Ref or value.symbol.pointer
    ]
    return frozenset(emptied), frozenset(contents)


def _filled(state: State) -> Hashable:
    """A finer key still: the cells that hold new objects. One that owns its object leaves no balance to tell by."""
    cells = state.cells.items()
    return frozenset([cell for cell, value in cells if type(value) is Ref and value.symbol.origin is Origin.ALLOCATED])


def _is_null_at(state: State, place: Hashable) -> bool:
    """Whether a key of an ownership map, which is a register, a cell or a symbol, is null in this state."""
    if isinstance(place, str):
        return place != "deferred" and state.object_of(state.registers.get(place)) is None
    if isinstance(place, Ref):
        if place not in state.cells:
            return state.is_absent(place.symbol) or state.holds_nothing(place.symbol, state.frame.slot_at(place))
        return state.object_of(state.cells[place]) is None
    return not isinstance(place, tuple) and state.is_absent(place)  # type: ignore[arg-type]


def differences(first: State, one: OwnershipMap, second: State, other: OwnershipMap) -> int:
    """In how many places two states disagree, given that null agrees with anything."""
    return (
        sum(place not in other and not _is_null_at(second, place) for place in one)
        + sum(place not in one and not _is_null_at(first, place) for place in other)
        + sum(place in other and other[place] != balance for place, balance in one.items())
    )


def reduce(states: list[State], limit: int, spare: int, join: Joiner) -> list[State]:
    """Merge `states` until at most `limit` are left. Up to `spare` may stay apart though they agree on ownership."""
    if len(states) < 2:
        return states
    maps: list[Hashable] = [frozenset(ownership_map(state).items()) for state in states]
    keys = _keys(states, maps, limit, spare)
    groups: dict[Hashable, State] = {}
    for key, state in zip(keys, states, strict=True):
        groups[key] = join(groups[key], state) if key in groups else state
    states = list(groups.values())
    if len(states) > limit:
        states = _merge_compatible(states, join, _constants)
    if len(states) > limit:
        states = _merge_compatible(states, join, lambda _: None)
    while len(states) > limit:
        last = states.pop()
        nearest = closest(states, last)
        states[nearest] = join(states[nearest], last)
    return states


def _keys(states: list[State], maps: list[Hashable], limit: int, spare: int) -> list[Hashable]:
    """A key for each state. States with equal keys are merged, and `maps` has the coarsest keys: ownership alone.

    Finer keys are used while they leave at most `spare` states apart. If even `maps` leaves more than `limit`, the
    constants stay in the key, since `reduce` must merge further and prefers to merge states whose constants agree.
    """
    if (kinds := len(set(maps))) == len(states) or spare < kinds <= limit:
        return maps
    if kinds <= spare:
        fine: list[Hashable] = list(zip(maps, map(_identities, states), strict=True))
        if len(set(fine)) <= spare:
            finer: list[Hashable] = list(zip(fine, map(_filled, states), strict=True))
            return finer if len(set(finer)) <= spare else fine
    keys: list[Hashable] = list(zip(maps, map(_constants, states), strict=True))
    return keys if len(set(keys)) <= spare or kinds > limit else maps


def closest(states: list[State], state: State) -> int:
    """The index of the one of `states` that differs least from `state` in ownership."""
    owners = ownership_map(state)
    distances = [differences(other, ownership_map(other), state, owners) for other in states]
    return distances.index(min(distances))


def _merge_compatible(states: list[State], join: Joiner, kind: Callable[[State], Hashable]) -> list[State]:
    """Merge the states that are of one `kind`, and differ in ownership only where one of them has null."""
    kept: list[tuple[State, OwnershipMap, Hashable]] = []
    for state in states:
        owners, sort = ownership_map(state), kind(state)
        for index, (other, others, other_sort) in enumerate(kept):
            if sort == other_sort and not differences(other, others, state, owners):
                merged = join(other, state)
                kept[index] = (merged, ownership_map(merged), sort)
                break
        else:
            kept.append((state, owners, sort))
    return [state for state, _, _ in kept]


def same(first: State, second: State) -> bool:
    """Whether two states are so alike that walking on from `second` can show nothing new.

    `cached` is the memory that does not bear on ownership. `null_tests` has the tests by which a path assumed an
    argument to be null, which make its warnings less certain.
    """
    return (
        first.registers == second.registers
        and first.ranges == second.ranges
        and first.cached == second.cached
        and _written(first) == _written(second)
        and _accounts_key(first) == _accounts_key(second)
        and (first.deferred, bool(first.null_tests)) == (second.deferred, bool(second.null_tests))
        and {key: mark.partial for key, mark in first.marks.items()}
        == {key: mark.partial for key, mark in second.marks.items()}
    )


def _written(state: State) -> dict[Ref, Value]:
    """The cells, less those that still hold the symbol that was found in them, and so were only read."""
    cells = state.cells.items()
    return {cell: value for cell, value in cells if not (isinstance(value, Ref) and value.symbol.address == cell)}


def _accounts_key(state: State) -> Hashable:
    """What is known of each object's ownership, without the events that only explain it.

    A `blank` object holds no pointers, except in its tracked cells and its `filled` slots.
    """
    return frozenset(
        (symbol, account.balance, account.blank, account.filled, account.escape is None, account.freed is None)
        for symbol, account in state.accounts.items()
        if account.balance != ZERO or account.blank or account.filled or account.escape or account.freed
    )
