"""What the parts of an execution ask of it, and the moves of memory that they share."""

from abc import abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import reduce

from ownership.ir.operations import Operation
from ownership.symbolic import memory
from ownership.symbolic.ranges import NONZERO
from ownership.symbolic.run import Run
from ownership.symbolic.state import FREED, Blank, State, Typestate
from ownership.symbolic.terms import NO_BIRTH, Birth, Sort, Step, Term, Value

Contents = dict[tuple[Step, ...], Value]
"""What an object or an element holds, by the steps from its address to each value."""


class Machine(Run):
    """A run that knows every element of the containers that it has made."""

    @abstractmethod
    def run_steps(self, state: State, steps: Sequence[Operation], registers: Mapping[str, Value]) -> None:
        """Take a path through steps that a library would take, such as an element's destructor."""

    @abstractmethod
    def cursors(self) -> list[str]:
        """The registers that the loops under way advance, in any frame."""

    @abstractmethod
    def choose_place(self, count: int) -> int:
        """Choose one of so many positions, where a spec leaves the order of a container open."""


def take_contents(state: State, whole: Term, cells: Iterable[Term]) -> Contents:
    """Remove these cells of an object, and return what they held."""
    return {cell.steps[len(whole.steps) :]: state.cells.pop(cell) for cell in list(cells)}


def put_contents(state: State, whole: Term, contents: Contents) -> None:
    state.cells |= {reduce(Term.at, steps, whole): value for steps, value in contents.items()}
    if not whole.private or whole.base in state.escaped:
        memory.expose(state, contents.values())


def abandon(run: Run, state: State, whole: Term) -> None:
    """Forget what is at an address. Any pointer that the path does not know may then lead to what that held."""
    memory.forget(run, state, whole, Blank.UNKNOWN)


def redirect(state: State, change: Callable[[Term], Term], temporaries: bool = True) -> None:
    """Replace each pointer that a path holds. `temporaries` includes the registers that the front end made up."""
    for name, value in state.registers.items():
        if type(value) is Term and (temporaries or "%" not in name):
            state.registers[name] = change(value)
    for cell, value in state.cells.items():
        if type(value) is Term:
            state.cells[cell] = change(value)


def dangling(run: Run, state: State, birth: Birth) -> Term:
    """A pointer to memory that has been given up, for the reason in `birth`."""
    stale = run.fresh(Sort.UNKNOWN, NO_BIRTH, birth)
    state.typestates[stale], state.facts[stale] = Typestate(FREED, birth), NONZERO
    return stale
