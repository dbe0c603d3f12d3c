"""Choose the searches to make for a warning, and weigh what they find.

A search starts in the claim's own function. If that gives a witness, its callers must be able to bring that about. If
it gives none, the fault may need something of the entry state, so callers and *lives* are searched. A life is a
made-up caller that constructs an object and calls real functions on it. Unseen code may call an *open* function.
"""

from collections import deque
from collections.abc import Hashable
from itertools import takewhile

from msgspec.structs import replace

from ownership.findings.claims import Answer, Claim, Verdict
from ownership.findings.warning import Kind
from ownership.ir.types import TypeKind
from ownership.ir.units import Duty
from ownership.program.layout import Layout
from ownership.symbolic.terms import Sort
from ownership.witness import limits, scenarios
from ownership.witness.agenda import Route
from ownership.witness.custody import may_skip_callers
from ownership.witness.scenarios import Scenario
from ownership.witness.searches import BestFirstSearch, LatentSearch, Witness
from ownership.witness.world import ALLOCATES, ReplayWorld


def _may_dangle(claim: Claim) -> bool:
    """Whether a claim is that a slot still holds the function's own allocation, or an element, after its release."""
    is_double = (
        claim.kind is Kind.DOUBLE_FREE and claim.is_definite and not (claim.is_simulated or claim.is_freed_twice)
    )
    return is_double and (bool(claim.made_at) or claim.is_about_elements)


