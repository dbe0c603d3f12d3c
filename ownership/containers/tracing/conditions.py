"""Numbers, and what a branch tells about the way that is taken."""

from msgspec.structs import replace

from ownership.containers.tracing.facts import Saw
from ownership.containers.tracing.values import FRESH, SEVERAL, Count, Element, Given, Inner, Vague, Value
from ownership.containers.tracing.way import Way
from ownership.ir.operations import COMPARISONS, NEGATED, Branch, Comparison, Compute


def compute(way: Way, operation: Compute) -> Value:
    """Only the direction in which a counter moves is kept, and wrapping it round does not change that."""
    first, *others = values = [way.value(operand) for operand in operation.operands] or [Vague.UNKNOWN]
    if isinstance(first, Count) and others and operation.operator in ("+", "-"):
        backwards = (operation.operator == "-") != (isinstance(others[0], int) and others[0] < 0)
        return Count(first.field, (-1 if backwards else 1) * (1 if others[0] in (1, -1) else SEVERAL))
    if isinstance(first, Count) and operation.operator in ("%", "&"):
        return first
    if Vague.VERDICT in values:
        return Vague.VERDICT
    return Vague.DERIVED if any(map(_is_from_parameter, values)) else Vague.UNKNOWN


def follow(way: Way, branch: Branch, taken: bool, leaves_loop: bool) -> bool:
    """Go one way at a branch, and say whether that is possible. `leaves_loop` is whether either way does."""
    left, right = way.value(branch.left), way.value(branch.right)
    comparison = branch.comparison if taken else NEGATED[branch.comparison]
    if isinstance(left, int) and isinstance(right, int):
        return (branch.unsigned and min(left, right) < 0) or COMPARISONS[comparison](left, right)
    if _is_match(way, left, right) or _is_match(way, right, left):
        way.note(branch.at, Saw.MATCH)
    elif leaves_loop:
        _note_bound(way, branch, left, right)
    if comparison == "==" and isinstance(left, Count) and isinstance(right, Count) and not (left.step or right.step):
        way.note(branch.at, Saw.GATE, field=left.field, detail=right.field)
    for one, other in ((left, right), (right, left)):
        if comparison == "==" and isinstance(one, Element) and isinstance(other, Given):
            way.note(branch.at, Saw.IDENTITY, one.cell.root, one.cell.field, other.position)
    return not isinstance(branch.right, int) or _against_constant(way, branch, left, comparison, branch.right)


def _against_constant(way: Way, branch: Branch, value: Value, comparison: Comparison, constant: int) -> bool:
    if isinstance(value, Count) and (comparison, constant) in (("<=", 0), ("<", 1)):
        comparison, constant = "==", 0
    if comparison not in ("==", "!="):
        return True
    equal = comparison == "=="
    if isinstance(value, Given):
        if way.has(Saw.TEST, detail=(value.position, constant, not equal)):
            return False
        way.note(branch.at, Saw.TEST, detail=(value.position, constant, equal))
    elif isinstance(value, Count) and (equal or not constant or way.is_of_entry(value.field)):
        way.note(branch.at, Saw.GATE, field=value.field, detail=equal == (constant != 0))
    elif isinstance(value, Inner) and value.origin and equal:
        way.note(branch.at, Saw.GATE, field=value.origin, detail=False)
    elif isinstance(value, Element):
        way.trace.tested.update([value.site] if _is_loaded_here(way, value) else ())
        if equal:
            way.note(branch.at, Saw.VACANCY, value.cell.root, value.cell.field)
            way.registers.update({name: constant for name, each in way.registers.items() if each == value})
    elif isinstance(value, Inner) and value.root == FRESH and isinstance(branch.left, str) and constant == 0:
        way.registers[branch.left] = 0 if equal else replace(value, nonnull=True)
        return not (equal and value.nonnull)
    return True


def _is_loaded_here(way: Way, element: Element) -> bool:
    return any(id(operation) == element.site for block in way.function.blocks for operation in block.operations)


def _is_from_parameter(value: Value) -> bool:
    return isinstance(value, Given) or value is Vague.DERIVED


def _is_match(way: Way, one: Value, other: Value) -> bool:
    """Whether a comparison picks out some elements: by a verdict, a key, or the node that the caller named."""
    if isinstance(one, Inner) and isinstance(other, Inner):
        return one.root != other.root and min(one.root, other.root) >= 0
    is_key = isinstance(one, Element) or one is Vague.PRIVATE or (isinstance(one, Count) and way.is_of_entry(one.field))
    return one is Vague.VERDICT or (is_key and _is_from_parameter(other))


def _note_bound(way: Way, branch: Branch, left: Value, right: Value) -> None:
    for one, other in ((left, right), (right, left)):
        if isinstance(one, Given) and isinstance(other, Count):
            way.note(branch.at, Saw.BOUND, detail=one.position)
        elif _is_from_parameter(one) and not (branch.comparison in ("==", "!=") and isinstance(other, int)):
            way.note(branch.at, Saw.BOUND)
