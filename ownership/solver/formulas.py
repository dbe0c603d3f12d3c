"""Conditions on integers, as a graph of shared terms that is simplified as it is built.

What is plainly true or false never becomes a term, so most questions are answered without a solver.
"""

import operator
from collections.abc import Callable, Container, Hashable, Iterable, Iterator
from functools import reduce
from typing import TypeVar

_T = TypeVar("_T")


class Term:
    """Equal terms are one object. A variable's operands are its bounds."""

    __slots__ = ("number", "operands", "operator")

    def __init__(self, operator: str, operands: "tuple[Term | int | None, ...]", number: int) -> None:
        self.operator, self.operands, self.number = operator, operands, number


Number = Term | int
Condition = Term | bool

VARIABLE, FLAG, CHOICE = "variable", "flag", "ite"
RELATIONS = frozenset({FLAG, "and", "or", "not", "=", "<"})
"""The operators whose terms are conditions."""

_WIDEST_SHIFT = 64
_ARITHMETIC: dict[str, Callable[[int, int], int | None]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "&": operator.and_,
    "|": operator.or_,
    "^": operator.xor,
    "/": lambda left, right: left // right if left >= 0 < right else None,
    "%": lambda left, right: left % right if left >= 0 < right else None,
    "<<": lambda left, right: left << right if 0 <= right < _WIDEST_SHIFT else None,
    ">>": lambda left, right: left >> right if 0 <= right < _WIDEST_SHIFT else None,
}


