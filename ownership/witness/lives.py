"""Witness the leak of a member or an element by a *life*: one real function fills a holder, and another loses that.

The *filler* starts from any entry state. It allocates the object, stores it and returns. The *root* is the claim's
function or one of its callers. It is then called on whichever object of its parameter's type leads to the new one.
"""

from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from itertools import count, islice

from msgspec.structs import replace

from ownership.findings.claims import Claim, Verdict
from ownership.ir.operations import (
    Argument,
    Call,
    Change,
    FunctionAddress,
    Global,
    Items,
    Load,
    Member,
    Offset,
    Operation,
    Return,
    Store,
)
from ownership.ir.types import SIZE, Field, Location, Type, TypeKind, plain_name
from ownership.ir.units import Block, Duty, Function
from ownership.symbolic import memory
from ownership.symbolic.conditions import assume
from ownership.symbolic.containers import rows
from ownership.symbolic.contracts.entry import entry_state
from ownership.symbolic.paths.explorer import Explorer
from ownership.symbolic.ranges import ZERO
from ownership.symbolic.state import State
from ownership.symbolic.terms import Sort, Term, Value
from ownership.witness import limits, scenarios
from ownership.witness.custody import Custody, Place
from ownership.witness.filling import Directed, has_object
from ownership.witness.goals import Step
from ownership.witness.references import holders, is_due
from ownership.witness.replay import FinishedError
from ownership.witness.scenarios import LIFE, Scenario
from ownership.witness.searching import Search
from ownership.witness.world import ReplayWorld

_RESULT = "$result"
Chain = tuple[str, ...]
"""Some functions, each of which calls the next."""


