"""Operations on the containers that the front end instantiates from models. The IR itself keeps their sizes.

`memory.forget` makes a row's elements unknown. `lose_sight` says that unknown pointers may reach some objects, so that
no leak of them can be proved, and `lose_contents` says so of all that a row points to.
"""

from ownership.ir.operations import Change, Items
from ownership.ir.types import ITEMS, SIZE, Field
from ownership.symbolic import memory
from ownership.symbolic.arithmetic import BY_KEY, compute, index_of, linear, plus
from ownership.symbolic.calls.counting import may_be_retained
from ownership.symbolic.conditions import Test, assume, compare, resolved
from ownership.symbolic.containers import rows
from ownership.symbolic.ranges import NATURAL
from ownership.symbolic.rules import require
from ownership.symbolic.run import Run
from ownership.symbolic.state import VALID, State
from ownership.symbolic.terms import Birth, Index, Sort, Term, Value

_ADOPTS = Field("", "$adopts")  # a ghost member: whether the container releases the elements that it disposes of


def change(run: Run, state: State, step: Items) -> bool:
    """Apply an `Items` operation to the row. Return False if the path ends."""
    row, operands = run.value(state, step.items), [run.value(state, operand) for operand in step.operands]
    if step.change is Change.WITHIN and step.result:
        state.registers[step.result] = _remaining(run, state, row)
        return True
    if not require(run, state, row, VALID, step.items):
        return False
    result: Value = run.unknown()
    if isinstance(row, Term):
        adopts = row.array.parent.at(_ADOPTS) if step.disposes or step.change is Change.ADOPT else row
        if step.disposes and state.cells.get(adopts) != 0:  # the container may release them, which is not followed
            memory.lose_contents(state, row)
        match step.change, operands:
            case Change.RESERVE, _:  # blank memory, in which the next element is made
                result = run.fresh(Sort.NEW, Birth())
            case Change.FIND | Change.ENSURE, [key]:  # as `map.find(key)` and `map[key]`
                result = rows.keyed(row, key)
            case Change.ADD, [Term() as made, *keys]:
                _add(run, state, row, rows.elements(state, made).get(made, {}), keys, step.last)
                rows.drop(state, made)
            case Change.REMOVE, _:
                rows.remove(run, state, row)
                if step.implicit and isinstance(step.items, str) and isinstance(index := index_of(row), int):
                    # An algorithm's cursor steps over the gap, and the next element has moved into that.
                    state.registers[step.items] = rows.position(run, row.array, index - 1)
            case Change.COPY | Change.MOVE, [Term() as source]:
                _take_from(run, state, row, source, step)
            case Change.LACKS, _ if step.implicit and run.trusts_keys:
                result = int(_size(run, state, row) == 0)
            case Change.LACKS, _:
                # Whether a key is missing is left unknown, so the path may miss an element that is really there.
                memory.lose_contents(state, row)
            case Change.ADOPT, [flag]:
                state.cells[adopts] = flag
            case Change.IDENTIFY, _:  # it only says which pointer is at a position
                pass
            case Change.CLEAR, _:
                rows.drop(state, row)
                memory.forget(run, state, row)
            case Change.RESIZE, [count] if state.ledger.accounts:
                rows.truncate(run, state, row, resolved(state, count))
            case Change.TRUNCATE, [first, end] if first is end and state.ledger.accounts:
                pass
            case Change.TRUNCATE, [Term() as first, Term() as end] if state.ledger.accounts:
                is_to_end = resolved(state, index_of(end)) == _size(run, state, row) and first.array is end.array is row
                rows.truncate(run, state, row, resolved(state, index_of(first)) if is_to_end else run.unknown())
            case _:
                memory.forget(run, state, row)
    if step.result:
        state.registers[step.result] = result
    return True


def _remaining(run: Run, state: State, position: Value) -> Value:
    """How many elements a cursor has yet to visit, with the one that it is at. That is zero once it has run off."""
    if not isinstance(position, Term):
        return position
    row = position.array
    if not isinstance(row.step, Field) or row.step.name != ITEMS or getattr(position.step, "stride", 0) == BY_KEY:
        memory.lose_contents(state, row)  # the path may miss an element that is really there
        return run.terms.symbol(Sort.COMPUTED, Change.WITHIN.value, (position,))
    size, index = _size(run, state, row), resolved(state, index_of(position))
    if isinstance(index, int):
        left = plus(size, -index) if index >= 0 else 0
        return max(left, 0) if isinstance(left, int) else left
    if isinstance(size, Term) and linear(index)[0] is linear(size)[0]:  # it counts down from the end
        return plus(index, 1) if linear(index)[1] < linear(size)[1] else 0
    return compute(run.terms, "-", (size, index))


def _size(run: Run, state: State, row: Term) -> Value:
    """The size of the container that a row is in, which the IR keeps in the member `SIZE`."""
    if not isinstance(row.step, Field) or row.step.name != ITEMS:
        return run.unknown(SIZE)
    size = memory.load(run, state, row.parent.at(Field(row.step.record, SIZE)))
    if state.ledger.accounts:
        assume(state, (size, NATURAL))  # a replay that follows objects must not take a path with a negative size
    return resolved(state, size)


def _add(run: Run, state: State, row: Term, element: rows.Element, keys: list[Value], last: bool) -> None:
    """Add an element under its key, or else at the end. Unless it is known to go `last`, the order becomes a guess."""
    size = _size(run, state, row)
    if not keys and not last and size != 0:
        elements = (element, *rows.elements(state, row).values())
        rows.shuffle(state, (value for cells in elements for value in cells.values()))
    rows.put(run, state, rows.keyed(row, keys[0]) if keys else rows.position(run, row, size), element)


def _take_from(run: Run, state: State, row: Term, source: Term, step: Items) -> None:
    """Copy or move the elements of `source` to `row`. They are forgotten if a constructor may copy them deeply."""
    moves = step.change is Change.MOVE
    is_shallow = not any(leaf.tidy for leaf in run.layout.leaves(step.element.record))  # tidy: has a destructor
    known = rows.elements(state, source) if _size(run, state, row) == 0 and (moves or is_shallow) else {}
    may_be_retained(run, state, [] if moves else [source])
    memory.forget(run, state, row)
    if not known:
        memory.lose_contents(state, source)
    if moves:
        rows.drop(state, source)
        memory.forget(run, state, source)
    for address, element in known.items():
        rows.put(run, state, row if address is source or address.step is None else row.at(address.step), element)


def before_iterating(state: State, row: Term) -> None:
    """Lose sight of a row's keyed elements. They have no known positions, so a cursor may miss them."""
    if isinstance(row.step, Field) and row.step.name == ITEMS:
        for address in rows.elements(state, row):
            if type(address.step) is Index and address.step.stride == BY_KEY:
                memory.lose_sight(state, map(state.cells.__getitem__, address.parts_among(state.cells)))


def cursor_tests(run: Run, state: State, rising: list[str]) -> list[Test] | None:
    """The tests that a loop's cursor is, and is not, before its container's end. The IR leaves that choice open.

    The cursor is among `rising`, the registers that the loop only ever increases.
    """
    for name in rising:
        cursor = state.registers.get(name)
        if isinstance(cursor, Term) and isinstance(step := cursor.array.step, Field) and step.name == ITEMS:
            size = _size(run, state, cursor.array)
            return [compare(run.terms, state, index_of(cursor), comparison, size) for comparison in ("<", ">=")]
    return None
