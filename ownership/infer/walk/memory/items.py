"""The `Items` operations, which change the elements of a modelled container such as a `std::vector`.

The elements are cells of an array whose length is known. Only their *loose* pointers are followed: those that no
destructor of the element looks after.

A *leaf* is one such pointer. A *mark* records what was done to elements that have no cells of their own: `taken` is the
ownership that has left each, `gone` says that they were removed, `partial` that this holds only of some, and `by_loop`
that a loop did it. A constraint of priority `UNKNOWN` is only a guess.
"""

from msgspec.structs import replace

from ownership.infer.structure.shapes import Slot
from ownership.infer.walk import conditions
from ownership.infer.walk.ledger import HEAVY, Priority, Reason, Rule
from ownership.infer.walk.memory import elements, lifetime, loads, removal, stores
from ownership.infer.walk.state import BLANK, State, releases_in
from ownership.infer.walk.values import Event, Index, Origin, Ref, Value, Verb
from ownership.ir.operations import Change, Items
from ownership.ir.types import SIZE, Field
from ownership.solver.linear import ONE, ZERO


def apply(state: State, operation: Items) -> list[tuple[State, Value]]:
    """Run one operation, and return each state that may follow with its result. `Change` defines the operations."""
    items, operands = state.value(operation.items), [state.value(operand) for operand in operation.operands]
    if operation.change is Change.WITHIN and not (isinstance(items, Ref) and items.container):
        return [(state, items and conditions.compute(state, "within", (items,)))]
    if not isinstance(items, Ref) or not state.object_of(items):
        return [(state, Ref(state.fresh(id(operation), Origin.UNDEFINED, operation.at)))]
    container = _Container(state, operation, items)
    match operation.change, operands:
        case Change.RESERVE, _:
            return [(state, container.reserve())]
        case Change.FIND, [key]:
            return [(state, container.position_of(key))]
        case Change.LACKS, _:
            return container.lacks()
        case Change.WITHIN, _:
            return [(state, container.within())]
        case Change.ENSURE, [key]:
            return [(state, container.ensure(key))]
        case Change.ADD, [Ref() as element, *keys]:
            container.add(element, keys)
        case Change.IDENTIFY, [value] if state.object_of(value):
            state.cells.setdefault(state.frame.normalised(items), value)
        case Change.ADOPT, [int(flag)]:
            container.adopt(flag)
        case Change.REMOVE, _:
            container.remove(state.frame.normalised(items))
        case Change.TRUNCATE, [first, last]:
            container.truncate(first, last)
        case Change.RESIZE, [count]:
            container.resize(count)
        case Change.CLEAR, _:
            container.clear()
        case Change.COPY | Change.MOVE, [Ref() as source] if state.object_of(source):
            container.take_all(_Container(state, operation, source))
    return [(state, 0)]


