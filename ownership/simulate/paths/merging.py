"""Where paths meet. They merge if nothing is lost, and beyond the limit are blended, the most alike first.

A blend keeps what its paths agree on, and the rest is unknown. That is harmless: no rule is broken by an unknown value.
"""

from collections import defaultdict
from collections.abc import Callable, Container, Hashable
from functools import partial, reduce

from ownership.simulate.machine.conditions import range_of
from ownership.simulate.machine.memory import expose
from ownership.simulate.machine.ranges import ALL, ZERO
from ownership.simulate.machine.run import Run
from ownership.simulate.machine.state import RAISED, Blank, State
from ownership.simulate.machine.terms import Index, Sort, Term, Value, Zero

_FEW = 4  # paths, which are never blended unless the limit is lower


def join(run: Run, states: list[State], limit: int) -> list[State]:
    run.tick += 1
    alike = _grouped(states, _hazards)
    states = [
        each for group in alike for each in (_merged(run, group) if len(group) <= 2 * _FEW else [_blended(run, group)])
    ]
    for profile in _PROFILES:
        if len(states) > (min(_FEW, limit) if profile is _hazards else limit):
            states = _blend_alike(run, states, min(_FEW, limit) if profile is _hazards else limit, profile)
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


def blend(run: Run, one: State, other: State) -> State:
    """Reuses the first."""
    run.work += 2
    facts = {
        term: known if known == rival else known.join(rival)
        for term, known in one.facts.items()
        if (rival := other.facts.get(term))
    }

    def either(left: Value | None, right: Value | None, place: Hashable) -> Value:
        if left is right or (left is not None and left == right):
            assert left is not None
            return left
        for state, value in ((one, left), (other, right)):
            if isinstance(value, Term) and value.private:
                expose(state, [value])
        if left is None or right is None:
            return run.unknown((place, run.work))
        unknown = run.unknown((left, right, run.work))
        if (known := range_of(one, left)) is not ALL and (rival := range_of(other, right)) is not ALL:
            facts[unknown] = known.join(rival)
        return unknown

    registers = {
        name: either(one.registers.get(name), other.registers.get(name), name)
        for name in one.registers | other.registers
    }
    cells = {cell: either(one.cells.get(cell), other.cells.get(cell), cell) for cell in one.cells | other.cells}
    fills = one.fills | other.fills
    one.fills = {
        cell: fill if one.fills.get(cell) == other.fills.get(cell) else Blank.UNKNOWN for cell, fill in fills.items()
    }
    one.registers, one.cells = registers, cells
    one.facts = {term: known for term, known in facts.items() if known != ALL}
    one.seen = {cell: value for cell, value in one.seen.items() if other.seen.get(cell) is value}
    one.marks = {
        term: mark
        for term, mark in one.marks.items()
        if (twin := other.marks.get(term)) and (twin.state, twin.references) == (mark.state, mark.references)
    }
    one.used &= other.used
    one.escaped |= other.escaped
    one.shuffled |= other.shuffled
    one.suspects &= other.suspects
    one.cleared = tuple(each for each in one.cleared if each in other.cleared)
    one.clobbered |= other.clobbered
    one.near |= other.near
    one.stray |= other.stray
    if one.harmed == other.harmed:
        one.edges |= other.edges
    elif one.harmed:
        one.harmed, one.edges = False, other.edges
    one.last_edge |= other.last_edge
    taken = {turn.edge for turn in other.trail}
    one.trail = tuple(turn for turn in one.trail if turn.edge in taken)
    one.exhausted &= other.exhausted
    one.vague |= other.vague
    return one
