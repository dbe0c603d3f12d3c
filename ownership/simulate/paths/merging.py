"""Where paths meet. They merge if nothing is lost, and beyond the limit are blended, the most alike first.

A blend keeps what its paths agree on, and the rest is unknown. That is harmless: no rule is broken by an unknown value.
"""

from collections import defaultdict
from collections.abc import Callable, Container, Hashable
from functools import partial, reduce

from ownership.simulate.machine.conditions import range_of
from ownership.simulate.machine.memory import expose
from ownership.simulate.machine.ranges import ALL
from ownership.simulate.machine.run import Run
from ownership.simulate.machine.state import RAISED, Blank, State
from ownership.simulate.machine.terms import Sort, Term, Value


def join(run: Run, states: list[State], limit: int) -> list[State]:
    run.tick += 1
    groups: dict[Hashable, list[State]] = defaultdict(list)
    for state in states:
        _add(run, groups[_contents(state)], state)
    states = [state for group in groups.values() for state in group]
    for profile in _PROFILES:
        if len(states) <= limit:
            break
        states = _blend_alike(run, states, limit, profile)
    return states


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
        state.suspects,
        len(state.cleared),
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
        return value
    known = range_of(state, value)
    return value.sort is Sort.UNDEFINED, known.has(0), known.low >= 0, known.high <= 0


def _marks(state: State) -> Hashable:
    return frozenset((term, mark.state) for term, mark in state.marks.items()), state.registers.get(RAISED)


def _zeros(state: State) -> Hashable:
    return frozenset((name, _sign(state, value) == 0) for name, value in state.registers.items()), _marks(state)


def _signs(state: State) -> Hashable:
    return frozenset((name, _sign(state, value)) for name, value in state.registers.items()), _marks(state)


def _written(state: State) -> Hashable:
    return _signs(state), frozenset((cell, value == 0) for cell, value in state.cells.items()), state.exhausted


_PROFILES: tuple[Callable[[State], Hashable], ...] = (
    _written,
    _signs,
    _zeros,
    _marks,
    lambda state: state.registers.get(RAISED),
)


def _blend_alike(run: Run, states: list[State], limit: int, profile: Callable[[State], Hashable]) -> list[State]:
    groups: dict[Hashable, list[State]] = defaultdict(list)
    for state in states:
        groups[profile(state)].append(state)
    excess = len(states) - limit
    for group in sorted(groups.values(), key=len, reverse=True):
        if excess > 0 and len(group) > 1:
            excess -= len(group) - 1
            group[:] = [reduce(partial(blend, run), group)]
            group[0].vague = True
    return [state for group in groups.values() for state in group]


def blend(run: Run, one: State, other: State) -> State:
    """Reuses the first."""
    run.work += 2
    facts = {term: known.join(other.facts[term]) for term, known in one.facts.items() if term in other.facts}

    def either(left: Value | None, right: Value | None, place: Hashable) -> Value:
        if left is right or (left is not None and left == right):
            assert left is not None
            return left
        for state, value in ((one, left), (other, right)):
            if isinstance(value, Term) and value.private:
                expose(state, [value])
        if left is None or right is None:
            return run.unknown((place, run.work))
        facts[unknown := run.unknown((left, right, run.work))] = range_of(one, left).join(range_of(other, right))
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
        if (rival := other.marks.get(term)) and (rival.state, rival.references) == (mark.state, mark.references)
    }
    one.used &= other.used
    one.escaped |= other.escaped
    one.shuffled |= other.shuffled
    one.suspects &= other.suspects
    one.cleared = tuple(each for each in one.cleared if each in other.cleared)
    one.clobbered |= other.clobbered
    one.stray |= other.stray
    if one.harmed == other.harmed:
        one.edges |= other.edges
    elif one.harmed:
        one.harmed, one.edges = False, other.edges
    taken = {turn.edge for turn in other.trail}
    one.trail = tuple(turn for turn in one.trail if turn.edge in taken)
    one.exhausted &= other.exhausted
    one.vague |= other.vague
    return one
