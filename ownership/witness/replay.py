"""One replay of one claim: the machine's steps, with a ledger of who owns what, and a goal that watches it.

The claim's *place* is the steps at the warning's location. Its `made_at` are the calls that hand over its object, if
those are known. The scenario's `chain` is the functions from where the replay starts down to the claim's.
"""

from abc import abstractmethod
from collections.abc import Callable

from msgspec.structs import replace

from ownership.findings.claims import Claim, Edge
from ownership.findings.warning import Kind
from ownership.ir.operations import Call, Items, Operation, Store
from ownership.spec.vocabulary import Escape, Give, Outcome, Path, Take, block_copied_by
from ownership.symbolic import memory
from ownership.symbolic.calls.site import Site
from ownership.symbolic.faults import KINDS, Breach, Culprit, Use
from ownership.symbolic.ledger import Account
from ownership.symbolic.paths.explorer import Explorer
from ownership.symbolic.rules import FATAL
from ownership.symbolic.run import Run
from ownership.symbolic.state import Need, State
from ownership.symbolic.steps import take_step
from ownership.symbolic.terms import NO_BIRTH, Sort, Source, Term, Value
from ownership.witness.counting import ExcessRelease, SpareReference
from ownership.witness.frames import Frame, keep_live
from ownership.witness.goals import DoubleRelease, Goal, Leak, Mismatch, Step
from ownership.witness.narration import Narrator
from ownership.witness.references import trust_containers
from ownership.witness.scenarios import Scenario
from ownership.witness.world import ReplayWorld


class FinishedError(Exception):
    """A replay ends early: it has its answer, or has met a limit."""


_GOALS: dict[Kind, type[Goal]] = {
    Kind.LEAK: Leak,
    Kind.RESOURCE_LEAK: Leak,
    Kind.DOUBLE_FREE: DoubleRelease,
    Kind.RESOURCE_STATE: DoubleRelease,
    Kind.MISMATCHED_FREE: Mismatch,
}
_COUNTING: dict[type[Goal], type[Goal]] = {Leak: SpareReference, DoubleRelease: ExcessRelease}


def _goal_for(claim: Claim) -> type[Goal]:
    goal = Goal if claim.is_simulated else _GOALS.get(claim.kind, Goal)
    return _COUNTING.get(goal, goal) if claim.is_counted else goal


