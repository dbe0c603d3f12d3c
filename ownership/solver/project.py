"""What a solved system asks of some of its variables, said with constants and equalities alone."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from ownership.solver.linear import Constraint, Linear
from ownership.solver.propagate import Substitution
from ownership.solver.shapes import components, numbering, renumbered
from ownership.solver.solve import Solution, solve

MOST_ENTANGLED = 8
"""Boundary variables tied together by sums are tried in every combination, so any beyond this many are fixed."""


class Projection(NamedTuple):
    fixed: dict[int, int]
    equal: list[tuple[int, int]]  # each variable that is not fixed, after the lowest that it equals


def project(constraints: Sequence[Constraint], solution: Solution, boundary: Iterable[int]) -> Projection:
    """Every assignment of the boundary that satisfies the result extends to a solution of the kept constraints.

    A variable, or a class of equal ones, is left open if it can be flipped whatever the rest of the
    boundary is. The others are constant or in some more complex relation, and keep the solution's values.
    """
    dropped = set(solution.dropped)
    kept = [constraint.expression for index, constraint in enumerate(constraints) if index not in dropped]
    substitution = Substitution()
    substitution.assume(kept)
    images = {variable: substitution.apply(Linear.of(variable)) for variable in sorted(set(boundary))}
    followers: dict[int, list[int]] = {}
    for variable, image in images.items():
        for leader, _ in image.terms:
            followers.setdefault(leader, []).append(variable)

    values = dict.fromkeys([*images, *followers], 0) | solution.values
    remaining = [equation for equation in map(substitution.apply, kept) if equation.terms] if followers else []
    fixed = {variable: values[variable] for variable in images}
    equal = []
    for leaders in _open_classes(remaining, set(followers), values):
        lowest, *others = sorted(variable for leader in leaders for variable in followers[leader])
        if all(values[other] == values[lowest] for other in others):  # complements cannot be said
            equal += [(lowest, other) for other in others]
            for variable in (lowest, *others):
                del fixed[variable]
    return Projection(fixed, sorted(equal))


def _open_classes(equations: list[Linear], boundary: set[int], values: dict[int, int]) -> list[list[int]]:
    """The groups of boundary variables that always flip together, and always can."""
    classes = []
    unconstrained = set(boundary)
    for members in components(equations):
        numbers = numbering(equations[index] for index in members)
        entangled = [variable for variable in numbers if variable in boundary]
        if not entangled:
            continue
        unconstrained.difference_update(entangled)
        tried, excess = entangled[:MOST_ENTANGLED], entangled[MOST_ENTANGLED:]
        part = [equations[index] for index in members] + [_equals(variable, values[variable]) for variable in excess]
        shape = tuple(renumbered(equation, numbers) for equation in part)
        for flip in _flips(shape, tuple(numbers[variable] for variable in tried)):
            classes.append([variable for bit, variable in enumerate(tried) if flip >> bit & 1])
    return classes + [[variable] for variable in unconstrained]


@lru_cache(maxsize=1 << 12)
def _flips(equations: tuple[Linear, ...], boundary: tuple[int, ...]) -> list[int]:
    """The open classes as masks, in which bit `i` stands for `boundary[i]`."""
    rows = [
        row
        for row in range(1 << len(boundary))
        if _satisfiable([*equations, *(_equals(variable, row >> bit & 1) for bit, variable in enumerate(boundary))])
    ]
    classes: dict[tuple[int, ...], int] = {}
    for bit in range(len(boundary)):
        column = tuple(row >> bit & 1 for row in rows)
        classes[column] = classes.get(column, 0) | 1 << bit
    return [mask for mask in classes.values() if {row ^ mask for row in rows} == set(rows)]


def _satisfiable(equations: list[Linear]) -> bool:
    substitution = Substitution()
    if not substitution.assume(equations):
        return False
    remaining = [Constraint(equation, 1) for equation in map(substitution.apply, equations) if equation.terms]
    return not solve(remaining).dropped


def _equals(variable: int, value: int) -> Linear:
    return Linear(-value, ((variable, 1),))
