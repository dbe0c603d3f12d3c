"""Search for a witness: one exact path that shows a claim, and that Z3 finds feasible.

A search starts in the claim's own function. If that gives a witness, its callers must be able to bring that about. If
it gives none, the fault may need something of the entry state, so callers and *lives* are searched. A life is a
made-up caller that constructs an object and calls real functions on it. Unseen code may call an *open* function.
"""

from collections import deque
from itertools import takewhile
from typing import NamedTuple

from msgspec.structs import replace

from ownership.findings.claims import Answer, Claim, Edge, Verdict
from ownership.findings.warning import Kind
from ownership.ir.units import Duty
from ownership.symbolic.conditions import assume
from ownership.symbolic.paths.explorer import Explorer
from ownership.symbolic.ranges import NATURAL, NONZERO
from ownership.symbolic.state import State
from ownership.symbolic.terms import Sort, Term
from ownership.witness import limits, narration, scenarios
from ownership.witness.calls import CallingReplay
from ownership.witness.explorers import Route, Searching
from ownership.witness.feasibility import inputs_of, is_feasible
from ownership.witness.references import is_due, is_referenced
from ownership.witness.replay import FinishedError
from ownership.witness.scenarios import Scenario
from ownership.witness.world import ALLOCATES, ReplayWorld


class Witness(NamedTuple):
    verdict: Verdict
    is_unchecked: bool  # it takes the results of small callees on trust
    route: Route
    inputs: set[Sort]  # what its path assumes things of: parameters, globals, and the memory behind either


class Search(CallingReplay):
    """One replay that keeps at most `width` paths side by side."""

    unknown_writes = 0  # a function that is not known may well write nothing but what it is given
    width = limits.NARROW
    route: Route = frozenset()
    witness: Witness | None = None

    def explorer(self) -> Explorer:
        return Searching(self, self.width, self.route)

    def shown(self, state: State, subject: Term | None) -> None:
        if state.vague:
            return
        state, account = state.fork(), state.ledger.account_of(subject)
        if account and not assume(state, (account.object, NATURAL if account.is_handle else NONZERO)):
            return
        if is_feasible(state, self.world.answers):
            # A fault that shows only after the claim's place, as a later release does, is not on the claim's own path.
            is_as_claimed = self.avoided.issuperset(self.claim.unusual) and not (account and account.is_suspect)
            verdict = narration.verdict_of(state, subject, self.claim, is_as_claimed)
            route = self.edges_in(state.edges)
            self.witness = Witness(verdict, state.ledger.is_unchecked, route, inputs_of(state.facts))
            raise FinishedError

    def possible(self, state: State) -> None:
        """Only a proof cares about a path that might show the claim."""


class LatentSearch(Search):
    """Also accepts the loss of an object that the function is only assumed to own, since it was there on entry."""

    def possible(self, state: State) -> None:
        for account in state.ledger.accounts:
            is_followed = account.is_suspect and account.in_sight and not account.is_overdue
            if is_followed and is_due(state, account) and not is_referenced(state, account.object):
                self.shown(state, account.object)


