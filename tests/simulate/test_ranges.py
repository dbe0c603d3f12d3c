"""Ranges against the sets of integers that they stand for."""

import operator
from itertools import combinations, product
from math import inf

import pytest

from ownership.ir.operations import COMPARISONS
from ownership.symbolic.ranges import AGAINST_ZERO, Range

NUMBERS = range(-30, 31)  # well beyond every finite end below


def small_ranges():
    for low, high in product([-inf, -2, -1, 0, 1, 2], [-2, -1, 0, 1, 2, inf]):
        inside = [each for each in range(-2, 3) if low < each < high]
        for count in range(3 if low <= high else 0):
            yield from (Range(low, high, frozenset(holes)) for holes in combinations(inside, count))


FAR = [Range(each, each) for each in (-20, 13, 14, 15, 16)] + [Range(low=20), Range(high=-20)]
SETS = {
    each: {number for number in NUMBERS if each.low <= number <= each.high} - each.holes
    for each in [*small_ranges(), *FAR]
}
PAIRS = list(product(SETS, repeat=2))


def members(known):
    assert all(known.low < each < known.high for each in known.holes)
    return set(filter(known.has, NUMBERS))


def test_has():
    assert {each: members(each) for each in SETS} == SETS


def test_is_within():
    for one, other in PAIRS:
        assert one.is_within(other) == (SETS[one] <= SETS[other]), (one, other)


def test_meet_is_the_intersection():
    for one, other in PAIRS:
        met = one.meet(other)
        assert (met and members(met)) == (SETS[one] & SETS[other] or None), (one, other)


def test_join_holds_the_union_and_knows_when_it_holds_no_more():
    for one, other in PAIRS:
        joined, union = members(one.join(other)), SETS[one] | SETS[other]
        assert joined >= union, (one, other)
        assert one.joins_exactly(other) == (joined == union), (one, other)


@pytest.mark.parametrize("by", [-3, 0, 1])
def test_shifted(by):
    for known, numbers in SETS.items():
        assert {each for each in NUMBERS if known.shifted(by).has(each + by)} == numbers, known


def test_negated():
    for known, numbers in SETS.items():
        assert members(known.negated()) == set(map(operator.neg, numbers)), known


@pytest.mark.parametrize("comparison", COMPARISONS)
def test_against_zero(comparison):
    assert members(AGAINST_ZERO[comparison]) == {each for each in NUMBERS if COMPARISONS[comparison](each, 0)}
