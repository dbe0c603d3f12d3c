"""The containers that the front end instantiates from models, with every element at a known position.

Ghost members beside a row hold its length and each element's key. Once a change cannot be followed the length is gone,
and the elements are unknown until the container is cleared.
"""

from collections.abc import Callable
from functools import reduce
from typing import NamedTuple

from ownership.ir.operations import Access, Change, Items, Remark
from ownership.ir.types import ITEMS, SIZE, Field, TypeKind
from ownership.symbolic import memory
from ownership.symbolic.arithmetic import WHOLE, index_of
from ownership.symbolic.conditions import compare, decide, resolved
from ownership.symbolic.containers.rows import moves_with, position
from ownership.symbolic.state import State
from ownership.symbolic.terms import Birth, Index, Sort, Term, Value, born
from ownership.witness.execution import texts
from ownership.witness.execution.machine import (
    Contents,
    Machine,
    abandon,
    dangling,
    put_contents,
    redirect,
    take_contents,
)

_LENGTH, _KEYS, _SOUGHT, _DISCARDED = "$length", "$keys", "$sought", "$discarded"
_DESTRUCTOR, _ROOM, _DISPOSES, _PADDED = "$ending", "$capacity", "$disposes", "$padded"
_AMPLE = 1 << 62  # the room after a `reserve`
_LONGEST = 64  # A longer row is not followed, since each change moves its elements one by one.


class _Entry(NamedTuple):
    contents: Contents
    key: Value | None = None
    address: Term | None = None  # where it has been until now
    is_discarded: bool = False  # an algorithm such as `remove_if` has dropped it, and an `erase` is to close the gap


def row_of(address: Value) -> Term | None:
    """The innermost row that an address is in."""
    while isinstance(address, Term) and address.steps:
        if isinstance(address.step, Field) and address.step.name == ITEMS:
            return address
        address = address.parent
    return None


def containers_in(state: State) -> list[Term]:
    """The lengths of all the rows that a path follows."""
    return [cell for cell in state.cells if isinstance(cell.step, Field) and cell.step.name == _LENGTH]


def end_containers(run: Machine, state: State, whole: Term) -> None:
    """Destroy the elements of every container in an object whose life ends."""
    for cell in sorted(whole.parts_among(state.cells), key=lambda cell: len(cell.steps)):
        if isinstance(step := cell.step, Field) and step.name == _DESTRUCTOR and cell in state.cells:
            Row(run, state, cell.parent.at(Field(step.record, ITEMS))).end()


def size_to_store(run: Machine, state: State, cell: Term, size: Value, is_reset: bool) -> Value:
    """What a model's store to a container's size should be. A reset to 0 starts a row."""
    assert isinstance(cell.step, Field)
    row = Row(run, state, cell.parent.at(Field(cell.step.record, ITEMS)))
    if is_reset and row.length != 0:
        row.restart()
    elif row.pad(resolved(state, size)):
        pass
    elif isinstance(size := resolved(state, size), int) and row.length is not None and size > row.length:
        row.forget()
    return size if row.length is None else row.length


