"""The end of an object: a release, or the end of its scope."""

from ownership.findings.warning import Note
from ownership.symbolic.conditions import range_of
from ownership.symbolic.memory import fill_at
from ownership.symbolic.ranges import ZERO
from ownership.symbolic.run import Run
from ownership.symbolic.state import RENEWED, Mark, State
from ownership.symbolic.terms import Sort, Term, Value, born

_RELEASABLE = frozenset({Sort.NEW, Sort.PARAMETER, Sort.INITIAL, Sort.UNKNOWN})


def mark_here(run: Run, state_name: str, words: str) -> Mark:
    return Mark(state_name, born(run.step.at, words))


def set_mark(run: Run, state: State, value: Value, mark: Mark) -> None:
    """Nothing happens to null, or to what is released already."""
    if not isinstance(value, Term) or range_of(state, value.base) == ZERO:
        return
    if state.is_released(value) and mark.state != RENEWED:
        return
    base = value.base
    if base.sort not in _RELEASABLE and mark.state.startswith("$"):
        return
    state.marks[base] = mark
    # Remember where the pointer was read from, so that it outlasts a call that may write anything.
    address = base.parts[0] if base.sort is Sort.INITIAL else None
    if isinstance(address, Term) and address not in state.cells and fill_at(run, state, address) is None:
        state.seen.setdefault(address, base)


def end_variables(run: Run, state: State, names: tuple[str, ...]) -> None:
    for name in names:
        if state.registers.pop(name, None) is None and run.has_local(name):
            _end(run, state, run.local(name))


def _end(run: Run, state: State, local: Term) -> None:
    """The variable's next life has the same symbol, so the pointers to this one get another."""
    for table in (state.cells, state.seen, state.fills):
        for cell in [cell for cell in table if cell.base is local]:
            del table[cell]
    state.marks.pop(local, None)
    state.escaped -= {local}
    for name, value in state.registers.items():
        if isinstance(value, Term) and value.base is local:
            state.registers[name] = ended(run, local)
    for cell, value in state.cells.items():
        if isinstance(value, Term) and value.base is local:
            state.cells[cell] = ended(run, local)


def ended(run: Run, local: Term) -> Term:
    what = f"'{local.birth.name}'" if local.birth.name else "the temporary"
    return run.fresh(Sort.ENDED, local.birth.through(Note(run.step.at, f"the life of {what} ends here")), local)
