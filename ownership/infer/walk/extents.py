"""Whether a loop visits every element of a container, by its start, its step and its bound.

A *position* is the address or the index at which an iteration finds its element. A modelled container has a known size.
For any other, a plain count or an end pointer is taken for the end, unless the array's type or the function's own
stores go further.
"""

from collections.abc import Iterable, Iterator
from enum import IntEnum
from typing import NamedTuple

from ownership.infer.walk.frame import Frame
from ownership.ir.operations import NEGATED, Branch, Global, Load, Local, Operation, Store, Text
from ownership.ir.types import ITEMS, SIZE, Field
from ownership.solver.linear import ONE, ZERO, Linear
from ownership.symbolic.induction import Form

_REDUCING = ("/", ">>", "%", "&")


class Extent(IntEnum):
    PART = 0  # it leaves some out
    UNPROVEN = 1
    WHOLE = 2


class _Span(NamedTuple):
    """The indices of an array that a loop goes through."""

    array: Linear
    first: Linear
    end: Linear | None  # one past the last. None if no count decides that.


def extent(frame: Frame, head: int, source: int, accesses: Iterable[Operation]) -> Extent:
    """How much of a container these accesses cover, in the loop at `head` that ends by the test in block `source`."""
    test = frame.function.blocks[source].terminator
    tested = (
        frame.function.variables.get(test.left) if isinstance(test, Branch) and isinstance(test.left, str) else None
    )
    if tested and tested.target and not tested.is_data_pointer:
        return Extent.WHOLE  # the guard in `release && i < n`: with no callback, there is nothing to take
    return _Loop(frame, head, source).extent(list(accesses))


def _reaching(surplus: Linear) -> Extent:
    """The extent of a loop that goes `surplus` elements further than it must."""
    return Extent.UNPROVEN if surplus.terms else Extent.WHOLE if surplus.constant >= 0 else Extent.PART