class Replay(Run):
    """A path that takes an `avoided` edge is *off the path*, and shows nothing at the place. `budget` is in steps."""

    world: ReplayWorld
    max_operator_depth = 12
    spares_dangling = False
    repeats_pure_calls = True
    has_passed_small = False  # some path has passed over a small callee
    counts_references = False  # a new reference to an object that was there before is followed as an allocation is

    def __init__(self, world: ReplayWorld, claim: Claim, scenario: Scenario, avoided: set[Edge], budget: int) -> None:
        super().__init__(world, scenario.root)
        self.claim, self.scenario, self.avoided, self.budget = claim, scenario, avoided, budget
        self.frames = [Frame(scenario.root)]
        self.flow = world.flow(scenario.root)  # of the innermost frame
        self.goal = _goal_for(claim)(self, claim, self._unless_trial(self.shown), self._unless_trial(self.possible))
        self.narrator = Narrator(self, claim, self.frames)
        self.places = 0  # how many of the steps under way are at the claim's place
        self.origins = 0  # how many of them are calls that the claim's object comes from

    @abstractmethod
    def explorer(self) -> Explorer:
        """A new one, for the function of the innermost frame."""

    @abstractmethod
    def call(self, states: list[State], step: Call) -> list[State]:
        """Take these paths through a call."""

    @abstractmethod
    def shown(self, state: State, subject: Term | None) -> None:
        """A path shows the claim, if it can be taken."""

    @abstractmethod
    def possible(self, state: State) -> None:
        """A path might show the claim, if more were known."""

    def _unless_trial(self, tell: Callable[..., None]) -> Callable[..., None]:
        return lambda *arguments: None if self.is_trial else tell(*arguments)

    def is_place(self, step: Step) -> bool:
        return step.at == self.claim.note.at and self.function.name == self.claim.function

    def perform(self, states: list[State], operation: Operation) -> list[State]:
        if self.work > self.budget:
            raise FinishedError
        is_place = self.is_place(operation)
        for state in states if is_place else ():
            if not state.ledger.is_off_path:
                self.goal.arrive(state, operation)
        self.places += is_place
        going = self.call(states, operation) if type(operation) is Call else take_step(self, states, operation)
        self.places -= is_place
        return self.complete(going, operation, is_place)

    def complete(self, going: list[State], operation: Operation, is_place: bool) -> list[State]:
        """Let the goal see the paths that have taken a step."""
        for state in going if is_place or type(operation) in (Items, Store) else ():
            trust_containers(self.layout, state)
            if type(operation) is Store and state.ledger.accounts:
                self.goal.stored(state, operation)
            if is_place and not state.ledger.is_off_path:
                self.goal.depart(state, operation)
                if self.claim.is_leak and not self.claim.names_object and id(operation) in self.flow.live_after:
                    keep_live(state, self.flow.live_after[id(operation)])
                self.check(state, is_tidy=False)
        return going

    def check(self, state: State, is_tidy: bool) -> None:
        """Let the goal see a path, which `is_tidy` if it has no dead registers.

        A callee that is not on the way to the claim's function returns first, so that its outcome can be told.
        """
        if state.ledger.accounts and self.function.name in self.scenario.chain:
            self.goal.check(state, is_past=is_tidy and not self.places)

    def acquire(self, state: State, value: Value, family: str | None) -> None:
        """Add a reference to an object that is followed, or start to follow one that may be the claim's."""
        if account := state.ledger.account_of(value):
            self.goal.update(state, replace(account, references=account.references + 1))
        elif isinstance(value, Term) and self.goal.follows_objects and (self.origins or not self.claim.made_at):
            known = self.world.program.specs.families.get(family or "")
            if known and known.floating and not self.origins:
                return
            is_resource = known is not None and known.resource
            is_handle = is_resource and type(self.step) is Call and not self.step.returns.target
            self.goal.open(state, Account(value.base, 1, is_real=True, is_handle=is_handle))
            self.goal.from_origin.update([value.base] if self.origins else [])
            self.narrator.allocated(state, value.base, is_resource)

    def acquire_elements(self, state: State, row: Term) -> None:
        """Follow one made-up element, which stands for all those of the container."""
        if self.goal.follows_objects and not self.claim.made_at:
            state.cells[row] = element = self.fresh(Sort.NEW, NO_BIRTH, row)
            self.acquire(state, element, None)

    def release(self, state: State, value: Value, family: str | None) -> None:
        if isinstance(value, Term) and self.goal.follows_objects:
            self.narrator.released(state, value)
            self.goal.spend(state, value, family, is_at_place=self.places > 0 and not state.ledger.is_off_path)

    def transfer(self, state: State, site: Site, outcome: Outcome, value_of: Callable[[Path], Value]) -> None:
        """Enter in the ledger what an outcome of a spec takes, gives and lets escape."""
        targets = (argument.type.target for argument in site.step.arguments)
        containers = [Path(n) for n, target in enumerate(targets) if target and self.layout.container(target.record)]
        for effect in outcome.effects:
            match effect:
                case Take(path, family=family, maybe=maybe) if self.world.program.specs.is_floating(family):
                    if not maybe or self._floats(value_of(path)):
                        memory.lose_sight(state, [value_of(path)])
                case Take(path, maybe=True):
                    memory.lose_sight(state, [value_of(path)])
                case Take(path, True, family, shallow):  # outright; if `shallow`, it frees the block alone
                    self.release(state, value := value_of(path), family)
                    if not shallow and path not in containers:
                        memory.lose_contents(state, value)  # the callee sees to these too
                case Take(path, str()) if not containers:  # as an element, of a container that is not followed
                    memory.lose_sight(state, [value_of(path)])
                case Give(path, unless_owned=True) if (
                    held := state.ledger.account_of(value_of(path))
                ) and held.references:
                    pass
                case Give(path, True) if state.ledger.account_of(value := value_of(path)) or self._is_followed(value):
                    self.acquire(state, value, None)
                case Give(path, True):
                    self.goal.retain(state, value_of(path))
                case Escape(path) if not block_copied_by(effect):
                    memory.lose_sight(state, [value_of(path)])
        if state.ledger.accounts:
            memory.lose_sight(state, list(filter(self._floats, site.arguments[1:])))  # the callee may sink them
        if state.ledger.accounts and (signature := self.world.program.spec(site.callee)):
            memory.lose_sight(state, site.arguments[len(signature.parameters) :] if signature.rest_escapes else ())
            self.narrator.declined(state, site, signature, outcome)

    def _floats(self, value: Value) -> bool:
        return isinstance(value, Term) and self.world.program.specs.is_floating(value.birth.family)

    def _is_followed(self, given: Value) -> bool:
        """Whether to follow an object that was there before, and of which a callee now gives a reference."""
        is_argument = isinstance(given, Term) and given.sort is Sort.PARAMETER
        return self.counts_references or (self.origins > 0 and (is_argument or bool(self.claim.made_at)))

    def report(self, state: State, culprit: Culprit, need: Need | None, use: Use) -> None:
        """A fault of the claim's kind at its place shows the claim, unless it is in doubt or rests on an input."""
        if self.claim.is_leak and culprit.breach in (Breach.FREED, Breach.FREED_AGAIN):
            state.vague = True  # what freed memory holds is anyone's guess
        is_here = self.places or (use.at == self.claim.note.at and use.function.name == self.claim.function)
        if is_here and KINDS[culprit.breach] is self.claim.kind and not state.ledger.is_off_path:
            is_exhausted = culprit.source is Source.EXHAUSTED and not self.world.unchecked_allocation
            if not (culprit.doubtful or culprit.premise or is_exhausted):
                self.goal.shown(state, None)
            self.goal.possible(state)
        elif culprit.breach in FATAL and state.ledger.has_suspect:
            self.goal.possible(state)  # the path ends before it is seen what becomes of the object

    def defer(self, state: State, subject: Term, need: Need, use: Use) -> None:
        """A replay goes to the real callers, so it leaves nothing to them."""

    def always_frees(self, name: str) -> bool:
        """A replay has no summaries, so an element that goes to the program's own destroyer is lost sight of."""
        return False
