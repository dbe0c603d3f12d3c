"""The solver and the projection, against brute force on seeded random systems."""

import itertools
import random

import pytest

from ownership.solver import enumeration, ilp
from ownership.solver import solve as solving
from ownership.solver.costs import price
from ownership.solver.linear import HARD, ONE, ZERO, Constraint, Linear
from ownership.solver.project import MOST_ENTANGLED, project
from ownership.solver.shapes import numbering, renumbered, variables_of
from ownership.solver.solve import Infeasible, solve


def equation(constant, **factors):
    """`equation(-1, a=1, b=1)` is `a + b == 1`, where `a` is variable 0."""
    return Linear(constant, tuple(sorted((ord(name) - ord("a"), factor) for name, factor in factors.items())))


def random_system(rng, variables=7, size=12, priorities=(HARD, 1, 1, 2, 2, 3, 5), widths=(0, 1, 1, 2, 2, 2, 3, 3, 4)):
    names = rng.sample(range(10 * variables), variables)
    system = []
    for _ in range(rng.randint(size // 4, size)):
        chosen = rng.sample(names, rng.choice(widths))
        terms = tuple(sorted((variable, rng.choice([1, 1, 1, -1, -1, -1, 2, -2, 3])) for variable in chosen))
        reachable = sum(factor * rng.randint(0, 1) for _, factor in terms)
        constant = -reachable if rng.random() < 0.9 else rng.randint(-2, 2)
        system.append(Constraint(Linear(constant, terms), rng.choice(priorities), rng.choice([1, 1, 1, 2, 3, 1000])))
    return system


def assignments(variables):
    return (dict(zip(variables, bits, strict=True)) for bits in itertools.product((0, 1), repeat=len(variables)))


def brute_force(system):
    priorities = sorted({constraint.priority for constraint in system})

    def badness(values):
        violated = [constraint for constraint in system if constraint.expression.value(values)]
        weights = [sum(each.weight for each in violated if each.priority == priority) for priority in priorities]
        return weights, sum(values.values()), list(values.values())

    return min(assignments(variables_of(constraint.expression for constraint in system)), key=badness)


def assert_best(system):
    best = brute_force(system)
    dropped = [index for index, constraint in enumerate(system) if constraint.expression.value(best)]
    if any(system[index].priority == HARD for index in dropped):
        with pytest.raises(Infeasible):
            solve(system)
    else:
        assert solve(system)[:2] == (best, dropped), system


@pytest.fixture(autouse=True)
def _empty_cache():
    solving._solve_shape.cache_clear()


@pytest.mark.parametrize("seed", range(4))
def test_agrees_with_brute_force(seed):
    rng = random.Random(seed)
    for _ in range(250):
        assert_best(random_system(rng))


def test_agrees_with_brute_force_without_enumeration(monkeypatch):
    monkeypatch.setattr(enumeration, "MOST_NEIGHBOURS", -1)
    rng = random.Random(4)
    for _ in range(150):
        assert_best(random_system(rng))


def test_the_ilp_alone_agrees_with_brute_force():
    rng = random.Random(5)
    for _ in range(60):
        system = random_system(rng)
        numbers = numbering(constraint.expression for constraint in system)
        system = [each._replace(expression=renumbered(each.expression, numbers)) for each in system]
        assert ilp.cheapest(*price(system, len(numbers))) == brute_force(system), system


def test_the_ilp_agrees_with_enumeration_beyond_brute_force():
    rng = random.Random(6)
    for _ in range(5):
        system = random_system(rng, variables=30, size=50, priorities=(1, 2, 3), widths=(1, 2, 2, 3))
        numbers = numbering(constraint.expression for constraint in system)
        system = [each._replace(expression=renumbered(each.expression, numbers)) for each in system]
        assert ilp.cheapest(*price(system, len(numbers))) == solve(system).values


def test_one_priority_outweighs_any_amount_of_the_next():
    system = [Constraint(equation(0, a=1), 2, 10**9), Constraint(equation(-1, a=1), 1)]
    assert solve(system)[:2] == ({0: 1}, [0])


def test_a_conflict_that_propagation_cannot_see():
    odd_cycle = [equation(-2, a=1, b=1, c=1, d=1), equation(-1, a=1, b=1, c=1, d=1), equation(-1, e=1)]
    assert_best([*(Constraint(each, 1) for each in odd_cycle), Constraint(equation(0, a=1, e=-1), 1)])


def test_components():
    system = [equation(0, a=1, b=-1), ZERO, equation(0, c=1), ONE, equation(0, b=1, d=1)]
    solution = solve([Constraint(each, 1) for each in system])
    assert solution.component == [0, 1, 2, 3, 0]
    assert solution.dropped == [3]


def test_a_long_chain_breaks_at_its_weakest_link():
    links = [Constraint(Linear.of(n).minus(Linear.of(n + 1)), 1, 1 if n == 1234 else 2) for n in range(3000)]
    ends = [Constraint(Linear.of(0).minus(ONE), HARD), Constraint(Linear.of(3000), HARD)]
    assert solve(links + ends).dropped == [1234]


@pytest.mark.parametrize("seed", range(3))
def test_projection_is_sound_and_leaves_free_variables_open(seed):
    rng = random.Random(seed)
    for _ in range(250):
        system = random_system(rng, size=5, priorities=(1, 2), widths=(1, 2, 2, 3, 3, 4, 5))
        solution = solve(system)
        variables = sorted([*solution.values, 999])
        boundary = [variable for variable in variables if rng.random() < 0.5]
        kept = [each.expression for index, each in enumerate(system) if index not in solution.dropped]
        possible = {
            tuple(values[variable] for variable in boundary)
            for values in assignments(variables)
            if not any(expression.value(values) for expression in kept)
        }
        fixed, equal = project(system, solution, boundary)

        assert fixed.items() <= solution.values.items()
        for values in assignments(boundary):
            if fixed.items() <= values.items() and all(values[a] == values[b] for a, b in equal):
                assert tuple(values.values()) in possible, system
        for position, variable in enumerate(boundary):
            if possible == {(*row[:position], 1 - row[position], *row[position + 1 :]) for row in possible}:
                assert variable not in {*fixed, *itertools.chain(*equal)}, system


@pytest.mark.parametrize(
    ("equations", "fixed", "equal"),
    [
        ([equation(0, a=1, x=-1), equation(0, x=1, b=-1), equation(-1, c=1)], {2: 1}, [(0, 1)]),
        ([equation(0, a=1, x=-1, y=-1), equation(0, b=1, x=-1, y=-1)], {}, [(0, 1)]),
        ([equation(0, a=1, b=-1, c=-1)], {0: 0, 1: 0, 2: 0}, []),
        ([equation(-1, a=1, b=1)], {0: 0, 1: 1}, []),
        ([equation(0, a=1, x=-1, y=-1)], {}, []),
    ],
)
def test_projection_examples(equations, fixed, equal):
    system = [Constraint(each, HARD) for each in equations]
    assert project(system, solve(system), [0, 1, 2]) == (fixed, equal)


def test_projection_of_a_wide_sum():
    boundary = range(MOST_ENTANGLED + 2)
    system = [Constraint(Linear(-1, tuple((variable, 1) for variable in boundary)), HARD)]
    solution = solve(system)
    assert project(system, solution, boundary) == (solution.values, [])


def test_the_ilp_breaks_ties_by_the_order_of_variables():
    system = [Constraint(Linear(-3, tuple((variable, 1) for variable in range(40))), HARD)]
    assert [variable for variable, value in solve(system).values.items() if value] == [37, 38, 39]
