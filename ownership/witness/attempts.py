"""The two things that a replay can attempt: to find a witness, and to prove that there is none."""

from typing import NamedTuple

from ownership.findings.claims import Answer, Claim, Edge, Verdict
from ownership.symbolic.conditions import assume
from ownership.symbolic.contracts.entry import entry_state
from ownership.symbolic.paths.explorer import Explorer
from ownership.symbolic.ranges import NATURAL, NONZERO
from ownership.symbolic.state import State
from ownership.symbolic.terms import Sort, Term, Value
from ownership.witness import narration
from ownership.witness.calls import CallingReplay
from ownership.witness.explorers import Covering, Searching
from ownership.witness.feasibility import is_feasible
from ownership.witness.replay import OutOfStepsError
from ownership.witness.scenarios import Scenario
from ownership.witness.world import ReplayWorld


class Witness(NamedTuple):
    verdict: Verdict
    is_unchecked: bool  # it takes the results of small callees on trust
    inputs: frozenset[Sort]  # what its path assumes things of: parameters, globals, and memory behind either


class _Finished(Exception):
    """An attempt has its answer."""


class Search(CallingReplay):
    """Looks for one exact path that shows the claim, among at most `width` side by side."""

    def __init__(
        self,
        world: ReplayWorld,
        claim: Claim,
        scenario: Scenario,
        avoided: set[Edge],
        budget: int,
        width: int,
        small: int,
    ) -> None:
        super().__init__(world, claim, scenario, avoided, budget)
        self._width, self.small = width, small
        self._witness: Witness | None = None
        self.is_exhausted = False  # it ran out of steps

    def attempt(self) -> Witness | None:
        try:
            self.run_body([entry_state(self)])
        except OutOfStepsError:
            self.is_exhausted = True
        except _Finished:
            pass
        return self._witness

    def explorer(self) -> Explorer:
        return Searching(self, self._width)

    def shown(self, state: State, subject: Term | None) -> None:
        if state.vague or (state.harmed and self.claim.is_leak):  # what follows a fault is anyone's guess
            return
        state, account = state.fork(), state.ledger.account_of(subject)
        if account and not assume(state, (account.object, NATURAL if account.is_handle else NONZERO)):
            return
        if is_feasible(state, self.world.answers):
            verdict = narration.told(state, subject, self.avoided.issuperset(self.claim.unusual))
            self._witness = Witness(
                verdict, state.ledger.is_unchecked, frozenset(sort for term in state.facts for sort in _inputs(term))
            )
            raise _Finished

    def possible(self, state: State) -> None:
        """Only a proof cares."""


class Proof(CallingReplay):
    """Tries every path."""

    covers_all = True
    needs_entry = False  # the path that it could not rule out rests on the entry state, so callers may yet do so

    def attempt(self) -> Answer:
        try:
            self.run_body([entry_state(self)])
        except (OutOfStepsError, _Finished):
            return Answer.UNDECIDED
        return Answer.KEPT if self.goal.is_kept else Answer.REFUTED

    def explorer(self) -> Explorer:
        return Covering(self)

    def shown(self, state: State, subject: Term | None) -> None:
        self.possible(state)

    def possible(self, state: State) -> None:
        if is_feasible(state, self.world.answers) is not False:
            self.needs_entry = any(map(_inputs, (*state.facts, *(each.object for each in state.ledger.accounts))))
            raise _Finished


def _inputs(value: Value) -> set[Sort]:
    """The sorts of input that a value is made from."""
    if not isinstance(value, Term):
        return set()
    own = {value.sort} & {Sort.PARAMETER, Sort.GLOBAL, Sort.INITIAL}
    return own.union(*map(_inputs, value.parts))
