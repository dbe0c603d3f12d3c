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
    model = _Model(costs)
    for stage in _stages(costs, units):
        model.minimise(stage)
    # The last bits would take many stages, but few variables are still in doubt, and often none.
    undecided = model.undecided()
    ties = {equation: cost % units[-1] for equation, cost in costs.items() if equation.terms[0][0] in undecided}
    for stage in _stages(ties, [1 << bit for bit in reversed(range(units[-1].bit_length()))]):
        model.minimise(stage)
    return model.values


class _Model:
    """A problem that narrows, with an assignment that is always one of its solutions."""

    def __init__(self, costs: Costs) -> None:
        self.values = dict.fromkeys(variables_of(costs), 0)
        self._problem = pulp.LpProblem("ownership", pulp.LpMinimize)
        self._unknowns = {variable: self._binary(f"x{variable}") for variable in self.values}
        self._violated = {equation: self._indicator(equation, f"v{index}") for index, equation in enumerate(costs)}

    def minimise(self, costs: Costs) -> None:
        """Keep only the solutions that cost least."""
        objective = pulp.lpSum(cost * self._violated[equation] for equation, cost in costs.items())
        if self._cost(costs):
            self.values = self._best(objective)
        self._problem += objective <= self._cost(costs)

    def undecided(self) -> set[int]:
        """The variables on which the solutions disagree."""
        agreed = self.values
        while agreed:
            agreement = pulp.lpSum((2 * value - 1) * self._unknowns[variable] for variable, value in agreed.items())
            rival = self._best(agreement)
            if agreed.items() <= rival.items():
                break
            agreed = {variable: value for variable, value in agreed.items() if rival[variable] == value}
        return self.values.keys() - agreed.keys()

    def _best(self, objective: Any) -> dict[int, int]:
        self._problem.setObjective(objective)
        self._problem.solve(pulp.HiGHS(msg=False, gapRel=0, threads=1, mip_heuristic_run_feasibility_jump=False))
        if not self._problem.valid(1e-4):  # PuLP 3 and 4 report the status differently
            raise RuntimeError("HiGHS found no solution to a system that has one")
        return {variable: round(unknown.value()) for variable, unknown in self._unknowns.items()}

    def _binary(self, name: str) -> Any:
        return self._problem.add_variable(name, 0, 1, "Integer")

    def _indicator(self, equation: Linear, name: str) -> Any:
        """A variable that must be 1 for the equation not to hold."""
        violated = self._binary(name)
        total = pulp.lpSum(factor * self._unknowns[variable] for variable, factor in equation.terms) + equation.constant
        if equation.highest:
            self._problem += total - equation.highest * violated <= 0
        if equation.lowest:
            self._problem += total - equation.lowest * violated >= 0
        return violated

    def _cost(self, costs: Costs) -> int:
        return sum(cost for equation, cost in costs.items() if equation.value(self.values))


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
    if stage:
        yield stage
