"""A function's model, made of what its callers can see of the paths that return."""

from msgspec.structs import replace

from ownership.simulate.model import MOST_INNER, Demand, Model
from ownership.simulate.run import Recording
from ownership.spec.vocabulary import Path
from ownership.symbolic import memory
from ownership.symbolic.paths.merging import join, tidy
from ownership.symbolic.rules import zero_of
from ownership.symbolic.state import FREEABLE, VALID, Assumption, Blank, State
from ownership.symbolic.terms import ANYTHING, Index, Sort, Term, Value

_MOST_CELLS = 16
_MOST_FACTS = 8
_MOST_DEMANDS = 24
_MOST_PREMISES = 4
_DEEPEST = 2


def model_of(run: Recording, exits: list[State]) -> Model:
    _withdraw_demands(run)
    for state in exits:
        _summarise(run, state)
    outcomes = join(run, exits, run.world.options.max_outcomes, run.world.options.few)
    nearest = sorted(run.demands, key=lambda each: each[0].depth)[:_MOST_DEMANDS]
    for state in outcomes:
        _summarise(run, state)
        state.used.intersection_update(nearest)
        state.assumptions = tuple(
            [_retold(each, MOST_INNER - 1, each.subject if each.of_inputs else None) for each in state.assumptions]
        )
        state.edges = state.last_edge = 1
        state.escaped = state.escaped.intersection(state.fills)
    demands = {key: list(map(_for_callers, run.demands[key])) for key in nearest}
    return Model(outcomes, demands, run.premises[:_MOST_PREMISES])


def _withdraw_demands(run: Recording) -> None:
    """What an annotation allows a caller to pass is the function's own fault."""

    def is_allowed(term: Term, need: object) -> bool:
        if need is FREEABLE and run.contract and term.sort is Sort.PARAMETER and isinstance(term.name, int):
            return bool((stance := run.contract.stance(Path(term.name))) and not stance.owns)
        return need is VALID and term.birth.nullable

    run.demands = {key: demands for key, demands in run.demands.items() if not is_allowed(*key)}


def _for_callers(demand: Demand) -> Demand:
    use = replace(demand.use, assumptions=tuple([_retold(each, 0) for each in demand.use.assumptions[-MOST_INNER:]]))
    return Demand(demand.guard, use, demand.certain)


def _retold(assumption: Assumption, inner: int, subject: Term | None = None) -> Assumption:
    """As much of it as a caller's warning may tell, so that a model does not grow with the depth of its calls."""
    within = (
        tuple([_retold(each, inner - 1) for each in assumption.inner[-inner:]]) if inner and assumption.inner else ()
    )
    return Assumption(
        0,
        assumption.at,
        assumption.function,
        subject,
        assumption.block,
        assumption.holds,
        assumption.notes,
        within,
        assumption.free,
    )


def _summarise(run: Recording, state: State) -> None:
    """Keep what is near the parameters. A write that is left out is still known to have happened."""
    for name, value in state.registers.items():
        state.registers[name] = _explained(state, value)
    state.seen, state.suspects = {}, frozenset()
    cells = sorted(state.cells, key=lambda cell: cell.depth)
    for number, cell in enumerate(cells):
        if number < _MOST_CELLS and _is_plain(cell) and not _is_data(cell):
            state.cells[cell] = _explained(state, state.cells[cell])
        else:
            memory.expose(state, [state.cells.pop(cell)])
            _lose(state, cell)
    for number, cell in enumerate(sorted(state.fills, key=lambda cell: cell.depth)):
        if not cell.private and (number >= _MOST_CELLS or not _is_plain(cell)):
            del state.fills[cell]
            _lose(state, cell)
    tidy(state, None)
    near = [term for term in state.facts if term.depth <= _DEEPEST + 1]
    kept = {*(each for each in near if each.atoms), *sorted(near, key=lambda term: term.depth)[:_MOST_FACTS]}
    state.vague |= len(kept) < len(state.facts)
    state.facts = {term: known for term, known in state.facts.items() if term in kept}


def _is_plain(cell: Term) -> bool:
    return cell.depth <= _DEEPEST and cell.atoms == cell.base.atoms and (cell.private or not cell.atoms)


def _is_data(cell: Term) -> bool:
    """Whether a cell is a number in the caller's array, such as a character."""
    return not cell.private and type(cell.step) is Index and cell.step.stride > 0


def _lose(state: State, cell: Term) -> None:
    whole = cell.array
    while whole.atoms != whole.base.atoms:
        whole = whole.parent
    if cell.private or (whole is not cell and _is_plain(whole)):
        state.fills[whole] = Blank.UNKNOWN
    else:
        state.stray |= cell.mask & ~ANYTHING


def _explained(state: State, value: Value) -> Value:
    """A pointer of the function's own that a test found null is null to the caller."""
    if isinstance(value, Term) and value.atoms and (zero := zero_of(state, value)) is not None:
        return zero
    return value
