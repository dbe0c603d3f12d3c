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

Guard = dict[Term, Range]
"""A condition on a function's inputs: each term is in its range."""


class Constraint(Struct, frozen=True):
    """A need that a function's callers must meet whenever the guard holds, as in PREfix."""

    guard: Guard
    use: Use
    certain: bool  # nothing but the guard decides whether the step is reached


class Fault(NamedTuple):
    """One path's breach of one rule."""

    culprit: Culprit  # what is wrong with the value, and its `birth`: the event that made it so
    need: Need | None
    use: Use
    edges: int  # the edges that the path took, as a bit mask
    last_edge: int  # the bit of its latest branch
    guard: Guard  # what the path assumed of the function's inputs
    shared: int  # how many of its first assumptions all the paths at the step share
    is_exact: bool  # the path is not vague, and no unknown condition in a callee guards the fault
    harmed: bool  # the path had already met another fault

    @property
    def cause(self) -> Hashable:
        """The key that groups faults into defects. A use and a second release after one release share a key."""
        breach = Breach.FREED if self.culprit.breach is Breach.FREED_AGAIN else self.culprit.breach
        return KINDS[breach], self.culprit.birth.cause


class Candidate(NamedTuple):
    """A fault that may become a warning. Only a replay can confirm it, and only if it has grounds.

    *Grounds* are a reason to believe that its path can be taken. `reporting/grounds.py` lists them.
    """

    fault: Fault
    is_grounded: bool
    awaits_caller: bool = False  # it has grounds if a caller triggers its latent fault


class LatentFault(NamedTuple):
    """A fault that has grounds only once some caller *triggers* it, by making its guard true."""

    cause: Hashable
    guard: Guard
    strict: frozenset[Term]  # the terms whose tests a caller must make true, and not just leave possible


@dataclass
class Model:
    """A function's summary for its callers. Its terms are the function's own, and denote values at its entry."""

    outcomes: list[State]
    constraints: dict[tuple[Term, Need], list[Constraint]] = field(default_factory=dict)
    latent_faults: list[LatentFault] = field(default_factory=list)

    def always_frees(self, position: int) -> bool:
        """Whether every outcome releases the argument at this position, unless that argument is null."""

        def is_argument(term: Term) -> bool:
            return term.sort is Sort.PARAMETER and term.name == position

        def is_null(outcome: State) -> bool:
            return any(is_argument(term) and known == ZERO for term, known in outcome.facts.items())

        def frees(outcome: State) -> bool:
            return any(is_argument(term) and outcome.is_released(term) for term in outcome.typestates)

        nonnull = [outcome for outcome in self.outcomes if not is_null(outcome)]
        return bool(nonnull) and all(map(frees, nonnull))
