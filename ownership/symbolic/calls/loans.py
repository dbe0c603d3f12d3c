"""Apply what a spec says of *loans*: pointers into memory that an argument, their *lender*, keeps and releases."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ownership.ir.operations import Access, Remark
from ownership.ir.types import Field
from ownership.spec.vocabulary import PRIVATE, Path, Step
from ownership.symbolic import memory
from ownership.symbolic.calls.site import Site
from ownership.symbolic.containers.dropping import drop_all, ghost
from ownership.symbolic.lifetime import end_loans, set_typestate
from ownership.symbolic.run import Run
from ownership.symbolic.state import LENT, State, Typestate
from ownership.symbolic.terms import Sort, Term, Value, born

ValueOf = Callable[[Path], Value]


def lender_at(state: State, path: Path, value_of: ValueOf) -> Value:
    """The address that stands for the lender that a path names.

    It is a ghost member of the object, an array, or a member that the spec adds, unless a loan is kept there.
    """
    if path.steps[-2:] == (Step.INSIDE, Step.LOAD):
        return value_of(Path(path.root, path.steps[:-2]))
    if cell := _private_cell(path, value_of):
        held = state.cells.get(cell)
        if isinstance(held, Term) and held in state.typestates:
            return state.typestates[held].lender or held
        return cell
    whole = value_of(path)
    return ghost(whole, "loans") if isinstance(whole, Term) else whole


def _private_cell(path: Path, value_of: ValueOf) -> Term | None:
    """The address of the member that a path ends in, if that is one which the spec adds."""
    match path.steps:
        case [*_, member, Step.LOAD] if _is_private(member):
            cell = value_of(Path(path.root, path.steps[:-1]))
            return cell if isinstance(cell, Term) else None
    return None


@contextmanager
def sparing_kept(state: State) -> Iterator[None]:
    """Keep the loans that are in members which specs add. Only a spec that names such a member changes it."""
    held = state.cells.items() if state.typestates else ()
    kept = {cell: value for cell, value in held if _is_private(cell.step) and value in state.typestates}
    yield
    state.cells |= kept


def _is_private(step: object) -> bool:
    return isinstance(step, Field) and step.name.startswith(PRIVATE)


def lend(run: Run, state: State, site: Site, path: Path, lender: Value, value_of: ValueOf) -> None:
    """Tie the pointer that a call leaves at a path to its lender."""
    if cell := _private_cell(path, value_of):
        memory.store(run, state, cell, run.unknown(cell))
        memory.expose(state, [lender])  # the library may give it to a callback
    loan = value_of(path)
    if isinstance(lender, Term) and isinstance(loan, Term) and loan.sort is Sort.UNKNOWN and not loan.steps:
        birth = born(site.step.at, f"it belongs to an object that '{site.title}' is given")
        set_typestate(run, state, loan, Typestate(LENT, birth, lender=lender))
        if state.is_released(lender):
            end_loans(run, state, lender.base, state.typestates[lender.base])


def invalidate(run: Run, state: State, site: Site, lender: Value) -> None:
    """End the loans of a lender that lives on. It is as when a container moves its elements."""
    if isinstance(lender, Term):
        at = site.step.at
        drop_all(run, state, lender, Remark(at, None, Access.MOVES, 0), born(at, f"'{site.title}' invalidates it here"))
