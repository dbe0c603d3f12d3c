"""Refute a claim by trying every path, in its own function or else within each of its callers."""

from ownership.findings.claims import Answer, Claim
from ownership.symbolic.paths.explorer import Explorer
from ownership.symbolic.state import State
from ownership.symbolic.terms import Term
from ownership.witness import limits, scenarios
from ownership.witness.calls import CallingReplay
from ownership.witness.explorers import Covering
from ownership.witness.feasibility import inputs_of, is_feasible
from ownership.witness.replay import FinishedError
from ownership.witness.scenarios import Scenario
from ownership.witness.world import ReplayWorld


class Proof(CallingReplay):
    """One replay that covers every path, and gives up at the first that might show the claim."""

    covers_all = True
    needs_entry = False  # that path rests on the entry state, so callers may yet rule it out

    def explorer(self) -> Explorer:
        return Covering(self)

    def shown(self, state: State, subject: Term | None) -> None:
        self.possible(state)

    def possible(self, state: State) -> None:
        if is_feasible(state, self.world.answers) is not False:
            self.needs_entry = bool(inputs_of([*state.facts, *(account.object for account in state.ledger.accounts)]))
            raise FinishedError


class Prover:
    """Makes the proofs for one warning, within one budget."""

    def __init__(self, world: ReplayWorld) -> None:
        self._world, self._steps = world, limits.PROOF_STEPS

    def answer(self, claim: Claim) -> Answer:
        """Try to refute a claim. Raises `WorkerError` if the solver fails."""
        # Unseen callers may pass a public function anything, but that is not held against an escape (`plain`).
        any_arguments = self._world.program.is_public(claim.function) and claim.plain is None
        return self._within(claim, scenarios.alone(self._world, claim)._replace(any_arguments=any_arguments))

    def _within(self, claim: Claim, scenario: Scenario) -> Answer:
        """Try a proof from the scenario's root. If only its entry state is in the way, try from each of its callers."""
        proof = Proof(self._world, claim, scenario, set(claim.excluded), min(self._steps, limits.STEPS_A_PROOF))
        is_complete = proof.attempt()
        self._steps -= proof.work
        if is_complete:
            return Answer.KEPT if proof.goal.is_kept else Answer.REFUTED  # kept: lasting memory points to it
        outer = self._all_callers(scenario) if proof.needs_entry else []
        is_refuted = outer and all(self._within(claim, caller) is Answer.REFUTED for caller in outer)
        return Answer.REFUTED if is_refuted else Answer.UNDECIDED

    def _all_callers(self, scenario: Scenario) -> list[Scenario]:
        """Empty unless every way into the scenario's root is a plain call from one of a few functions.

        The claim's own function may be public, since the scenario then gives it any arguments.
        """
        world, root, level = self._world, scenario.root, len(scenario.chain)
        is_indirect = root.name in world.calls.targets.address_taken or root.overrides
        if is_indirect or root.name in world.calls.recursive or (level > 1 and world.program.is_public(root.name)):
            return []
        outer = scenarios.callers(world, scenario)
        return outer if len(outer) <= limits.CALLERS and level <= limits.LEVELS else []
