"""What the simulation of a function yields: a model for its callers, and the faults that it ran into."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import NamedTuple

from msgspec import Struct

from ownership.symbolic.faults import KINDS, Breach, Culprit, Use
from ownership.symbolic.ranges import ZERO, Range
from ownership.symbolic.state import Need, State
from ownership.symbolic.terms import Sort, Term

MOST_INNER = 3
"""How many of a callee's assumptions a warning tells. Of its callees', it tells one fewer."""

Guard = dict[Term, Range]


class Demand(Struct, frozen=True):
    """A test that a function leaves to its callers: PREfix's constraint."""

    guard: Guard
    use: Use
    certain: bool  # nothing but the guard decides whether the step is reached


class Fault(NamedTuple):
    """One path's breach of one rule."""

    culprit: Culprit
    need: Need | None
    use: Use
    edges: int
    last_edge: int
    guard: Guard  # what the path assumed of the function's inputs
    shared: int  # how many of its assumptions every path to the step took
    free: bool  # nothing is known to stand in the way of what happens inside the callee
    harmed: bool  # the path had met another

    @property
    def cause(self) -> Hashable:
        """What follows from one release is one defect, be it a use or another release."""
        breach = Breach.FREED if self.culprit.breach is Breach.FREED_AGAIN else self.culprit.breach
        return KINDS[breach], self.culprit.birth.cause


class Verdict(NamedTuple):
    fault: Fault
    confirmed: bool
    awaits_caller: bool = False


class Premise(NamedTuple):
    """A fault that is real if some caller makes a guard true."""

    cause: Hashable
    guard: Guard
    strict: frozenset[Term]  # of these, it is not enough that a caller could


@dataclass
class Model:
    """Terms in it are the function's own, and stand for values as they were when it began."""

    outcomes: list[State]
    demands: dict[tuple[Term, Need], list[Demand]] = field(default_factory=dict)
    premises: list[Premise] = field(default_factory=list)

    def always_frees(self, position: int) -> bool:
        """Unless that argument is null."""

        def is_it(term: Term) -> bool:
            return term.sort is Sort.PARAMETER and term.name == position

        given = [
            each
            for each in self.outcomes
            if not any(is_it(term) and known == ZERO for term, known in each.facts.items())
        ]
        return bool(given) and all(any(is_it(term) and each.is_released(term) for term in each.marks) for each in given)
