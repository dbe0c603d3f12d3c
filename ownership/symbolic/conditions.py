"""Decide and assume conditions. Each is a range on one term. Two symbols compare by their difference, or *gap*."""

from ownership.ir.operations import Comparison
from ownership.ir.types import Field
from ownership.symbolic.arithmetic import NARROWED, UNSIGNED, are_in_one_array, index_of, linear, plus
from ownership.symbolic.ranges import AGAINST_ZERO, ALL, NATURAL, NONZERO, Range, exactly
from ownership.symbolic.state import VALID, State
from ownership.symbolic.terms import Sort, Term, Terms, Value

GAP = "gap"
_ADDRESSES = frozenset({Sort.LOCAL, Sort.ENDED, Sort.GLOBAL, Sort.FUNCTION, Sort.LITERAL})
_OBJECTS = frozenset({Sort.LOCAL, Sort.NEW, Sort.GLOBAL, Sort.FUNCTION})

Test = tuple[Value, Range]
"""A condition, which holds if the value is in the range."""


def range_of(state: State, value: Value) -> Range:
    """The numbers that a value may be. An address is not zero, and nor is a pointer that was dereferenced."""
    if isinstance(value, int):
        return exactly(value)
    if value.sort in _ADDRESSES:
        return NONZERO
    if value.steps:
        symbol, constant = linear(value)
        return range_of(state, symbol).shifted(constant) if constant else state.facts.get(value, NONZERO)
    known = state.facts.get(value, ALL)
    if value.parts and value.sort is Sort.COMPUTED:
        return known.meet(_by_operator(state, value)) or known
    if known is NONZERO or (value, VALID) not in state.used:
        return known
    return NONZERO if known is ALL else known.meet(NONZERO) or known


def _by_operator(state: State, term: Term) -> Range:
    """The range that a computed term has by its operator alone: `x & 7` is from 0 to 7."""
    if len(term.parts) != 2:
        # A conversion such as `(char)x` is `NARROWED`. Its parts are `x` and the bounds of the type.
        low, high = term.parts[1:] if term.name == NARROWED else (None, None)
        return Range(low, high) if isinstance(low, int) and isinstance(high, int) else ALL
    operator, (left, right) = term.name, term.parts
    if operator == GAP:
        one, other = range_of(state, left), range_of(state, right)
        return Range(one.low - other.high, one.high - other.low)
    if operator == "+":
        one, other = range_of(state, left), range_of(state, right)
        return Range(one.low + other.low, one.high + other.high)
    if isinstance(right, int):
        if operator == "&" and right >= 0:
            return Range(0, right)
        if operator == "|" and right:
            return NONZERO
        if operator == "%" and right > 0:
            return Range(0 if range_of(state, left).low >= 0 else 1 - right, right - 1)
        if operator in ("*", "<<") and right > 0 and (least := range_of(state, left).low) >= 0:
            return Range(low=min(least, 1))
    return ALL


def resolved(state: State, value: Value) -> Value:
    """The constant that a value is known to equal, or else the value itself."""
    if type(value) is Term:
        symbol, constant = linear(value) if value.steps else (value, 0)
        if (known := state.facts.get(symbol)) and known.low == known.high:
            return int(known.low) + constant
    return value


def assume(state: State, test: Test) -> bool:
    """Add a test to the path condition. Return False if that makes the path infeasible."""
    value, allowed = test
    known = range_of(state, value)
    if known.is_within(allowed):
        return True
    if isinstance(value, int) or (narrowed := known.meet(allowed)) is None:
        return False
    symbol, constant = linear(value)
    state.facts[symbol] = narrowed.shifted(-constant)
    if symbol.name == GAP and symbol.sort is Sort.COMPUTED:
        return _propagate(state, symbol)
    return True


