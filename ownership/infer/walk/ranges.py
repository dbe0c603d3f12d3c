"""What is known of a number. A pointer is a number that is never negative."""

from functools import lru_cache
from math import inf

from msgspec import Struct

from ownership.ir.operations import Comparison

MIRRORED: dict[Comparison, Comparison] = {"==": "==", "!=": "!=", "<": ">", ">": "<", "<=": ">=", ">=": "<="}


WIDEST_EXACT = 16
"""A hull of nearby numbers, such as status codes, remembers which of them cannot occur."""
MOST_HOLES = 256
"""Further ones are forgotten, or the cost of a long `switch` would be quadratic."""


class Range(Struct, frozen=True, gc=False):
    low: float = -inf
    high: float = inf
    holes: frozenset[int] = frozenset()  # strictly between the two

    def admits(self, number: int) -> bool:
        return self.low <= number <= self.high and number not in self.holes

    def where(self, comparison: Comparison, number: int) -> "Range | None":
        """The part that passes a test, if any does."""
        low, high, holes = self.low, self.high, self.holes
        if comparison == "==":
            return Range(number, number) if low <= number <= high and number not in holes else None
        if comparison == "!=":
            if len(holes) >= MOST_HOLES and low < number < high:
                return self
            holes |= {number}
        if comparison in (">=", ">"):
            low = max(low, number + (comparison == ">"))
        if comparison in ("<=", "<"):
            high = min(high, number - (comparison == "<"))
        while low in holes:
            low += 1
        while high in holes:
            high -= 1
        if holes and not low < min(holes) <= max(holes) < high:
            holes = frozenset([hole for hole in holes if low < hole < high])
        return Range(low, high, holes) if low <= high else None

    def hull(self, other: "Range") -> "Range":
        if self == other:
            return self
        low, high = min(self.low, other.low), max(self.high, other.high)
        between = range(int(low), int(high)) if high - low <= WIDEST_EXACT else ()
        candidates = (0, *self.holes, *other.holes, *between)
        missing = (hole for hole in candidates if not self.admits(hole) and not other.admits(hole))
        return Range(low, high, frozenset(hole for hole in missing if low < hole < high))

    def widened(self, other: "Range") -> "Range":
        """A hull whose moving ends keep only their sign, so that a loop cannot move them for ever."""
        hull = self.hull(other)
        low, high = hull.low, hull.high
        if low < self.low:
            low = -inf if low < 0 else min(low, 1)
        if high > self.high:
            high = inf if high > 0 else max(high, -1)
        return Range(low, high, hull.holes)


@lru_cache(maxsize=1024)
def exactly(number: int) -> Range:
    return Range(number, number)


ANY = Range()
NULL = exactly(0)
POINTER = Range(0, inf)
POSITIVE = Range(1, inf)
NONZERO = Range(holes=frozenset([0]))
