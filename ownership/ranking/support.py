"""Decide, over the whole program, whether each belief gives way or the places that conflict with it do.

A *dissent* is a function's violation that rests on some beliefs, and that the replay has not settled. Either that
function is wrong, or one of those beliefs is. The solver gives up the cheapest set of beliefs and blames the dissents
that are left. So a dissent that a weak belief explains is not held against the sound ones beside it.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import count
from typing import NamedTuple

from ownership.findings.beliefs import Belief, Provenance
from ownership.findings.claims import Claim
from ownership.ir.types import Location, plain_name
from ownership.solver.linear import Constraint, Linear
from ownership.solver.solve import solve

# What each choice costs. Every function that bears a belief out adds 1 to the cost of giving that up.
BLAME = 2  # to call one function wrong
GIVE_UP = 3  # to call a belief wrong: more than one dissent, since the belief was read from the code too


class Standing(NamedTuple):
    """How a belief has fared."""

    belief: Belief
    agreeing: int  # the functions that bear it out
    dissenting: int  # those that conflict with it, and are not explained by another belief that gave way
    gave_way: Belief | None  # itself, or a belief that it was derived from
    is_evident: bool = False  # the code of its function shows it, so it never gives way


class Support:
    """The standing of every belief, given the claims that the replay has not settled."""

    def __init__(self, provenance: Provenance, unsettled: Iterable[Claim]) -> None:
        self._provenance = provenance
        common: dict[tuple[str, Location], tuple[Belief, ...]] = {}  # to all the claims at one place
        for claim in (each for each in unsettled if each.is_definite):
            place = plain_name(claim.function), claim.note.at
            common[place] = tuple(each for each in common.get(place, claim.beliefs) if each in claim.beliefs)
        dissents = sorted({(function, beliefs) for (function, _), beliefs in common.items()})
        self._given_up = self._cheapest(dissents)
        self._dissenting: dict[Belief, set[str]] = defaultdict(set)
        for function, beliefs in dissents:
            for belief in self._given_up.intersection(beliefs) or beliefs:
                self._dissenting[belief].add(function)

    def of(self, belief: Belief) -> Standing:
        gave_way = next((each for each in self._lineage(belief) if each in self._given_up), None)
        agreeing, is_evident = self._provenance.agreeing[belief], belief in self._provenance.evident
        return Standing(belief, agreeing, len(self._dissenting[belief]), gave_way, is_evident)

    def _lineage(self, belief: Belief) -> list[Belief]:
        """A belief, and those about the callees from which it was derived. Doubt thus passes through wrappers."""
        found = [belief]
        for each in found:  # it grows
            grounds = () if each.slot else self._provenance.grounds.get(each.subject, ())
            found += [other for other in grounds if other.topic is belief.topic and other not in found]
        return found

    def _cheapest(self, dissents: list[tuple[str, tuple[Belief, ...]]]) -> set[Belief]:
        """The beliefs to give up. A variable is 1 for a belief that is given up, and a dissent needs one such."""
        uses = Counter(
            belief for _, beliefs in dissents for belief in beliefs if belief not in self._provenance.evident
        )
        costs = {belief: GIVE_UP + self._provenance.agreeing[belief] for belief in sorted(uses)}
        # A belief that costs more than all its dissents is never given up, and needs no variable.
        variables = {belief: n for n, belief in enumerate(costs) if costs[belief] < BLAME * uses[belief]}
        choices = Counter(tuple(variables[each] for each in beliefs if each in variables) for _, beliefs in dissents)
        constraints = [Constraint(Linear.of(variable), 1, costs[belief]) for belief, variable in variables.items()]
        slack = count(len(costs))
        constraints += (Constraint(_any_of(each, slack), 1, BLAME * n) for each, n in sorted(choices.items()) if each)
        values = solve(constraints).values
        return {belief for belief, variable in variables.items() if values[variable]}


def _any_of(variables: tuple[int, ...], slack: Iterator[int]) -> Linear:
    """An expression that can be zero just when some variable is 1. Slack variables absorb the others."""
    return Linear(-1, (*((each, 1) for each in sorted(variables)), *((next(slack), -1) for _ in variables[1:])))
