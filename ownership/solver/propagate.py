"""What equations imply at a glance: constants, equalities and complements."""

from collections.abc import Iterable

from ownership.solver.linear import ONE, ZERO, Linear


class Substitution:
    """The consequences of the equations assumed so far. Each bound variable is `0`, `1`, `x` or `1 - x`."""

    def __init__(self) -> None:
        self.bound: dict[int, Linear] = {}  # in terms of unbound variables only
        self._followers: dict[int, list[int]] = {}  # unbound variable -> those bound to it
        self._waiting: dict[int, set[Linear]] = {}  # unbound variable -> equations to revisit once it is bound

    def apply(self, expression: Linear) -> Linear:
        constant, terms = expression.constant, dict[int, int]()
        for variable, factor in expression.terms:
            image = self.bound.get(variable)
            if image is None:
                terms[variable] = terms.get(variable, 0) + factor
                continue
            constant += factor * image.constant
            for other, sign in image.terms:
                terms[other] = terms.get(other, 0) + factor * sign
        return Linear(constant, tuple(sorted([term for term in terms.items() if term[1]])))

    def assume(self, equations: Iterable[Linear]) -> bool:
        """Take each to equal 0. False means a contradiction, after which this object is of no use.

        True does not prove that there is a solution: only a search can.
        """
        pending = list(equations)
        while pending:
            original = pending.pop()
            equation = self.apply(original)
            if equation == ZERO:
                continue
            if not equation.lowest <= 0 <= equation.highest:
                return False
            if forced := _forced(equation):
                pending.append(original)
                for variable, value in forced:
                    pending += self._bind(variable, value)
            elif len(equation.terms) == 2:
                pending += self._merge(equation)
            else:
                for variable, _ in equation.terms:
                    self._waiting.setdefault(variable, set()).add(original)
        return True

    def _merge(self, equation: Linear) -> set[Linear]:
        """Two terms of which neither is forced are `x == y` or `x + y == 1`."""
        (kept, first), (merged, second) = sorted(equation.terms, key=self._popularity, reverse=True)
        return self._bind(merged, Linear(1, ((kept, -1),)) if first == second else Linear.of(kept))

    def _popularity(self, term: tuple[int, int]) -> int:
        return len(self._followers.get(term[0], ()))

    def _bind(self, variable: int, image: Linear) -> set[Linear]:
        """Returns the equations that may now say more."""
        self.bound[variable] = image
        followers = self._followers.pop(variable, [])
        for follower in followers:
            self.bound[follower] = self.apply(self.bound[follower])
        for leader, _ in image.terms:
            self._followers.setdefault(leader, []).extend([variable, *followers])
        return self._waiting.pop(variable, set())


def _forced(equation: Linear) -> list[tuple[int, Linear]]:
    """The variables whose other value would put 0 out of the sum's reach."""
    lowest, highest = equation.lowest, equation.highest
    forced = []
    for variable, factor in equation.terms:
        if abs(factor) > highest:
            forced.append((variable, ONE if factor > 0 else ZERO))
        elif abs(factor) > -lowest:
            forced.append((variable, ZERO if factor > 0 else ONE))
    return forced
