"""One search for a witness, from one scenario: an exact path that shows the claim, and that Z3 finds feasible."""

from functools import cached_property
from itertools import islice
from typing import NamedTuple

from ownership.findings.claims import Claim, Verdict
from ownership.ir.operations import Items, Offset, Operation
from ownership.ir.units import Function
from ownership.symbolic.calls.site import Site
from ownership.symbolic.conditions import assume
from ownership.symbolic.faults import Culprit, Use
from ownership.symbolic.paths.explorer import Explorer
from ownership.symbolic.ranges import NATURAL, NONZERO
from ownership.symbolic.state import Need, State
from ownership.symbolic.terms import Sort, Source, Term, Value
from ownership.witness import guesses, limits, narration, sole_element
from ownership.witness.agenda import UNUSUAL, Agenda, Route
from ownership.witness.calls import CallingReplay, Receive
from ownership.witness.explorers import Searching
from ownership.witness.feasibility import inputs_of, is_feasible
from ownership.witness.references import is_due, is_referenced
from ownership.witness.replay import FinishedError
from ownership.witness.scenarios import Scenario
from ownership.witness.takes import Takes, takes_of_output
from ownership.witness.world import ReplayWorld


class Witness(NamedTuple):
    verdict: Verdict
    is_unchecked: bool  # it takes the results of small callees on trust
    route: Route
    inputs: set[Sort]  # what its path assumes things of: parameters, globals, and the memory behind either
    is_guess: bool  # the fault itself, and not just the way there, rests on what that memory holds
    assumes_null: bool = False  # the null that is dereferenced comes of an input that the path has only assumed null
    is_tested: bool = False  # that null is the input itself, found by a test


class Search(CallingReplay):
    """A replay that keeps at most `width` paths side by side, and ends at the first witness."""

    repeats_comparisons = True
    unknown_writes = 0  # a function that is not known may well write nothing but what it is given
    width = limits.NARROW
    witness: Witness | None = None
    _culprit: Culprit | None = None  # of the latest fault

    def explorer(self) -> Explorer:
        return Searching(self, self.width)

    def perform(self, states: list[State], operation: Operation) -> list[State]:
        if not self.scenario.is_life or type(operation) not in (Offset, Items):
            return super().perform(states, operation)
        aimed = [state for state in states if sole_element.aim(self, state, operation)]
        return [*aimed, *super().perform([state for state in states if state not in aimed], operation)]

    def only_borrows(self, site: Site) -> bool:
        """A method borrows an element, and any object that the claim's function goes on to release on another path."""
        declared = self.world.program.declarations.get(site.callee)
        if self.claim.is_simulated or not (declared and declared.parameters and declared.parameters[0].reference):
            return False
        if not self.claim.made_at:
            return self.claim.is_definite or self.claim.is_untouched
        is_alone = not any(held.target and not held.target.const for held in declared.parameters[1:])
        return is_alone and site.step.result is None and self._is_taken_anyway

    @cached_property
    def _is_taken_anyway(self) -> bool:
        function = self.world.program.functions[self.claim.function]
        return bool(takes_of_output(self.world, function, self.claim.made_at, unknown=Takes()).steps)

    def shown(self, state: State, subject: Term | None) -> None:
        if state.vague or (self.claim.is_leak and guesses.skips_hook(self, state)):
            return
        state, account = state.fork(), state.ledger.account_of(subject)
        if account and not assume(state, (account.object, NATURAL if account.is_handle else NONZERO)):
            return
        if not is_feasible(state, self.world.answers):
            self.work += limits.STEPS_A_QUESTION
            return
        # A fault that shows only after the claim's place, as a later release does, is not on the claim's own path.
        is_as_claimed = self.is_usual(state) and not (account and account.is_suspect)
        verdict = narration.verdict_of(state, subject, self.claim, is_as_claimed)
        route, inputs = self.edges_in(state.edges), inputs_of(state.facts)
        culprit, is_guess = self._culprit, self.is_guess(state, subject)
        assumes_null = self.claim.is_simulated and culprit is not None and guesses.assumes_null(self, state, culprit)
        is_tested = culprit is not None and culprit.source is Source.TESTED
        self.witness = Witness(verdict, state.ledger.is_unchecked, route, inputs, is_guess, assumes_null, is_tested)
        raise FinishedError

    def report(self, state: State, culprit: Culprit, need: Need | None, use: Use) -> None:
        self._culprit = culprit
        super().report(state, culprit, need, use)

    def possible(self, state: State) -> None:
        """Only a proof cares about a path that might show the claim."""

    def is_usual(self, state: State) -> bool:
        """Whether a path has taken none of the claim's unusual edges."""
        return self.avoided.issuperset(self.claim.unusual)

    def is_guess(self, state: State, subject: Term | None) -> bool:
        """Whether the fault may be due to what memory is assumed to hold on entry. A leak has a real allocation."""
        return not self.claim.is_leak and Sort.INITIAL in inputs_of(state.facts)


