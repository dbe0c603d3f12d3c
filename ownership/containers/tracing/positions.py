"""Arithmetic on the positions of a class's cells. A pointer like `end` counts the elements, as a number would."""

from ownership.containers.tracing.facts import Event
from ownership.containers.tracing.state import PathState
from ownership.containers.tracing.values import SEVERAL, Cell, Count, Input, Position, Root, Untracked, Value
from ownership.ir.types import Field, Location


def moved(position: Position, by: Value) -> Position | None:
    """The position `by` cells further on, or None if that is not known."""
    if isinstance(by, int) and abs(position.step + by) <= 1:
        return Position(position.anchor, position.step + by)
    if position == Position() and isinstance(by, Input):
        return Position(by)
    if position == Position() and isinstance(by, Count) and not by.negated:
        return Position(by.field, by.step)
    if isinstance(by, Count) and by == Count(by.field, negated=True) and position == Position(by.field):
        return Position()
    return None


def distance(one: Value, other: Value) -> int | Count | None:
    """How many cells `one` is after `other`, or None if that is not known."""
    if not (isinstance(one, Cell) and isinstance(other, Cell) and one.position and other.position):
        return None
    if one.root != other.root:
        return None
    if one.position.anchor == other.position.anchor:
        return one.position.step - other.position.step
    if isinstance(one.position.anchor, Field) and other.position == Position():
        return Count(one.position.anchor, one.position.step)
    return None


def compute(operator: str, operands: list[Value]) -> Value | None:
    """The result of subtracting positions, or of negating such a result. None for any other arithmetic."""
    match operator, operands:
        case "distance", [one, other]:
            return distance(one, other)
        case "-", [int(number)]:
            return -number
        case "-", [Count(field, 0, negated)]:
            return Count(field, 0, not negated)
    return None


def set_end(state: PathState, at: Location, root: Root, field: Field, value: Value) -> None:
    """Record a store to a pointer like `end` as the change of a counter that it stands for."""
    position = value.position if isinstance(value, Cell) else Position() if value == 0 else None
    if position and position.anchor == field and abs(position.step) < SEVERAL:
        if position.step:
            state.record(at, Event.STEP, root, field, position.step)
    elif position and not position.step and not isinstance(position.anchor, Field):
        state.record(at, Event.ASSIGN, root, field, position.anchor or 0)
    else:
        state.record(at, Event.ASSIGN, root, field, Untracked.UNKNOWN)
