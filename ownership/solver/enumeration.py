"""The cheapest assignment by enumeration, one variable at a time (bucket elimination).

A variable is tried against every assignment of its neighbours only, and replaced by a table of its
best costs. So chains and trees of any length are as easy as tiny systems.
"""

from heapq import heapify, heappop, heappush
from operator import add
from typing import NamedTuple

from ownership.solver.costs import Costs
from ownership.solver.linear import Linear

MOST_NEIGHBOURS = 10
"""Past this, tables take longer than the ILP does."""


class _Table(NamedTuple):
    variables: list[int]
    costs: list[int]  # bit `i` of the index is the value of `variables[i]`


def cheapest(costs: Costs) -> dict[int, int] | None:
    """None if the system is too tangled to enumerate."""
    scopes = _plan(costs)
    if scopes is None:
        return None
    turn = {scope[0]: index for index, scope in enumerate(scopes)}
    buckets: list[list[_Table]] = [[] for _ in scopes]

    def file(table: _Table) -> None:
        if table.variables:
            buckets[min(map(turn.__getitem__, table.variables))].append(table)

    for equation, cost in costs.items():
        file(_tabulate(equation, cost))
    totals = []
    for scope, bucket in zip(scopes, buckets, strict=True):
        total = _add_up(bucket, scope)
        totals.append(total)
        file(_Table(scope[1:], list(map(min, total[::2], total[1::2]))))

    values: dict[int, int] = {}
    for scope, total in zip(reversed(scopes), reversed(totals), strict=True):
        row = sum(values[neighbour] << bit for bit, neighbour in enumerate(scope[1:], 1))
        values[scope[0]] = int(total[row + 1] < total[row])
    return values


def _plan(costs: Costs) -> list[list[int]] | None:
    """Each variable followed by its neighbours at the time it goes, taking the one with the fewest first."""
    neighbours: dict[int, set[int]] = {}  # each is among its own
    for equation in costs:
        variables = [variable for variable, _ in equation.terms]
        for variable in variables:
            neighbours.setdefault(variable, set()).update(variables)
    queue = [(len(near), variable) for variable, near in neighbours.items()]
    heapify(queue)
    scopes = []
    while queue:
        size, variable = heappop(queue)
        if size != len(neighbours.get(variable, ())):
            continue  # a stale entry
        near = neighbours.pop(variable) - {variable}
        if len(near) > MOST_NEIGHBOURS:
            return None
        scopes.append([variable, *near])
        for other in near:
            neighbours[other] |= near
            neighbours[other].remove(variable)
            heappush(queue, (len(neighbours[other]), other))
    return scopes


def _tabulate(equation: Linear, cost: int) -> _Table:
    sums = [equation.constant]
    for _, factor in equation.terms:
        sums += [value + factor for value in sums]
    return _Table([variable for variable, _ in equation.terms], [cost if value else 0 for value in sums])


def _add_up(tables: list[_Table], scope: list[int]) -> list[int]:
    total = [0] * (1 << len(scope))
    for variables, costs in tables:
        rows = [0]
        for variable in scope:
            step = 1 << variables.index(variable) if variable in variables else 0
            rows += [row + step for row in rows] if step else rows
        total = list(map(add, total, map(costs.__getitem__, rows)))
    return total
