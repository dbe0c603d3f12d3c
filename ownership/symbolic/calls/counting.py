"""Count the references to an object for as long as a path has seen them all, so that the last one ends it."""

from collections.abc import Sequence

from msgspec.structs import replace

from ownership.symbolic import memory
from ownership.symbolic.containers.dropping import end_containers
from ownership.symbolic.lifetime import set_typestate, typestate_here
from ownership.symbolic.run import Run
from ownership.symbolic.state import COUNTED, FREED, LENT, State, Typestate
from ownership.symbolic.terms import Sort, Term, Value


def start_count(state: State, value: Term) -> None:
    """An object that the path has made gets its first reference."""
    if value.sort is Sort.NEW and not value.steps:
        state.typestates.setdefault(value, Typestate(COUNTED, references=1))


def add_reference(state: State, value: Value) -> None:
    """A loan to which the caller gets a reference of its own no longer depends on its lender."""
    if isinstance(value, Term) and (typestate := state.typestates.get(value)):
        if typestate.state == COUNTED:
            state.typestates[value] = replace(typestate, references=typestate.references + 1)
        elif typestate.state == LENT:
            del state.typestates[value]


def is_counted(state: State, value: Term) -> bool:
    """Whether the path knows every reference to an object."""
    typestate = state.typestates.get(value)
    return typestate is not None and typestate.state == COUNTED and value not in state.escaped


def drop_reference(run: Run, state: State, counted: Term) -> None:
    typestate = state.typestates[counted]
    state.typestates[counted] = replace(typestate, references=typestate.references - 1)
    if typestate.references == 1:
        end_containers(run, state, counted)
        set_typestate(run, state, counted, typestate_here(run, FREED, "its last reference is dropped here"))


def may_be_retained(run: Run, state: State, values: Sequence[Value]) -> None:
    """A callee may have added references to these objects, and to those that they lead to.

    If an object's family is not counted, the count is a shared pointer's, and is out of reach of the object itself.
    """
    counted = [term for term, each in state.typestates.items() if each.state == COUNTED and term.birth.family]
    reached = set(memory.reachable(state, values)) if counted else ()
    for target in (each for each in counted if each in reached):
        family = run.world.program.specs.families.get(target.birth.family or "")
        holders = (cell.base for cell, value in state.cells.items() if value is target)
        if family is None or family.counted or any(each in reached for each in holders):
            del state.typestates[target]
