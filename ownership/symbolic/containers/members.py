"""Code that reads a specified container by its members: an array of elements, or a chain of links."""

from ownership.ir.types import Field
from ownership.program.layout import Role
from ownership.spec.vocabulary import Named, Pointer
from ownership.symbolic import limits, memory
from ownership.symbolic.containers import rows
from ownership.symbolic.containers.dropping import ghost
from ownership.symbolic.ranges import NONZERO
from ownership.symbolic.run import Run
from ownership.symbolic.state import State
from ownership.symbolic.terms import Term, Value


def load(run: Run, state: State, address: Term) -> Value:
    """Load from any address. A member that has a role in a container's spec is answered from the known elements."""
    role = run.layout.role(address.step) if isinstance(address.step, Field) else None
    value = _member(run, state, address, *role) if role else None
    if role and value is None:  # a length or a link that is not tied to the elements which the path has seen
        memory.lose_contents(state, _position_of(state, address.parent)[0])
    return memory.load(run, state, address) if value is None else value


def _member(run: Run, state: State, address: Term, role: Role, variable: int) -> Value | None:
    """The value of a container's member, or None if the path cannot tell.

    Its role is `ELEMENTS` for an array such as `array->pdata`, `ELEMENT` for `link->data`, `CURSOR` for `link->next`.
    """
    field = address.step
    assert isinstance(field, Field)
    if role is Role.ELEMENTS:
        return ghost(address.parent, "row", variable)
    container, number = _position_of(state, address.parent)
    if role is Role.ELEMENT:
        return state.cells.get(rows.position(run, ghost(container, "row", variable), number))
    size = state.cells.get(ghost(container, "size"))
    held = run.layout.type_of(field)
    if role is Role.PRIVATE and state.ledger.accounts and not run.covers_all and held and not held.target:
        return size  # a search may take the one number that callers read to be the length
    if role is not Role.CURSOR or not isinstance(size, int) or not _is_next_link(run, field):
        return None
    node = run.layout.node_type(field)
    # A link's `next` is one position further on. The first link of a separate head is at the head's position.
    number += node is not None and run.layout.container(node.name) is run.layout.container(field.record)
    return _link(run, state, container, number) if number < size else 0


def _is_next_link(run: Run, field: Field) -> bool:
    """Whether a member leads to the next element, which is so of the first cursor that the container's spec lists."""
    container = run.layout.container(field.record)
    members = container.members if container else ()
    return field.name == next(
        member.name for member in members if isinstance(member.type, Pointer) and isinstance(member.type.target, Named)
    )


def _link(run: Run, state: State, container: Term, number: int) -> Term:
    """A symbol for the link at a position. Its ghost members let `_position_of` find the container again."""
    link = run.unknown((container, number))
    state.facts[link] = NONZERO
    state.seen[ghost(link, "container")], state.seen[ghost(link, "number")] = container, number
    return link


def _position_of(state: State, link: Term) -> tuple[Term, int]:
    """The container that a link belongs to, and its position there. A list is its own first link."""
    container, number = state.seen.get(ghost(link, "container")), state.seen.get(ghost(link, "number"))
    return (container, number) if isinstance(container, Term) and isinstance(number, int) else (link, 0)


def before_store(run: Run, state: State, address: Term) -> None:
    """A direct write to a container's member, such as `link->next = 0`, may change its elements in any way."""
    if isinstance(address.step, Field) and run.layout.role(address.step):
        lose(run, state, address.parent)


def lose(run: Run, state: State, container: Term) -> None:
    """Forget a container's elements and size, after a change that is not followed."""
    container = _position_of(state, container)[0]
    for variable in range(limits.MAX_TYPE_VARIABLES):
        memory.forget(run, state, ghost(container, "row", variable))
        memory.forget(run, state, ghost(container, "found", variable))
    memory.forget(run, state, ghost(container, "size"))
