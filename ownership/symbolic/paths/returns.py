"""The end of a path: check what it returns, and what pointers to locals it leaves behind."""

from msgspec.structs import replace

from ownership.ir.operations import Return
from ownership.ir.types import Field, plain_name
from ownership.symbolic.contracts.exits import check_exit
from ownership.symbolic.faults import Breach, Culprit, Use
from ownership.symbolic.lifetime import ended
from ownership.symbolic.paths.merging import tidy
from ownership.symbolic.rules import culprit_of, require
from ownership.symbolic.run import Run
from ownership.symbolic.state import DEFINED, LIVE, RAISED, RETURNED, State
from ownership.symbolic.terms import RESULT_POSITION, Sort, Term, Value


def set_result(run: Run, state: State, step: Return) -> None:
    """Replace a function's registers by its result, and by whether it throws."""
    value = None if step.value is None else run.traced_value(state, step.value)
    state.registers = {RAISED: 1} if step.raises else {}
    if isinstance(value, Term):
        value = _checked_result(run, state, value, step)
    if value is not None:
        state.registers[RETURNED] = value


def leave(run: Run, state: State, step: Return) -> None:
    """Return to a caller of which nothing is known."""
    set_result(run, state, step)
    tidy(state, None)
    check_exit(run, state, step)
    for cell, held in state.cells.items():
        if isinstance(held, Term) and held.sort in (Sort.LOCAL, Sort.ENDED) and not _is_dead(state, cell):
            _left_behind(run, state, cell, held)
            state.cells[cell] = held if held.sort is Sort.ENDED else ended(run, held.base)


def _is_dead(state: State, cell: Term) -> bool:
    return cell.sort is Sort.LOCAL or state.is_released(cell)


def _checked_result(run: Run, state: State, value: Term, step: Return) -> Value:
    """Report a result that is undefined, freed or a local's address. Return the value that the caller gets."""
    use = Use(run.function, step.at, step.value, state.assumptions)
    require(run, state, value, DEFINED, step.value)
    if value.sort is Sort.UNDEFINED:
        return run.unknown()
    if run.function.returns.target is None:  # it returns no pointer
        return run.unknown() if value.sort in (Sort.LOCAL, Sort.ENDED) else value
    if value.sort in (Sort.LOCAL, Sort.ENDED):
        _fault(run, state, Culprit(Breach.RETURNS_LOCAL, value.birth, value.birth), use)
        return value if value.sort is Sort.ENDED else ended(run, value.base)
    if (culprit := culprit_of(run, state, value, LIVE)) and culprit.breach is Breach.FREED:
        _fault(run, state, replace(culprit, breach=Breach.RETURNS_FREED), use)
    return value


def _left_behind(run: Run, state: State, cell: Term, local: Term) -> None:
    """Report a cell that still points to a local. That is doubtful in a member, unless the record is the result."""
    # A callee's local is reported in that callee, and the locals of `main` last as long as the program.
    if local.birth.owner != run.function.name or run.function.name == "main":
        return
    is_result = cell.sort is Sort.NEW or (cell.sort is Sort.PARAMETER and cell.name == RESULT_POSITION)
    doubtful = not is_result and (cell.depth > 0 or any(isinstance(step, Field) for step in cell.steps))
    culprit = Culprit(Breach.LEAVES_LOCAL, local.birth, local.birth, detail=_spelled(run, cell), doubtful=doubtful)
    _fault(run, state, culprit, Use(run.function, run.step.at, None, state.assumptions))


def _spelled(run: Run, cell: Term) -> str:
    """Spell a cell that is in a global or in a parameter's object. Any other cell gives the empty string."""
    names = [step.name for step in cell.steps if isinstance(step, Field) and not step.name.startswith("$")]
    if cell.sort is Sort.GLOBAL:
        return ".".join([plain_name(str(cell.name)).rpartition("::")[2], *names])
    if cell.sort is not Sort.PARAMETER or not isinstance(cell.name, int) or cell.name == RESULT_POSITION:
        return ""
    parameter = plain_name(run.function.parameters[cell.name])
    return f"{parameter}->{'.'.join(names)}" if names else f"*{parameter}"


def _fault(run: Run, state: State, culprit: Culprit, use: Use) -> None:
    run.report(state, culprit, None, use)
    if not culprit.doubtful:
        state.harmed = True
