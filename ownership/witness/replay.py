"""One replay: the paths from the start of one function, through the bodies of the callees that bear on a claim."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from msgspec.structs import replace

from ownership.findings.claims import Claim, Edge
from ownership.findings.warning import Kind
from ownership.ir.operations import Argument, Call, Items, Member, Operation, Return, Store, Terminator, operands_of
from ownership.ir.units import Function
from ownership.spec.vocabulary import Escape, Give, Outcome, Path, Take
from ownership.symbolic import memory
from ownership.symbolic.arithmetic import member
from ownership.symbolic.calls.site import Site
from ownership.symbolic.faults import KINDS, Breach, Culprit, Use
from ownership.symbolic.ledger import Account
from ownership.symbolic.paths.explorer import Explorer
from ownership.symbolic.rules import FATAL
from ownership.symbolic.run import Run
from ownership.symbolic.state import Need, State
from ownership.symbolic.steps import take_step
from ownership.symbolic.terms import NO_BIRTH, Sort, Source, Term, Value
from ownership.witness import narration
from ownership.witness.goal import Goal
from ownership.witness.references import trust_containers
from ownership.witness.scenarios import Scenario
from ownership.witness.world import ReplayWorld


class FinishedError(Exception):
    """A replay ends early: it has its answer, or has met a limit."""


@dataclass
class Frame:
    """A call that is under way."""

    function: Function
    call: Call | None = None  # None for the function that the replay starts from
    arguments: tuple[Value, ...] = ()


class Replay(Run):
    """Keeps the ledger of each path. A subclass says how paths are explored, and what ends the replay."""

    world: ReplayWorld
    deepest_term = 12

    def __init__(self, world: ReplayWorld, claim: Claim, scenario: Scenario, avoided: set[Edge], budget: int) -> None:
        super().__init__(world, scenario.root)
        self.claim, self.scenario, self.avoided, self.budget = claim, scenario, avoided, budget
        self.goal = Goal(claim, self._if_real(self.shown), self._if_real(self.possible))
        self.flow = world.flow(scenario.root)  # of the innermost frame
        self.frames = [Frame(scenario.root)]
        self.places = 0  # how many of the steps under way are at the claim's place
        self.origins = 0  # and how many are calls that the claim's object comes from
        self.waypoints = 0  # and how many are other calls that the claim speaks of
        self.subjects: set[Term] = set()  # the objects that the claim names, on any path

    @abstractmethod
    def explorer(self) -> Explorer:
        """For the function of the innermost frame."""

    @abstractmethod
    def call(self, states: list[State], step: Call) -> list[State]:
        """Take these paths through a call."""

    @abstractmethod
    def shown(self, state: State, subject: Term | None) -> None:
        """A path shows the claim, if it can be taken."""

    @abstractmethod
    def possible(self, state: State) -> None:
        """A path might show the claim, if more were known."""

    def _if_real(self, tell: Callable[..., None]) -> Callable[..., None]:
        return lambda *arguments: None if self.is_trial else tell(*arguments)

    @property
    def is_in_claim(self) -> bool:
        """Whether the innermost frame is of the claim's function."""
        return self.function.name == self.claim.function

    def is_place(self, step: Operation | Terminator) -> bool:
        return step.at == self.claim.note.at and self.is_in_claim

    def perform(self, states: list[State], operation: Operation) -> list[State]:
        if self.work > self.budget:
            raise FinishedError
        if is_place := self.is_place(operation):
            self.arrive(states, operation)
        self.places += is_place
        going = self.call(states, operation) if type(operation) is Call else take_step(self, states, operation)
        self.places -= is_place
        for state in going if is_place or type(operation) in (Items, Store) else ():
            if state.ledger.accounts:
                trust_containers(self.layout, state)
                if is_place and not state.ledger.strayed:
                    self.depart(state, operation)
                    self.check(state, is_tidy=False)
        if (
            is_place and type(operation) is Call and operation.at in self.claim.made_at
        ):  # it may be lost by the very call that makes it
            self.arrive(going, operation)
        return going

    def arrive(self, states: list[State], step: Operation | Terminator) -> None:
        """These paths are about to take a step at the claim's place."""
        for state in (each for each in states if not each.ledger.strayed):
            cells = self._emptied_cells(state, step)
            for cell in cells:
                self.follow(state, memory.load(self, state, cell), is_handle=self.claim.kind is Kind.RESOURCE_LEAK)
            if cells or not (self.claim.empties_field and self._empties_elsewhere):
                given = [each.value for each in step.arguments] if type(step) is Call else []
                operands = [self.value(state, each) for each in ([step.address] if type(step) is Store else given)]
                self.goal.arrive(state, self.subjects if cells or self.goal.names_object else None, operands)

    def check(self, state: State, is_tidy: bool) -> None:
        """See what has become of a path's objects. A callee returns first, so that its outcome can be told."""
        if state.ledger.accounts and self.function.name in self.scenario.chain:
            self.goal.check(state, is_past=is_tidy and not self.places)

    def depart(self, state: State, step: Operation | Terminator) -> None:
        operands = [self.value(state, operand) for operand in operands_of(step) if isinstance(operand, str)]
        self.goal.depart(state, operands, is_return=type(step) is Return)

    @cached_property
    def _empties_elsewhere(self) -> bool:
        """Whether some step at the claim's place is one that `_emptied_cells` can tell about."""
        function = self.world.program.functions[self.claim.function]
        stored = {each.result for each in function.every(Member) if each.field == self.claim.field}
        stores = (each for each in function.every(Store) if each.address in stored)
        calls = (each for each in function.every(Call) if any(map(self._is_holder, each.arguments)))
        return self.claim.note.at in (*(each.at for each in stores), *(each.at for each in calls))

    def _is_holder(self, argument: Argument) -> bool:
        target, field = argument.type.target, self.claim.field
        return target is not None and field is not None and field.record in self.layout.lineage(target.record)

    def _emptied_cells(self, state: State, step: Operation | Terminator) -> list[Term]:
        """Where the claim's member is, if a step overwrites it or is given its holder."""
        field, cells = self.claim.field, []
        if field and self.claim.empties_field and type(step) is Store:
            cells = [self.value(state, step.address)]
        elif field and self.claim.empties_field and type(step) is Call:
            given = (self.value(state, each.value) for each in step.arguments if self._is_holder(each))
            cells = [member(self.layout, holder, field) for holder in given]
        return [
            cell for cell in cells if isinstance(cell, Term) and (cell.step == field or self.layout.is_at_start(field))
        ]

    def follow(self, state: State, value: Value, is_handle: bool) -> None:
        """The claim names this object. If the path has not seen it allocated, the function is assumed to own it."""
        if isinstance(value, Term) and not self.claim.is_simulated:
            self.subjects.add(value.base)
            if not state.ledger.account_of(value):
                references = 0 if state.is_released(value) else 1
                self.goal.open(state, Account(value.base, references, is_real=False, is_handle=is_handle))

    def acquire(self, state: State, value: Value, family: str | None) -> None:
        if not isinstance(value, Term) or self.claim.is_simulated:
            return
        if account := state.ledger.account_of(value):
            state.ledger = state.ledger.with_account(replace(account, references=account.references + 1))
        elif self.origins or not self.claim.made_at:
            assert isinstance(self.step, Call)
            known = self.world.program.specs.families.get(family or "")
            is_resource = known is not None and known.resource
            self.goal.open(state, Account(value.base, 1, True, is_resource and not self.step.returns.target))
            narration.allocated(self, state, value.base, is_resource)

    def stock(self, state: State, row: Term) -> None:
        """One element stands for them all."""
        if not self.claim.is_simulated and not self.claim.made_at:
            state.cells[row] = element = self.fresh(Sort.NEW, NO_BIRTH, row)
            self.acquire(state, element, None)

    def release(self, state: State, value: Value, family: str | None) -> None:
        is_fault = self.is_place(self.step)  # which the warning itself tells
        narration.released(self, state, value) if not is_fault else None
        self.goal.spend(state, value, family, bool(self.places) and not state.ledger.strayed, self.is_in_claim)
        narration.released(self, state, value) if is_fault else None

    def transfer(self, state: State, site: Site, outcome: Outcome, value_of: Callable[[Path], Value]) -> None:
        signature = self.world.program.spec(site.callee)
        if signature and signature.rest_escapes:
            memory.lose_sight(state, site.arguments[len(signature.parameters) :])
        for effect in outcome.effects:
            match effect:
                case Take(path, True, family, shallow):
                    self.release(state, value := value_of(path), family)
                    if not shallow and not self._is_container(site, path):
                        memory.lose_contents(state, value)  # the callee sees to these too
                case Take(path, str()) if not any(
                    self._is_container(site, Path(n)) for n in range(len(site.arguments))
                ):
                    memory.lose_sight(state, [value_of(path)])
                case Give(path) if account := state.ledger.account_of(value_of(path)):
                    self.acquire(state, account.object, None)
                case Escape(path):
                    memory.lose_sight(state, [value_of(path)])
        if signature and len(signature.outcomes) > 1:
            narration.declined_by_spec(self, state, site, signature, outcome)

    def _is_container(self, site: Site, path: Path) -> bool:
        target = site.step.arguments[path.root].type.target if 0 <= path.root < len(site.arguments) else None
        return not path.steps and target is not None and self.layout.container(target.record) is not None

    def report(self, state: State, culprit: Culprit, need: Need | None, use: Use) -> None:
        if self.claim.is_leak and culprit.breach in (Breach.FREED, Breach.FREED_AGAIN):
            state.vague = True  # what freed memory holds is anyone's guess
        is_here = self.places or (use.at == self.claim.note.at and self.is_in_claim)
        if is_here and KINDS[culprit.breach] is self.claim.kind and not state.ledger.strayed:
            is_exhausted = culprit.source is Source.EXHAUSTED and not self.world.unchecked_allocation
            if culprit.doubtful or culprit.premise or is_exhausted:
                self.goal.possible(state)
            else:
                self.goal.shown(state, None)
        elif culprit.breach in FATAL and any(account.is_suspect for account in state.ledger.accounts):
            self.goal.possible(state)  # the path ends before it is seen what becomes of the object

    def defer(self, state: State, subject: Term, need: Need, use: Use) -> None:
        """A replay has the real callers, so it leaves nothing to them."""

    def always_frees(self, name: str) -> bool:
        return False
