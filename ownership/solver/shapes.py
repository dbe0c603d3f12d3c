"""Independent parts of a system, and the form in which equal parts are recognised."""

from collections.abc import Iterable, Mapping, Sequence

from ownership.solver.linear import Linear


def components(expressions: Sequence[Linear]) -> list[list[int]]:
    """The indices of the expressions, grouped by shared variables. Groups and their members are in order."""
    users: dict[int, list[int]] = {}
    for index, expression in enumerate(expressions):
        for variable, _ in expression.terms:
            users.setdefault(variable, []).append(index)
    seen = [False] * len(expressions)
    groups = []
    for first in range(len(expressions)):
        if seen[first]:
            continue
        seen[first] = True
        group = [first]
        for index in group:
            for variable, _ in expressions[index].terms:
                for user in users.pop(variable, ()):
                    if not seen[user]:
                        seen[user] = True
                        group.append(user)
        groups.append(sorted(group))
    return groups


def variables_of(expressions: Iterable[Linear]) -> list[int]:
    return sorted({variable for expression in expressions for variable, _ in expression.terms})


def numbering(expressions: Iterable[Linear]) -> dict[int, int]:
    """Each variable's position among them all. It keeps their order, and so the tie-breaks."""
    return {variable: number for number, variable in enumerate(variables_of(expressions))}


def renumbered(expression: Linear, numbers: Mapping[int, int]) -> Linear:
    return Linear(expression.constant, tuple([(numbers[variable], factor) for variable, factor in expression.terms]))
