"""Witness the leak of a member or an element by a *life*: one real function fills a holder, and another loses that.

The *filler* starts from any entry state. It allocates the object, stores it and returns. The *root* is the claim's
function or one of its callers. It is then called on whichever object of its parameter's type leads to the new one.
"""

from collections import defaultdict, deque
from collections.abc import Iterator
from contextlib import suppress
from itertools import count, islice, product

from msgspec.structs import replace

from ownership.findings.claims import Claim, Verdict
from ownership.ir.operations import (
    Argument,
    Call,
    FunctionAddress,
    Global,
    Items,
    Load,
    Member,
    Operation,
    Return,
    Store,
)
from ownership.ir.types import Field, plain_name
from ownership.ir.units import Block, Duty, Function
from ownership.symbolic.containers import rows
from ownership.symbolic.contracts.entry import entry_state
from ownership.symbolic.paths.explorer import Explorer
from ownership.symbolic.state import State
from ownership.symbolic.terms import Sort, Term, Value
from ownership.witness import limits, scenarios, sole_element
from ownership.witness.custody import Custody, Place
from ownership.witness.filling import Directed, has_object
from ownership.witness.goals import Step
from ownership.witness.references import holders, is_due, is_referenced, sources_of
from ownership.witness.replay import FinishedError
from ownership.witness.scenarios import LIFE, Scenario
from ownership.witness.searches import Search
from ownership.witness.world import ReplayWorld

_RESULT = "$result"
Chain = tuple[str, ...]
"""Some functions, each of which calls the next."""


def _cells_above(state: State, target: Term) -> list[Term]:
    """The cells from which an object can be reached, the nearest first."""
    cells = holders(state, target)
    for cell in cells:  # it grows
        cells += [source for source in sources_of(state, cell.base) if source not in cells]
    return cells


