"""The end of a container whose spec was drafted by `containers/`. Its members are followed like any record's."""

from msgspec.structs import replace

from ownership.infer.walk.memory import elements, removal
from ownership.infer.walk.state import State
from ownership.infer.walk.values import Event, Ref
from ownership.ir.types import Field


def drop_elements(state: State, whole: Ref, record: str, event: Event) -> set[tuple[Field, ...]]:
    """Drop the elements of each drafted container that `record` is or embeds.

    Return the members that lead to the nodes of those that were empty already. Inference cannot tell that a loop has
    unlinked every node, but a node goes with its element, so these members hold nothing.
    """
    frame, emptied = state.frame, set()
    for fields, container in frame.layout.drafted_in(record):
        address = Ref(whole.symbol, (*whole.steps, *fields))
        # The container has one slot for each of its type variables, such as a map's keys and values.
        slots = [slot.find() for slot in frame.shape_at(address).views.get(container.name, ())]
        if slots and all(elements.is_empty(state, whole.symbol, slot) for slot in slots):
            emptied |= {(*fields, *link) for link in container.links}
        for slot in slots:
            removal.clear(state, address, slot, by_destroyer=False, event=replace(event, subject=address.label))
    return emptied
