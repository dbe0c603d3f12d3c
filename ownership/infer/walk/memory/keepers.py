"""Functions that return a new object which they have also stored, as `return table[key] = make();` does.

The slots that it is stored in are its *keepers*. Either they own it and the result is borrowed, or they only remember
it and the caller owns it. The function cannot tell which, so its callers give the field evidence: one that drops the
result shows that a keeper owns, and one that releases it shows that none does.
"""

from ownership.infer.structure.shapes import Slot
from ownership.infer.walk.frame import Frame
from ownership.infer.walk.memory import access_paths
from ownership.infer.walk.state import State
from ownership.infer.walk.values import Value
from ownership.ir.units import Duty
from ownership.solver.linear import ONE, Linear


def note_result(state: State, value: Value | None) -> None:
    """Record the keepers of a returned object, while it is undecided whether they own."""
    frame, symbol = state.frame, state.object_of(value)
    if symbol is None or symbol.path or not (balance := state.account(symbol).balance).terms:
        return
    # Callers replay the stores that the signature describes, and are charged for those then.
    for cell, content in state.cells.items():
        if state.object_of(content) is symbol and access_paths.is_visible(state, cell):
            balance = balance.plus(frame.share_at(cell, symbol.pointer))
    charged = (variable for variable, factor in balance.terms if factor == -1)
    slots = [frame.undecided[variable] for variable in charged if variable in frame.undecided]
    if balance.constant == 1 and 0 < len(slots) == len(balance.terms):
        frame.knowledge.allocations.keepers.add(frame.function.name, tuple(slots))
        frame.knowledge.traits.keepers.update(slots)


def share_of_result(frame: Frame, callee: str, promised: Linear) -> Linear:
    """How much a caller owns of a result: what undecided keepers leave of it, or else what the signature promised."""
    share = ONE
    for slot in frame.knowledge.allocations.keepers.get(callee) or ():
        share = share.minus(frame.owns(slot))
    return share if share.terms else promised


def may_last_until_exit(frame: Frame, slot: Slot | None) -> bool:
    """Whether a keeper is never emptied, and is dropped here only by a `delete` that the program never runs.

    A table of interned names is often meant to outlive all its users. It is checked wherever it really ends.
    """
    if frame.function.duty is not Duty.DELETE or frame.has_callers:
        return False
    return slot in frame.knowledge.traits.keepers and slot not in frame.knowledge.releases.first
