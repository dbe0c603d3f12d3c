"""How a replay goes through one function: a search keeps a few exact paths, and a proof blends all the others.

The claim's *place* is the steps at the warning's location. The scenario's `chain` is the functions from the *root*,
where the replay starts, down to the claim's. A path is *off the path* once it takes an edge that the claim rules out.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable
from functools import cached_property
from itertools import chain, zip_longest

from msgspec.structs import replace

from ownership.ir.operations import Branch, Call, Remark, Return
from ownership.ir.types import TypeKind
from ownership.ir.units import Duty
from ownership.symbolic.conditions import range_of
from ownership.symbolic.containers import rows
from ownership.symbolic.lifetime import end_variables
from ownership.symbolic.loops import Loop, is_loop_test
from ownership.symbolic.memory import lose_contents
from ownership.symbolic.paths import merging
from ownership.symbolic.paths.explorer import Explorer
from ownership.symbolic.paths.returns import leave, set_result
from ownership.symbolic.state import RETURNED, State
from ownership.symbolic.terms import Sort, Term
from ownership.witness import frames, limits
from ownership.witness.goals import Step
from ownership.witness.references import exists, lose_elements, profile
from ownership.witness.replay import FinishedError, Replay


class Guided(Explorer):
    """Keeps to the claim's edges, and drops a path that can no longer come to the claim's place."""

    run: Replay

    def __init__(self, run: Replay) -> None:
        super().__init__(run, run.flow)
        self._is_root, self.is_claimed = len(run.frames) == 1, run.function.name == run.claim.function
        # A path that misses the place is kept below the root, since it may set something up for a later call.
        # A search for the leak of a named object needs no such call, so it prunes all along the chain.
        is_direct = not run.covers_all and run.claim.names_object and run.claim.is_leak
        self.is_on_chain = tuple(frame.function.name for frame in run.frames) == run.scenario.chain[: len(run.frames)]
        self.is_pruned = self._is_root or (is_direct and self.is_on_chain)
        self._callee = run.scenario.chain[len(run.frames) :][:1]  # the next function on the chain, if there is one
        self._regular_exits = 0  # how many paths have left a loop by its own test

    @cached_property
    def _goals(self) -> list[int]:
        """The blocks of the claim's place, or of the next call on the way there."""
        run, function, callee = self.run, self.function, self._callee

        def is_goal(step: Step) -> bool:
            if type(step) is Call and callee:
                return callee[0] in run.world.callees(function, step)
            return self.is_claimed and step.at == run.claim.note.at

        steps = ((*block.operations, block.terminator) for block in function.blocks)
        return [number for number, each in enumerate(steps) if any(map(is_goal, each))] or self.flow.order

    @cached_property
    def _useful(self) -> set[int]:
        """The blocks from which a goal can be reached."""
        return self.flow.leading_to(self._goals)

    @cached_property
    def _ahead(self) -> set[int]:
        """The blocks from which a goal can be reached without going round a loop again."""
        return self.flow.leading_to(self._goals, may_repeat=False)

    def finish(self, number: int, state: State) -> None:
        run, step = self.run, self.function.blocks[number].terminator
        if self.is_claimed and run.is_place(step) and not state.ledger.is_off_path:
            run.goal.arrive(state, step)
            run.goal.depart(state, step)
        super().finish(number, state)

    def go(self, source: int, target: int, state: State, holds: bool | None) -> None:
        """Send a path along an edge, unless it has become useless. Note the test, and let the goal check the path."""
        run, flow, step = self.run, self.flow, self.function.blocks[source].terminator
        loops, has_suspect = flow.loops_of[source], state.ledger.has_suspect
        for first in self.function.blocks[target].operations[:1] if state.ledger.thrown else ():
            if type(first) is Remark and not state.ledger.arriving(first):
                return
        if loops and loops[-1] not in flow.loops_of[target]:
            self._regular_exits += is_loop_test(self.function, flow, source, loops[-1])
        if self.is_claimed and holds is not None and not has_suspect:
            if (step.at, holds) in run.avoided:
                state.ledger = replace(state.ledger, is_off_path=True)
            elif type(step) is Branch and (other := step.otherwise if holds else step.then) not in flow.dead_ends:
                is_turning = target in self._ahead and other not in self._ahead and source not in flow.loop_end
                run.narrator.branched(state, source, step, holds, is_turning)
        if self.is_pruned and not has_suspect and (state.ledger.is_off_path or target not in self._useful):
            return
        if has_suspect and run.claim.is_leak and target in flow.dead_ends:
            return  # every register is dead there, but a program that ends owes nothing
        if holds is None and loops and len(flow.successors[source]) > 1:
            lose_elements(state)  # the IR leaves open how many elements this loop visits
            for cursor in self._loop(loops[-1]).rising if not run.covers_all else ():
                lose_contents(state, state.registers.get(cursor, 0))
        if has_suspect or len(flow.predecessors[target]) > 1:
            frames.keep_live(state, flow.live[target])
            run.check(state, is_tidy=True)
        super().go(source, target, state, holds)

    def leave(self, state: State, step: Return) -> None:
        run = self.run
        if self._is_root:
            leave(run, state, step)
            self._end_arguments(state, step)
            run.goal.conclude(state)
            return
        suspended = frames.suspended(state)
        set_result(run, state, step)
        state.registers |= suspended
        end_variables(run, state, tuple(run.locals))
        run.narrator.returning(state, step)
        run.check(state, is_tidy=True)
        self.exits.append(state)

    def _end_arguments(self, state: State, step: Return) -> None:
        """A by-value record with no destructor ends with the call, as does an object whose constructor throws."""
        function = self.function
        for position, held in enumerate(function.parameter_types if state.ledger.accounts else ()):
            is_unmade = position == 0 and step.raises and function.duty is Duty.CONSTRUCT
            if is_unmade or (held.kind is TypeKind.RECORD and not self.run.layout.is_tidy(held.record)):
                rows.drop(state, self.run.terms.symbol(Sort.PARAMETER, position))

    def exact_iterations(self, loop: Loop, free: int, counted: int) -> None:
        """Go round `free` times, and up to `counted` times while a counter or the data leave no choice."""
        head = loop.blocks[0]
        for iteration in range(1, counted + 1):
            regular_exits, entering = self._regular_exits, self.waiting.get(head) or []
            assumed = max((len(state.facts) for state in entering), default=0)
            departures = self.departures
            self.visit_all(loop.blocks, head)
            going = self.waiting.get(head)
            if not going:
                return
            # The loop left no choice if no path took its own exit, and it counts in constants or assumed nothing new.
            is_counted = any(isinstance(going[0].registers.get(name), int) for name in loop.rising)
            is_decided = departures == self.departures and all(len(state.facts) <= assumed for state in going)
            is_forced = regular_exits == self._regular_exits and (is_counted or is_decided)
            if iteration >= free and not is_forced:
                return


