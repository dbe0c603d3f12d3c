"""Decide which replays to attempt for a claim, and in what order.

1. Search for a witness in the claim's own function. If there is one, see that its callers can bring it about.
2. If there is none, try to prove that no path shows the claim.
3. Search from the callers, and in lives of the object, in case the fault needs something of the entry state.
4. Try the proof again within each caller, if they are all known.
"""

from collections import deque

from ownership.findings.claims import REFUTED, UNDECIDED, Answer, Claim, Verdict
from ownership.findings.warning import Kind
from ownership.ir.units import Duty
from ownership.symbolic.terms import Sort
from ownership.witness import limits, scenarios
from ownership.witness.attempts import Proof, Search, Witness
from ownership.witness.scenarios import Scenario
from ownership.witness.world import ReplayWorld


class Strategy:
    """For one claim. `steps` is what is left of its warning's budget."""

    def __init__(self, world: ReplayWorld, claim: Claim, steps: int) -> None:
        self._world, self._claim, self.steps = world, claim, steps
        self._is_exhausted = False  # the latest search ran out of steps
        self._needs_entry = True  # the latest proof failed on a path that callers may rule out

    def verdict(self) -> Verdict:
        """Raises `WorkerError` if the solver fails."""
        claim, body = self._claim, self._world.body(self._claim.function)
        if not body or not any(s.at == claim.note.at for b in body.blocks for s in (*b.operations, b.terminator)):
            return UNDECIDED
        start = scenarios.alone(self._world, claim)
        witness = self._search(start, limits.STEPS_A_REPLAY) if claim.is_confirmable else None
        if witness and self._is_reached(start, witness):
            return witness.verdict
        answer = Answer.UNDECIDED if witness else self._prove(start)
        if answer is Answer.REFUTED:
            return REFUTED
        needs_entry = claim.is_confirmable and not witness and not (claim.made_at and claim.is_leak)
        if needs_entry and (witness := self._search_outwards(start)):
            return witness.verdict
        any_arguments = self._world.program.is_public(claim.function) and claim.plain is None
        return REFUTED if self._callers_refute(start._replace(any_arguments=any_arguments)) else Verdict(answer)

    def _search(self, scenario: Scenario, budget: int) -> Witness | None:
        """Search with few callees entered, which is cheap, and then check a witness with the small ones entered too."""
        witness = self._search_with(scenario, budget, limits.TINY)
        if witness and witness.is_unchecked:
            checked = self._search_with(scenario, budget, limits.SMALL)
            return witness if self._is_exhausted else checked
        return witness

    def _search_with(self, scenario: Scenario, budget: int, small: int) -> Witness | None:
        """First along the path that the analysis found, and then along any of its edges."""
        claim, floor = self._claim, max(self.steps - budget, 0)
        for avoided, width in (({*claim.excluded, *claim.unusual}, limits.NARROW), ({*claim.excluded}, limits.WIDE)):
            search = Search(self._world, claim, scenario, avoided, self.steps - floor, width, small)
            witness = search.attempt()
            self.steps -= search.work
            self._is_exhausted = search.is_exhausted
            if witness or search.is_exhausted:
                return witness
        return None

    def _prove(self, scenario: Scenario) -> Answer:
        budget = min(self.steps, limits.STEPS_A_PROOF)
        proof = Proof(self._world, self._claim, scenario, set(self._claim.excluded), budget)
        answer = proof.attempt()
        self.steps -= proof.work
        self._needs_entry = proof.needs_entry
        return answer

    def _is_reached(self, scenario: Scenario, witness: Witness) -> bool:
        """Whether some caller brings about what a witness assumes, as far up as the limits let that be tested."""
        world, name = self._world, scenario.root.name
        if scenario.is_life or len(scenario.chain) > limits.LEVELS or self._claim.kind is Kind.ANNOTATION:
            return True
        if scenarios.is_open(world, name) and not (Sort.GLOBAL in witness.inputs and world.program.is_public(name)):
            return True
        outer = scenarios.callers(world, scenario)
        is_untested = not 0 < len(outer) <= limits.CALLERS
        for caller in outer[: limits.CALLERS]:
            found = self._search(caller, limits.STEPS_A_REPLAY if witness.inputs else limits.STEPS_TO_REACH)
            is_untested |= self._is_exhausted
            if found and self._is_reached(caller, found):
                return True
            if is_untested:
                break
        return is_untested

    def _search_outwards(self, start: Scenario) -> Witness | None:
        """The nearest callers come first."""
        world, pending = self._world, deque([start])
        while pending and self.steps > 0:
            inner = pending.popleft()
            outer = scenarios.callers(world, inner)[: limits.CALLERS] if len(inner.chain) <= limits.LEVELS else []
            is_ending = inner.root.duty in (Duty.DESTROY, Duty.DELETE) or self._claim.ends_holder
            may_follow = (is_ending and inner is start) or (not outer and scenarios.is_open(world, inner.root.name))
            for scenario in [*(scenarios.lives(world, self._claim, inner) if may_follow else ()), *outer]:
                witness = self._search(scenario, limits.STEPS_A_REPLAY)
                if witness and self._is_reached(scenario, witness):
                    return witness
                if not scenario.is_life and not self._is_exhausted:
                    pending.append(scenario)
        return None

    def _callers_refute(self, scenario: Scenario) -> bool:
        """Whether every way into the scenario's root is a plain call, within which no path shows the claim."""
        world, root = self._world, scenario.root
        is_indirect = (
            root.name in world.calls.targets.address_taken or root.overrides or root.name in world.calls.recursive
        )
        if (
            is_indirect
            or not self._needs_entry
            or len(scenario.chain) > limits.LEVELS
            or (scenario.chain[1:] and world.program.is_public(root.name))
        ):
            return False
        outer = scenarios.callers(world, scenario)
        return 0 < len(outer) <= limits.CALLERS and all(
            self._prove(caller) is Answer.REFUTED or (self.steps > 0 and self._callers_refute(caller))
            for caller in outer
        )
