"""Linear expressions over 0-1 variables, and the constraints made of them."""

from collections.abc import Mapping
from typing import NamedTuple

from msgspec import Struct


class Linear(Struct, frozen=True, order=True, array_like=True, gc=False):
    """`constant + sum(coefficient * variable)`. Terms are sorted and never zero, so equal sums are equal values."""

    constant: int = 0
    terms: tuple[tuple[int, int], ...] = ()  # (variable, coefficient)

    @staticmethod
    def of(variable: int) -> "Linear":
        return Linear(0, ((variable, 1),))

    def plus(self, other: "Linear", times: int = 1) -> "Linear":
        """`self + times * other`."""
        constant = self.constant + times * other.constant
        if not other.terms:
            return Linear(constant, self.terms)
        if not self.terms and times:
            return Linear(constant, tuple([(variable, times * coefficient) for variable, coefficient in other.terms]))
        terms = dict(self.terms)
        for variable, coefficient in other.terms:
            terms[variable] = terms.get(variable, 0) + times * coefficient
        return Linear(constant, tuple(sorted([term for term in terms.items() if term[1]])))

    def minus(self, other: "Linear") -> "Linear":
        return self.plus(other, -1)

    def value(self, values: Mapping[int, int]) -> int:
        """A variable that has no value counts as 0."""
        return self.constant + sum(coefficient * values.get(variable, 0) for variable, coefficient in self.terms)

    @property
    def lowest(self) -> int:
        return self.constant + sum(coefficient for _, coefficient in self.terms if coefficient < 0)

    @property
    def highest(self) -> int:
        return self.constant + sum(coefficient for _, coefficient in self.terms if coefficient > 0)


ZERO = Linear(0)
ONE = Linear(1)

HARD = 0
"""The priority of a constraint that may not be dropped."""


class Constraint(NamedTuple):
    """`expression == 0`. A smaller priority matters more than any number of larger ones."""

    expression: Linear
    priority: int
    weight: int = 1  # the cost of dropping it, among constraints of its priority
