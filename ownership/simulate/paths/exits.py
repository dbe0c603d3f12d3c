"""The end of a path: what it hands back is checked, and what its caller can see becomes an outcome."""

from msgspec.structs import replace

from ownership.ir.operations import Return
from ownership.ir.types import Field, plain_name
from ownership.simulate.interfaces.exits import check_exit
from ownership.simulate.machine import memory
from ownership.simulate.machine.lifetime import ended
from ownership.simulate.machine.rules import breach, report, require, zero_of
from ownership.simulate.machine.run import Run
from ownership.simulate.machine.state import DEFINED, LIVE, RAISED, RETURNED, Blank, State, Turn
from ownership.simulate.machine.terms import ANYTHING, Index, Sort, Term, Value
from ownership.simulate.model import MOST_INNER, RESULT_POSITION, Breach, Culprit, Demand, Model, Use
from ownership.simulate.paths.merging import join, tidy

_MOST_CELLS = 16
_MOST_FACTS = 8
_MOST_DEMANDS = 24
_MOST_PREMISES = 4
_DEEPEST = 2


def leave(run: Run, state: State, step: Return) -> None:
    value = None if step.value is None else run.kept(state, step.value)
    state.registers = {RAISED: 1} if step.raises else {}
    if isinstance(value, Term):
        value = _checked_result(run, state, value, step)
    if value is not None:
        state.registers[RETURNED] = value
    tidy(state, None)
    check_exit(run, state, step)
    for cell, held in state.cells.items():
        if isinstance(held, Term) and held.sort in (Sort.LOCAL, Sort.ENDED) and not _is_dead(state, cell):
            _left_behind(run, state, cell, held)
            state.cells[cell] = held if held.sort is Sort.ENDED else ended(run, held.base)
    run.credit(state)


def _is_dead(state: State, cell: Term) -> bool:
    return cell.sort is Sort.LOCAL or state.is_released(cell)


def _checked_result(run: Run, state: State, value: Term, step: Return) -> Value:
    use = Use(run.function, step.at, step.value, state.trail)
    require(run, state, value, DEFINED, step.value)
    if value.sort is Sort.UNDEFINED:
        return run.unknown()
    if run.function.returns.target is None:
        return run.unknown() if value.sort in (Sort.LOCAL, Sort.ENDED) else value
    if value.sort in (Sort.LOCAL, Sort.ENDED):
        _fault(run, state, Culprit(Breach.RETURNS_LOCAL, value.birth, value.birth), use)
        return value if value.sort is Sort.ENDED else ended(run, value.base)
    if (culprit := breach(run, state, value, LIVE)) and culprit.breach is Breach.FREED:
        _fault(run, state, replace(culprit, breach=Breach.RETURNS_FREED), use)
    return value


def _left_behind(run: Run, state: State, cell: Term, local: Term) -> None:
    """A stale pointer in a member is common and mostly harmless, unless the record is what the caller asked for."""
    if local.birth.owner != run.function.name or run.function.name == "main":
        return
    is_result = cell.sort is Sort.NEW or (cell.sort is Sort.PARAMETER and cell.name == RESULT_POSITION)
    doubtful = not is_result and (cell.depth > 0 or any(isinstance(step, Field) for step in cell.steps))
    culprit = Culprit(Breach.LEAVES_LOCAL, local.birth, local.birth, detail=_spelled(run, cell), doubtful=doubtful)
    _fault(run, state, culprit, Use(run.function, run.step.at, None, state.trail))


def _spelled(run: Run, cell: Term) -> str:
    """A global, or a place that a parameter points to. Any other has no name here."""
    names = [step.name for step in cell.steps if isinstance(step, Field) and not step.name.startswith("$")]
    if cell.sort is Sort.GLOBAL:
        return ".".join([plain_name(str(cell.name)).rpartition("::")[2], *names])
    if cell.sort is not Sort.PARAMETER or not isinstance(cell.name, int) or cell.name == RESULT_POSITION:
        return ""
    parameter = plain_name(run.function.parameters[cell.name])
    return f"{parameter}->{'.'.join(names)}" if names else f"*{parameter}"


def _fault(run: Run, state: State, culprit: Culprit, use: Use) -> None:
    report(run, state, culprit, None, use)
    if not culprit.doubtful:
        state.harmed = True


def model_of(run: Run, exits: list[State]) -> Model:
    for state in exits:
        _summarise(run, state)
    outcomes = join(run, exits, run.world.options.max_outcomes)
    nearest = sorted(run.demands, key=lambda each: each[0].depth)[:_MOST_DEMANDS]
    for state in outcomes:
        _summarise(run, state)
        state.used.intersection_update(nearest)
        state.trail = tuple(
            [_retold(each, MOST_INNER - 1, each.subject if each.of_inputs else None) for each in state.trail]
        )
        state.edges = state.last_edge = 1
        state.escaped = state.escaped.intersection(state.fills)
    demands = {key: list(map(_for_callers, run.demands[key])) for key in nearest}
    return Model(outcomes, demands, run.premises[:_MOST_PREMISES])


def _for_callers(demand: Demand) -> Demand:
    use = replace(demand.use, trail=tuple([_retold(each, 0) for each in demand.use.trail[-MOST_INNER:]]))
    return Demand(demand.guard, use, demand.certain)


def _retold(turn: Turn, inner: int, subject: Term | None = None) -> Turn:
    """As much of it as a caller's warning may tell, so that a model does not grow with the depth of its calls."""
    within = tuple([_retold(each, inner - 1) for each in turn.inner[-inner:]]) if inner and turn.inner else ()
    return Turn(0, turn.at, turn.function, subject, turn.block, turn.holds, turn.notes, within, turn.free)


def _summarise(run: Run, state: State) -> None:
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
