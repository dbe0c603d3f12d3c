"""Count the references to an object for as long as a path has seen them all, so that the last one ends it."""

from collections.abc import Iterable

from msgspec.structs import replace

from ownership.symbolic import memory
from ownership.symbolic.containers.dropping import end_containers
from ownership.symbolic.lifetime import set_typestate, typestate_here
from ownership.symbolic.run import Run
from ownership.symbolic.state import COUNTED, FREED, LENT, State
from ownership.symbolic.terms import Term, Value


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


def may_be_retained(state: State, values: Iterable[Value]) -> None:
    """A callee may have added references to these objects, and to those that they lead to."""
    for target in list(memory.reachable(state, values)) if state.typestates else ():
        typestate = state.typestates.get(target)
        if typestate and typestate.state == COUNTED and target.birth.family:
            del state.typestates[target]