class Searcher:
    """Makes the searches for one warning, within one budget."""

    def __init__(self, world: ReplayWorld, steps: int) -> None:
        self._world, self._steps = world, steps
        self._reserve = steps * limits.RESERVED
        self._is_exhausted = False  # the latest search ran out of steps
        self.latent: dict[Claim, Verdict] = {}  # the claims with a path that could not be made a witness

    def first_witness(self, claims: list[Claim]) -> tuple[Claim, Verdict] | None:
        """The first claim that has a witness, with its verdict. Raises `WorkerError` if the solver fails."""
        for claim in takewhile(self._may_start, claims):
            if verdict := self._reached(claim, scenarios.alone(self._world, claim), limits.STEPS_A_SEARCH):
                return claim, verdict
        # A leak of what the function itself acquires (`made_at`) needs nothing from a caller.
        claims = [claim for claim in claims if not (claim.is_leak and claim.made_at)]
        if found := self._outwards(claims):
            return found
        self._steps = limits.STEPS_FOR_LATENT
        for claim in claims:
            if claim.is_leak and self._steps > 0 and not self.latent:
                self._keep_latent(
                    claim, self._checked(claim, scenarios.alone(self._world, claim), self._steps, LatentSearch)
                )
        return None

    def _keep_latent(self, claim: Claim, witness: Witness | None) -> None:
        if witness:
            self.latent.setdefault(claim, replace(witness.verdict, answer=Answer.LATENT))

    def _may_start(self, _: object = None) -> bool:
        """Whether there are steps left for a new search, besides the reserve, which the first witness frees."""
        return self._steps > self._reserve

    def _can_supply(self, claim: Claim, scenario: Scenario) -> bool:
        """Whether a scenario can have the real allocation that a leak needs."""
        if not claim.is_leak or claim.made_at or scenario.is_life:
            return True
        is_given = claim.parameter is not None and len(scenario.chain) == 1
        return not is_given and bool(self._world.effects[scenario.root.name] & ALLOCATES)

    def _outwards(self, claims: list[Claim]) -> tuple[Claim, Verdict] | None:
        """Search from ever further callers. Where only unseen code calls a function, put a life together for it."""
        world = self._world
        pending = deque((claim, scenarios.alone(world, claim)) for claim in claims)
        while pending and self._may_start():
            claim, inner = pending.popleft()
            level = len(inner.chain)
            outer = scenarios.callers(world, inner)[: limits.CALLERS] if level <= limits.LEVELS else []
            # What is lost as its holder is destroyed shows only if something has built and filled that holder.
            is_ending = level == 1 and (claim.ends_holder or inner.root.duty in (Duty.DESTROY, Duty.DELETE))
            has_life = is_ending or (not outer and scenarios.is_open(world, inner.root.name))
            lives = scenarios.lives(world, claim, inner) if has_life else ()
            for scenario in takewhile(self._may_start, [*lives, *outer]):
                self._is_exhausted = False
                if verdict := self._reached(claim, scenario, limits.STEPS_A_SEARCH):
                    return claim, verdict
                if not scenario.is_life and not self._is_exhausted:
                    pending.append((claim, scenario))
        return None

    def _reached(self, claim: Claim, scenario: Scenario, budget: int) -> Verdict | None:
        """A witness that some caller can bring about, as far up as the limits let that be tested."""
        world, name = self._world, scenario.chain[scenario.is_life]  # the outermost real function
        is_dead = world.program.is_private(name) and not world.callers[name] and not scenarios.is_open(world, name)
        if is_dead or not self._can_supply(claim, scenario):
            return None
        if (witness := self._checked(claim, scenario, budget)) is None:
            return None
        # Unseen callers may supply any entry state, except the globals of a library, which its own code sets.
        is_free = scenario.is_life or (
            scenarios.is_open(world, name) and not (Sort.GLOBAL in witness.inputs and world.program.is_public(name))
        )
        if is_free or len(scenario.chain) > limits.LEVELS or claim.kind is Kind.ANNOTATION:
            return witness.verdict
        outer = scenarios.callers(world, scenario)
        for caller in outer[: limits.CALLERS]:
            budget = limits.STEPS_A_SEARCH if witness.inputs else limits.STEPS_TO_REACH
            if reached := self._reached(claim, caller, budget):
                # The shorter path is told, unless the caller brings the fault about in another way.
                return reached if witness.verdict.is_as_claimed and not reached.is_as_claimed else witness.verdict
            if self._is_exhausted:  # a real allocation speaks for a leak, but nothing does for a guess at memory
                self._keep_latent(claim, witness)
                return witness.verdict if claim.is_leak or Sort.INITIAL not in witness.inputs else None
        # The witness falls only if there are callers, all were tried, and none brings it about.
        return None if 0 < len(outer) <= limits.CALLERS else witness.verdict

    def _checked(self, claim: Claim, scenario: Scenario, budget: int, kind: type[Search] = Search) -> Witness | None:
        """Search with few callees entered, which is cheap: first along the analysis's path, and then along any edges.

        A witness that has passed over small callees must then be found again with those entered.
        """
        floor, excluded = max(self._steps - budget, 0), set[Edge](claim.excluded)

        def search(avoided: set[Edge], width: int, small: int, route: Route = frozenset()) -> Witness | None:
            replay = kind(self._world, claim, scenario, avoided, self._steps - floor)
            replay.width, replay.small, replay.route = width, small, route
            self._is_exhausted = not replay.attempt() and not replay.witness
            self._steps -= replay.work
            self._reserve = 0 if replay.witness else self._reserve
            return replay.witness

        before, narrow = self._steps, excluded.union(claim.unusual)
        witness = search(avoided := narrow, limits.NARROW, limits.TINY)
        if not witness and not self._is_exhausted and before - self._steps <= limits.STEPS_TO_WIDEN:
            witness = search(avoided := excluded, limits.WIDE, limits.TINY)
        if not witness or not witness.is_unchecked:
            return witness
        floor = max(self._steps - budget, 0)
        checked = search(avoided, limits.NARROW, limits.SMALL, witness.route)
        if not checked and self._is_exhausted:  # so the small callees are taken on trust, as large ones are
            self._keep_latent(claim, witness)
            return witness if claim.is_leak else None
        return checked or search(excluded, limits.WIDE, limits.SMALL)
