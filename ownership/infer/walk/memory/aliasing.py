"""What a store or a call may change through other pointers to the same memory."""

from collections.abc import Collection, Container, Set

from ownership.infer.structure.shapes import Slot
from ownership.infer.walk.state import State
from ownership.infer.walk.values import Event, Index, Origin, Ref, Symbol, Value, Verb
from ownership.ir.types import Location

_PRIVATE = (Origin.STACK, Origin.ALLOCATED, Origin.STATIC)
"""The origins of objects whose identity is known, so that two such symbols are never the same object."""


def forget_aliases(state: State, address: Ref) -> None:
    """Forget the cached cells that a store to `address` may change, under any name.

    Cached cells are those that do not bear on ownership. A store may change the same member of another object, or
    another member of the same union. One through a bare pointer may change a member whose address is in memory.
    """
    if not state.cached:
        return
    symbol, field = address.symbol, address.field
    is_bare = field is None and symbol.origin not in _PRIVATE
    exposed = state.frame.knowledge.structure.graph.footprints.exposed if is_bare else ()
    for other in [
        other
        for other in state.cached
        if other.field == field
        or other.field in exposed
        or (other.symbol is symbol and _overlaps(state, other, address))
    ]:
        # Two parameters that are not used as records, as in `*a = 1; *b = 2;`, are assumed to differ.
        apart = all(
            holder.origin in _PRIVATE or (field is None and holder in state.frame.parameters)
            for holder in (other.symbol, address.symbol)
        )
        if not (_differ_in_index(other, address) if other.symbol is address.symbol else apart):
            del state.cached[other]


def _differ_in_index(one: Ref, other: Ref) -> bool:
    """Whether two cells of one object are at different constant positions of an array."""
    parting = next((pair for pair in zip(one.steps, other.steps, strict=False) if pair[0] != pair[1]), ())
    return bool(parting) and all(type(step) is Index and isinstance(step.value, int) for step in parting)


def _overlaps(state: State, one: Ref, other: Ref) -> bool:
    """Whether two cells of one object are in different members of a union, or the `other` is a local record's bytes."""
    if one.fields and not other.fields and other.symbol.origin is Origin.STACK:
        return True
    for first, second in zip(one.fields, other.fields, strict=False):
        if first != second:
            return state.frame.layout.is_union(first.record)
    return False


def aliases_of(state: State, merged: Symbol) -> list[Symbol]:
    """The objects that a pointer which was merged from several paths may also be.

    That leaves out what its own members point to, and any new object whose address was never stored.
    """
    exposed = state.frame.seen.writes.in_memory.union(merged.merged_from)
    return [
        symbol
        for symbol in state.accounts
        if symbol is not merged and not (symbol.address and symbol.address.symbol is merged)
        if symbol in exposed or symbol.origin not in (Origin.STACK, Origin.ALLOCATED)
    ]


def note_modified(
    state: State, slots: Set[Slot], holders: Collection[Symbol], at: Location, spare: Container[Ref | None] = ()
) -> None:
    """Record that these slots of these objects may have been filled unseen. The `spare` cells are left alone.

    That matters only for what was known to be empty: a `blank` object, and a cell that is null or undefined.
    """
    for holder in holders:
        if (account := state.account(holder)).blank:
            state.update(holder, filled=account.filled | slots, length=None)
    for cell, value in list(state.cells.items()):
        if cell.symbol in holders and cell not in spare and (slot := state.frame.slot_at(cell)) in slots:
            symbol = state.object_of(value)
            if symbol is None or symbol.origin is Origin.UNDEFINED:
                _fill_unknown(state, cell, slot, at)


def _fill_unknown(state: State, cell: Ref, slot: Slot, at: Location) -> None:
    """Put an unknown pointer in a cell that was known to be empty."""
    symbol = state.fresh((at, cell.fields), Origin.LOADED, at, slot.target, address=cell, slot=slot)
    state.cells[cell] = Ref(symbol)
    if slot.intrusive:  # all intrusive lists of a kind share one slot, so another list may be the one that was filled
        state.update(symbol, escape=Event(Verb.REMOVE, at, slot=slot))


def exposed(state: State, values: list[Value]) -> list[Symbol]:
    """The objects that unread code may take if it is given `values`: all that they lead to, but by a sealed member."""
    found, is_sealed = reachable(state, values), state.frame.knowledge.is_sealed
    cells = (cell for cell in state.cells if cell.symbol in found) if found[1:] else ()
    held = (state.cells[cell] for cell in cells if not any(map(is_sealed, cell.fields)))
    takable = {value.symbol for value in (*values, *held) if isinstance(value, Ref)}
    return [symbol for symbol in found if symbol in takable]


def reachable(state: State, values: list[Value]) -> list[Symbol]:
    """The objects that `values` point to, and then all that those lead to through tracked cells."""
    found = {value.symbol: None for value in values if isinstance(value, Ref)}
    while more := {
        value.symbol: None
        for cell, value in state.cells.items()
        if cell.symbol in found and isinstance(value, Ref) and value.symbol not in found
    }:
        found |= more
    return list(found)
