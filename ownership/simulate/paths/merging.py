"""Where paths meet. They merge if nothing is lost, and beyond the limit are blended, the most alike first."""

from collections import defaultdict
from collections.abc import Callable, Container, Hashable
from functools import partial, reduce

from ownership.simulate.machine.ranges import ALL, ZERO
from ownership.simulate.machine.run import Run
from ownership.simulate.machine.state import RAISED, State
from ownership.simulate.machine.terms import Index, Sort, Term, Value, Zero
from ownership.simulate.paths.blending import blend


def join(run: Run, states: list[State], limit: int) -> list[State]:
    """Paths that are alike in all that a rule could object to are blended sooner, once there are more than a few."""
    run.tick += 1
    few = min(run.world.options.few, limit)
    alike = _grouped(states, _hazards)
    states = [
        each for group in alike for each in (_merged(run, group) if len(group) <= 2 * few else [_blended(run, group)])
    ]
    for profile in _PROFILES:
        if len(states) > (most := few if profile is _hazards else limit):
            states = _blend_alike(run, states, most, profile)
    return states


def _grouped(states: list[State], key: Callable[[State], Hashable]) -> list[list[State]]:
    groups: dict[Hashable, list[State]] = defaultdict(list)
    for state in states:
        groups[key(state)].append(state)
    return list(groups.values())


def _merged(run: Run, states: list[State]) -> list[State]:
    merged: list[State] = []
    for same in _grouped(states, _contents) if len(states) > 1 else [states]:
        group: list[State] = []
        for state in same:
            _add(run, group, state)
        merged += group
    return merged


def tidy(state: State, live: Container[str] | None, locals_live: bool = True) -> None:
    """Drop what nothing refers to any more, since it would keep paths apart."""
    if live is not None:
        state.registers = {name: value for name, value in state.registers.items() if name in live}
    atoms = {atom for value in state.registers.values() if isinstance(value, Term) for atom in value.atoms}

    def is_live(term: Term) -> bool:
        return term.atoms <= atoms or all(
            each in atoms or (locals_live and each.sort is Sort.LOCAL) for each in term.atoms
        )

    pending = [*state.cells.items(), *(state.seen.items() if locals_live else ())]
    while pending:
        count, waiting = len(atoms), []
        for cell, value in pending:
            if not is_live(cell.base):
                waiting.append((cell, value))
            elif isinstance(value, Term):
                atoms |= value.atoms
        pending = waiting if len(atoms) > count else []
    state.cells = {cell: value for cell, value in state.cells.items() if is_live(cell.base)}
    state.seen = {cell: value for cell, value in state.seen.items() if is_live(cell)}
    state.fills = {cell: fill for cell, fill in state.fills.items() if is_live(cell.base)}
    state.marks = {term: mark for term, mark in state.marks.items() if is_live(term)}
    state.facts = {term: known for term, known in state.facts.items() if is_live(term)}


def _contents(state: State) -> Hashable:
    """Values of which nothing is known count as the same."""

    def told(value: Value) -> Value | None:
        if isinstance(value, Term) and value.sort is Sort.UNKNOWN:
            return value if value.base in state.facts or value.base in state.marks else None
        return value

    return (
        frozenset([(name, told(value)) for name, value in state.registers.items()]),
        frozenset([(cell, told(value)) for cell, value in state.cells.items()]),
        frozenset([each for each in state.fills.items() if each[0].private]),
        frozenset([(term, mark.state, mark.references) for term, mark in state.marks.items()]),
    )


def _add(run: Run, group: list[State], state: State) -> None:
    for position in reversed(range(len(group))):
        if _lose_nothing(group[position], state):
            _add(run, group, blend(run, group.pop(position), state))
            return
    group.append(state)


def _lose_nothing(one: State, other: State) -> bool:
    """Whether one's assumptions include the other's, or they part ways on one term only."""
    differing = {term for term, _ in one.facts.items() ^ other.facts.items()}
    pairs = [(one.facts.get(term, ALL), other.facts.get(term, ALL)) for term in differing]
    if len(pairs) == 1:
        return pairs[0][0].joins_exactly(pairs[0][1])
    return all(left.is_within(right) for left, right in pairs) or all(right.is_within(left) for left, right in pairs)


def _sign(state: State, value: Value) -> Hashable:
    if isinstance(value, int):
        return (value > 0) - (value < 0)
    if value.sort is Sort.UNDEFINED or value.sort is Sort.ENDED:
        return value.sort
    if value.private or value.base in state.marks:
        return value.base, bool(value.steps)
    if _has_moved(value):
        return Index
    known = state.facts.get(value) if value.atoms else None
    return (
        None
        if known is None or (known.has(0) and known != ZERO)
        else (known.low > 0) - (known.high < 0)
        if known != ZERO
        else 0
    )


def _marks(state: State) -> Hashable:
    return frozenset([(term, mark.state) for term, mark in state.marks.items()]), state.registers.get(RAISED)


def _zeros(state: State) -> Hashable:
    return frozenset([name for name, value in state.registers.items() if _sign(state, value) == 0]), _marks(state)


def _signs(state: State) -> Hashable:
    return frozenset([(name, _sign(state, value)) for name, value in state.registers.items()]), _marks(state)


def _hazards(state: State) -> Hashable:
    """What a rule could object to, and the flags that may tell of it."""
    cells = [
        (cell, value == 0, _has_moved(value))
        for cell, value in state.cells.items()
        if not isinstance(cell.step, Index) and (cell.private or not (cell.depth or cell.steps) or _is_null(value))
    ]
    return _signs(state), frozenset(cells), state.suspects, state.exhausted, len(state.cleared)


def _has_moved(value: Value) -> bool:
    return isinstance(value, Term) and isinstance(value.step, Index) and value.step.stride > 0


def _is_null(value: Value) -> bool:
    return isinstance(value, Zero) and value.is_pointer


_PROFILES: tuple[Callable[[State], Hashable], ...] = (
    _hazards,
    _signs,
    _zeros,
    _marks,
    lambda state: state.registers.get(RAISED),
)


def _blend_alike(run: Run, states: list[State], limit: int, profile: Callable[[State], Hashable]) -> list[State]:
    groups, excess = _grouped(states, profile), len(states) - limit
    for group in sorted(groups, key=len, reverse=True):
        if excess > 0 and len(group) > 1:
            excess -= len(group) - 1
            group[:] = [_blended(run, group)]
    return [state for group in groups for state in group]


def _blended(run: Run, states: list[State]) -> State:
    state = reduce(partial(blend, run), states)
    state.vague = True
    return state