class BestFirstSearch(Search):
    """Takes one path at a time, in the order of an `Agenda`. It enters any callee that is no larger than `small`."""

    def __init__(
        self, world: ReplayWorld, claim: Claim, scenario: Scenario, budget: int, small: int, route: Route
    ) -> None:
        super().__init__(world, claim, scenario, set(claim.excluded), budget)
        self.small, self.agenda = small, Agenda(self, route)
        # For each release: the edge bit of the paths that made it, its object, and how many facts came before it.
        self._releases: list[tuple[int, Term, int]] = []

    def explore(self, entry: State) -> None:
        self.agenda.explore(entry)

    def enter(self, function: Function, entries: list[tuple[State, Site]], receive: Receive) -> list[State]:
        """Leave the paths at the callee's entry. Each comes back when the agenda has taken it to an exit."""
        if not self.agenda.stepper.can_descend:
            return super().enter(function, entries, receive)
        (state, site), *_ = entries
        is_place, is_offered = self.is_place(site.step), self._is_offered(state, site)
        states, resume = self.push_frame(function, entries)

        def finish(exits: list[State], others: list[State]) -> list[State]:
            going = receive(resume(exits, others))
            self.places -= is_place
            return self.complete(going, site.step, is_place)

        self.agenda.stepper.descend(states, finish, is_offered)
        return []

    def _is_offered(self, state: State, site: Site) -> bool:
        """Whether a callee is given an object that the claim names, and may take it."""
        given = (n for n, value in enumerate(site.arguments) if type(value) is Term and value in self.goal.subjects)
        return self.claim.is_leak and any(self.world.may_take(site.callee, position) for position in given)

    def release(self, state: State, value: Value, family: str | None) -> None:
        super().release(state, value, family)
        if isinstance(value, Term) and self.goal.follows_objects and not self.claim.is_leak:
            state.edges |= (edge := self.edge(len(self._releases)))
            self._releases.append((edge, value.base, len(state.facts)))

    def is_usual(self, state: State) -> bool:
        return not state.edges & self.edge(UNUSUAL)

    def is_guess(self, state: State, subject: Term | None) -> bool:
        """A second release is no guess if the path has assumed nothing of the entry state since the first."""
        releases = [(target, facts) for edge, target, facts in self._releases if state.edges & edge]
        subject = subject or (releases[-1][0] if releases else None)
        since = next((facts for target, facts in releases if target is subject), 0)
        assumed = (term for term in islice(state.facts, since, None) if term is not subject)
        return not self.claim.is_leak and Sort.INITIAL in inputs_of(assumed)


class LatentSearch(BestFirstSearch):
    """Also accepts the loss of an object that the function is only assumed to own, since it was there on entry.

    For a double free, it accepts a released object that is left in memory.
    """

    def explore(self, entry: State) -> None:
        self.goal.is_lenient = True
        super().explore(entry)

    def _is_worth_entering(self, state: State, site: Site, name: str) -> bool:
        """Only a callee that names its container could clear an element that has been released."""
        claim, is_released = self.claim, any(state.is_released(each.object) for each in state.ledger.accounts)
        if claim.slot and is_released and not claim.is_leak and not self.world.mentions(name, claim.slot[0]):
            return False
        return super()._is_worth_entering(state, site, name)

    def possible(self, state: State) -> None:
        for account in state.ledger.accounts if self.claim.is_leak else ():
            is_followed = account.is_suspect and account.in_sight and not account.is_overdue
            if is_followed and is_due(state, account) and not is_referenced(state, account.object):
                self.shown(state, account.object)