class Row:
    """One container's elements on one path."""

    def __init__(self, run: Machine, state: State, row: Term) -> None:
        self._run, self._state, self._row = run, state, row
        self.changed: Term | None = None  # the position at which an element was added or removed

    def _ghost(self, name: str) -> Term:
        assert isinstance(self._row.step, Field)
        return self._row.parent.at(Field(self._row.step.record, name))

    def _set(self, cell: Term, value: Value) -> None:
        self._state.cells[cell], self._run.written[cell] = value, False

    def _at(self, number: int, ghost: str = "") -> Term:
        return position(self._run, self._ghost(ghost) if ghost else self._row, number)

    def _number(self, address: Value) -> int | None:
        """The position of the element that an address is in, if it is in this row and that is known."""
        if not (isinstance(address, Term) and address.is_within(self._row)):
            return None
        step = next(iter(address.steps[len(self._row.steps) :]), None)
        number = resolved(self._state, index_of(self._row.at(step))) if type(step) is Index else 0
        return number if isinstance(number, int) and (type(step) is not Index or step.stride == WHOLE) else None

    @property
    def length(self) -> int | None:
        length = self._state.cells.get(self._ghost(_LENGTH))
        return length if isinstance(length, int) and self._ghost(_DISPOSES) not in self._state.cells else None

    def forget(self) -> None:
        for whole in (self._row, *map(self._ghost, (_LENGTH, _KEYS, _DISCARDED))):
            abandon(self._run, self._state, whole)

    def restart(self) -> None:
        self._take()
        self._put([])

    def pad(self, count: Value) -> bool:
        """Fill the row with nulls, if it has just been padded from empty and this is the count. Say whether it was."""
        if self._state.cells.pop(self._ghost(_PADDED), 0) == 1 and isinstance(count, int) and 0 <= count <= _LONGEST:
            self._put([_Entry({(): self._run.zero()})] * count)
            return True
        return False

    def _take(self) -> list[_Entry]:
        """Take all the elements out of memory."""
        state, cells = self._state, dict[int | None, list[Term]]()
        for cell in self._row.parts_among(state.cells):
            cells.setdefault(self._number(cell), []).append(cell)
        entries = [
            _Entry(
                take_contents(state, self._at(number), cells.get(number, ())),
                state.cells.pop(self._at(number, _KEYS), None),
                self._at(number),
                state.cells.pop(self._at(number, _DISCARDED), 0) == 1,
            )
            for number in range(self.length or 0)
        ]
        self.forget()
        return entries

    def _put(self, entries: list[_Entry], end: Term | None = None) -> None:
        """Make these the elements. Pointers to each follow it to its new place, and those to the old `end` do too."""
        moves = {each.address: self._at(number) for number, each in enumerate(entries)} | {end: self._at(len(entries))}
        for number, entry in enumerate(entries):
            put_contents(self._state, self._at(number), entry.contents)
            if entry.key is not None:
                self._set(self._at(number, _KEYS), entry.key)
            if entry.is_discarded:
                self._set(self._at(number, _DISCARDED), 1)
        self._set(self._ghost(_LENGTH), len(entries))
        if moved := {old: new for old, new in moves.items() if old is not None and old is not new}:
            redirect(self._state, lambda pointer: _moved(pointer, moved), temporaries=self._row not in moved)
        if len(entries) > _LONGEST:
            self.forget()

    def _edit(self, change: Callable[[list[_Entry]], list[_Entry]]) -> None:
        """Rearrange the elements. A pointer to one that is dropped dangles, unless the next takes its memory."""
        state, end, old = self._state, self._at(self.length or 0), self._take()
        new = change(old)
        gone = {each.address for each in old} - {each.address for each in new}
        if gone and self._ghost(_ROOM) not in state.cells:
            stale = dangling(self._run, state, born(self._run.step.at, "its container removes it here"))
            redirect(state, lambda pointer: _moved(pointer, dict.fromkeys(gone, stale)), temporaries=False)
        self._put(new, end if old else None)

    def change(self, step: Items, operands: list[Value]) -> Value | None:
        """Apply an operation, and return its result if that is known."""
        length, number = self.length, self._number(self._run.value(self._state, step.items))
        match step.change, operands:
            case _ if step.disposes:  # it may release what it drops, now or when it ends
                self._set(self._ghost(_DISPOSES), 1)
                memory.lose_sight(self._state, operands)
                self.forget()
            case Change.CLEAR, _:
                self._edit(lambda _: [])
            case Change.COPY | Change.MOVE, [Term() as source] if row_of(source) is source:
                self._take_from(Row(self._run, self._state, source), step)
            case Change.ADD, [Term() as made, *keys] if length is not None:
                self._add(made, step, self._state.cells.get(self._ghost(_SOUGHT)) if keys else None)
            case Change.FIND | Change.LACKS | Change.ENSURE, [key] if length is not None:
                return self._look_up(step, key if step.sought is None else self._run.value(self._state, step.sought))
            case Change.REMOVE, _ if number is not None and self._holds(number):
                self._remove(number, step.implicit)
            case Change.REMOVE, _ if length is not None and number == length:  # the key to erase is not there
                pass
            case Change.TRUNCATE, [first, last] if self._holds(0) or length == 0:
                self._truncate(self._number(first), self._number(last))
            case Change.RESIZE, [count] if length is not None and self._is_plain(step):
                self._resize(resolved(self._state, count))
            case Change.PAD, _ if length == 0 and step.element.is_data_pointer:  # the count is stored next
                self.forget()
                self._set(self._ghost(_PADDED), 1)
            case Change.FIND | Change.LACKS, _:
                pass
            case _:
                if step.change is Change.ADOPT:
                    self._set(self._ghost(_DISPOSES), 1)
                memory.lose_sight(self._state, operands)
                self.forget()
        return None

    def _holds(self, number: int | None) -> bool:
        return number is not None and 0 <= number < (self.length or 0)

    def _is_plain(self, step: Items) -> bool:
        """Whether the elements are copied bit by bit, and have no destructor."""
        record, layout = step.element.record, self._run.layout
        return not record or not (layout.is_tidy(record) or any(leaf.tidy for leaf in layout.leaves(record)))

    def _add(self, made: Term, step: Items, key: Value | None) -> None:
        entry = _Entry(take_contents(self._state, made, made.parts_among(self._state.cells)), key, made)
        if key is None and step.element.kind is not TypeKind.RECORD:
            entry = entry._replace(key=entry.contents.get(()))
        length = self.length or 0
        is_open = not (step.last or step.first)
        if is_open and key is None and entry.key is not None and self._search(entry.key, _KEYS) != length:
            memory.lose_sight(self._state, entry.contents.values())  # a set would not take it twice
            self.forget()
            return
        place = self._run.choose_place(length + 1) if is_open else length * step.last
        end, entries = self._at(length), self._take()
        self._put([*entries[:place], entry, *entries[place:]], end if entries else None)
        self.changed = self._at(place)

    def _remove(self, number: int, leaves_gap: bool) -> None:
        end_containers(self._run, self._state, self._at(number)) if number else self._end_first()
        if leaves_gap:
            self._set(self._at(number, _DISCARDED), 1)
            memory.store(self._run, self._state, self._at(number), self._run.unknown())
        elif self.length is not None:
            self._edit(lambda entries: entries[:number] + entries[number + 1 :])
            self.changed = self._at(number)

    def _end_first(self) -> None:
        """End the containers in the first element, whose address is also that of the whole row."""
        steps = (cell.steps[len(self._row.steps) :][:1] for cell in self._row.parts_among(self._state.cells))
        for step in dict.fromkeys(step for first in steps for step in first if isinstance(step, Field)):
            end_containers(self._run, self._state, self._row.at(step))

    def _truncate(self, first: int | None, last: int | None) -> None:
        if first is None or last is None:
            self.forget()
            return
        self._destroy(range(first, last), self._state.cells.get(self._ghost(_DESTRUCTOR)))
        if self.length is not None:
            self._edit(lambda entries: [each for each in entries[:first] + entries[last:] if not each.is_discarded])
            self.changed = self._at(min(first, self.length or 0))

    def _resize(self, count: Value) -> None:
        if isinstance(count, int) and count <= (self.length or 0):
            self._edit(lambda entries: entries[:count])
        else:
            self.forget()

    def _take_from(self, source: "Row", step: Items) -> None:
        """Add another container's elements. Those that a constructor copies are unknown."""
        state, moves = self._state, step.change is Change.MOVE
        if self.length != 0 or source.length is None or not (moves or self._is_plain(step)):
            memory.lose_contents(state, source._row)
            self.forget()
            if moves:
                source.forget()
            return
        entries = source._take()
        source._put([] if moves else entries)
        self._put([each if moves else each._replace(address=None) for each in entries])
        if (destructor := state.cells.get(source._ghost(_DESTRUCTOR))) is not None:
            self._set(self._ghost(_DESTRUCTOR), destructor)

    def _look_up(self, step: Items, sought: Value) -> Value | None:
        """Find a key. A key that is an object is known only by its text."""
        run, state, members = self._run, self._state, self._run.layout.records.get(step.element.record)
        name, held = next(iter(members.members.items())) if members and members.members else ("", step.element)
        key = texts.key_of(run, state, resolved(state, sought))
        is_object = held.kind is TypeKind.RECORD or (held.target is not None and held.target.kind is TypeKind.NUMBER)
        is_object |= step.change is Change.LACKS and not members  # a set that has a comparison of its own
        key = run.unknown(_SOUGHT) if is_object and texts.text_of(state, key) is None else key
        self._set(self._ghost(_SOUGHT), key)
        number = self._search(key, _KEYS)
        if step.change is Change.ENSURE and number is None:
            self.forget()
        elif step.change is Change.ENSURE and number == self.length:
            made, leaves = run.fresh(Sort.NEW, Birth()), run.layout.leaves(step.element.record)
            for leaf in (leaf for leaf in leaves if leaf.fields[0].name != name):
                address = memory.reach(run, made, leaf.fields)
                while (row := row_of(address)) and row_of(row.parent):
                    address = row.parent
                if row:  # a container starts empty
                    Row(run, state, row).restart()
                    state.cells[Row(run, state, row)._ghost(SIZE)] = 0
                elif leaf.always and leaf.type.kind is not TypeKind.RECORD:
                    state.cells[address] = run.zero()
            first = memory.reach(run, made, [Field(step.element.record, name)])
            if held.kind is TypeKind.RECORD:
                texts.set_text(run, state, first, texts.text_of(state, key))
            else:
                state.cells[first] = sought
            self._add(made, step, key)
            return self.changed
        if number is None:
            return None
        return int(number == self.length) if step.change is Change.LACKS else self._at(number)

    def _search(self, sought: Value, ghost: str, start: int = 0) -> int | None:
        """The first position with a value, or the length if there is none. None if that cannot be told."""
        state = self._state
        for number in range(start, self.length or 0):
            if state.cells.get(self._at(number, _DISCARDED)) != 1:
                is_same = are_equal(self._run, state, state.cells.get(self._at(number, ghost)), sought)
                if is_same is not False:
                    return number if is_same else None
        return self.length

    def identify(self, address: Term, pointer: Value) -> None:
        """Give the open position that a search has returned the place of the pointer that it sought."""
        if self._number(address) is None and self.length is not None and type(address.step) is Index:
            number = self._search(pointer, "", max(address.step.constant, 0))
            # A method that removes a value may remove each of its copies.
            if number is not None and self._search(pointer, "", number + 1) == self.length:
                redirect(self._state, lambda each: self._at(number) if each is address else each)

    def remark(self, step: Remark) -> None:
        """Apply what a model says of the elements as a whole."""
        run = self._run
        match step.access:
            case Access.HOLDS:  # a cell holds only values, so the remark waits as a symbol's name
                self._set(self._ghost(_DESTRUCTOR), run.terms.symbol(Sort.LITERAL, step))
            case Access.DROPS:
                self._destroy(range(self.length or 0), run.terms.symbol(Sort.LITERAL, step))
            case Access.RESERVES:
                self._set(self._ghost(_ROOM), _AMPLE)
            case Access.MOVES if step.source is None:
                self._relocate(born(step.at, f"'{step.name}' may move it here"))
            case Access.REORDERS if self.length is None or self._ghost(_DISCARDED) in self._state.cells:
                self.forget()
            case Access.REORDERS if run.choose_place(min(self.length or 0, 2)):
                self._put([each._replace(address=None) for each in reversed(self._take())])

    def _relocate(self, birth: Birth) -> None:
        """Make the pointers to the old elements dangle, unless the container has been this long before."""
        state, length, room = self._state, self.length, self._state.cells.get(self._ghost(_ROOM), 0)
        if not isinstance(room, int) or room >= (_AMPLE if length is None else length):
            return
        self._set(self._ghost(_ROOM), length or 0)
        stale = dangling(self._run, state, birth)

        def is_old(pointer: Term) -> bool:
            return moves_with(pointer, self._row) and (length is None or (self._number(pointer) or 0) < length - 1)

        # A constructor that moves an element may mend the cells that point to it, and is run on only one.
        for cell, value in state.cells.items() if self._ghost(_DESTRUCTOR) in state.cells else ():
            state.cells[cell] = self._run.unknown(cell) if isinstance(value, Term) and is_old(value) else value
        for name in self._run.cursors():  # that of a range `for` does harm only if it has further to go
            if length and (number := self._number(state.registers.get(name, 0))) is not None and number < length - 2:
                state.registers[name] = stale
        redirect(state, lambda pointer: stale if is_old(pointer) else pointer, temporaries=False)

    def _destroy(self, numbers: range, destructor: Value | None) -> None:
        for number in numbers:
            if self._holds(number) and self._state.cells.get(self._at(number, _DISCARDED)) != 1:
                if isinstance(destructor, Term) and isinstance(how := destructor.name, Remark):
                    self._run.run_steps(self._state, how.steps, {how.name: self._at(number)})
                end_containers(self._run, self._state, self._at(number)) if number else self._end_first()

    def end(self) -> None:
        destructor = self._state.cells.pop(self._ghost(_DESTRUCTOR))
        if self.length is None:  # the destructors that are not run might have written anything
            memory.clobber(self._run, self._state, self._run.unknown_writes)
        self._destroy(range(self.length or 0), destructor)


def _moved(pointer: Term, moves: dict[Term, Term] | dict[Term | None, Term]) -> Term:
    """Where a pointer leads once the elements at some addresses have gone to others."""
    whole = pointer
    while whole not in moves and whole.steps:
        whole = whole.parent
    rest = pointer.steps[len(whole.steps) :]
    is_neighbour = bool(rest) and type(rest[0]) is Index  # the first element has the address of its whole row
    return pointer if whole not in moves or is_neighbour else reduce(Term.at, rest, moves[whole])


def are_equal(run: Machine, state: State, one: Value | None, other: Value) -> bool | None:
    """Whether two keys or pointers are the same. None if the path cannot tell."""
    if one is None or one == other:
        return None if one is None else True
    if all(
        isinstance(each, Term) and each.sort is Sort.LITERAL and isinstance(each.name, str) for each in (one, other)
    ):
        return False
    return decide(state, compare(run.terms, state, one, "==", other))
