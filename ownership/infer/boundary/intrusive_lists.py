"""Describe, as effects and guards of an outcome, the arguments that are unlinked and the lists that are empty."""

from functools import reduce

from ownership.infer.boundary.outcome import OutcomeBuilder, PendingEffect
from ownership.infer.walk.memory import intrusive_lists
from ownership.infer.walk.values import Ref, Symbol
from ownership.solver.linear import ZERO, Linear
from ownership.spec.vocabulary import Give, Test


def describe_lists(builder: OutcomeBuilder) -> None:
    """Add what an outcome does to intrusive lists, if the program has any."""
    if builder.frame.layout.listed:
        for parameter in builder.frame.parameters:
            _describe_unlinking(builder, parameter)
        _describe_emptiness(builder)


def is_only_shortened(builder: OutcomeBuilder, first: Symbol) -> bool:
    """Whether `first` was the first node of a list that is not empty at some exit, and so may still be on it."""
    head = first.address
    if head is None or head.field not in builder.frame.layout.list_heads or first not in builder.replaced:
        return False
    return any(exit.state.object_of(exit.state.cells.get(head, Ref(first))) for exit in builder.exits)


def _describe_unlinking(builder: OutcomeBuilder, symbol: Symbol) -> None:
    """Add an effect that gives a list's share of an argument back to the caller, if the function unlinks it."""
    if symbol.path is None:
        return
    exits = [index for index, exit in enumerate(builder.exits) if not exit.state.is_absent(symbol)]
    # For each exit, the kinds of list that the argument was taken off and not put back on.
    left = {index: intrusive_lists.lists_left(builder.account(index, symbol)) for index in exits}
    # Where it is unlinked on only some paths, and all else is alike, the others have found it on no list.
    rest = {
        reduce(Linear.minus, map(builder.frame.owns, slots), builder.account(index, symbol).balance)
        for index, slots in left.items()
    }
    for slot in dict.fromkeys(slot for slots in left.values() for slot in slots):
        unlinking = [index for index in exits if slot in left[index]]
        if unlinking == exits or len(rest) == 1:
            builder.effects.append(PendingEffect(Give(symbol.path, slot.name)))
            for index in unlinking:
                builder.adjust(index, symbol, ZERO.minus(builder.frame.owns(slot)))


def _describe_emptiness(builder: OutcomeBuilder) -> None:
    """Guard an outcome that only an empty list leads to, as when there is nothing to pop."""
    for first in list(builder.state(0).ranges) if len(builder.exits) < len(builder.all_exits) else ():
        is_first = first.address is not None and first.address.field in builder.frame.layout.list_heads
        if is_first and first.path and all(exit.state.is_null(Ref(first)) for exit in builder.exits):
            builder.guard += {Test(first.path, "==", 0)}.difference(builder.case.guard, builder.guard)