class Life(Search):
    """The replay of one filler, and of the roots that are tried after it."""

    small = limits.TINY

    def __init__(self, world: ReplayWorld, claim: Claim, fillers: Chain, budget: int) -> None:
        self._filler = filler = world.program.functions[fillers[0]]
        variables = {f"${number}": held for number, held in enumerate(filler.parameter_types)}
        caller = Function(
            LIFE, filler.at, list(variables), variables, filler.returns, [Block([], Return(filler.at, None))]
        )
        super().__init__(world, claim, Scenario(caller, (LIFE,), frozenset(fillers)), set(claim.excluded), budget)
        self._fillers, self._is_filling = fillers, True
        self._numbers = count(len(variables))
        self._is_released = False  # some path through the root has released the object

    def fill(self) -> list[State]:
        """The paths that return from the filler with a new object."""
        state, self.budget, budget = entry_state(self), min(self.budget, limits.STEPS_TO_FILL), self.budget
        filled = []
        with suppress(FinishedError):
            filled = self._call(
                state, self._filler, {n: state.registers[f"${n}"] for n in range(len(self._filler.parameters))}, _RESULT
            )
        if len(self.frames) > 1:
            return []
        self._is_filling, self.budget, self.goal.is_full = False, budget, True
        return [state for state in filled if has_object(state)]

    def _call(self, state: State, callee: Function, given: dict[int, Value], result: str | None = None) -> list[State]:
        """Call a function from the made-up caller. The arguments that are not `given` may be anything."""
        names = [f"${next(self._numbers)}" for _ in range(len(callee.parameters) + 1)]
        for position, name in enumerate(names):
            state.registers[name] = given.get(position) or self.terms.symbol(Sort.PARAMETER, int(name[1:]))
        arguments = tuple(map(Argument, names, callee.parameter_types))
        return self.call(
            [state], Call(callee.at, result, FunctionAddress(callee.name), arguments, callee.returns, names[-1])
        )

    def explorer(self) -> Explorer:
        depth = len(self.frames) - 1
        if self._is_filling and tuple(frame.function.name for frame in self.frames[1:]) == self._fillers[:depth]:
            return Directed(self, next(iter(self._fillers[depth:]), None))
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

    def perform(self, states: list[State], operation: Operation) -> list[State]:
        for state in states if self._is_filling and has_object(states[0]) | (type(operation) is Offset) else ():
            for number in self._sizes(state, operation):
                if isinstance(number, Term) and assume(state.fork(), (number, ZERO)):
                    assume(state, (number, ZERO))
        return super().perform(states, operation)

    def _sizes(self, state: State, step: Operation) -> list[Value]:
        """The values that are zero if the container that a step may add to is empty."""
        if type(step) is Offset:
            return [] if step.stride else [self.value(state, step.index)]
        if type(step) is Items and step.change is Change.ADD:
            row = self.value(state, step.items)
            if isinstance(row, Term) and isinstance(row.step, Field):
                return [memory.load(self, state, row.parent.at(Field(row.step.record, SIZE)))]
        return []

    def ways_to(self, state: State, target: Term) -> Iterator[tuple[Term, str]]:
        """The addresses from which an object can be reached, the nearest first, with each record known to be there."""
        types = dict(zip(map(state.registers.get, self.function.parameters), self._filler.parameter_types, strict=True))
        types[state.registers.get(_RESULT)] = self._filler.returns
        cells = holders(state, target)
        for cell in cells:  # it grows
            address = cell
            while True:
                if isinstance(address.step, Field):
                    yield address.parent, address.step.record
                if not address.steps:
                    break
                address = address.parent
            sources = [*holders(state, address), *(each for each, value in state.seen.items() if value is address)]
            sources += [part for part in address.parts if address.sort is Sort.INITIAL and isinstance(part, Term)]
            declared = [
                types.get(address),
                *(self.layout.type_of(each.step) for each in sources if isinstance(each.step, Field)),
            ]
            yield from ((address, held.target.record) for held in declared if held and held.target)
            yield from [(address, "")] if address.sort is Sort.GLOBAL else []
            cells += [source for source in sources if source not in cells]

    def place_of(self, state: State, target: Term) -> Place | None:
        """The program's own member or global that holds an object, or holds the container that it is in."""
        cells = holders(state, target)
        for cell in cells:  # it grows
            for step in reversed(cell.steps):
                if (
                    isinstance(step, Field)
                    and step.record
                    and not (self.layout.is_modelled(step) or step.record.startswith("std::"))
                ):
                    return step
            if cell.sort is Sort.GLOBAL:
                return Global(str(cell.name))
            sources = [*holders(state, cell.base), *(cell.parts if cell.sort is Sort.INITIAL else ())]
            cells += [source for source in sources if isinstance(source, Term) and source not in cells]
        return None

    def arguments(self, state: State, target: Term, root: Function) -> dict[int, Value] | None:
        """The argument through which a root can reach an object. It needs none if a global leads there."""
        ways, layout = list(self.ways_to(state, target)), self.layout
        for position, held in enumerate(root.parameter_types):
            wanted = held.target.record if held.target else ""
            for address, record in ways if wanted else ():
                if record in layout.lineage(wanted) or wanted in layout.starts(record):
                    return {position: address}
        return {} if any(address.sort is Sort.GLOBAL for address, _ in ways) else None

    def lose(self, state: State, target: Term, roots: Scenario, arguments: dict[int, Value]) -> Verdict | None:
        """Call a root, and return the witness if it loses the object.

        If another path releases the object, what decides between them may be set by code that the life has skipped.
        """
        self.scenario = Scenario(self.function, (LIFE, *roots.chain), frozenset(roots.chain))
        self.width, self.witness, self._is_released = limits.BESIDE, None, False
        self.goal.keep(state := state.fork(), lambda account: account.object is target)
        with suppress(FinishedError):
            for path in self._call(state, roots.root, arguments, "$ignored"):
                if roots.root.duty is Duty.DESTROY and isinstance(holder := arguments.get(0), Term):
                    rows.drop(path, holder)
                self.goal.conclude(path)
        return self.witness.verdict if self.witness and not self._is_released else None

    def shown(self, state: State, subject: Term | None) -> None:
        if self.witness is None:
            with suppress(FinishedError):  # the other paths go on
                super().shown(state, subject)


