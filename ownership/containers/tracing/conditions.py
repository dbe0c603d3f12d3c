"""The tracer's transfer functions for arithmetic and for branch conditions.

A `Count` is the value of a numeric member, an `Input` that of a parameter, and an `Interior` a pointer into the
container. A `PREDICATE` is a call's verdict on an element or a key, and a *match* a branch that picks out elements.
"""

from msgspec.structs import replace

from ownership.containers.tracing import positions
from ownership.containers.tracing.facts import Event
from ownership.containers.tracing.state import PathState
from ownership.containers.tracing.values import (
    FRESH,
    SEVERAL,
    Count,
    Element,
    Input,
    Interior,
    Untracked,
    Value,
    is_parameter,
)
from ownership.ir.operations import COMPARISONS, MIRRORED, NEGATED, Branch, Comparison, Compute


def compute(state: PathState, operation: Compute) -> Value:
    """The result of arithmetic. `count + n` keeps the sign of `n` and whether it is 1; `count % n` stays `count`."""
    first, *others = values = [state.value(operand) for operand in operation.operands] or [Untracked.UNKNOWN]
    if state.storage and (known := positions.compute(operation.operator, values)) is not None:
        return known
    if isinstance(first, Count) and others and operation.operator in ("+", "-"):
        backwards = (operation.operator == "-") != (isinstance(others[0], int) and others[0] < 0)
        return Count(first.field, (-1 if backwards else 1) * (1 if others[0] in (1, -1) else SEVERAL))
    if isinstance(first, Count) and operation.operator in ("%", "&"):
        return first
    if Untracked.PREDICATE in values:
        return Untracked.PREDICATE
    return Untracked.DERIVED if any(map(_is_from_parameter, values)) else Untracked.UNKNOWN


def assume(state: PathState, branch: Branch, taken: bool, leaves_loop: bool) -> bool:
    """Assume that a branch is `taken` or not, and return whether that is feasible. `leaves_loop` marks a loop test."""
    left, right = state.value(branch.left), state.value(branch.right)
    comparison = branch.comparison if taken else NEGATED[branch.comparison]
    if (apart := positions.distance(left, right)) is not None:
        left, right = apart, 0
    elif isinstance(apart := positions.distance(right, left), Count):
        left, right, comparison = apart, 0, MIRRORED[comparison]
    if isinstance(left, int) and isinstance(right, int):  # if unsigned, a negative constant decides nothing
        return (branch.unsigned and min(left, right) < 0) or COMPARISONS[comparison](left, right)
    if _is_match(state, left, right) or _is_match(state, right, left):
        state.record(branch.at, Event.MATCH)
    elif leaves_loop:
        _record_loop_bound(state, branch, left, right)
    if comparison == "==" and isinstance(left, Count) and isinstance(right, Count) and not (left.step or right.step):
        state.record(branch.at, Event.MEMBER_TEST, field=left.field, detail=right.field)
    for one, other in ((left, right), (right, left)):
        if comparison == "==" and isinstance(one, Element) and isinstance(other, Input):
            state.record(branch.at, Event.EQUALS_INPUT, one.cell.root, one.cell.field, other.position)
    constant = branch.right if apart is None else 0
    return not isinstance(constant, int) or _assume_constant(state, branch, left, comparison, constant)


def _assume_constant(state: PathState, branch: Branch, value: Value, comparison: Comparison, constant: int) -> bool:
    """Assume a comparison of `value` with a constant, and return whether that is feasible."""
    if isinstance(value, Count) and (comparison, constant) in (("<=", 0), ("<", 1)):
        comparison, constant = "==", 0
    if comparison not in ("==", "!="):
        return True
    equal = comparison == "=="
    if isinstance(value, Input):
        if state.has(Event.INPUT_TEST, detail=(value.position, constant, not equal)):
            return False
        state.record(branch.at, Event.INPUT_TEST, detail=(value.position, constant, equal))
    # `size != 3` does not say whether the size is zero. An entry's own member is taken to have only two values.
    elif isinstance(value, Count) and (equal or not constant or state.code.is_per_entry(value.field, state.elements)):
        state.record(branch.at, Event.MEMBER_TEST, field=value.field, detail=equal == (constant != 0))
    elif isinstance(value, Interior) and value.origin and equal:
        state.record(branch.at, Event.MEMBER_TEST, field=value.origin, detail=False)
    elif isinstance(value, Element):
        state.trace.nullable_loads.update([value.site] if _is_loaded_here(state, value) else ())
        if equal:
            state.record(branch.at, Event.NULL_CELL, value.cell.root, value.cell.field)
            state.registers.update({name: constant for name, known in state.registers.items() if known == value})
    # A test of an allocation is remembered, so that a second test agrees with it.
    elif isinstance(value, Interior) and value.root == FRESH and isinstance(branch.left, str) and constant == 0:
        state.registers[branch.left] = 0 if equal else replace(value, nonnull=True)
        return not (equal and value.nonnull)
    return True


def _is_loaded_here(state: PathState, element: Element) -> bool:
    return any(id(operation) == element.site for block in state.function.blocks for operation in block.operations)


def _is_from_parameter(value: Value) -> bool:
    return isinstance(value, Input) or value is Untracked.DERIVED


def _is_match(state: PathState, one: Value, other: Value) -> bool:
    """Whether a comparison picks out some elements, like `compare(a, b) == 0`, `n->key == key` or `n == node`."""
    if isinstance(one, Interior) and isinstance(other, Interior):
        return one.root != other.root and is_parameter(one.root) and is_parameter(other.root)
    is_numeric_key = isinstance(one, Count) and state.code.is_per_entry(one.field, state.elements)
    is_key = is_numeric_key or isinstance(one, Element) or one is Untracked.AUXILIARY
    return one is Untracked.PREDICATE or (is_key and _is_from_parameter(other))


def _record_loop_bound(state: PathState, branch: Branch, left: Value, right: Value) -> None:
    """Record that a parameter may end a loop early, as in `i < n`. A test like `p != NULL` is no such bound."""
    state.trace.stops_short |= branch.comparison == "<" and isinstance(right, Count) and right.step < 0
    for one, other in ((left, right), (right, left)):
        if isinstance(one, Input) and isinstance(other, Count):
            state.record(branch.at, Event.LOOP_BOUND, detail=one.position)
        elif _is_from_parameter(one) and not (branch.comparison in ("==", "!=") and isinstance(other, int)):
            state.record(branch.at, Event.LOOP_BOUND)