class Life(Search):
    """The replay of one filler, and of the roots that are tried after it."""

    small = limits.TINY
    counts_references = True

    def __init__(self, world: ReplayWorld, claim: Claim, fillers: Chain, budget: int) -> None:
        self._filler = filler = world.program.functions[fillers[0]]
        variables = {f"${number}": held for number, held in enumerate(filler.parameter_types)}
        caller = Function(
            LIFE, filler.at, list(variables), variables, filler.returns, [Block([], Return(filler.at, None))]
        )
        super().__init__(world, claim, Scenario(caller, (LIFE,), frozenset(fillers)), set(claim.excluded), budget)
        self._fillers, self._is_filling = fillers, True
        self._numbers = count(len(variables))
        self._target: Term | None = None  # the object that the root is to lose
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
        for state in filled:  # only what the filler returns is still in the caller's hands
            state.registers = {_RESULT: state.registers[_RESULT]}
        return [state for state in filled if has_object(state)]

    def handed_over(self, state: State) -> list[Term]:
        """The new objects that a path through the filler has stored or returned."""
        objects = [account.object for account in state.ledger.accounts if account.in_sight and is_due(state, account)]
        return [target for target in objects if is_referenced(state, target)]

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

    def call(self, states: list[State], step: Call) -> list[State]:
        """A callee that is given the object, and takes it out of sight, may have released it."""
        given = (self.value(state, argument.value) for state in states for argument in step.arguments)
        is_given = not self._is_filling and any(isinstance(value, Term) and value is self._target for value in given)
        going = super().call(states, step)
        self._is_released |= is_given and any(not each.in_sight for state in going for each in state.ledger.accounts)
        return going

    def perform(self, states: list[State], operation: Operation) -> list[State]:
        found = []
        for state in states:
            if self._is_filling:
                sole_element.assume_empty(self, state, operation)
            elif type(operation) is Items and (result := sole_element.look_up(self, state, operation)) is not None:
                found.append((state, operation.result or "", result))
        states = [state for state in states if all(state is not each for each, _, _ in found)]
        for state, register, result in found:
            state.registers[register] = result
        return [*(state for state, _, _ in found), *(super().perform(states, operation) if states else [])]

    def _ways_to(self, state: State, target: Term) -> Iterator[tuple[Term, str]]:
        """The addresses from which an object can be reached, the nearest first, with each record known to be there."""
        types = {self.terms.symbol(Sort.PARAMETER, n): held for n, held in enumerate(self._filler.parameter_types)}
        for cell in _cells_above(state, target):
            address = cell
            while address.steps:
                yield from [(address.parent, address.step.record)] if isinstance(address.step, Field) else []
                address = address.parent
            members = (each.step for each in sources_of(state, address) if isinstance(each.step, Field))
            declared = [types.get(address), *map(self.layout.type_of, members)]
            declared += [self._filler.returns] if address is state.registers.get(_RESULT) else []
            yield from ((address, held.target.record) for held in declared if held and held.target)

    def place_of(self, state: State, target: Term) -> Place | None:
        """The program's own member or global that holds an object, or holds the container that it is in."""
        for cell in _cells_above(state, target):
            fields = [step for step in cell.steps if isinstance(step, Field) and step.record]
            rows = [number for number, field in enumerate(fields) if self.layout.is_modelled(field)]
            if own := fields[: rows[0]] if rows and len(fields) - rows[-1] <= 2 else fields:
                return own[-1]
            if cell.sort is Sort.GLOBAL:
                return Global(str(cell.name))
        return None

    def arguments(self, state: State, target: Term, root: Function) -> list[dict[int, Value]]:
        """The ways to pass a root the objects that lead to the new one. It needs none if a global leads there."""
        ways, layout = list(self._ways_to(state, target)), self.layout
        positions: dict[Term, list[int]] = defaultdict(list)
        for position, held in enumerate(root.parameter_types):
            wanted = held.target.record if held.target else ""
            fitting = (at for at, record in ways if record in layout.lineage(wanted) or wanted in layout.starts(record))
            if wanted and (address := next(fitting, None)):
                positions[address].append(position)
        if positions or any(cell.sort is Sort.GLOBAL for cell in _cells_above(state, target)):
            return [dict(zip(chosen, positions, strict=True)) for chosen in product(*positions.values())]
        return []

    def has_made(self, state: State, target: Term) -> bool:
        """Whether the filler has also made the record that holds an object."""
        return self._filler.duty is Duty.CONSTRUCT or all(cell.sort is Sort.NEW for cell in holders(state, target))

    def lose(self, state: State, target: Term, roots: Scenario, arguments: dict[int, Value]) -> Verdict | None:
        """Call a root, and return the witness if it loses the object.

        If another path releases the object, what decides between them may be set by code that the life has skipped.
        """
        self.scenario = Scenario(self.function, (LIFE, *roots.chain), frozenset(roots.chain))
        self.width, self.witness, self._target, self._is_released = limits.BESIDE, None, target, False
        self.goal.keep(state := state.fork(), lambda account: account.object is target)
        sole_element.give_position(self, state, target)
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
        is_element = claim.ends_holder and not claim.empties_field  # then the member is the container
        sites = [*(world.allocations_for(field) if field and not is_element else ()), *filter(None, [claim.origin])]
        pending = deque((at, (name,)) for at in dict.fromkeys(sites) for name in world.functions_at(at)[:1])
        for _ in range(limits.FILLERS):
            if not pending or self._steps <= 0:
                break
            at, fillers = pending.popleft()
            life = Life(world, replace(claim, origin=at), fillers, self._steps)
            objects = [(state, target) for state in life.fill() for target in life.handed_over(state)]
            verdict = self._after(life, fillers, objects)
            self._steps -= life.work
            if verdict:
                return verdict
            if objects and len(fillers) <= limits.LEVELS:
                callers = [name for name in world.callers[fillers[0]] if name not in fillers and world.body(name)]
                pending += [(at, (name, *fillers)) for name in callers[: limits.CALLERS] if plain_name(name) != "main"]
        return None

    def _member(self, claim: Claim) -> Field | None:
        """The member that the claim names, or else the one that its place overwrites."""
        function = self._world.program.functions[claim.function]
        written = {step.address for step in function.every(Store) if step.at == claim.note.at}
        return claim.field or next((step.field for step in function.every(Member) if step.result in written), None)

    def _after(self, life: Life, fillers: Chain, objects: list[tuple[State, Term]]) -> Verdict | None:
        """Try the nearest root that the program could call after the filler, for each of the first few objects."""
        for state, target in objects[: limits.LIVES]:
            place = life.place_of(state, target)
            for roots in self._roots(life.claim) if place else ():
                ways = life.arguments(state, target, roots.root)
                if place and ways and self._may_follow(life.claim, fillers, roots, place, life.has_made(state, target)):
                    for arguments in ways:
                        if life.work <= life.budget and (verdict := life.lose(state, target, roots, arguments)):
                            return verdict
                    break
        return None

    def _roots(self, claim: Claim) -> Iterator[Scenario]:
        """The claim's function and its callers, short of any that makes an object or starts the program."""
        pending = [scenarios.alone(self._world, claim)]
        for roots in islice(pending, limits.ROOTS):  # it grows
            if roots.root.duty is not Duty.CONSTRUCT and plain_name(roots.root.name) != "main":
                yield roots
                pending += scenarios.callers(self._world, roots)[: limits.CALLERS]

    def _may_follow(self, claim: Claim, fillers: Chain, roots: Scenario, place: Place, is_new: bool) -> bool:
        """Whether the program's code lets a root come after a filler. `is_new` says that the filler made the holder."""
        world, root = self._world, roots.root.name
        custody = Custody(world, place, frozenset([*fillers, *roots.chain]))
        if not (custody.is_left_alone(fillers[0], is_before=False) and custody.is_left_alone(root, is_before=True)):
            return False
        function = world.program.functions[claim.function]
        stores = [step for step in function.every(Store) if step.at == claim.note.at and step.pointer]
        if claim.ends_holder or not (stores or claim.empties_field):
            return True
        # A function that overwrites a member may be meant only for a new holder, or may be meant to be called once.
        read = {
            step.field for name in (root, claim.function) for step in _loaded_members(world.program.functions[name])
        }
        is_method = roots.root.duty in (Duty.KEEP, Duty.ASSIGN)
        if isinstance(place, Field) and not is_method and all(field.record != place.record for field in read):
            return False
        is_repeated = not set(fillers).isdisjoint(roots.chain)
        if stores and all(step.source == 0 for step in stores) and not is_repeated:
            return True
        if is_repeated:
            return not world.callers[root] and world.program.is_public(root) and (is_method or place in read)
        return not world.callers[root] or (is_new and self._is_for_existing(root, place))

    def _is_for_existing(self, name: str, place: Place) -> bool:
        """Whether a function that others may call has no caller that makes the holder."""
        world = self._world
        makers = world.constructors[place.record] if isinstance(place, Field) else []
        return not world.program.is_private(name) and set(makers).isdisjoint(world.above([name], 2))


def _loaded_members(function: Function) -> list[Member]:
    addresses = {step.address for step in function.every(Load)}
    return [step for step in function.every(Member) if step.result in addresses]
