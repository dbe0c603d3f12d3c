"""Sets of integers: an interval, less a few points."""

from __future__ import annotations

from functools import lru_cache
from math import inf

from msgspec import Struct

from ownership.ir.operations import Comparison
from ownership.symbolic import limits


class Range(Struct, frozen=True, gc=False):
    low: float = -inf
    high: float = inf
    holes: frozenset[int] = frozenset()  # all strictly inside

    def has(self, number: int) -> bool:
        return self.low <= number <= self.high and number not in self.holes

    def shifted(self, by: int) -> Range:
        if not by:
            return self
        return Range(self.low + by, self.high + by, self.holes and frozenset([hole + by for hole in self.holes]))

    def negated(self) -> Range:
        return Range(-self.high, -self.low, self.holes and frozenset([-hole for hole in self.holes]))

    def is_within(self, other: Range) -> bool:
        if self.low < other.low or other.high < self.high:
            return False
        return other.holes <= self.holes or not any(map(self.has, other.holes))

    def fits(self, low: int, high: int, presumed: bool) -> bool:
        """Whether a conversion to a type with these bounds changes no value.

        If that is `presumed`, only a bound that is known counts, or a test that has let negative numbers through.
        """
        if not presumed:
            return low <= self.low and self.high <= high
        if self.high < inf:
            return low <= self.high <= high and (low <= self.low or -inf == self.low < low < 0)
        return self.low == -inf or low <= self.low <= high

    def converted(self, low: int, high: int) -> Range:
        """The values after a conversion to a type with these bounds. A change of sign keeps its order."""
        period = high - low + 1
        if low == 0 and self.high < 0 and (negative := self.meet(Range(-period // 2))):
            return negative.shifted(period)
        if low < 0 and self.is_within(Range(high + 1, period - 1)):
            return self.shifted(-period)
        return Range(low, high)

    def meet(self, other: Range) -> Range | None:
        """The intersection of two ranges, or None if it is empty."""
        if self is ALL or other is ALL:
            return other if self is ALL else self
        low = other.low if other.low > self.low else self.low  # `max` takes five times as long
        high = other.high if other.high < self.high else self.high
        holes = self.holes | other.holes if self.holes and other.holes else self.holes or other.holes
        if holes:
            while low in holes:
                low += 1
            while high in holes:
                high -= 1
            if not low < min(holes) <= max(holes) < high:
                holes = frozenset([hole for hole in holes if low < hole < high])
        return Range(low, high, holes) if low <= high else None

    def where(self, comparison: Comparison, number: int) -> Range | None:
        """The part of this range that passes a comparison with a number, or None if no part does."""
        if comparison == "!=" and len(self.holes) >= limits.MAX_HOLES and self.low < number < self.high:
            return self
        return self.meet(AGAINST_ZERO[comparison].shifted(number))

    def join(self, other: Range) -> Range:
        """The union of two ranges. It includes the numbers between them if there are too many to list as holes."""
        if self == other:
            return self
        first, last = self._between(other)
        between = range(int(first), int(last)) if 0 < last - first <= limits.WIDEST_EXACT else ()
        low, high = min(self.low, other.low), max(self.high, other.high)
        # Zero stays out if neither range has it, however far apart they are, since null and divisor checks rest on it.
        missing = (hole for hole in (0, *self.holes, *other.holes, *between) if not (self.has(hole) or other.has(hole)))
        return Range(low, high, frozenset([hole for hole in missing if low < hole < high]))

    def widened(self, other: Range) -> Range:
        """A join in which a bound that moves keeps only its sign, so that a loop reaches a fixed point."""
        joined = self.join(other)
        low, high = joined.low, joined.high
        if low < self.low:
            low = -inf if low < 0 else min(low, 1)
        if high > self.high:
            high = inf if high > 0 else max(high, -1)
        return Range(low, high, joined.holes)

    def joins_exactly(self, other: Range) -> bool:
        """Whether `join` adds no number that is in neither range, as far as their bounds tell."""
        low, high = self._between(other)
        return high - low <= limits.WIDEST_EXACT

    def _between(self, other: Range) -> tuple[float, float]:
        """The numbers that lie between two ranges, as a half-open interval. It is empty if they touch."""
        return min(self.high, other.high) + 1, max(self.low, other.low)


@lru_cache(maxsize=1024)
def exactly(number: int) -> Range:
    return Range(int(number), int(number))  # `int` strips a `terms.Zero`, a 0 that carries its history


ALL, ZERO, NONZERO, NATURAL = Range(), Range(0, 0), Range(holes=frozenset({0})), Range(low=0)
POSITIVE = Range(low=1)
NULL = ZERO  # of a pointer

AGAINST_ZERO: dict[Comparison, Range] = {
    "==": ZERO,
    "!=": NONZERO,
    "<": Range(high=-1),
    "<=": Range(high=0),
    ">": POSITIVE,
    ">=": NATURAL,
}
