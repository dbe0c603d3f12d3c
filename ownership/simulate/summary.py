"""Make a function's model from what its callers can see of the paths that return."""

from msgspec.structs import replace

from ownership.simulate import limits
from ownership.simulate.model import Constraint, Model
from ownership.simulate.run import SimulationRun
from ownership.spec.vocabulary import Path
from ownership.symbolic import memory
from ownership.symbolic.paths.merging import join, tidy
from ownership.symbolic.rules import zero_of
from ownership.symbolic.state import FREEABLE, VALID, Assumption, Blank, State
from ownership.symbolic.terms import ANYTHING, Index, Sort, Term, Value


def model_of(run: SimulationRun, exits: list[State]) -> Model:
    _withdraw_constraints(run)
    for state in exits:
        _summarise(run, state)
    outcomes = join(run, exits, run.world.options.max_outcomes, run.world.options.few)
    shallowest = sorted(run.constraints, key=lambda key: key[0].depth)[: limits.MAX_NEEDS]
    inner = limits.MAX_INNER_CONDITIONS - 1
    for state in outcomes:
        _summarise(run, state)
        state.used.intersection_update(shallowest)
        state.assumptions = tuple([_trimmed(made, inner, made.about_inputs) for made in state.assumptions])
        state.edges = state.last_edge = 1  # only the entry's bit: a callee's edges mean nothing to callers
        state.escaped = state.escaped.intersection(state.fills)
    constraints = {key: list(map(_for_callers, run.constraints[key])) for key in shallowest}
    return Model(outcomes, constraints, run.latent_faults[: limits.MAX_LATENT_FAULTS])


def _withdraw_constraints(run: SimulationRun) -> None:
    """Drop the constraints against values that an annotation lets callers pass. Those faults are the callee's."""

    def is_allowed(term: Term, need: object) -> bool:
        if need is FREEABLE and run.contract and term.sort is Sort.PARAMETER and isinstance(term.name, int):
            return bool((stance := run.contract.stance(Path(term.name))) and not stance.owns)
        return need is VALID and term.birth.nullable

    run.constraints = {key: constraints for key, constraints in run.constraints.items() if not is_allowed(*key)}


def _for_callers(constraint: Constraint) -> Constraint:
    """A constraint with only the latest assumptions, which are all that a warning tells."""
    latest = constraint.use.assumptions[-limits.MAX_INNER_CONDITIONS :]
    use = replace(constraint.use, assumptions=tuple([_trimmed(assumption, 0) for assumption in latest]))
    return Constraint(constraint.guard, use, constraint.certain)


def _trimmed(assumption: Assumption, inner: int, keeps_subject: bool = False) -> Assumption:
    """Cut an assumption down to what a caller's warning can tell, so that models do not grow with call depth."""
    within = [_trimmed(nested, inner - 1) for nested in assumption.inner[-inner:]] if inner and assumption.inner else ()
    return replace(assumption, edge=0, subject=assumption.subject if keeps_subject else None, inner=tuple(within))


def _summarise(run: SimulationRun, state: State) -> None:
    """Keep only the cells and facts that are few loads from the inputs. Other writes are recorded as unknown."""
    for name, value in state.registers.items():
        state.registers[name] = _explained(state, value)
    state.seen, state.tested_zeros = {}, frozenset()
    cells = sorted(state.cells, key=lambda cell: cell.depth)
    for number, cell in enumerate(cells):
        if number < limits.MAX_CELLS and _is_nameable(cell) and not _is_data(cell):
            state.cells[cell] = _explained(state, state.cells[cell])
        else:
            memory.expose(state, [state.cells.pop(cell)])
            _lose(state, cell)
    for number, cell in enumerate(sorted(state.fills, key=lambda cell: cell.depth)):
        if not cell.private and (number >= limits.MAX_CELLS or not _is_nameable(cell)):
            del state.fills[cell]
            _lose(state, cell)
    tidy(state, None)
    shallow = [term for term in state.facts if term.depth <= limits.MAX_CELL_DEPTH + 1]
    kept = {term for term in shallow if term.atoms}
    kept.update(sorted(shallow, key=lambda term: term.depth)[: limits.MAX_FACTS])
    state.vague |= len(kept) < len(state.facts)
    state.facts = {term: known for term, known in state.facts.items() if term in kept}


def _is_nameable(cell: Term) -> bool:
    """Whether a model can name a cell: it is shallow, in an input or a private object, and at no unknown index."""
    return cell.depth <= limits.MAX_CELL_DEPTH and cell.atoms == cell.base.atoms and (cell.private or not cell.atoms)


def _is_data(cell: Term) -> bool:
    """Whether a cell is a number in the caller's array, such as a character."""
    return not cell.private and type(cell.step) is Index and cell.step.stride > 0


def _lose(state: State, cell: Term) -> None:
    """Record a write that the model leaves out: as unknown contents of its array or object, or else by its place."""
    whole = cell.array
    while whole.atoms != whole.base.atoms:
        whole = whole.parent
    if cell.private or (whole is not cell and _is_nameable(whole)):
        state.fills[whole] = Blank.UNKNOWN
    else:
        state.stray |= cell.mask & ~ANYTHING


def _explained(state: State, value: Value) -> Value:
    """Replace a value that callers cannot name by a `Zero`, if the path has found it to be zero."""
    if isinstance(value, Term) and value.atoms and (zero := zero_of(state, value)) is not None:
        return zero
    return value
