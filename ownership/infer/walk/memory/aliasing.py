"""What a store may change under other names."""

from collections.abc import Collection, Container, Set

from ownership.infer.structure.shapes import Slot
from ownership.infer.walk.state import State
from ownership.infer.walk.values import Event, Index, Origin, Ref, Symbol, Value, Verb
from ownership.ir.types import Location

_PRIVATE = (Origin.STACK, Origin.ALLOCATED, Origin.STATIC)


def forget_aliases(state: State, address: Ref) -> None:
    """Forget what is recalled of the memory that a store to `address` may change, under any name."""
    if not state.recalled:
        return
    symbol, field = address.symbol, address.field
    for other in [
        other
        for other in state.recalled
        if other.field == field or (other.symbol is symbol and _overlaps(state, other, address))
    ]:
        apart = all(
            each.origin in _PRIVATE or (field is None and each in state.frame.parameters)
            for each in (other.symbol, address.symbol)
        )
        if not (_differ_in_index(other, address) if other.symbol is address.symbol else apart):
            del state.recalled[other]


def _differ_in_index(one: Ref, other: Ref) -> bool:
    """Whether two cells of one object are at different constant positions of an array."""
    parting = next((pair for pair in zip(one.steps, other.steps, strict=False) if pair[0] != pair[1]), ())
    return bool(parting) and all(type(step) is Index and isinstance(step.value, int) for step in parting)


def _overlaps(state: State, one: Ref, other: Ref) -> bool:
    """Whether two cells of one object are in different members of a union."""
    for first, second in zip(one.fields, other.fields, strict=False):
        if first != second:
            return state.frame.layout.is_union(first.record)
    return False


def aliases_of(state: State, merged: Symbol) -> list[Symbol]:
    """The other objects that a merged pointer may be. It is not what it points to, nor one that is still private."""
    shared = state.frame.seen.writes.in_memory.union(merged.sources)
    return [
        each
        for each in state.accounts
        if each is not merged and not (each.address and each.address.symbol is merged)
        if each in shared or each.origin not in (Origin.STACK, Origin.ALLOCATED)
    ]


def stir(
    state: State, slots: Set[Slot], holders: Collection[Symbol], at: Location, spare: Container[Ref | None] = ()
) -> None:
    """These slots of these objects may have been written unseen, so none is known to be empty any more."""
    for holder in holders:
        if (account := state.account(holder)).blank:
            state.amend(holder, filled=account.filled | slots)
    for cell, value in list(state.cells.items()):
        if cell.symbol in holders and cell not in spare and (slot := state.frame.slot_at(cell)) in slots:
            symbol = state.object_of(value)
            if symbol is None or symbol.origin is Origin.NOTHING:
                _blur(state, cell, slot, at)


def _blur(state: State, cell: Ref, slot: Slot, at: Location) -> None:
    """A cell that was empty may now hold a pointer."""
    symbol = state.fresh((at, cell.fields), Origin.LOADED, at, slot.target, address=cell, slot=slot)
    state.cells[cell] = Ref(symbol)
    if slot.queued:  # all lists of a kind are one slot, and it may have been another that was filled
        state.amend(symbol, doubt=Event(Verb.REMOVE, at, slot=slot))


def reachable(state: State, values: list[Value]) -> list[Symbol]:
    found = {value.symbol: None for value in values if isinstance(value, Ref)}
    while more := {
        value.symbol: None
        for cell, value in state.cells.items()
        if cell.symbol in found and isinstance(value, Ref) and value.symbol not in found
    }:
        found |= more
    return list(found)
