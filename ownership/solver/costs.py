"""Priorities, weights and tie-breaks as one number for each equation: the cost of violating it."""

from collections.abc import Iterable, Sequence
from math import gcd

from ownership.solver.linear import Constraint, Linear

Costs = dict[Linear, int]
"""What it costs when each expression is not 0."""


def price(constraints: Sequence[Constraint], variables: int) -> tuple[Costs, list[int]]:
    """Costs under which the best assignment of `range(variables)` is the one cheapest, and the unit of each level.

    A cost is a number in mixed radix, with a digit for each level: the priorities, then the count
    of variables set. No level's total reaches the unit of the one above. Below the last unit, each
    variable has a bit of its own, which breaks all remaining ties.
    """
    totals: dict[int, int] = {}
    for constraint in constraints:
        totals[constraint.priority] = totals.get(constraint.priority, 0) + constraint.weight
    units = [1 << variables]
    ties = [(Linear.of(variable), units[0] + (units[0] >> variable + 1)) for variable in range(variables)]
    unit_of, unit = {}, units[0] * (variables + 1)
    for priority in sorted(totals, reverse=True):
        unit_of[priority] = unit
        units.append(unit)
        unit *= totals[priority] + 1
    priced = [(expression, weight * unit_of[priority]) for expression, priority, weight in constraints]
    return merged([*priced, *ties]), units[::-1]


def merged(priced: Iterable[tuple[Linear, int]]) -> Costs:
    """Add up the costs of equivalent equations, and leave out those that no assignment affects."""
    costs: Costs = {}
    for expression, cost in priced:
        if expression.terms and expression.lowest <= 0 <= expression.highest:
            divisor = gcd(*[factor for _, factor in expression.terms])
            if expression.constant % divisor == 0:
                equation = _divided(expression, divisor if expression.terms[0][1] > 0 else -divisor)
                costs[equation] = costs.get(equation, 0) + cost
    return costs


def _divided(expression: Linear, divisor: int) -> Linear:
    if divisor == 1:
        return expression
    terms = tuple([(variable, factor // divisor) for variable, factor in expression.terms])
    return Linear(expression.constant // divisor, terms)


def dominant(costs: Costs) -> list[Linear]:
    """Equations that the cheapest assignment satisfies, because flipping one variable would always pay.

    That holds of `x == 0`, `x == 1`, `x == y` and `x + y == 1` when they cost more than all else about `x`.
    """
    at_stake: dict[int, int] = {}
    for equation, cost in costs.items():
        for variable, _ in equation.terms:
            at_stake[variable] = at_stake.get(variable, 0) + cost
    return [
        equation
        for equation, cost in costs.items()
        if (len(equation.terms) == 1 or (len(equation.terms) == 2 and equation.lowest == -1 == -equation.highest))
        and any(2 * cost > at_stake[variable] for variable, _ in equation.terms)
    ]