class _Loop:
    def __init__(self, frame: Frame, head: int, source: int) -> None:
        self._frame, self._values, self._head, self._source = frame, frame.induction, head, source
        self._variables = self._values.variables(head)
        test = frame.function.blocks[source].terminator
        self._gap: Linear | None = None  # the loop goes on while this compares so with zero
        self._has_cursor = False  # it goes on while a position is that of an element
        if isinstance(test, Branch):
            left, right = self._values.operands[id(test)]
            self._gap = left.minus(right)
            self._comparison = test.comparison if head in frame.flow.loops_of[test.then] else NEGATED[test.comparison]
            if (asked := self._values.sole_atom(self._gap)) and asked.form is Form.WITHIN:
                self._follow_cursor(asked.parts[0])

    def _follow_cursor(self, position: Linear) -> None:
        """A loop that goes on while its cursor is at an element runs to the end, or else down to the start."""
        start, self._has_cursor = self._initial(position), True
        row = Linear(0, tuple(each for each in start.terms if self._size_cell(Linear.of(each[0]))))
        is_descending = (self._step(position) or 0) < 0 and row.terms
        self._gap, self._comparison = position.minus(row) if is_descending else None, ">="

    def extent(self, accesses: list[Operation]) -> Extent:
        operands = self._values.operands
        positions = [(found, access) for access in accesses if (found := self._position(operands[id(access)]))]
        if positions and all(self._is_indirect(position, access) for position, access in positions):
            return Extent.UNPROVEN
        if positions:
            places = {position for position, _ in positions}
            return max(self._extent_at(position, access, places) for position, access in positions)
        # Each iteration takes whichever element is next, as with `pop`.
        for access in accesses:
            parts = (part for value in operands[id(access)] for part in self._values.within(value))
            if size := next(filter(None, map(self._size_cell, parts)), None):
                return self._draining(size, access)
        if accesses and all(type(access) is Load for access in accesses):  # at an index that no variable explains
            return Extent.UNPROVEN
        counts = self._counts(accesses[0]) if accesses else []
        return Extent.UNPROVEN if counts and all(each.terms and each.constant < 0 for each in counts) else Extent.WHOLE

    def _extent_at(self, position: Linear, access: Operation, positions: set[Linear]) -> Extent:
        step, start = self._step(position), self._initial(position)
        size = self._size_cell(start)
        if size and self._values.changes(self._head, size) and not (self._has_cursor and step):
            current = self._values.atom(Form.JOIN, (self._head, size))
            is_newest = self._step(current) == 1 and current.terms[0] in position.terms  # it has just been added
            return Extent.WHOLE if is_newest else self._draining(size, access)
        if not step:
            return self._linked(position)
        neighbours = {gap.constant % step for other in positions if not (gap := other.minus(position)).terms}
        if len(neighbours) < abs(step):
            return Extent.PART
        if (span := self._span(position, access)) is None or (abs(step) > 1 and size):
            return Extent.UNPROVEN
        if span.end is None and not self._ends_with_elements(positions):
            return Extent.UNPROVEN
        late = _reaching(ZERO.minus(span.first))
        if size:
            entry = self._values.on_entry(self._head, size)
            is_open = span.end is None and self._gap is not None  # it stops at a null, which may come early
            return min(late, Extent.UNPROVEN if is_open else _reaching((span.end or entry).minus(entry)))
        return self._of_plain_array(span, late)

    # Values

    def _varies(self, value: Linear) -> bool:
        return any(number in self._variables for number, _ in value.terms)

    def _position(self, operands: tuple[Linear, ...]) -> Linear | None:
        return next((part for value in operands for part in self._values.within(value) if self._varies(part)), None)

    def _is_indirect(self, position: Linear, access: Operation) -> bool:
        """Whether a position only leads to the element's own index or key, as in `a[order[i]]` and `map[i]`."""
        values = self._values
        for part in (part for operand in values.operands[id(access)] for part in values.within(operand)):
            indices = [Linear.of(n) for n, _ in part.terms if n not in values.bases] if self._is_address(part) else []
            if (atom := values.sole_atom(part)) and atom.form is Form.POSITION:
                indices = list(atom.parts[1:])
            if not self._varies(part) and any(position in values.within(index) for index in indices):
                return True
        return False

    def _step(self, value: Linear) -> int | None:
        """How much a value grows in each iteration, if that is a constant."""
        steps = [(self._variables[number].step, times) for number, times in value.terms if number in self._variables]
        known = [step * times for step, times in steps if step is not None]
        return sum(known) if len(known) == len(steps) else None

    def _initial(self, value: Linear) -> Linear:
        """What a value is in the first iteration."""
        for number, times in value.terms:
            if variable := self._variables.get(number):
                value = value.plus(variable.start.minus(Linear.of(number)), times)
        return value

    def _is_address(self, value: Linear) -> bool:
        return any(number in self._values.bases for number, _ in value.terms)

    def _size_cell(self, position: Linear) -> Linear | None:
        """The address of the size of the modelled container that a position is in."""
        for atom in (self._values.atoms[number] for number, _ in position.terms):
            if isinstance(atom.name, Field) and atom.name.name == ITEMS:
                return self._values.atom(Form.MEMBER, Field(atom.name.record, SIZE), *atom.parts)
        return None

    # Counting

    def _counts(self, access: Operation) -> list[Linear]:
        """How often an access runs, if the test's gap closes by one each time. With `!=`, it may close either way."""
        if self._gap is None or self._comparison == "==":
            return []
        order, rate = self._frame.flow.position, self._step(self._gap)
        way = {"<": 1, ">": -1}.get(self._comparison[0]) or (rate and rate // abs(rate))
        is_before_test = order[self._values.block_of[id(access)]] <= order[self._source]
        extra = Linear((self._comparison in ("<=", ">=")) + is_before_test)
        return [extra.plus(self._initial(self._gap), -each) for each in ((way,) if way else (1, -1))]

    def _span(self, position: Linear, access: Operation) -> _Span | None:
        """None if the lowest position is not a constant distance into some array."""
        step, start = self._step(position) or 0, self._initial(position)
        rate = self._gap and self._step(self._gap)
        count = next(iter(self._counts(access)), None) if rate and abs(rate) == abs(step) else None
        if step > 0:
            low, end = start, count and start.plus(count)
        elif count:
            low, end = start.minus(count).plus(ONE), start.plus(ONE)
        else:
            return None
        if [times for _, times in low.terms] != [1] * self._is_address(position):
            return None
        array = Linear(0, low.terms)
        return _Span(array, low.minus(array), end and end.minus(array))

    def _ends_with_elements(self, positions: set[Linear]) -> bool:
        """Whether the loop has no test, as a range `for`, or goes on while the element that it is at is not null."""
        return self._gap is None or (self._comparison == "!=" and self._position((self._gap,)) in positions)

    def _draining(self, size: Linear, access: Operation) -> Extent:
        """The extent of a loop that removes elements as it goes. It must run once for each that there was."""
        if self._gap is None:
            return Extent.UNPROVEN
        if abs(self._step(self._gap) or 0) > 1 and not self._is_address(self._gap):
            return Extent.PART  # the index goes up as the size comes down
        surpluses = [count.minus(self._values.on_entry(self._head, size)) for count in self._counts(access)]
        return max((_reaching(surplus) for surplus in surpluses if not surplus.terms), default=Extent.UNPROVEN)

    def _linked(self, position: Linear) -> Extent:
        """The extent of a loop whose cursor has no constant step. It must follow one link at a time, to the end."""
        cursor = next(number for number, _ in position.terms if number in self._variables)
        start, following, _ = self._variables[cursor]
        atom = following and self._values.sole_atom(following)
        if not atom or atom.form not in (Form.LOAD, Form.RESULT, Form.JOIN) or position != Linear.of(cursor):
            return Extent.UNPROVEN
        link = self._member_loaded(following) if following else None
        if link is None or not self._frame.layout.role(link[0]):
            return Extent.WHOLE
        skips_first = (first := self._member_loaded(start)) is not None and first[0] == link[0]
        stops_early = self._gap == following and self._head not in self._frame.flow.successors[self._source]
        return Extent.UNPROVEN if skips_first or stops_early or link[1] != position else Extent.WHOLE

    def _member_loaded(self, value: Linear) -> tuple[Field, Linear] | None:
        """The member and its holder, for a value such as `node->next`."""
        load = self._values.sole_atom(value)
        member = self._values.sole_atom(load.parts[0]) if load and load.form is Form.LOAD else None
        return (member.name, member.parts[0]) if member and isinstance(member.name, Field) else None

    # Plain arrays

    def _of_plain_array(self, span: _Span, late: Extent) -> Extent:
        filled = list(self._filled(span.array)) if span.array != ZERO else []
        found = [_reaching(other.first.minus(span.first)) for other in filled] or [late]
        if span.end is None:
            return min(found)
        atoms = [self._values.atoms[number] for number, _ in span.end.terms]
        if not any(atom.form is Form.JOIN for atom in atoms):  # else the function has counted what it stored
            found += (
                _reaching(span.end.minus(other.end))
                for other in filled
                if other.end and (other.end.terms or not span.end.terms)
            )
        if any(other.end == span.end for other in filled):
            return min(found)
        length = Linear(0, span.end.terms)
        if any(times < 0 and Linear.of(number) != span.array for number, times in length.terms) or any(
            atom.form is Form.OPERATOR and atom.name in _REDUCING for atom in atoms
        ):
            found.append(Extent.UNPROVEN)
        elif length.terms:
            found.append(_reaching(Linear(span.end.constant)))
        elif span.end.constant < self._declared_length(span.array):
            found.append(Extent.UNPROVEN)
        return min(*found, Extent.WHOLE if filled else late)

    def _filled(self, array: Linear) -> Iterator[_Span]:
        """The spans of an array in which the function has stored pointers before the loop."""
        frame, values, flow = self._frame, self._values, self._frame.flow
        for store in frame.function.every(Store):
            block = values.block_of[id(store)]
            is_earlier = flow.position[block] < flow.position[self._head]
            if not (is_earlier and store.pointer) or store.source == 0 or isinstance(store.source, Text):
                continue
            address = values.holder(values.operands[id(store)][0])
            if address.terms == array.terms:
                yield _Span(array, Linear(address.constant), Linear(address.constant + 1))
            for head in flow.loops_of[block][-1:]:
                loop = _Loop(frame, head, head)
                if loop._step(address) and (span := loop._span(address, store)) and span.array == array:
                    yield span

    def _declared_length(self, array: Linear) -> int:
        """The length in the type of a variable or a member, or else 0."""
        frame = self._frame
        match (atom := self._values.sole_atom(array)) and atom.name:
            case Local(name):
                type_ = frame.function.variables.get(name)
            case Global(name):
                type_ = frame.program.globals.get(name)
            case Field() as field:
                type_ = frame.layout.type_of(field)
            case _:
                type_ = None
        return type_.length if type_ else 0
