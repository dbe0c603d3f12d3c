"""The replay of a life that starts in its *filler*, a function that stores a new object in a holder.

The filler starts from any entry state. A *root*, which is the claim's function or one of its callers, is then called on
the state that it leaves. Only the filler's object is followed.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import count, islice

from ownership.findings.claims import Claim, Verdict
from ownership.ir.operations import (
    Argument,
    Call,
    FunctionAddress,
    Items,
    Load,
    Operation,
    Return,
    Store,
)
from ownership.ir.units import Block, Duty, Function
from ownership.symbolic.containers import rows
from ownership.symbolic.paths.explorer import Explorer
from ownership.symbolic.state import State
from ownership.symbolic.terms import Sort, Term, Value
from ownership.witness import limits, sole_element
from ownership.witness.filling import Directed
from ownership.witness.goals import Step
from ownership.witness.holding import Holding
from ownership.witness.references import is_referenced, objects_of
from ownership.witness.replay import FinishedError
from ownership.witness.scenarios import LIFE, Scenario
from ownership.witness.searches import Search
from ownership.witness.world import ReplayWorld

Chain = tuple[str, ...]
"""Some functions, each of which calls the next."""

_RESULT, _KEPT = "$result", "$kept"
"""The made-up caller's registers for the results of the filler and of the later calls."""
_READ = "read"
"""The name of an edge that a path is marked with once the claim's function has loaded the object."""


