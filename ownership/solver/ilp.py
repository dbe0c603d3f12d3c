"""The cheapest assignment by integer linear programming: PuLP 3 or 4, with HiGHS in process."""

from collections.abc import Iterator, Sequence
from typing import Any

import pulp

from ownership.solver.costs import Costs
from ownership.solver.linear import Linear
from ownership.solver.shapes import variables_of

_LARGEST_OBJECTIVE = 1 << 16
"""Levels share an objective up to this size, at which the solver's tolerances still cannot hide one unit."""


def cheapest(costs: Costs, units: Sequence[int]) -> dict[int, int]:
    """Costs outgrow floating point, so their digits are minimised in stages, each held to its optimum after."""
    problem = pulp.LpProblem("ownership", pulp.LpMinimize)
    unknowns = {variable: problem.add_variable(f"x{variable}", 0, 1, "Integer") for variable in variables_of(costs)}
    violated = {equation: _indicator(problem, unknowns, equation, f"v{index}") for index, equation in enumerate(costs)}
    solver = pulp.HiGHS(msg=False, gapRel=0, threads=1, mip_heuristic_run_feasibility_jump=False)
    values = dict.fromkeys(unknowns, 0)
    for stage in _stages(costs, units):
        objective = pulp.lpSum(weight * violated[equation] for equation, weight in stage.items())
        if _cost(stage, values):
            problem.setObjective(objective)
            problem.solve(solver)
            if not problem.valid(1e-4):
                raise RuntimeError("HiGHS found no solution to a system that has one")
            values = {variable: round(unknown.value()) for variable, unknown in unknowns.items()}
        problem += objective <= _cost(stage, values)
    return values


def _indicator(problem: Any, unknowns: dict[int, Any], equation: Linear, name: str) -> Any:
    """A variable that must be 1 for the equation not to hold."""
    violated = problem.add_variable(name, 0, 1, "Integer")
    total = pulp.lpSum(factor * unknowns[variable] for variable, factor in equation.terms) + equation.constant
    if equation.highest:
        problem += total - equation.highest * violated <= 0
    if equation.lowest:
        problem += total - equation.lowest * violated >= 0
    return violated


def _stages(costs: Costs, units: Sequence[int]) -> Iterator[Costs]:
    """The digits of the costs, most significant first, as many at a time as fit one objective."""
    stage: Costs = {}
    for unit in units:
        level = {equation: cost // unit for equation, cost in costs.items() if cost >= unit}
        if not level:
            continue
        costs = {equation: cost % unit for equation, cost in costs.items() if cost % unit}
        radix = sum(level.values()) + 1
        if sum(stage.values()) * radix > _LARGEST_OBJECTIVE:
            yield stage
            stage = {}
        stage = {equation: stage.get(equation, 0) * radix + level.get(equation, 0) for equation in stage | level}
    yield stage


def _cost(costs: Costs, values: dict[int, int]) -> int:
    return sum(cost for equation, cost in costs.items() if equation.value(values))
