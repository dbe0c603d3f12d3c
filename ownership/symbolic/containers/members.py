"""Code that reads a specified container by its members: an array of elements, or a chain of links."""

from ownership.ir.types import Field
from ownership.program.layout import Role
from ownership.spec.vocabulary import Named, Pointer
from ownership.symbolic import memory
from ownership.symbolic.containers import rows
from ownership.symbolic.containers.dropping import hidden
from ownership.symbolic.ranges import NONZERO
from ownership.symbolic.run import Run
from ownership.symbolic.state import State
from ownership.symbolic.terms import Term, Value

MOST_VARIABLES = 2  # of a container, that are followed


def load(run: Run, state: State, address: Term) -> Value:
    """Any load, of such a member or not."""
    role = run.layout.role(address.step) if isinstance(address.step, Field) else None
    value = _member(run, state, address, *role) if role else None
    if role and value is None:  # a length or a link that is not tied to the elements which the path has seen
        memory.lose_contents(state, _place_of(state, address.parent)[0])
    return memory.load(run, state, address) if value is None else value


def _member(run: Run, state: State, address: Term, role: Role, variable: int) -> Value | None:
    field = address.step
    assert isinstance(field, Field)
    if role is Role.ELEMENTS:
        return hidden(address.parent, "row", variable)
    container, number = _place_of(state, address.parent)
    if role is Role.ELEMENT:
        return state.cells.get(rows.position(run, hidden(container, "row", variable), number))
    size = state.cells.get(hidden(container, "size"))
    if role is not Role.CURSOR or not isinstance(size, int) or not _leads_on(run, field):
        return None
    node = run.layout.node_type(field)
    number += node is not None and run.layout.container(node.name) is run.layout.container(field.record)
    return _link(run, state, container, number) if number < size else 0


def _leads_on(run: Run, field: Field) -> bool:
    """Of a container's cursors, the first that its spec lists is the one that leads to the next element."""
    container = run.layout.container(field.record)
    members = container.members if container else ()
    return field.name == next(
        each.name for each in members if isinstance(each.type, Pointer) and isinstance(each.type.target, Named)
    )


def _link(run: Run, state: State, container: Term, number: int) -> Term:
    link = run.unknown((container, number))
    state.facts[link] = NONZERO
    state.seen[hidden(link, "container")], state.seen[hidden(link, "number")] = container, number
    return link


def _place_of(state: State, link: Term) -> tuple[Term, int]:
    """A list is its own first link."""
    container, number = state.seen.get(hidden(link, "container")), state.seen.get(hidden(link, "number"))
    return (container, number) if isinstance(container, Term) and isinstance(number, int) else (link, 0)


def before_store(run: Run, state: State, address: Term) -> None:
    if isinstance(address.step, Field) and run.layout.role(address.step):
        lose(run, state, address.parent)


def lose(run: Run, state: State, container: Term) -> None:
    """Its elements are changed in a way that is not followed."""
    container = _place_of(state, container)[0]
    for variable in range(MOST_VARIABLES):
        memory.forget(run, state, hidden(container, "row", variable))
        memory.forget(run, state, hidden(container, "found", variable))
    memory.forget(run, state, hidden(container, "size"))
