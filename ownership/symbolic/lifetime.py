"""The end of an object: a release, or the end of its scope."""

from msgspec.structs import replace

from ownership.findings.warning import Note
from ownership.symbolic.conditions import range_of
from ownership.symbolic.memory import fill_at
from ownership.symbolic.ranges import ZERO
from ownership.symbolic.run import Run
from ownership.symbolic.state import FREED, RELEASED, RENEWED, State, Typestate
from ownership.symbolic.terms import Sort, Term, Value, born

_RELEASABLE = frozenset({Sort.NEW, Sort.PARAMETER, Sort.INITIAL, Sort.UNKNOWN})


def typestate_here(run: Run, state_name: str, message: str) -> Typestate:
    return Typestate(state_name, born(run.step.at, message))


def set_typestate(run: Run, state: State, value: Value, typestate: Typestate) -> None:
    """Give an object a typestate. This does nothing to null, nor to a released object unless it is renewed."""
    if not isinstance(value, Term) or range_of(state, value.base) == ZERO:
        return
    if state.is_released(value) and typestate.state != RENEWED:
        return
    base = value.base
    if base.sort not in _RELEASABLE and typestate.state.startswith("$"):  # built in, such as `FREED`
        return
    state.typestates[base] = typestate
    if typestate.state in RELEASED:
        end_loans(run, state, base, typestate)
    # Remember where the pointer was read from, so that it outlasts a call that may write anything.
    address = base.parts[0] if base.sort is Sort.INITIAL else None
    if isinstance(address, Term) and address not in state.cells and fill_at(run, state, address) is None:
        state.seen.setdefault(address, base)


def end_loans(run: Run, state: State, lender: Term, release: Typestate) -> None:
    """Make the pointers dangle that were borrowed from an object, or from a part of one."""
    for loan, lent in [entry for entry in state.typestates.items() if entry[1].lender]:
        if lent.lender and lent.lender.is_within(lender):
            birth = replace(release.birth, notes=(*lent.birth.notes, *release.birth.notes))
            set_typestate(run, state, loan, Typestate(FREED, birth, premise=release.premise))


def end_variables(run: Run, state: State, names: tuple[str, ...]) -> None:
    """End the scope of some variables, whether they are registers or in memory."""
    for name in names:
        if state.registers.pop(name, None) is None and run.has_local(name):
            _end(run, state, run.local(name))


def _end(run: Run, state: State, local: Term) -> None:
    """End a local's scope. Its next life reuses its symbol, so pointers to it become `ENDED` terms."""
    for table in (state.cells, state.seen, state.fills):
        for cell in [cell for cell in table if cell.base is local]:
            del table[cell]
    state.typestates.pop(local, None)
    state.escaped -= {local}
    for name, value in state.registers.items():
        if isinstance(value, Term) and value.base is local:
            state.registers[name] = ended(run, local)
    for cell, value in state.cells.items():
        if isinstance(value, Term) and value.base is local:
            state.cells[cell] = ended(run, local)


def ended(run: Run, local: Term) -> Term:
    """The dangling value that a pointer to a local becomes when the local's scope ends."""
    what = f"'{local.birth.name}'" if local.birth.name else "the temporary"
    return run.fresh(Sort.ENDED, local.birth.through(Note(run.step.at, f"the life of {what} ends here")), local)
