"""Which states to keep apart where paths meet.

Paths that differ in ownership stay apart, with the facts that tell them apart, so a flag or an error
code that goes with a release is not lost. As the states grow many, less and less is reason enough.
"""

from collections.abc import Callable, Hashable

from ownership.infer.walk.state import PLAIN, State
from ownership.infer.walk.values import FIXED, Origin, Ref, Value
from ownership.solver.linear import ZERO
from ownership.spec.vocabulary import Action

Joiner = Callable[[State, State], State]
View = dict[Hashable, Hashable]


def view(state: State) -> View:
    """Who owns what: for each place that refers to an object whose account is not settled, the balance."""
    owing = {
        symbol: (account.balance, symbol.origin is Origin.ALLOCATED and account.doubt is None)
        for symbol, account in state.accounts.items()
        if account is not PLAIN
        and account.balance != ZERO
        and symbol.origin is not Origin.NOTHING
        and not state.is_void(symbol)
    }
    places: View = {}
    if owing:
        places.update((symbol, standing) for symbol, standing in owing.items() if symbol.origin in FIXED)
        for name, value in state.registers.items():
            if isinstance(value, Ref) and value.symbol in owing:
                places[name] = owing[value.symbol]
        for cell, value in state.cells.items():
            if isinstance(value, Ref) and value.symbol in owing:
                places[cell if cell.symbol.origin in FIXED else ("within", cell.fields)] = owing[value.symbol]
    for (container, slot), mark in state.marks.items():
        if not (mark.gone and mark.partial) and not (mark.gone and state.account(container).freed):
            places["mark", slot] = (mark.taken, mark.gone, mark.partial and mark.open)
    if deferred := frozenset(each for each in state.deferred if each[0] is not Action.DISPLACE):
        places["deferred"] = deferred
    return places


def turn_key(state: State) -> Hashable:
    """What keeps states apart at the head of a loop: ownership, and an element that is yet to be dealt with."""
    held = (
        name
        for name, value in state.registers.items()
        if isinstance(value, Ref) and state.account(value.symbol).element_of
    )
    return frozenset(view(state).items()), frozenset(held)


def _constants(state: State) -> Hashable:
    return frozenset([each for each in state.registers.items() if type(each[1]) is not Ref])


def _identities(state: State) -> Hashable:
    emptied: list[Ref] = []
    variables: list[tuple[Hashable, Value]] = list(state.registers.items())
    for cell, value in state.cells.items():
        if cell.symbol.path and state.object_of(value) is None:
            emptied.append(cell)
        if not cell.steps and state.frame.is_plain_local(cell):
            variables.append((cell, value))
    held = [
        (place, value.symbol if type(value) is Ref else value)
        for place, value in variables
        if type(value) is not Ref or value.symbol.pointer
    ]
    return frozenset(emptied), frozenset(held)


def _is_null_at(state: State, place: Hashable) -> bool:
    if isinstance(place, str):
        return place != "deferred" and state.object_of(state.registers.get(place)) is None
    if isinstance(place, Ref):
        if place not in state.cells:
            return state.is_void(place.symbol) or state.holds_nothing(place.symbol, state.frame.slot_at(place))
        return state.object_of(state.cells[place]) is None
    return not isinstance(place, tuple) and state.is_void(place)  # type: ignore[arg-type]


def differences(first: State, one: View, second: State, other: View) -> int:
    """In how many places two states disagree, given that null agrees with anything."""
    return (
        sum(place not in other and not _is_null_at(second, place) for place in one)
        + sum(place not in one and not _is_null_at(first, place) for place in other)
        + sum(place in other and other[place] != standing for place, standing in one.items())
    )


def reduce(states: list[State], most: int, spare: int, join: Joiner) -> list[State]:
    """Merge `states` until at most `most` are left. Up to `spare` may differ in less than ownership."""
    if len(states) < 2:
        return states
    views: list[Hashable] = [frozenset(view(state).items()) for state in states]
    keys = _keys(states, views, most, spare)
    groups: dict[Hashable, State] = {}
    for key, state in zip(keys, states, strict=True):
        groups[key] = join(groups[key], state) if key in groups else state
    states = list(groups.values())
    if len(states) > most:
        states = _merge_compatible(states, join, _constants)
    if len(states) > most:
        states = _merge_compatible(states, join, lambda _: None)
    while len(states) > most:
        last = states.pop()
        nearest = closest(states, last)
        states[nearest] = join(states[nearest], last)
    return states


def _keys(states: list[State], views: list[Hashable], most: int, spare: int) -> list[Hashable]:
    """The finest by which few enough stay apart."""
    if (kinds := len(set(views))) == len(states) or spare < kinds <= most:
        return views
    if kinds <= spare:
        fine: list[Hashable] = list(zip(views, map(_identities, states), strict=True))
        if len(set(fine)) <= spare:
            return fine
    keys: list[Hashable] = list(zip(views, map(_constants, states), strict=True))
    return keys if len(set(keys)) <= spare or kinds > most else views


def closest(states: list[State], state: State) -> int:
    owners = view(state)
    return min(range(len(states)), key=lambda index: differences(states[index], view(states[index]), state, owners))


def _merge_compatible(states: list[State], join: Joiner, kind: Callable[[State], Hashable]) -> list[State]:
    kept: list[tuple[State, View, Hashable]] = []
    for state in states:
        owners, sort = view(state), kind(state)
        for index, (other, others, other_sort) in enumerate(kept):
            if sort == other_sort and not differences(other, others, state, owners):
                merged = join(other, state)
                kept[index] = (merged, view(merged), sort)
                break
        else:
            kept.append((state, owners, sort))
    return [state for state, _, _ in kept]


def same(first: State, second: State) -> bool:
    """Whether walking on from `second` could show anything that walking on from `first` did not."""
    return (
        first.registers == second.registers
        and first.facts == second.facts
        and first.recalled == second.recalled
        and _written(first) == _written(second)
        and _standing(first) == _standing(second)
        and (first.deferred, bool(first.nulls)) == (second.deferred, bool(second.nulls))
        and {key: mark.partial for key, mark in first.marks.items()}
        == {key: mark.partial for key, mark in second.marks.items()}
    )


def _written(state: State) -> dict[Ref, Value]:
    return {
        cell: value
        for cell, value in state.cells.items()
        if not (isinstance(value, Ref) and value.symbol.address == cell)
    }


def _standing(state: State) -> Hashable:
    return frozenset(
        (symbol, account.balance, account.blank, account.filled, account.doubt is None, account.freed is None)
        for symbol, account in state.accounts.items()
        if account.balance != ZERO or account.blank or account.filled or account.doubt or account.freed
    )
