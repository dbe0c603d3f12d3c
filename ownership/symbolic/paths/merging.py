"""Join paths where they meet. They *merge* if little is lost, and beyond the limit the most alike are blended."""

from collections import defaultdict
from collections.abc import Callable, Container, Hashable, Iterable
from functools import partial, reduce

from ownership.symbolic.memory import lose_sight
from ownership.symbolic.paths.blending import blend
from ownership.symbolic.ranges import ALL, ZERO
from ownership.symbolic.run import Run
from ownership.symbolic.state import RAISED, State
from ownership.symbolic.terms import Index, Sort, Term, Value, Zero

_UNUSABLE = frozenset({Sort.UNDEFINED, Sort.ENDED})


def join(run: Run, states: list[State], limit: int, few: int) -> list[State]:
    """Reduce paths to about `limit`. Beyond `few`, those that no rule could tell apart are blended already."""
    run.tick += 1
    few = min(few, limit)
    if len(states) < 2:
        return states
    hazards: dict[int, Hashable] = {}  # by `id`, the keys of the paths that merging left unchanged
    alike, states = _grouped(states, _hazards), []
    for key, group in alike.items():
        merged = _merged(run, group) if len(group) <= 2 * few else [_blended(run, group)]
        hazards |= dict.fromkeys(map(id, merged) if len(merged) == len(group) else (), key)
        states += merged
    if len(states) > few:
        states = _blend_alike(run, states, few, lambda state: hazards.get(id(state)) or _hazards(state))
    for profile in _PROFILES:
        if len(states) > limit:
            states = _blend_alike(run, states, limit, profile)
    return states


def _grouped(states: list[State], key: Callable[[State], Hashable]) -> dict[Hashable, list[State]]:
    groups: dict[Hashable, list[State]] = defaultdict(list)
    for state in states:
        groups[key(state)].append(state)
    return groups


def _merged(run: Run, states: list[State]) -> list[State]:
    """Join those paths that have the same contents, and whose facts join exactly."""
    merged: list[State] = []
    for same in _grouped(states, _contents).values() if len(states) > 1 else [states]:
        group: list[State] = []
        for state in same:
            _add(run, group, state)
        merged += group
    return merged


def tidy(state: State, live: Container[str] | None, variables: Iterable[Term] | None = None) -> None:
    """Drop what nothing refers to any more, since it would keep paths apart. At an exit there are no `variables`."""
    if live is not None:
        state.registers = {name: value for name, value in state.registers.items() if name in live}
    atoms = set(variables or ())
    for value in state.registers.values():
        if type(value) is Term and value.atoms:
            atoms |= value.atoms
    pending = [*state.cells.items(), *(state.seen.items() if variables is not None else ())]
    while pending:
        count, waiting = len(atoms), []
        for cell, value in pending:
            if not cell.base.atoms <= atoms:
                waiting.append((cell, value))
            elif isinstance(value, Term):
                atoms |= value.atoms
        pending = waiting if len(atoms) > count else []
    for term, typestate in reversed(state.typestates.items()):  # a loan may be from an earlier loan
        if typestate.lender and term in atoms and typestate.lender.base in state.typestates:
            atoms |= typestate.lender.atoms
    if state.ledger.accounts:
        atoms.update(atom for account in state.ledger.accounts for atom in account.object.atoms)
        lose_sight(state, [value for cell, value in state.cells.items() if _outlives(state, cell, atoms)])
    if state.cells:
        state.cells = {cell: value for cell, value in state.cells.items() if cell.base.atoms <= atoms}
    if state.fills:
        state.fills = {cell: fill for cell, fill in state.fills.items() if cell.base.atoms <= atoms}
    for table in (state.seen, state.typestates, state.facts):
        for term in [term for term in table if not term.atoms <= atoms] if table else ():
            del table[term]


def _outlives(state: State, cell: Term, atoms: set[Term]) -> bool:
    """Whether a cell that the path can no longer name is in an object that others may still reach."""
    is_shared = not cell.private or (cell.sort is Sort.NEW and cell.base in state.escaped)
    return is_shared and not cell.base.atoms <= atoms and not state.is_released(cell)


