"""Search for a witness: one exact path that shows a claim, and that Z3 finds feasible.

A search starts in the claim's own function. If that gives a witness, its callers must be able to bring that about. If
it gives none, the fault may need something of the entry state, so callers and lives of the object are searched.
"""

from collections import deque
from typing import NamedTuple

from ownership.findings.claims import Claim, Edge, Verdict
from ownership.findings.warning import Kind
from ownership.ir.units import Duty
from ownership.symbolic.conditions import assume
from ownership.symbolic.paths.explorer import Explorer
from ownership.symbolic.ranges import NATURAL, NONZERO
from ownership.symbolic.state import State
from ownership.symbolic.terms import Sort, Term
from ownership.witness import limits, narration, scenarios
from ownership.witness.calls import CallingReplay
from ownership.witness.explorers import Searching
from ownership.witness.feasibility import inputs_of, is_feasible
from ownership.witness.replay import FinishedError
from ownership.witness.scenarios import Scenario
from ownership.witness.world import ALLOCATES, ReplayWorld


class Witness(NamedTuple):
    verdict: Verdict
    is_unchecked: bool  # it takes the results of small callees on trust
    inputs: set[Sort]  # what its path assumes things of: parameters, globals, and the memory behind either


class Search(CallingReplay):
    """One replay that keeps at most `width` paths side by side."""

    width = limits.NARROW
    witness: Witness | None = None

    def explorer(self) -> Explorer:
        return Searching(self, self.width)

    def shown(self, state: State, subject: Term | None) -> None:
        if state.vague:
            return
        state, account = state.fork(), state.ledger.account_of(subject)
        if account and not assume(state, (account.object, NATURAL if account.is_handle else NONZERO)):
            return
        if is_feasible(state, self.world.answers):
            verdict = narration.verdict_of(state, subject, self.claim, self.avoided.issuperset(self.claim.unusual))
            self.witness = Witness(verdict, state.ledger.is_unchecked, inputs_of(state.facts))
            raise FinishedError

    def possible(self, state: State) -> None:
        """Only a proof cares about a path that might show the claim."""


class Searcher:
    """Makes the searches for one warning, within one budget."""

    def __init__(self, world: ReplayWorld, steps: int) -> None:
        self._world, self._steps = world, steps
        self._is_exhausted = False  # the latest search ran out of steps

    def first_witness(self, claims: list[Claim]) -> tuple[Claim, Verdict] | None:
        """Raises `WorkerError` if the solver fails."""
        for claim in claims:
            start = scenarios.alone(self._world, claim)
            if self._can_supply(claim, start) and (verdict := self._reached(claim, start, limits.STEPS_A_SEARCH)):
                return claim, verdict
        for claim in claims:
            if not (claim.is_leak and claim.made_at) and (verdict := self._outwards(claim)):
                return claim, verdict
        return None

    def _can_supply(self, claim: Claim, scenario: Scenario) -> bool:
        """Whether a scenario can have the real allocation that a leak needs."""
        if not claim.is_leak or claim.made_at or scenario.is_life:
            return True
        is_given = claim.parameter is not None and len(scenario.chain) == 1
        return not is_given and bool(self._world.effects[scenario.root.name] & ALLOCATES)

    def _outwards(self, claim: Claim) -> Verdict | None:
        """Search from ever further callers. Where only unseen code calls a function, put a life together for it."""
        world, start = self._world, scenarios.alone(self._world, claim)
        pending = deque([start])
        while pending and self._steps > 0:
            inner = pending.popleft()
            outer = scenarios.callers(world, inner)[: limits.CALLERS] if len(inner.chain) <= limits.LEVELS else []
            is_ending = inner is start and (claim.ends_holder or inner.root.duty in (Duty.DESTROY, Duty.DELETE))
            has_life = is_ending or (not outer and scenarios.is_open(world, inner.root.name))
            for scenario in [*(scenarios.lives(world, claim, inner) if has_life else ()), *outer]:
                self._is_exhausted = False
                if self._can_supply(claim, scenario) and (
                    verdict := self._reached(claim, scenario, limits.STEPS_A_SEARCH)
                ):
                    return verdict
                if not scenario.is_life and not self._is_exhausted:
                    pending.append(scenario)
        return None

    def _reached(self, claim: Claim, scenario: Scenario, budget: int) -> Verdict | None:
        """A witness that some caller can bring about, as far up as the limits let that be tested."""
        world, name = self._world, scenario.chain[scenario.is_life]
        is_dead = world.program.is_private(name) and not world.callers[name] and not scenarios.is_open(world, name)
        if is_dead or (witness := self._checked(claim, scenario, budget)) is None:
            return None
        is_free = scenario.is_life or (
            scenarios.is_open(world, name) and not (Sort.GLOBAL in witness.inputs and world.program.is_public(name))
        )
        if is_free or len(scenario.chain) > limits.LEVELS or claim.kind is Kind.ANNOTATION:
            return witness.verdict
        outer = scenarios.callers(world, scenario)
        for caller in outer[: limits.CALLERS]:
            budget = limits.STEPS_A_SEARCH if witness.inputs else limits.STEPS_TO_REACH
            if self._reached(claim, caller, budget) or self._is_exhausted:
                return witness.verdict
        return None if 0 < len(outer) <= limits.CALLERS else witness.verdict

    def _checked(self, claim: Claim, scenario: Scenario, budget: int) -> Witness | None:
        """Search with few callees entered, which is cheap, and then check a witness with the small ones entered too."""
        witness = self._search(claim, scenario, budget, limits.TINY)
        if witness and witness.is_unchecked:
            checked = self._search(claim, scenario, budget, limits.SMALL)
            return witness if self._is_exhausted else checked
        return witness

    def _search(self, claim: Claim, scenario: Scenario, budget: int, small: int) -> Witness | None:
        """Search first along the path that the analysis found, and then along any of its edges."""
        floor, excluded = max(self._steps - budget, 0), set[Edge](claim.excluded)
        for avoided, width in ((excluded.union(claim.unusual), limits.NARROW), (excluded, limits.WIDE)):
            search = Search(self._world, claim, scenario, avoided, self._steps - floor)
            search.width, search.small = width, small
            self._is_exhausted = not search.attempt() and not search.witness
            self._steps -= search.work
            if search.witness or self._is_exhausted:
                return search.witness
            if search.work > limits.STEPS_TO_WIDEN:
                self._is_exhausted = small is limits.SMALL
                break
        return None
