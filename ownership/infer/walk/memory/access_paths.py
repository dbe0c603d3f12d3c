"""The access paths, such as `p->next->name`, by which a signature names cells for its callers."""

from ownership.infer.limits import DEEPEST_PATH
from ownership.infer.walk.state import State
from ownership.infer.walk.values import Index, Ref
from ownership.ir.types import Field
from ownership.ir.units import Duty
from ownership.spec.vocabulary import Path, Step


def path_to(state: State, address: Ref) -> Path | None:
    """The access path of the value in a cell, if there is a short one that does not run along a list.

    A list shows as a member that repeats, or as a *link*, which points to its own kind of record, earlier in the path.
    An element of an array has no path. Nor has a member of `this` in a virtual call's thunk, whose duty is `DISPATCH`.
    """
    path = address.symbol.path
    if path is None or state.frame.is_element(address) or path.steps.count(Step.LOAD) >= DEEPEST_PATH:
        return None
    if state.frame.is_this(address.symbol, Duty.DISPATCH):
        return None
    is_link = state.frame.layout.is_link
    if address.field in path.steps or any(isinstance(step, Field) and is_link(step) for step in path.steps):
        return None
    return Path(path.root, (*path.steps, *address.fields, Step.LOAD))


def element_path(cell: Ref) -> Path | None:
    """The access path, such as `p->items[]`, of any element of the array that a cell is in."""
    path = cell.symbol.path
    steps = (Step.INSIDE if type(step) is Index else step for step in cell.steps)
    return Path(path.root, (*path.steps, *steps, Step.LOAD)) if path and cell.indexed else None


def is_visible(state: State, cell: Ref) -> bool:
    """Whether the signature describes a store to this cell.

    A link is described only if it heads an intrusive list, or is in a parameter itself: `p->next`, but not
    `p->list->next`. The exception is a link that is cleared in a node which has left its list, since callers get it.
    """
    if path_to(state, cell) is None:
        return False
    node, is_head = cell.symbol, cell.field in state.frame.layout.list_heads
    if node.address is None or is_head or not state.frame.slot_at(cell).is_link:
        return True
    return state.cells.get(cell) == 0 and state.cells.get(node.address, Ref(node)) != Ref(node)