def _contents(state: State) -> Hashable:
    """A key for a path's registers and memory, in which all values that nothing is known about are equal."""

    def distinguished(value: Value) -> Value | None:
        if isinstance(value, Term) and value.sort is Sort.UNKNOWN:
            return value if value.base in state.facts or value.base in state.typestates else None
        return value

    return (
        frozenset([(name, distinguished(value)) for name, value in state.registers.items()]),
        frozenset([(cell, distinguished(value)) for cell, value in state.cells.items()]),
        frozenset([entry for entry in state.fills.items() if entry[0].private]),
        frozenset([(term, typestate.state, typestate.references) for term, typestate in state.typestates.items()]),
    )


def _add(run: Run, group: list[State], state: State) -> None:
    for position in reversed(range(len(group))):
        if _join_is_exact(group[position], state):
            _add(run, group, blend(run, group.pop(position), state))
            return
    group.append(state)


def _join_is_exact(one: State, other: State) -> bool:
    """Whether one path's facts imply the other's, or they differ in one term whose ranges join exactly."""
    differing = {term for term, _ in one.facts.items() ^ other.facts.items()}
    pairs = [(one.facts.get(term, ALL), other.facts.get(term, ALL)) for term in differing]
    if len(pairs) == 1:
        return pairs[0][0].joins_exactly(pairs[0][1])
    return all(left.is_within(right) for left, right in pairs) or all(right.is_within(left) for left, right in pairs)


def _sign(state: State, value: Value) -> Hashable:
    """What a rule could see in a value, as a key: its sign, its object, or that it is unusable or has moved.

    It is None if nothing of the kind is known.
    """
    if type(value) is not Term:
        return (value > 0) - (value < 0)
    if value.sort in _UNUSABLE:
        return value.sort
    if value.private or value.base in state.typestates:
        return value.base, bool(value.steps)
    if value.steps and _has_moved(value):
        return Index  # any key would do, so long as all moved pointers share it
    known = state.facts.get(value) if value.atoms else None
    if known is None or (known.has(0) and known != ZERO):
        return None
    return (known.low > 0) - (known.high < 0)


def _typestates(state: State) -> Hashable:
    marks = (
        frozenset([(term, typestate.state) for term, typestate in state.typestates.items()])
        if state.typestates
        else None
    )
    return marks, state.registers.get(RAISED)


def _zeros(state: State) -> Hashable:
    return frozenset([name for name, value in state.registers.items() if _sign(state, value) == 0]), _typestates(state)


def _signs(state: State) -> Hashable:
    return frozenset([(name, _sign(state, value)) for name, value in state.registers.items()]), _typestates(state)


def _hazards(state: State) -> Hashable:
    """A key for all that a rule could object to in a path, and for the flags that may guard it."""
    cells = [
        (cell, value == 0, type(value) is Term and type(value.step) is Index and value.step.stride > 0)
        for cell, value in state.cells.items()
        if type(cell.step) is not Index and (cell.private or not (cell.depth or cell.steps) or _is_null(value))
    ]
    return _signs(state), frozenset(cells), state.tested_zeros, state.exhausted, len(state.cleared)


def _has_moved(value: Value) -> bool:
    """Whether a pointer has been advanced within an array, so that freeing it would be a fault."""
    return isinstance(value, Term) and type(value.step) is Index and value.step.stride > 0


def _is_null(value: Value) -> bool:
    return isinstance(value, Zero) and value.is_pointer


_PROFILES: tuple[Callable[[State], Hashable], ...] = (
    _signs,
    _zeros,
    _typestates,
    lambda state: state.registers.get(RAISED),
)
"""Ever coarser keys. Paths with equal keys are blended, by one key after another, until few enough are left."""


def _blend_alike(run: Run, states: list[State], limit: int, profile: Callable[[State], Hashable]) -> list[State]:
    """Blend the paths that have the same profile, the largest groups first, until `limit` is met."""
    groups, excess = _grouped(states, profile).values(), len(states) - limit
    for group in sorted(groups, key=len, reverse=True):
        if excess > 0 and len(group) > 1:
            excess -= len(group) - 1
            group[:] = [_blended(run, group)]
    return [state for group in groups for state in group]


def _blended(run: Run, states: list[State]) -> State:
    state = reduce(partial(blend, run), states)
    state.vague = True
    return state
