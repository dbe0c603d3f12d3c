"""Extend what each iteration of a loop does to one element to all that the loop visits.

`elements` defines marks and the other terms.
"""

from msgspec.structs import replace

from ownership.infer.structure.shapes import Slot
from ownership.infer.walk.extents import Extent
from ownership.infer.walk.ledger import Priority, Reason, Rule
from ownership.infer.walk.memory import elements
from ownership.infer.walk.state import ElementMark, State
from ownership.infer.walk.values import Symbol
from ownership.solver.linear import ONE, ZERO


def marks_of_iteration(state: State, processed: set[Slot]) -> dict[tuple[Symbol, Slot], ElementMark]:
    """The marks that one iteration of a loop has left on the `processed` slots, counting null elements as gone."""
    marks = {key: mark for key, mark in state.marks.items() if key[1] in processed}
    unmarked = processed - {slot for _, slot in marks}
    nulls = state.frame.seen.elements.found_null
    return marks | {
        key: ElementMark(ZERO, nulls[key], gone=True, partial=True)
        for key in nulls
        if key[1] in unmarked and (key[0] in state.accounts or key[0].path)  # it is live, or callers can name it
    }


def join_iterations(state: State, one: ElementMark | None, other: ElementMark, key: tuple[Symbol, Slot]) -> ElementMark:
    """Join the marks of two iterations, which must take as much: one may delete what the other moves."""
    if one is None or one.gone or other.gone or one.taken == other.taken or not other.modelled:
        return other
    reason = Reason(Rule.ELEMENTS_OWNED, replace(other.event, slot=key[1]), key[0])
    state.frame.ledger.require(one.taken.minus(other.taken), Priority.SIGNATURE, reason)
    return one if one.taken == ONE else other


def finish_loop(state: State, marks: dict[tuple[Symbol, Slot], ElementMark], extents: dict[Slot, Extent]) -> None:
    """Complete the `marks` of a loop that has ended. `extents` has the slots that it processed in every iteration.

    That holds even with no iterations, since the container was then empty.
    """
    for (container, slot), mark in marks.items():
        # A mark on a container that the state has forgotten yields to one on a live container of the same slot.
        stale = (
            mark.modelled
            and container not in state.accounts
            and any(marked is slot and other in state.accounts for other, marked in marks)
        )
        if slot in extents and not stale and not state.is_absent(container):
            present = state.marks.get((container, slot))
            if present is None or present.partial:
                _complete(state, container, slot, mark, extents[slot])
            elements.note_processed(state, slot)


def _complete(state: State, container: Symbol, slot: Slot, mark: ElementMark, extent: Extent) -> None:
    # What the loop leaves out may be what was released before it.
    extent = max(extent, Extent.UNPROVEN) if mark.before_loop else extent
    partial = extent is Extent.PART or mark.open_indices > 1
    state.marks[container, slot] = replace(
        mark,
        partial=partial,
        open_indices=max(mark.open_indices - 1, 1),
        subrange=extent is Extent.PART,
        unproven=mark.unproven or mark.subrange or extent is Extent.UNPROVEN,
        by_loop=True,
    )
    if mark.before_loop and not partial and extent is Extent.WHOLE:
        reason = Reason(Rule.ELEMENTS_OWNED, replace(mark.event, slot=slot), container)
        elements.take_again(state, container, slot, mark.before_loop, mark.taken, reason, every=True)