def _propagate(state: State, gap: Term) -> bool:
    """Narrow both operands of a gap: `a < b` and `a >= 0` give `b > 0`. Return False on a contradiction."""
    (left, right), between = gap.parts, state.facts[gap]
    one, other = range_of(state, left), range_of(state, right)
    if between.low == between.high == 0:
        return assume(state, (left, other)) and assume(state, (right, one))
    lefts = Range(other.low + between.low, other.high + between.high)
    rights = Range(one.low - between.high, one.high - between.low)
    return assume(state, (left, lefts)) and assume(state, (right, rights))


def decide(state: State, test: Test) -> bool | None:
    """Whether a test holds on a path, or None if it may go either way."""
    known, allowed = range_of(state, test[0]), test[1]
    if known is allowed or known.is_within(allowed):
        return True
    return None if known is ALL or known.meet(allowed) else False


def compare(terms: Terms, state: State, left: Value, comparison: Comparison, right: Value) -> Test:
    return gap_in(terms, state, left, right, AGAINST_ZERO[comparison])


def gap_in(terms: Terms, state: State, left: Value, right: Value, allowed: Range) -> Test:
    """The test that `left - right` is in a range."""
    if isinstance(right := resolved(state, right), int):
        return left, allowed.shifted(right)
    if isinstance(left := resolved(state, left), int):
        return right, allowed.negated().shifted(left)
    if are_in_one_array(left, right):
        return gap_in(terms, state, index_of(left), index_of(right), allowed)
    differ = _are_apart(left, right) or _is_unshared(state, left, right) or _is_unshared(state, right, left)
    if differ and not (_may_be(left, right) or _may_be(right, left)):
        return terms.symbol(Sort.COMPUTED, "|", (left, 1)), allowed  # some number that is not zero
    (one, more), (other, less) = linear(left), linear(right)
    allowed = allowed.shifted(less - more)
    # `a - b` and `b - a` must share one term, so the operands go in a fixed order.
    if (one.serial, len(one.steps)) > (other.serial, len(other.steps)):
        one, other, allowed = other, one, allowed.negated()
    return terms.symbol(Sort.COMPUTED, GAP, (one, other)), allowed


def _are_apart(one: Term, other: Term) -> bool:
    """Whether two addresses must differ: two members, two objects, or a private object and an input."""
    if one.base is other.base:
        return one.parent is other.parent and isinstance(one.step, Field) and isinstance(other.step, Field)
    if one.sort in _OBJECTS and other.sort in _OBJECTS:
        return True
    return (one.private and not other.atoms) or (other.private and not one.atoms)


def _may_be(new: Term, other: Term) -> bool:
    """Whether an object that counts as new may be this global one."""
    return other.sort is Sort.GLOBAL and new.birth.may_be_static


def _is_unshared(state: State, new: Term, other: Term) -> bool:
    """Whether an address is in a new object to which the path knows every pointer, so that the other is not one."""
    account = state.ledger.account_of(new)
    is_followed = account is not None and account.in_sight and not account.is_handle
    return is_followed and new.private and other.base is not new.base


def as_unsigned(terms: Terms, state: State, value: Value, may_be_negative: bool = False) -> Value:
    """Convert a value for an unsigned comparison, since the IR has no operation for that conversion.

    A symbol is taken to be of an unsigned type itself, unless it `may_be_negative`.
    """
    if isinstance(value, int):
        return value + (1 << 64) if value < 0 else value
    known = range_of(state, value)
    is_number = value.sort not in _ADDRESSES and not isinstance(value.step, Field)
    if known.low < 0 and is_number:
        symbol, constant = linear(value)  # the value is `symbol + constant`
        # A value like `n - 1` may wrap around, so it becomes a new term. For one like `n + 1`, `n` is not negative.
        if constant < 0 or known.high < 0 or may_be_negative:
            value = terms.symbol(Sort.COMPUTED, UNSIGNED, (value,))
        assume(state, (symbol if value is plus(symbol, constant) else value, NATURAL))
    return value