class Life(Search):
    """A search that runs a filler once, and then any number of roots on the states that it leaves.

    `fillers` lead from the filler down to the function that has the claim's `origin`.
    """

    small = limits.TINY
    counts_references = True
    chooses_entry = True

    def __init__(self, world: ReplayWorld, claim: Claim, fillers: Chain, budget: int) -> None:
        self._filler = filler = world.program.functions[fillers[0]]
        caller = Function(LIFE, filler.at, [], {}, filler.returns, [Block([], Return(filler.at, None))])
        super().__init__(world, claim, Scenario(caller, (LIFE,), frozenset(fillers)), set(claim.excluded), budget)
        self.fillers, self._is_filling, self.claimed = fillers, True, world.program.functions[claim.function]
        self._positions = count()  # of the made-up caller's parameters, which are the arguments of its calls
        self._target: Term | None = None  # the object that the root is to lose
        self._is_released = False  # some path through the root may have released it
        self._must_read = False

    def fill(self) -> list[Holding]:
        """The new objects that the filler stores or returns, each on one of its paths."""
        budget, self.budget = self.budget, min(self.budget * 3 // 5, limits.STEPS_TO_FILL)
        arguments = [self._any_argument() for _ in self._filler.parameters]
        try:
            states = self._call(State(), self._filler, dict(enumerate(arguments)), _RESULT)
        except FinishedError:
            return []
        self._is_filling, self.budget, self.goal.is_full = False, budget, True
        found = []
        for state in states:  # only what the filler returns is still in the caller's hands
            state.registers = {_RESULT: (result := state.registers[_RESULT])}
            types = {result: self._filler.returns, **dict(zip(arguments, self._filler.parameter_types, strict=True))}
            kept = (target for target in objects_of(state) if is_referenced(state, target))
            found += [Holding(self.layout, state, target, types) for target in kept]
        return found

    def with_neighbour(self, holding: Holding) -> Iterator[Holding]:
        """The same object once the filler has run again, and so has added another element, if it can."""
        start, paths = self.context(), []
        self.scenario = Scenario(self.function, (LIFE,), frozenset(self.fillers))
        with suppress(FinishedError):
            for arguments in holding.arguments(self._filler)[:1]:
                paths = self._call(self._filled(holding), self._filler, arguments, _KEPT)
        self.restore(start)
        paths = [path for path in paths if holding.target in objects_of(path) and not path.exhausted]
        yield from (holding.on(path) for path in sorted(paths, key=lambda path: -len(path.cells))[:1])

    def lose(self, holding: Holding, roots: Scenario, arguments: dict[int, Value], must_read: bool) -> Verdict | None:
        """Call a root, and return the witness if it loses the object. With `must_read`, it must look at that first."""
        self.scenario = Scenario(self.function, (LIFE, *roots.chain), frozenset(roots.chain))
        self.width, self.witness, self._target, self._is_released = limits.BESIDE, None, holding.target, False
        self._must_read, start = must_read, self.context()
        with suppress(FinishedError):
            paths = self._on_holder(self._filled(holding), roots.root, arguments)
            if not self.witness and not self._is_released:
                self._destroy(holding, [path for path in paths if path.ledger.has_suspect])
        self.restore(start)
        return self.witness.verdict if self.witness and not (self._is_released and self._may_be_chosen()) else None

    def _may_be_chosen(self) -> bool:
        """Whether code that the life has skipped may choose between a path that loses the object and one that does not.

        A flag does not decide who owns an object that is replaced by a new one, or that has left its holder already.
        """
        claim, function = self.claim, self.claimed
        results = {step.result for step in function.every(Call)}
        is_replaced = any(step.at == claim.note.at and step.source in results for step in function.every(Store))
        is_replaced &= len(self.scenario.chain) == 2 and not claim.overlaid  # a caller or a tag may release it first
        is_in_holder = claim.ends_holder or claim.overwrites or claim.empties_field or claim.is_about_elements
        return claim.is_tagged or not (is_replaced or (claim.is_definite and not is_in_holder))

    def _filled(self, holding: Holding) -> State:
        self.goal.keep(state := holding.state.fork(), lambda account: account.object is holding.target)
        sole_element.give_position(self, state, holding.target)
        return state

    def _on_holder(self, state: State, function: Function, arguments: dict[int, Value]) -> list[State]:
        """Call a function on the filler's holder, and let the goal see each path that returns."""
        paths = self._call(state, function, arguments, _KEPT)
        for path in paths:
            if function.duty is Duty.DESTROY and isinstance(holder := arguments.get(0), Term):
                rows.drop(path, holder)  # its members end with it
            self.goal.conclude(path)
        return paths

    def _destroy(self, holding: Holding, paths: list[State]) -> None:
        """End the holder's life on paths where it still points to the object, as an array does beyond its length.

        The destroyer must be one that would have released the object, had the root not been called.
        """
        if not paths or (slot := holding.slot) is None:
            return
        world, chain = self.world, self.scenario.chain
        names = (name for record in holding.records for name in world.destroyers[record])
        fitting = (name for name in names if name not in chain and world.mentions(name, slot.place))
        for destroyer in filter(None, map(world.body, islice(fitting, limits.DESTROYERS))):
            for arguments in holding.arguments(destroyer)[:1]:
                self._on_holder(self._filled(holding), destroyer, arguments)
                if self._is_released:
                    for path in paths:
                        self._on_holder(path.fork(), destroyer, arguments)
                    self._is_released = False  # the root's own arguments choose whether it drops the object
                    return

    def _any_argument(self) -> Value:
        return self.terms.symbol(Sort.PARAMETER, next(self._positions))

    def _call(self, state: State, callee: Function, given: dict[int, Value], result: str | None) -> list[State]:
        """Call a function from the made-up caller. The arguments that are not `given` may be anything."""
        *names, into = (f"${position}" for position in range(len(callee.parameters) + 1))
        state.registers |= {name: given.get(n) or self._any_argument() for n, name in enumerate([*names, into])}
        arguments = tuple(map(Argument, names, callee.parameter_types))
        step = Call(callee.at, result, FunctionAddress(callee.name), arguments, callee.returns, into)
        return self.call([state], step)

    def explorer(self) -> Explorer:
        depth = len(self.frames) - 1
        if self._is_filling and tuple(frame.function.name for frame in self.frames[1:]) == self.fillers[:depth]:
            return Directed(self, next(iter(self.fillers[depth:]), None))
        return super().explorer()

    def is_place(self, step: Step) -> bool:
        return not self._is_filling and super().is_place(step)

    def acquire(self, state: State, value: Value, family: str | None) -> None:
        if self.origins or state.ledger.account_of(value):
            super().acquire(state, value, family)

    def release(self, state: State, value: Value, family: str | None) -> None:
        if account := state.ledger.account_of(value):
            self._is_released |= not self._is_filling and account.references == 1
            super().release(state, value, family)

    def call(self, states: list[State], step: Call) -> list[State]:
        """A callee that is given the object, and takes it out of sight, may have released it."""
        given = (self.value(state, argument.value) for state in states for argument in step.arguments)
        is_given = not self._is_filling and any(isinstance(value, Term) and value is self._target for value in given)
        going = super().call(states, step)
        self._is_released |= is_given and any(not each.in_sight for state in going for each in state.ledger.accounts)
        if self._is_filling:
            return going
        return [
            state for state in going if all(each.in_sight for each in state.ledger.accounts)
        ]  # no other can show it

    def perform(self, states: list[State], operation: Operation) -> list[State]:
        if self._is_filling:
            for state in states:
                sole_element.assume_empty(self, state, operation)
        elif type(operation) is Items:
            found = [state for state in states if sole_element.look_up(self, state, operation)]
            return [*found, *super().perform([state for state in states if state not in found], operation)]
        going = super().perform(states, operation)
        if type(operation) is Load and self._must_read and self.function.name == self.claim.function:
            for state in going:
                state.edges |= self.edge(_READ) * (state.registers.get(operation.result) is self._target)
        return going

    def shown(self, state: State, subject: Term | None) -> None:
        if self.witness is None and (not self._must_read or state.edges & self.edge(_READ)):
            with suppress(FinishedError):  # the other paths go on, and may release the object
                super().shown(state, subject)
