"""Whether two outcomes can apply to the same call."""

from collections.abc import Sequence

from ownership.ir.operations import COMPARISONS, Comparison
from ownership.spec.vocabulary import Path, Test


def can_hold(tests: Sequence[Test]) -> bool:
    """Each path, and each difference of two, is taken to vary by itself."""
    bounds: dict[object, list[tuple[Comparison, int]]] = {}
    for test in tests:
        subject, limit = (test.left, test.right) if isinstance(test.right, int) else ((test.left, test.right), 0)
        bounds.setdefault(subject, []).append((test.comparison, limit))
    return all(map(_can_meet, bounds.values()))


def is_null(path: Path, tests: Sequence[Test]) -> bool:
    return not can_hold([*tests, Test(path, "!=", 0)])


def _can_meet(bounds: list[tuple[Comparison, int]]) -> bool:
    """If any number does, one at or beside a limit does."""
    near = (limit + step for _, limit in bounds for step in (-1, 0, 1))
    return any(all(COMPARISONS[comparison](value, limit) for comparison, limit in bounds) for value in near)