class Lives:
    """Tries the lives for the claims of one warning, within one budget."""

    def __init__(self, world: ReplayWorld) -> None:
        self._world, self._steps = world, limits.STEPS_FOR_LIVES

    def first_witness(self, claims: list[Claim]) -> tuple[Claim, Verdict] | None:
        for claim in claims:
            if claim.is_leak and not claim.names_object and (verdict := self._witness(claim)):
                return claim, verdict
        return None

    def _witness(self, claim: Claim) -> Verdict | None:
        """Try each function that allocates such an object as the filler, and then its callers."""
        world, field = self._world, self._member(claim)
        sites = [*(world.allocations_for(field) if field else ()), *filter(None, [claim.origin])]
        pending = deque((at, (name,)) for at in dict.fromkeys(sites) for name in world.functions_at(at)[:1])
        for _ in range(limits.FILLERS):
            if not pending or self._steps <= 0:
                break
            at, fillers = pending.popleft()
            life = Life(world, replace(claim, origin=at), fillers, self._steps)
            filled = life.fill()
            verdict = next(filter(None, (self._after(life, fillers, state) for state in filled)), None)
            self._steps -= life.work
            if verdict:
                return verdict
            if filled and len(fillers) <= limits.LEVELS:
                callers = [name for name in world.callers[fillers[0]] if name not in fillers and world.body(name)]
                pending += [(at, (name, *fillers)) for name in callers[: limits.CALLERS]]
        return None

    def _member(self, claim: Claim) -> Field | None:
        """The member that the claim names, or else the one that its place overwrites."""
        function = self._world.program.functions[claim.function]
        written = {step.address for step in function.every(Store) if step.at == claim.note.at}
        return claim.field or next((step.field for step in function.every(Member) if step.result in written), None)

    def _after(self, life: Life, fillers: Chain, state: State) -> Verdict | None:
        """Try the roots that the program could call after the filler."""
        world, claim = self._world, life.claim
        if life.work > life.budget:
            return None
        target = next(each.object for each in state.ledger.accounts if each.in_sight and is_due(state, each))
        place = life.place_of(state, target)
        if place is None:
            return None
        for roots in self._roots(claim):
            arguments = life.arguments(state, target, roots.root)
            if arguments is None or plain_name(roots.root.name) == "main":
                continue
            custody = Custody(world, place, frozenset([*fillers, *roots.chain]))
            if (
                self._may_follow(claim, fillers, roots)
                and custody.is_left_alone(fillers[0])
                and custody.is_left_alone(roots.root.name)
            ):
                return life.lose(state, target, roots, arguments)
        return None

    def _roots(self, claim: Claim) -> Iterator[Scenario]:
        pending = [scenarios.alone(self._world, claim)]
        for roots in islice(pending, limits.ROOTS):  # it grows
            yield roots
            pending += scenarios.callers(self._world, roots)[: limits.CALLERS]

    def _may_follow(self, claim: Claim, fillers: Chain, roots: Scenario) -> bool:
        """Whether a root may be called on a holder that is filled. One that overwrites may be meant for a new one."""
        world, function = self._world, self._world.program.functions[claim.function]
        if any(world.program.functions[name].duty is Duty.CONSTRUCT for name in roots.chain):
            return False
        stores = [step for step in function.every(Store) if step.at == claim.note.at and step.pointer]
        if claim.ends_holder or not (stores or claim.empties_field):
            return True
        if stores and all(step.source == 0 for step in stores):
            return self._reads_holder(function, self._member(claim))
        return (
            not world.callers[roots.root.name]
            and set(fillers).isdisjoint(roots.chain)
            and self._reads_holder(function, self._member(claim))
        )

    def _reads_holder(self, function: Function, field: Field | None) -> bool:
        read = {step.address for step in function.every(Load)}
        return field is not None and any(
            step.field.record == field.record and step.result in read for step in function.every(Member)
        )
