"""A *row* is the array in memory that stands for a container's elements. It holds those that the path has seen."""

from collections.abc import Iterable
from functools import reduce

from ownership.program.layout import Layout
from ownership.symbolic import memory
from ownership.symbolic.arithmetic import BY_KEY, WHOLE, offset
from ownership.symbolic.run import Run
from ownership.symbolic.state import State
from ownership.symbolic.terms import Index, Sort, Step, Term, Value

Element = dict[tuple[Step, ...], Value]
"""The values in one element, by the steps from the element's address to each."""


def position(run: Run, row: Term, index: Value) -> Term:
    address = offset(run.terms, row, index, WHOLE)
    assert isinstance(address, Term)
    return address


def keyed(row: Term, key: Value) -> Term:
    key = plain_key(key)
    return row.at(Index(None, key, BY_KEY) if isinstance(key, int) else Index(key, 0, BY_KEY))


def plain_key(key: Value) -> Value:
    """Normalise a key, so that two literals with the same text are equal."""
    is_literal = isinstance(key, Term) and key.sort is Sort.LITERAL and not key.steps
    return key.name if is_literal and isinstance(key, Term) and isinstance(key.name, int) else key


def elements(state: State, row: Term) -> dict[Term, Element]:
    """The elements of a row that the path has written or read, by address."""
    found: dict[Term, Element] = {}
    for cell, value in (*state.seen.items(), *state.cells.items()):
        if cell.is_within(row):
            steps = cell.steps[len(row.steps) :]
            indexed = bool(steps) and type(steps[0]) is Index
            found.setdefault(row.at(steps[0]) if indexed else row, {})[steps[indexed:]] = value
    return found


def moves_with(address: Term, row: Term) -> bool:
    """Whether an address is in a row's own block. A container among its elements has a block of its own."""
    return address.is_within(row) and not any(map(Layout.is_items, address.steps[len(row.steps) :]))


def put(run: Run, state: State, address: Term, element: Element) -> None:
    for steps, value in element.items():
        memory.store(run, state, reduce(Term.at, steps, address), value)


def shuffle(state: State, values: Iterable[Value]) -> None:
    """Record that the positions of these elements are a guess, so that a fault which rests on one is doubtful."""
    state.shuffled = state.shuffled.union(value.base for value in values if isinstance(value, Term))


def lift_objects(state: State, position: Term) -> dict[Term, Value]:
    """Take the followed objects out of the row that a position is in, if it is in one, and return their cells."""
    row = position.array
    cells = row.parts_among(state.cells) if state.ledger.accounts and Layout.is_items(row.step) else ()
    lifted = {cell: state.cells.pop(cell) for cell in cells if state.ledger.account_of(state.cells[cell])}
    shuffle(state, lifted.values())
    return lifted


def drop(state: State, whole: Term) -> None:
    """Delete the cells within an address. Unlike `memory.forget`, this keeps sight of what they pointed to."""
    for cell in whole.parts_among(state.cells):
        del state.cells[cell]


def remove(run: Run, state: State, address: Term) -> None:
    """Remove the element at an address, and move the later ones up, with the cursors that are at them."""
    row, gone = address.array, _number(address)
    staying = {}
    for other, element in elements(state, row).items():
        number = _number(other)
        if gone is not None and number is not None and number != gone:
            staying[number - (number > gone)] = element
        elif other is not address:
            continue
        for steps in element:
            state.cells.pop(reduce(Term.at, steps, other), None)
    memory.forget(run, state, row)
    for number, element in staying.items():
        put(run, state, position(run, row, number), element)
    for name, cursor in state.registers.items():
        if (
            gone is not None
            and isinstance(cursor, Term)
            and cursor.array is row
            and (at := _number(cursor) or 0) > gone
        ):
            state.registers[name] = position(run, row, at - 1)


def truncate(run: Run, state: State, row: Term, count: Value) -> None:
    """Drop the elements from a position onwards. Those that are not known to be before it or not are forgotten."""
    staying = {}
    for address, element in elements(state, row).items():
        if isinstance(count, int) and (number := _number(address)) is not None:
            staying.update({address: element} if number < count else {})
            for steps in element:
                state.cells.pop(reduce(Term.at, steps, address), None)
    memory.forget(run, state, row)
    for address, element in staying.items():
        put(run, state, address, element)


def _number(address: Term) -> int | None:
    """The position of an element in its row. None if that is symbolic, or is a key."""
    step = address.step
    if type(step) is not Index:
        return 0
    return None if step.symbol or step.stride != WHOLE else step.constant
