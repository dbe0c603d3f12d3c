"""A life's container starts empty, so that it ends up with one element whose position and key are known.

The filler starts from any entry state, so each of these assumptions only chooses among such states.
"""

from ownership.ir.operations import Call, Change, Items, Offset, Operation
from ownership.ir.types import SIZE, Field
from ownership.symbolic import memory
from ownership.symbolic.arithmetic import BY_KEY, NARROWED, UNSIGNED, index_of, linear
from ownership.symbolic.conditions import assume, compare, resolved
from ownership.symbolic.containers import rows
from ownership.symbolic.containers.dropping import ghost
from ownership.symbolic.ranges import ZERO, Range
from ownership.symbolic.run import Run
from ownership.symbolic.state import State
from ownership.symbolic.terms import Index, Sort, Term, Value
from ownership.witness.references import cells_leading_to


def assume_empty(run: Run, state: State, step: Operation) -> None:
    """Assume that the container which a filler's step may add to is empty, if the path allows that."""
    if type(step) is Offset and not step.stride:
        _prefer(state, run.value(state, step.index), ZERO)
    elif type(step) is Items and step.change is Change.ADD and (size := _size_cell(run.value(state, step.items))):
        _prefer(state, memory.load(run, state, size), ZERO)
    for argument in step.arguments if type(step) is Call and state.ledger.accounts else ():
        record = argument.type.target.record if argument.type.target else ""
        if run.layout.container(record) and isinstance(given := run.value(state, argument.value), Term):
            if run.layout.links(record):  # a list is its first link, and null if it is empty
                _prefer(state, given, ZERO)
            elif _prefer(state, memory.load(run, state, ghost(given, "size")), ZERO):
                state.cells[ghost(given, "size")] = 0


def give_position(run: Run, state: State, target: Term) -> None:
    """Make the element that holds an object the first and only one of its map, so that a cursor finds it."""
    for address in cells_leading_to(state, target):
        while address.steps:
            if type(address.step) is Index and address.step.stride == BY_KEY:
                row, size = address.parent, _size_cell(address.parent)
                elements = rows.elements(state, row)
                if size and len(elements) == 1 and _prefer(state, memory.load(run, state, size), Range(1, 1)):
                    rows.drop(state, row)
                    rows.put(run, state, row, elements[address])
                    state.cells[size] = 1
                break
            address = address.parent


def aim(run: Run, state: State, step: Operation) -> bool:
    """Let an index that the life may choose fall on the element that leads to its object. Return whether it did."""
    if type(step) is Items and step.change is Change.RESIZE and _is_chosen(count := run.value(state, step.operands[0])):
        _prefer(state, count, ZERO)
    if type(step) is not Offset or not _is_chosen(index := resolved(state, run.value(state, step.index))):
        return False
    if not isinstance(array := run.value(state, step.base), Term):
        return False
    cells = (cell for account in state.ledger.accounts for cell in cells_leading_to(state, account.object))
    for first in (cell.steps[len(array.steps) :][:1] for cell in cells if cell.is_within(array)):
        element = array.at(first[0]) if first and type(first[0]) is Index else array  # index 0 is left out
        if _prefer(state, *compare(run.terms, state, index, "==", 0 if element is array else index_of(element))):
            state.registers[step.result] = element
            return True
    return False


def _is_chosen(number: Value) -> bool:
    """Whether a number is an argument of the life, or is the hash of a key. A length that memory holds is neither."""
    symbol = linear(number)[0] if isinstance(number, Term) else None
    if symbol and symbol.sort is Sort.COMPUTED and symbol.name in (NARROWED, UNSIGNED):
        return _is_chosen(symbol.parts[0])
    return symbol is not None and (symbol.sort is Sort.PARAMETER or symbol.name in ("%", "&")) and not symbol.steps


def look_up(run: Run, state: State, step: Items) -> bool:
    """Let a look-up find the sole element, if the life may choose the key. Return whether it did."""
    if step.change not in (Change.FIND, Change.ENSURE, Change.LACKS):
        return False
    row, key = run.value(state, step.items), run.value(state, step.operands[0])
    size = _size_cell(row)
    if not (size and isinstance(row, Term) and isinstance(key, Term)) or state.cells.get(size) != 1:
        return False
    source = key.parts[0] if key.sort is Sort.INITIAL else key  # the key may be passed by reference
    is_free = isinstance(source, Term) and source.sort is Sort.PARAMETER and not source.steps and not key.steps
    if not is_free or isinstance(resolved(state, key), int) or row not in rows.elements(state, row):
        return False
    state.registers[step.result or ""] = 0 if step.change is Change.LACKS else row
    return True


def _size_cell(row: Value) -> Term | None:
    if isinstance(row, Term) and isinstance(row.step, Field):
        return row.parent.at(Field(row.step.record, SIZE))
    return None


def _prefer(state: State, value: Value, wanted: Range) -> bool:
    """Assume that a value is in a range, if it may be."""
    return assume(state.fork(), (value, wanted)) and assume(state, (value, wanted))
