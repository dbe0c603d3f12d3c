"""What a signature says of intrusive lists."""

from functools import reduce

from ownership.infer.boundary.draft import Draft, Pending
from ownership.infer.walk.memory import queues
from ownership.infer.walk.values import Ref, Symbol
from ownership.solver.linear import ZERO, Linear
from ownership.spec.vocabulary import Give, Test


def describe_lists(draft: Draft) -> None:
    if draft.frame.layout.listed:
        for parameter in draft.frame.parameters:
            _describe_unlinking(draft, parameter)
        _describe_emptiness(draft)


def is_only_shortened(draft: Draft, first: Symbol) -> bool:
    """Whether this was the first node of a list that may still have some, of which it may well be one."""
    head = first.address
    if head is None or head.field not in draft.frame.layout.list_heads or first not in draft.replaced:
        return False
    return any(each.state.object_of(each.state.cells.get(head, Ref(first))) for each in draft.exits)


def _describe_unlinking(draft: Draft, symbol: Symbol) -> None:
    """An argument that is taken off a list gets that list's share back, whatever then becomes of it."""
    if symbol.path is None:
        return
    exits = [index for index, each in enumerate(draft.exits) if not each.state.is_void(symbol)]
    left = {index: queues.lists_left(draft.account(index, symbol)) for index in exits}
    # Where it is unlinked on only some paths, and all else is alike, the others have found it on no list.
    rest = {
        reduce(Linear.minus, map(draft.frame.owns, slots), draft.account(index, symbol).balance)
        for index, slots in left.items()
    }
    for slot in dict.fromkeys(slot for slots in left.values() for slot in slots):
        unlinking = [index for index in exits if slot in left[index]]
        if unlinking == exits or len(rest) == 1:
            draft.effects.append(Pending(Give(symbol.path, slot.name)))
            for index in unlinking:
                draft.adjust(index, symbol, ZERO.minus(draft.frame.owns(slot)))


def _describe_emptiness(draft: Draft) -> None:
    """One outcome of several may come only of an empty list, as when there is nothing to pop."""
    for first in list(draft.state(0).facts) if len(draft.exits) < len(draft.all_exits) else ():
        is_first = first.address is not None and first.address.field in draft.frame.layout.list_heads
        if is_first and first.path and all(each.state.is_null(Ref(first)) for each in draft.exits):
            draft.guard += {Test(first.path, "==", 0)}.difference(draft.case.guard, draft.guard)
