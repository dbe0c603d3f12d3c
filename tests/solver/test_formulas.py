"""Simplified formulas, and Z3's answers, against brute force."""

import itertools
import math
import operator
import random

import pytest

from ownership.ir.operations import COMPARISONS
from ownership.solver import satisfy as module
from ownership.solver.formulas import Formulas
from ownership.solver.satisfy import Failure, Witness, satisfy

VALUES = range(-2, 3)
ARITHMETIC = {"+": operator.add, "-": operator.sub}


class Generator(random.Random):
    """Each formula comes with a function that computes it directly."""

    def start(self):
        self.formulas = Formulas()
        self.variables = [self.formulas.variable(name, VALUES[0], VALUES[-1]) for name in "abc"]
        return self.condition(4)

    def number(self, depth):
        match self.randrange(4 if depth else 2):
            case 0:
                constant = self.choice(VALUES)
                return constant, lambda values: constant
            case 1:
                position = self.randrange(3)
                return self.variables[position], lambda values: values[position]
            case 2:
                sign, (a, f), (b, g) = self.choice("+-"), self.number(depth - 1), self.number(depth - 1)
                return self.formulas.compute(sign, a, b), lambda values: ARITHMETIC[sign](f(values), g(values))
        (test, h), (a, f), (b, g) = self.condition(depth - 1), self.number(depth - 1), self.number(depth - 1)
        return self.formulas.choice(test, a, b), lambda values: f(values) if h(values) else g(values)

    def condition(self, depth):
        kind = self.randrange(4) if depth else 0
        if kind == 0:
            sign, (a, f), (b, g) = self.choice(list(COMPARISONS)), self.number(depth), self.number(depth)
            return self.formulas.compare(a, sign, b), lambda values: COMPARISONS[sign](f(values), g(values))
        (a, f), (b, g) = self.condition(depth - 1), self.condition(depth - 1)
        if kind == 1:
            return self.formulas.both(a, b), lambda values: f(values) and g(values)
        if kind == 2:
            return self.formulas.either([a, b]), lambda values: f(values) or g(values)
        return self.formulas.negation(a), lambda values: not f(values)


@pytest.mark.parametrize("seed", range(100))
def test_random_conditions(seed):
    generator = Generator(seed)
    condition, compute = generator.start()
    every = list(itertools.product(VALUES, repeat=3))
    for values in every:
        assert Witness(dict(zip(generator.variables, values, strict=True))).holds(condition) == compute(values)
    answer = satisfy(condition)
    assert answer.holds(condition) if any(map(compute, every)) else answer is Failure.IMPOSSIBLE


def test_the_arms_of_a_test_rejoin():
    formulas = Formulas()
    before, test = formulas.flag(), formulas.flag()
    assert formulas.either([formulas.both(before, test), formulas.both(before, formulas.negation(test))]) is before


def test_what_is_not_linear_is_equal_to_itself():
    formulas = Formulas()
    a, b = formulas.variable(), formulas.variable()
    assert formulas.compare(formulas.compute("*", a, b), "!=", formulas.compute("*", a, b)) is False
    assert satisfy(formulas.compare(formulas.compute("&", a, 7), ">", 7)) is Failure.IMPOSSIBLE


@pytest.mark.parametrize("number", [-257, -129, -3, 0, 5, 127, 128, 255, 256, 1000])
def test_remainders_and_narrow_types(number):
    formulas = Formulas()
    x = formulas.variable()
    expected = {
        formulas.compute("%", x, 7): int(math.fmod(number, 7)),
        formulas.compute("&", x, 7): number & 7,
        formulas.narrowed(x, -128, 127): int.from_bytes([number & 255], signed=True),
    }
    wrong = formulas.either(formulas.compare(term, "!=", value) for term, value in expected.items())
    assert satisfy(formulas.both(formulas.compare(x, "==", number), wrong)) is Failure.IMPOSSIBLE


def test_too_much_effort_decides_nothing(monkeypatch):
    monkeypatch.setattr(module, "MOST_EFFORT", 1)
    formulas = Formulas()
    a, b = formulas.variable(), formulas.variable()
    assert satisfy(formulas.both(formulas.compare(a, "<", b), formulas.compare(b, "<", a))) is Failure.UNDECIDED