class Searching(Guided):
    """Never merges paths, so each one that it keeps is exact."""

    def __init__(self, run: Replay, width: int) -> None:
        super().__init__(run)
        self._width = width

    @property
    def limit(self) -> int:
        return self._width

    def join(self, states: list[State], live: frozenset[str] | None) -> list[State]:
        """Keep the most varied paths: first in what became of the objects, and then in their constants."""
        self.run.work += len(states)
        if len(states) <= self._width:
            return states
        states.sort(key=_simplicity)
        groups = [_in_turn(_grouped(group, _constants)) for group in _grouped(states, profile)]
        groups.sort(key=lambda group: -sum(each.in_sight + each.is_suspect for each in group[0].ledger.accounts))
        # Up to twice the width is allowed, so that each group keeps a path.
        return _in_turn(groups)[: max(self._width, min(len(groups), 2 * self._width))]

    def visit(self, number: int) -> None:
        """A narrow search leaves the rest of an allocating function alone, once it has a few objects from it."""
        is_supplier = self._width is limits.NARROW and self.run.origins and not self.is_claimed
        if not is_supplier or sum(map(_returns_object, self.exits)) < self._width:
            super().visit(number)

    def explore(self, entries: list[State]) -> list[State]:
        """A caller may need any of a callee's outcomes, so one path is kept for each."""
        exits = super().explore(entries)
        if len(exits) <= self._width:
            return exits
        exits.sort(key=_simplicity)
        outcomes = _grouped(exits, lambda state: (profile(state), _result(state)))
        return _in_turn(outcomes)[: max(self._width, min(len(outcomes), limits.WIDE))]

    def iterate(self, loop: Loop) -> None:
        self.exact_iterations(loop, self.free_iterations(loop), limits.COUNTED_ITERATIONS)

    def free_iterations(self, loop: Loop) -> int:
        return max(limits.ITERATIONS + 1 - loop.depth, 2)