class Searcher:
    """Makes the searches for one warning, within one budget."""

    def __init__(self, world: ReplayWorld, steps: int) -> None:
        self._world, self._steps = world, steps
        self._reserve = steps * limits.RESERVED
        self._kind = BestFirstSearch
        self._is_exhausted = False  # the latest search ran out of steps
        self._may_look_closer = False  # it did not, and passed over small callees
        self._settled: dict[Hashable, Witness | None] = {}  # what each search that did not run out has found
        self.latent: dict[Claim, Verdict] = {}  # the claims with a path that could not be made a witness

    def first_witness(self, claims: list[Claim]) -> tuple[Claim, Verdict] | None:
        """The first claim that has a witness, with its verdict. Raises `WorkerError` if the solver fails."""
        # Most witnesses are found early, so each claim gets a short search before any gets a long one.
        pending = claims = [claim for claim in claims if not claim.is_tagged]  # any entry state would guess the tag
        for budget in [limits.STEPS_AT_FIRST] * (len(claims) > 1) + [limits.STEPS_A_SEARCH]:
            tried, pending = pending, []
            for claim in takewhile(self._may_start, tried):
                self._is_exhausted = False
                needs_life = claim.slot and claim.is_about_elements  # its element was added by another function
                steps = min(budget, limits.STEPS_OUTWARDS) if needs_life else budget
                if verdict := self._reached(claim, scenarios.alone(self._world, claim), steps):
                    return claim, verdict
                pending += [claim] if self._is_exhausted and claim not in self.latent else []
        claims = [each for each in claims if not (self._is_local if each.is_leak else self._is_latent_value)(each)]
        found = self._outwards(claims)
        if not found:
            self._seek_latent([claim for claim in claims if (claim.is_listed if claim.is_leak else _may_dangle(claim))])
        return found

    def _seek_latent(self, claims: list[Claim]) -> None:
        """Look for a path that loses what was there on entry. Callers may rule it out, as they may a witness."""
        self._steps, self._kind = limits.STEPS_FOR_LATENT, LatentSearch
        for claim in takewhile(lambda _: self._steps > 0 and not self.latent, claims):
            verdict = self._reached(claim, scenarios.alone(self._world, claim), self._steps)
            self._keep_latent(claim, verdict and replace(verdict, is_plain=not claim.is_leak))

    def _is_local(self, leak: Claim) -> bool:
        """Whether no caller has a part in a leak: the function acquires the object, and returns no record."""
        return bool(leak.made_at) and self._world.program.functions[leak.function].returns.kind is not TypeKind.RECORD

    def _is_latent_value(self, claim: Claim) -> bool:
        """Whether the callers have been tried for a bad value already. A life would only make up another."""
        return claim.is_simulated and claim in self.latent

    def _keep_latent(self, claim: Claim, verdict: Verdict | None) -> None:
        if verdict:
            is_own = verdict.origin is not None and claim.function in self._world.functions_at(verdict.origin.at)
            is_plain = verdict.is_plain or (is_own and claim.is_untouched and claim.is_definite)
            self.latent.setdefault(claim, replace(verdict, answer=Answer.LATENT, is_plain=is_plain))

    def _may_start(self, _: object = None) -> bool:
        """Whether there are steps left for a new search, besides the reserve, which the first witness frees."""
        return self._steps > self._reserve

    def _can_supply(self, claim: Claim, scenario: Scenario) -> bool:
        """Whether a scenario can have the real allocation that a leak needs."""
        if not claim.is_leak or claim.made_at or scenario.is_life or self._kind is LatentSearch:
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
            # Callers may clear an element that a method has released, but seldom do after an exception.
            must_throw = not has_life and level == 1 and claim.is_about_elements and not claim.is_leak
            is_fair = (has_life or must_throw) and may_skip_callers(world, claim, inner)
            lives = scenarios.lives(world, claim, inner, must_throw) if is_fair else ()
            for scenario in takewhile(self._may_start, [*lives, *outer]):
                self._is_exhausted = False
                if verdict := self._reached(claim, scenario, limits.STEPS_OUTWARDS):
                    return claim, verdict
                if not scenario.is_life and not self._is_exhausted:
                    pending.append((claim, scenario))
        return None

    def _reached(self, claim: Claim, scenario: Scenario, budget: int) -> Verdict | None:
        """A witness that some caller can bring about, as far up as the limits let that be tested."""
        world, name = self._world, scenario.chain[scenario.is_life]  # the outermost real function
        is_dead = world.program.is_private(name) and not world.callers[name] and not scenarios.is_open(world, name)
        if (is_dead and (claim.is_simulated or len(scenario.chain) > 1)) or not self._can_supply(claim, scenario):
            return None
        if (witness := self._checked(claim, scenario, budget)) is None:
            return None
        if witness.assumes_null and len(scenario.chain) == 1:
            self._keep_latent(claim, witness.verdict)
            return witness.verdict if witness.is_tested and self._is_passed_null(claim, scenario, budget) else None
        # Unseen callers may supply any entry state, except the globals of a library, which its own code sets. But the
        # program's own calls show how the claim's function is meant to be called, so one of them must supply it too.
        is_open = scenarios.is_open(world, name)
        needs_global = Sort.GLOBAL in witness.inputs and world.program.is_public(name)
        needs_caller = len(scenario.chain) == 1 and Sort.PARAMETER in witness.inputs
        is_free = scenario.is_life or (is_open and not needs_global and not needs_caller)
        if is_free or len(scenario.chain) > limits.LEVELS or claim.kind is Kind.ANNOTATION:
            return witness.verdict
        outer = scenarios.callers(world, scenario)
        for caller in outer[: limits.CALLERS]:
            budget = limits.STEPS_A_SEARCH if witness.inputs else limits.STEPS_TO_REACH
            if reached := self._reached(claim, caller, budget):
                # The shorter path is told, unless the caller brings the fault about in another way.
                return reached if witness.verdict.is_as_claimed and not reached.is_as_claimed else witness.verdict
            if self._is_exhausted:  # which is no evidence against, but nothing speaks for a guess at memory either
                self._keep_latent(claim, witness.verdict)
                return None if witness.is_guess else witness.verdict
        # The witness falls only if there are callers, all were tried, and none brings it about.
        if not 0 < len(outer) <= limits.CALLERS:
            return witness.verdict
        self._keep_latent(claim, witness.verdict if is_open else None)
        return None

    def _is_passed_null(self, claim: Claim, inner: Scenario, budget: int) -> bool:
        """Whether some caller has a null that it does not merely find by a test of its own."""
        outer = scenarios.callers(self._world, inner)[: limits.CALLERS] if len(inner.chain) <= limits.LEVELS else []
        for scenario in outer:
            witness = self._checked(claim, scenario, budget)
            if witness and (self._is_passed_null(claim, scenario, budget) if witness.is_tested else True):
                return True
        return False

    def _is_of_elements(self, claim: Claim) -> bool:
        return self._kind is BestFirstSearch and (claim.is_about_elements or Layout.is_items(claim.field))

    def _checked(self, claim: Claim, scenario: Scenario, budget: int) -> Witness | None:
        """Search with few callees entered, which is cheap. If a witness has passed over small ones, enter those too."""

        def search(small: int, budget: int, route: Route = frozenset()) -> Witness | None:
            replay = self._kind(self._world, claim, scenario, min(self._steps, budget), small, route)
            self._is_exhausted = (not replay.attempt() or replay.is_cut_short) and not replay.witness
            self._steps -= replay.work
            self._may_look_closer = replay.has_passed_small and not self._is_exhausted
            self._reserve = 0 if replay.witness else self._reserve
            return replay.witness

        key = claim, scenario.chain, self._kind
        if key in self._settled:
            self._is_exhausted = False
            return self._settled[key]
        checked = witness = search(limits.TINY, budget)
        if witness and witness.is_unchecked:
            checked = search(limits.SMALL, max(budget, limits.STEPS_A_SEARCH), witness.route)
        elif not witness and self._may_look_closer and claim.is_definite and self._is_of_elements(claim):
            checked = search(limits.SMALL, budget)  # a container's own helpers keep its size and its array in step
        if self._is_exhausted:
            self._keep_latent(claim, witness.verdict if witness else None)
        elif not scenario.is_life:
            self._settled[key] = checked
        return checked
