"""The best assignment of 0-1 variables under prioritised constraints.

The best drops the least weight, priority by priority; then sets the fewest variables; then has a 0
at the first variable where two differ. Exactly one assignment is best, so the answer does not
depend on which of these steps found it:

1. Split into connected components, and look each up by its shape.
2. Assume as many whole priorities as agree with each other, merging equalities and propagating constants.
3. Split what is left, and enumerate each part that is small or thin enough.
4. In any other part, settle the equations that outweigh their neighbours, and go back to 3.
5. Give the rest to the ILP.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from ownership.isolation.calls import isolated
from ownership.solver import enumeration
from ownership.solver.costs import Costs, dominant, merged, price
from ownership.solver.linear import HARD, Constraint
from ownership.solver.propagate import Substitution
from ownership.solver.shapes import components, numbering, renumbered


class Solution(NamedTuple):
    values: dict[int, int]  # of every variable that appears
    dropped: list[int]  # the indices of the violated constraints, in order
    component: list[int]  # for each constraint, its connected component by shared variables


class Infeasible(Exception):
    """No assignment satisfies all the hard constraints."""


def solve(constraints: Sequence[Constraint]) -> Solution:
    """Weights must be positive. Raises `WorkerError` if HiGHS crashes or hangs."""
    expressions = [constraint.expression for constraint in constraints]
    solution = Solution({}, [], [0] * len(constraints))
    for component, members in enumerate(components(expressions)):
        numbers = numbering(expressions[index] for index in members)
        shape = []
        for index in members:
            expression, priority, weight = constraints[index]
            shape.append(Constraint(renumbered(expression, numbers), priority, weight))
            solution.component[index] = component
        values, dropped = _solve_shape(tuple(shape), len(numbers))
        solution.values.update(zip(numbers, values, strict=True))
        solution.dropped.extend(members[position] for position in dropped)
    solution.dropped.sort()
    if broken := [index for index in solution.dropped if constraints[index].priority == HARD]:
        raise Infeasible(f"the hard constraints cannot all hold: at best, those at {broken} are violated")
    return solution


@lru_cache(maxsize=1 << 14)
def _solve_shape(constraints: tuple[Constraint, ...], variables: int) -> tuple[list[int], list[int]]:
    """The values of `range(variables)`, and the positions of the constraints that they violate."""
    costs, units = price(constraints, variables)
    assumed = sorted({constraint.priority for constraint in constraints})
    while True:
        substitution = _assume(constraints, assumed)
        values = _cheapest(costs, units, substitution)
        dropped = [index for index, constraint in enumerate(constraints) if constraint.expression.value(values)]
        if not any(constraints[index].priority in assumed for index in dropped):
            return [values[variable] for variable in range(variables)], dropped
        assumed.pop()  # they disagree after all, in a way that propagation could not see


def _assume(constraints: Sequence[Constraint], priorities: list[int]) -> Substitution:
    """What follows from the leading priorities. The first to contradict them is cut from the list, with the rest."""
    substitution = Substitution()
    for position, priority in enumerate(priorities):
        if not substitution.assume(each.expression for each in constraints if each.priority == priority):
            del priorities[position:]
            return _assume(constraints, priorities)
    return substitution


def _cheapest(costs: Costs, units: Sequence[int], assumed: Substitution) -> dict[int, int]:
    """The cheapest assignment among those that agree with what is assumed."""
    values: dict[int, int] = {}
    settled = Substitution()
    pending = _parts(costs, assumed)
    while pending:
        part = pending.pop()
        if (found := enumeration.cheapest(part)) is not None:
            values |= found
        elif certain := dominant(part):
            settled.assume(certain)
            pending += _parts(part, settled)
        else:
            values |= isolated(_ask_highs, (part, units))
    for substitution in (settled, assumed):
        values |= {variable: image.value(values) for variable, image in substitution.bound.items()}
    return values


def _ask_highs(question: tuple[Costs, Sequence[int]]) -> dict[int, int]:
    from ownership.solver import ilp  # PuLP is slow to import, and only a worker needs it

    return ilp.cheapest(*question)


def _parts(costs: Costs, substitution: Substitution) -> list[Costs]:
    costs = merged((substitution.apply(equation), cost) for equation, cost in costs.items())
    equations = list(costs)
    return [{equations[index]: costs[equations[index]] for index in group} for group in components(equations)]