class Covering(Guided):
    """Drops no path that could show the claim, so what it does not meet cannot happen."""

    limit = limits.WIDE

    def join(self, states: list[State], live: frozenset[str] | None) -> list[State]:
        run = self.run
        run.work += len(states)
        for state in states:
            merging.tidy(state, None, chain(run.variables, _variables_in(state)))
        groups = _grouped(states, profile)
        if len(groups) > limits.GROUPS:
            raise FinishedError
        most = max(self.limit // len(groups), 2)
        return [state for group in groups for state in merging.join(run, group, most, most)]

    def explore(self, entries: list[State]) -> list[State]:
        exits = super().explore(entries)
        return self.join(exits, None) if len(exits) > self.limit else exits

    def iterate(self, loop: Loop) -> None:
        """The last iteration stands for the rest, once it writes nothing new and leaves the ledgers as they were."""
        run, head = self.run, loop.blocks[0]
        self.exact_iterations(loop, 1, limits.PROVED_ITERATIONS)
        for _ in range(limits.WIDENINGS):
            before = {state.ledger for state in self.inside(loop)}, {address.mask for address in run.written}
            self.widened_iteration(loop, blindly=False)
            ledgers = {state.ledger for state in self.inside(loop)}
            if not self.waiting.get(head) or (
                ledgers <= before[0] and before[1] == {each.mask for each in run.written}
            ):
                return
        raise FinishedError


def _variables_in(state: State) -> list[Term]:
    """The variables in memory of every call that is under way."""
    return [cell.base for cell in chain(state.cells, state.fills) if cell.sort is Sort.LOCAL]


def _simplicity(state: State) -> tuple[int, ...]:
    """A sort key that puts first the paths that keep to the claim, meet no fault or failure, and assume least."""
    return state.ledger.is_off_path, state.harmed, state.exhausted, len(state.assumptions)


def _returns_object(state: State) -> bool:
    account = state.ledger.account_of(state.registers.get(RETURNED))
    return account is not None and account.in_sight and exists(state, account)


def _result(state: State) -> Hashable:
    return range_of(state, state.registers.get(RETURNED, 0))


def _constants(state: State) -> Hashable:
    """A key of a path's constants and ranges, which later tests are most likely to turn on."""
    values = chain(state.registers.values(), state.cells.values())
    return tuple([state.facts.get(value) if type(value) is Term else value for value in values])


def _grouped(states: list[State], key: Callable[[State], Hashable]) -> list[list[State]]:
    groups = defaultdict(list)
    for state in states:
        groups[key(state)].append(state)
    return list(groups.values())


def _in_turn(groups: list[list[State]]) -> list[State]:
    """The first of each group, then the second of each, and so on."""
    return [state for row in zip_longest(*groups) for state in row if state is not None]