class Formulas:
    def __init__(self) -> None:
        self._terms: dict[Hashable, Term] = {}
        self._spread: dict[Hashable, Term | int] = {}

    def __len__(self) -> int:
        return len(self._terms) + len(self._spread)

    def _term(self, operator: str, *operands: Term | int | None, key: Hashable = None) -> Term:
        name = (operator, operands, key)
        return self._terms.get(name) or self._terms.setdefault(name, Term(operator, operands, len(self._terms)))

    def variable(self, key: Hashable = None, low: int | None = None, high: int | None = None) -> Term:
        """The same for the same key. With none, it is a new one."""
        return self._term(VARIABLE, low, high, key=(len(self._terms),) if key is None else ("named", key))

    def flag(self) -> Term:
        return self._term(FLAG, key=len(self._terms))

    # Conditions

    def negation(self, condition: Condition) -> Condition:
        if isinstance(condition, bool):
            return not condition
        return _first(condition) if condition.operator == "not" else self._term("not", condition)

    def both(self, first: Condition = True, *others: Condition) -> Condition:
        for other in others:
            first = self._both(first, other)
        return first

    def _both(self, one: Condition, other: Condition) -> Condition:
        if isinstance(one, bool):
            return one and other
        if isinstance(other, bool):
            return other and one
        if one is other or (one.operator == "and" and other in one.operands):
            return one
        return not _are_opposite(one, other) and self._term("and", one, other)

    def either(self, conditions: Iterable[Condition]) -> Condition:
        never: Condition = False
        return reduce(self._either, conditions, never)

    def _either(self, one: Condition, other: Condition) -> Condition:
        if isinstance(one, bool):
            return one or other
        if isinstance(other, bool):
            return other or one
        if one is other:
            return one
        rejoined = one.operator == other.operator == "and" and one.operands[0] is other.operands[0]
        if rejoined and _are_opposite(_last(one), _last(other)):  # the two arms of one test
            return _first(one)
        return _are_opposite(one, other) or self._term("or", one, other)

    def compare(self, left: Number, comparison: str, right: Number) -> Condition:
        match comparison:
            case "==":
                return self._relate("=", left, right)
            case "<":
                return self._relate("<", left, right)
            case ">":
                return self._relate("<", right, left)
        return self.negation(self.compare(left, {"!=": "==", ">=": "<", "<=": ">"}[comparison], right))

    def _relate(self, relation: str, left: Number, right: Number) -> Condition:
        if isinstance(left, int) and isinstance(right, int):
            return left == right if relation == "=" else left < right
        if left is right:
            return relation == "="
        if parts := self._over_choice(lambda one, other: self._relate(relation, one, other), relation, left, right):
            test, then, otherwise = parts
            return self.either([self.both(test, then), self.both(self.negation(test), otherwise)])
        if relation == "=" and (isinstance(left, int) or (isinstance(right, Term) and right.number < left.number)):
            left, right = right, left
        return self._term(relation, left, right)

    # Numbers

    def choice(self, test: Condition, then: Number, otherwise: Number) -> Number:
        if isinstance(test, bool):
            return then if test else otherwise
        return then if then == otherwise else self._term(CHOICE, test, then, otherwise)

    def compute(self, operator: str, left: Number, right: Number) -> Number:
        """By C's operators, with no overflow. What is not linear is a variable, the same for the same operands."""
        if isinstance(left, int) and isinstance(right, int):
            result = _ARITHMETIC[operator](left, right) if operator in _ARITHMETIC else None
            return self.variable((operator, left, right)) if result is None else result
        if operator in ("+", "-", "|") and right == 0:
            return left
        if operator in ("+", "-") or (operator == "*" and int in (type(left), type(right))):
            return right if operator == "+" and left == 0 else self._term(operator, left, right)
        if parts := self._over_choice(lambda one, other: self.compute(operator, one, other), operator, left, right):
            return self.choice(*parts)
        if operator == "&" and isinstance(right, int) and right >= 0:
            low_bits = right & (right + 1) == 0
            return self._modulo(left, right + 1) if low_bits else self.variable((operator, left, right), 0, right)
        if operator == "%" and isinstance(right, int) and right > 0:
            below_zero = self.compute("-", 0, self._modulo(self.compute("-", 0, left), right))
            return self.choice(self.compare(left, "<", 0), below_zero, self._modulo(left, right))
        return self.variable((operator, left, right))

    def wrapped(self, number: Number, modulus: int) -> Number:
        """A sum or a difference of unsigned numbers, which is out of range by one modulus at most."""
        high = self.choice(self.compare(number, "<", modulus), number, self.compute("-", number, modulus))
        return self.choice(self.compare(number, "<", 0), self.compute("+", number, modulus), high)

    def unsigned(self, number: Number) -> Number:
        return self.choice(self.compare(number, "<", 0), self.compute("+", number, 1 << _WIDEST_SHIFT), number)

    def narrowed(self, number: Number, low: int, high: int) -> Number:
        """As converted to a type of this range."""
        return self.compute("+", self._modulo(self.compute("-", number, low), high - low + 1), low)

    def _modulo(self, number: Number, modulus: int) -> Number:
        """Never negative."""
        return number % modulus if isinstance(number, int) else self._term("mod", number, modulus)

    def _over_choice(
        self, apply: Callable[[Number, Number], _T], operator: str, left: Number, right: Number
    ) -> tuple[Term, _T, _T] | None:
        """Apply an operator to each arm of a choice, if its other operand is a constant."""
        choice = left if isinstance(right, int) else right if isinstance(left, int) else None
        if not isinstance(choice, Term) or choice.operator != CHOICE:
            return None
        test, *arms = arms_of(choice)
        results = []
        for arm in arms:
            key = (operator, arm, right) if choice is left else (operator, left, arm)
            if key not in self._spread:
                self._spread[key] = apply(*key[1:])  # type: ignore[assignment]
            results.append(self._spread[key])
        return test, results[0], results[1]  # type: ignore[return-value]


def arms_of(choice: Term) -> tuple[Term, Number, Number]:
    """A choice's test, and its values if that holds and if not."""
    return choice.operands  # type: ignore[return-value]


def _first(term: Term) -> Term:
    return term.operands[0]  # type: ignore[return-value]


def _last(term: Term) -> Term:
    return term.operands[-1]  # type: ignore[return-value]


def _are_opposite(one: Term, other: Term) -> bool:
    return (one.operator == "not" and _first(one) is other) or (other.operator == "not" and _first(other) is one)


def terms_in(roots: Iterable[Term | int | None], known: Container[Term] = ()) -> Iterator[Term]:
    """All that the roots are made of, each after its operands. What is `known` is not looked into."""
    found: set[Term] = set()
    pending = list(roots)
    while pending:
        if type(term := pending.pop()) is Term and term not in found and term not in known:
            found.add(term)
            pending += term.operands
    return iter(sorted(found, key=operator.attrgetter("number")))
