"""Values made from others: sums, members, elements and C's operators."""

import operator
from collections.abc import Callable

from ownership.ir.types import Field, TypeKind
from ownership.program.layout import Layout
from ownership.symbolic.terms import Index, Sort, Term, Terms, Value

WHOLE, BY_KEY = -1, -2
"""The strides of records and pointers, whose size is not known, and of the entries of a map."""

NARROWED, UNSIGNED = "narrowed", "unsigned"
"""The operators that stand for conversions."""

_LARGEST = 1 << 64
OPERATORS: dict[str, Callable[[int, int], int]] = {
    "+": operator.add,
    "-": operator.sub,
    "distance": operator.sub,
    "*": operator.mul,
    "/": lambda left, right: abs(left) // abs(right) * (1 if (left < 0) == (right < 0) else -1),
    "%": lambda left, right: abs(left) % abs(right) * (-1 if left < 0 else 1),
    "&": operator.and_,
    "|": operator.or_,
    "^": operator.xor,
    "<<": operator.lshift,
    ">>": operator.rshift,
}


def linear(term: Term) -> tuple[Term, int]:
    """Split a number into a symbol and the constant that is added to it."""
    step = term.step
    return (term.parent, step.constant) if type(step) is Index and not step.stride else (term, 0)


def plus(value: Value, constant: int) -> Value:
    if isinstance(value, int):
        return value + constant
    symbol, more = linear(value)
    return symbol.at(Index(None, constant + more, 0)) if constant + more else symbol


def index_of(address: Term) -> Value:
    step = address.step
    if type(step) is not Index:
        return 0
    return plus(step.symbol, step.constant) if step.symbol else step.constant


def are_in_one_array(one: Term, other: Term) -> bool:
    """Whether two terms differ only in their last index, as `p` and `p + i` do. The keys of a map do not count."""
    if one.base is not other.base:
        return False
    if type(one.step) is Index and type(other.step) is Index:
        return one.parent is other.parent and one.step.stride == other.step.stride != BY_KEY
    step = one.step if type(one.step) is Index else other.step
    return one.array is other.array and not (type(step) is Index and step.stride == BY_KEY)


def offset(terms: Terms, base: Value, index: Value, stride: int) -> Value:
    """The address `index` elements after `base`. Null stays null, so that a load from it is seen as a fault."""
    if isinstance(base, int):
        return base if base == 0 else compute(terms, "offset", (base, index))
    if type(base.step) is Index and base.step.stride == stride:
        base, index = base.parent, compute(terms, "+", (index_of(base), index))
    symbol, constant = (None, index) if isinstance(index, int) else linear(index)
    return base.at(Index(symbol, constant, stride)) if symbol or constant else base


def member(layout: Layout, base: Value, field: Field) -> Value:
    """The address of a member. One that the layout puts at the start of its record has the record's own address."""
    if isinstance(base, int):
        return base
    if base.steps:
        base = _enclosing(layout, base, field.record)
    return base if layout.is_at_start(field) else base.at(field)


def _enclosing(layout: Layout, address: Term, record: str) -> Term:
    """The enclosing `record` that an address is a member of, or else the address. The IR omits `container_of`."""
    inner = address
    while isinstance(step := inner.step, Field):
        if step.record == record:
            held = layout.type_of(step)
            return inner.parent if held is None or held.kind is not TypeKind.ARRAY else address
        inner = inner.parent
    return address


def compute(terms: Terms, symbol: str, operands: tuple[Value, ...], wraps_at: int = 0) -> Value:
    """Apply the operator `symbol`. For an unsigned type, `wraps_at` is its width in bits; otherwise it is 0."""
    if len(operands) == 1 and isinstance(only := operands[0], int) and symbol in ("-", "~"):
        return _wrapped(-only if symbol == "-" else ~only, wraps_at)
    if len(operands) == 2 and (simpler := _simplified(terms, symbol, operands[0], operands[1], wraps_at)) is not None:
        return simpler
    return terms.symbol(Sort.COMPUTED, symbol, operands)


def narrowed(terms: Terms, value: Value, low: int, high: int) -> Value:
    """Convert a number to an integer type whose range is `low` to `high`."""
    if isinstance(value, int):
        return (value - low) % (high - low + 1) + low
    return terms.symbol(Sort.COMPUTED, NARROWED, (value, low, high))


def _simplified(terms: Terms, symbol: str, left: Value, right: Value, wraps_at: int) -> Value | None:
    if isinstance(left, int):
        if isinstance(right, int):
            return _wrapped(OPERATORS[symbol](left, right), wraps_at) if _is_defined(symbol, right) else None
        return compute(terms, symbol, (right, left), wraps_at) if symbol in ("+", "*", "&", "|") else None
    if isinstance(right, int):
        if symbol in ("+", "-"):
            return plus(left, right if symbol == "+" else -right)
        return _by_constant(terms, symbol, left, right)
    if symbol in ("-", "distance") and are_in_one_array(left, right):
        return compute(terms, "-", (index_of(left), index_of(right)), wraps_at)
    return None


def _is_defined(symbol: str, right: int) -> bool:
    if symbol in ("<<", ">>"):
        return 0 <= right < 64
    return symbol in OPERATORS and (right != 0 or symbol not in ("/", "%"))


def _wrapped(number: int, bits: int) -> int:
    return number % (1 << bits) if bits else number if abs(number) < _LARGEST else number % _LARGEST


def _by_constant(terms: Terms, symbol: str, left: Term, right: int) -> Value | None:
    """Simplify `left symbol right` enough to follow a flag bit that is set and then tested. None if no rule fits."""
    if right == 0 and symbol in ("*", "&"):
        return 0
    if (right == 1 and symbol in ("*", "/")) or (right == 0 and symbol in ("|", "^", "<<", ">>")):
        return left
    if symbol == "&" and left.sort is Sort.COMPUTED and not left.steps and left.name in ("&", "|"):
        # In `(x | 4) & 4` the constants decide the result. In `(x | 4) & 1` the tested bit is untouched.
        inner, bits = left.parts
        if isinstance(bits, int) and bits & right in (0, right):
            untouched = (bits & right == 0) == (left.name == "|")
            return compute(terms, "&", (inner, right)) if untouched else bits & right
    return None