class _Container:
    """One container, while one operation is applied to it."""

    def __init__(self, state: State, operation: Items, items: Ref) -> None:
        self._state = state
        self._frame = state.frame
        self._operation = operation
        self._address = items  # for a removal, that of one element
        self._items = items.container or items
        self._symbol = items.symbol
        self._leaves = state.frame.layout.loose(operation.element)

    def _event(self, verb: Verb) -> Event:
        return Event(verb, self._operation.at, self._items.label, self._operation.name)

    def _slots(self) -> list[Slot]:
        return [self._frame.slot_at(self._address.leaf(leaf)) for leaf in self._leaves]

    def _size(self) -> Value:
        field = self._items.field
        cell = Ref(self._symbol, (*self._items.steps[:-1], Field(field.record if field else "", SIZE)))
        return loads.load(self._state, cell, False, self._operation.at)

    def _is_empty(self, slot: Slot) -> bool:
        """Whether no element is there, or none that holds a pointer in this slot."""
        known = any(self._frame.slot_at(cell) is slot for cell in self._state.cells_in(self._items))
        return not known and elements.is_empty(self._state, self._symbol, slot)

    def within(self) -> Value:
        """Zero unless an element is at the position. For the first or the last, that is the size."""
        size = self._size()
        index = self._address.steps[len(self._items.steps) :] or (Index(0),)
        if index in ((Index(0),), (Index(conditions.compute(self._state, "+", (size, -1))),)):
            return size
        return 0 if index == (Index(size),) else conditions.compute(self._state, "within", (self._address, size))

    # Adding

    def reserve(self) -> Ref:
        """Blank memory in which the next element is constructed, before `add` moves it in."""
        holder = Ref(self._symbol, self._items.steps[:-1])
        shape, name = self._frame.shape_at(holder), self._items.label
        element = self._state.fresh(id(self._operation), Origin.STACK, self._operation.at, shape, name=name)
        self._state.accounts[element] = BLANK
        return Ref(element, self._items.steps[-1:])

    def add(self, element: Ref, keys: list[Value]) -> None:
        """Move in the element that was made in the memory from `reserve`, which is then blank again."""
        state = self._state
        loads.forget_all(state, self._items)
        for cell in state.cells_in(element):
            # A null pointer under a key stays tracked, so that a later `map[key] = p` overwrites nothing.
            for key in keys if state.object_of(state.cells[cell]) is None else ():
                state.cells[Ref(self._symbol, (*self.position_of(key).steps, *cell.steps[1:]))] = 0
            loads.forget(state, cell)
        for slot in state.account(element.symbol).filled:
            elements.fill(state, self._symbol, slot)
        state.accounts[element.symbol] = BLANK
        state.cached = {cell: value for cell, value in state.cached.items() if cell.symbol is not element.symbol}

    def take_all(self, source: "_Container") -> None:
        """Copy or move in the elements of `source`. The solver decides which of the two containers then owns them."""
        state, knowledge = self._state, self._frame.knowledge
        moving = self._operation.change is Change.MOVE
        lifetime.untrack_elements(state, source._items)
        for mine, theirs in zip(self._slots(), source._slots(), strict=True):
            if source._is_empty(theirs):
                continue
            # With one slot for both, the solver cannot give the copy and the original different shares.
            if mine is theirs and not moving:
                if self._frame.owns(mine) != ZERO:
                    state.note_escape(source._items, self._event(Verb.PASS_UNKNOWN))
                continue
            event = replace(self._event(Verb.STORE), slot=mine)
            spent = state.marks.get((source._symbol, theirs))
            # Elements that were all released already are moved with their mark, and own nothing in their new place.
            if moving and spent and not spent.partial and (spent.by_loop or spent.taken == ONE):
                removal.clear(state, source._items, theirs, False, source._event(Verb.EMPTY))
                elements.fill(state, self._symbol, mine)
                state.marks[self._symbol, mine] = replace(spent, taken=self._frame.owns(mine), by_loop=True)
                continue
            elements.take(state, source._symbol, theirs, self._frame.owns(mine), event, every=True, place=source._items)
            if moving:
                removal.clear(state, source._items, theirs, False, source._event(Verb.EMPTY))
            elements.fill(state, self._symbol, mine)
            knowledge.allocations.families.add(mine, *knowledge.allocations.families[theirs])
            if allocated := knowledge.allocations.sites.get(theirs):
                knowledge.allocations.note(mine, allocated)

    def adopt(self, flag: int) -> None:
        """Say whether the container releases what it disposes of. A "no" is ignored if it is ever told "yes"."""
        for slot in (slot for slot in self._slots() if flag or not slot.destroyer_set_later):
            reason = Reason(Rule.ELEMENT_TYPE, replace(self._event(Verb.CALL_BACK), slot=slot))
            self._frame.ledger.require(
                self._frame.destroys(slot).minus(ONE if flag else ZERO), Priority.SPEC, reason, HEAVY
            )

    # Keys

    def position_of(self, key: Value) -> Ref:
        """The address of a key's element. The key is recorded, as not yet known to be new."""
        index = self._frame.derived("key", (key,))
        self._frame.seen.elements.keys.setdefault(index.symbol, False)
        return Ref(self._symbol, (*self._items.steps, Index(index)))

    def _is_key_absent(self) -> bool:
        """Whether a search has failed since the container's size last changed, or the container is empty."""
        missed = self._state.ranges.get(conditions.failed_search(self._state, self._items, self._size()))
        return missed is not None or (bool(self._leaves) and all(map(self._is_empty, self._slots())))

    def lacks(self) -> list[tuple[State, Value]]:
        """The states after asking whether a key is absent, with 1 or 0. A key that looks new is assumed to be."""
        state = self._state
        if self._is_key_absent():
            return [(state, 1)]
        if self._operation.new_key and self._leaves:
            for slot in self._slots():
                reason = Reason(Rule.KEY_IS_NEW, replace(self._event(Verb.REMOVE), slot=slot))
                self._frame.ledger.require(self._frame.owns(slot), Priority.UNKNOWN, reason)
            return [(state, 1)]
        self._frame.seen.elements.removed_from.update(self._slots())
        return [(state.fork(), 1), (state, 0)]

    def ensure(self, key: Value) -> Ref:
        """The position of a key, as for `map[key]`. Its pointers are null if the key is known to be absent."""
        state, position, absent = self._state, self.position_of(key), self._is_key_absent()
        self._frame.seen.elements.keys[self._frame.derived("key", (key,)).symbol] |= self._operation.new_key
        for leaf in self._leaves:
            cell = position.leaf(leaf)
            if leaf.repeated or cell in state.cells:
                continue
            # An element that was just looked up and taken is the one meant, though its key was spelled otherwise.
            peeked = removal.peeked(state, self._frame.slot_at(cell))
            if taken := [element for element in peeked if state.account(element).balance != ZERO]:
                state.cells = {
                    other: value
                    for other, value in state.cells.items()
                    if not (value == Ref(taken[-1]) and other.within(self._items))
                }
                state.cells[cell] = Ref(taken[-1])
            elif absent:
                state.cells[cell] = 0
        return position

    # Dropping

    def remove(self, position: Ref) -> None:
        """Drop the pointers of the element at `position`. A `repeated` leaf is an array of them."""
        state, event = self._state, self._event(Verb.REMOVE)
        for leaf in self._leaves:
            cell = position.leaf(leaf)
            slot = self._frame.slot_at(cell)
            self._frame.note_access(slot)
            if leaf.repeated:
                lifetime.untrack_elements(state, cell)
                removal.clear(state, cell, slot, False, event)
            elif cell in state.cells:
                share = elements.share_left(state, self._symbol, slot)
                share = share.minus(self._frame.destroys(slot)) if self._operation.disposes else share
                stores.drop(state, cell, share, replace(event, slot=slot))
                elements.note_removed(state, self._symbol, slot, event, cell)
            elif not self._is_empty(slot):
                # The element is taken to be one that was looked at, but `pop_back()` does not remove `front()`.
                cells = state.cells.items()
                elsewhere = [state.object_of(value) for other, value in cells if self._are_opposite_ends(other, cell)]
                removal.remove(state, cell, slot, self._operation.disposes, event, excluded=elsewhere)
        for cell in state.cells_in(position):  # what the element's destructor has just released
            if (symbol := state.object_of(state.cells[cell])) and releases_in(state.account(symbol).history):
                stores.drop(state, cell, self._frame.share_at(cell, symbol.pointer), event)
        loads.forget_all(state, self._items)
        if self._is_at_key(position):  # the key is now absent, so `map[key]` has null pointers
            state.cells.update({position.leaf(leaf): 0 for leaf in self._leaves if not leaf.repeated})

    def _is_at_key(self, position: Ref) -> bool:
        index = step.value if position.steps and type(step := position.steps[-1]) is Index else None
        return isinstance(index, Ref) and index.symbol in self._frame.seen.elements.keys

    def _are_opposite_ends(self, one: Ref, other: Ref) -> bool:
        """Whether one cell is the container's first element and the other its last."""
        if not (one.within(self._items) and other.container):
            return False
        depth, size = len(self._items.steps), self._size()
        ends = {Index(0), Index(conditions.compute(self._state, "+", (size, -1)))}
        return len(ends) == 2 and {one.steps[depth], other.steps[depth]} == ends

    def truncate(self, first: Value, last: Value) -> None:
        """Drop the elements from `first` up to `last`. An empty range drops none, unless a loop has released some."""
        start, end = (Ref(self._symbol, (*self._items.steps, Index(index))) for index in (0, self._size()))
        if (first, last) == (start, end):
            self.clear()
        elif first not in (last, end) or self._has_spent_range():
            self._drop_some(sure=True)

    def resize(self, count: Value) -> None:
        """Drop the elements beyond `count`. It is only a guess that there are any, if the container may be growing."""
        state, size = self._state, self._size()
        if count == 0:
            self.clear()
        elif self._has_spent_range() or conditions.may_hold(state, count, "<", size):
            smaller = (  # as in `v.resize(v.size() - n)`
                isinstance(count, Ref)
                and count.symbol in self._frame.reductions
                and isinstance(size, Ref)
                and size.symbol in count.symbol.operands
            )
            # Growing leaves null elements, which are of no use unless something stores over them. A caller may, if
            # it can name the container (`path`) and the slot is not program-wide (`name`).
            unfilled = not any(slot.overwritten or (self._symbol.path and not slot.name) for slot in self._slots())
            self._drop_some(sure=smaller or unfilled or not conditions.may_hold(state, count, ">", size))

    def _has_spent_range(self) -> bool:
        """Whether a loop has released or moved the elements, and left them in place."""
        marks = (self._state.marks.get((self._symbol, slot)) for slot in self._slots())
        return any(mark and mark.by_loop and not (mark.gone or mark.partial) for mark in marks)

    def _drop_some(self, sure: bool) -> None:
        lifetime.untrack_elements(self._state, self._items)
        for slot in self._slots():
            if not self._is_empty(slot):
                removal.drop_some(self._state, self._symbol, slot, self._event(Verb.EMPTY), sure)

    def clear(self) -> None:
        lifetime.untrack_elements(self._state, self._items)
        for slot in self._slots():
            removal.clear(self._state, self._items, slot, self._operation.disposes, self._event(Verb.EMPTY))
