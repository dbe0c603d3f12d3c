"""Take all of a function's paths forward together, block by block, so that every one that can be reached is."""

from collections import defaultdict

from ownership.ir.flow import Flow
from ownership.ir.operations import Branch, Jump, Return
from ownership.ir.types import ITEMS, Field
from ownership.program.skipping import TooComplexError
from ownership.simulate.containers import items
from ownership.simulate.machine.run import Run
from ownership.simulate.machine.state import VALID, State, Turn
from ownership.simulate.machine.terms import Sort, Term
from ownership.simulate.paths.branches import branch, choose
from ownership.simulate.paths.exits import leave
from ownership.simulate.paths.loops import Loop, carries_hazard, loop_at, widen
from ownership.simulate.paths.merging import join, tidy
from ownership.simulate.paths.suspicion import Suspicion
from ownership.simulate.steps import take_step

_WORK_A_PATH = 30  # steps. Each time that a function has used up so many, it keeps half as many paths.
_FEWEST_PATHS = 2
_MOST_WORK = 2_000_000
_MOST_FORCED_TURNS = 12
_MOST_TURNS = 3
_LARGE_LOOP = 400  # operations
_DEEPEST_LOOP = 3


def _marked(states: list[State]) -> set[Term]:
    return {term for state in states for term in state.marks}


class Explorer:
    def __init__(self, run: Run) -> None:
        self._run = run
        self._flow = Flow(run.function)
        self._loops = {head: loop_at(run.function, self._flow, head) for head in self._flow.loop_end}
        self._suspicion = Suspicion(run.function, self._flow)
        self._waiting: dict[int, list[State]] = defaultdict(list)
        self._exits: list[State] = []
        self._departures = 0  # how many paths have left a loop
        self._budget = _WORK_A_PATH * run.world.options.max_paths

    def explore(self, entry: State) -> list[State]:
        """The paths that return."""
        self._waiting[0].append(entry)
        self._visit_all(self._flow.order)
        return self._exits

    @property
    def _limit(self) -> int:
        most = self._run.world.options.max_paths
        return max(most >> min(self._run.work // self._budget, most.bit_length()), min(most, _FEWEST_PATHS))

    def _visit_all(self, blocks: list[int], head: int | None = None) -> None:
        position = 0
        while position < len(blocks):
            block = blocks[position]
            if block != head and (loop := self._loops.get(block)):
                self._go_round(loop)
                position += len(loop.blocks)
            else:
                self._visit(block)
                position += 1

    def _go_round(self, loop: Loop) -> None:
        """A few turns as they are, and then one that stands for the rest."""
        run, head = self._run, loop.blocks[0]
        outer, run.written = run.written, {}
        if loop.depth > _DEEPEST_LOOP or loop.size > _LARGE_LOOP or (loop.depth > 1 and run.work > 4 * self._budget):
            self._widened_turn(loop, blindly=True)
        else:
            self._exact_turns(loop)
            written = {each.mask for each in run.written}
            self._widened_turn(loop, blindly=False)
            if written != {each.mask for each in run.written}:  # such as in the last turn of a counted loop
                self._widened_turn(loop, blindly=False)
        self._waiting.pop(head, None)
        run.written |= {address: rises and run.written.get(address, True) for address, rises in outer.items()}

    def _exact_turns(self, loop: Loop) -> None:
        """More than one only while there is no way out, or while the turns leave something to trip over."""
        run, head = self._run, loop.blocks[0]
        for turns in range(1, _MOST_FORCED_TURNS):
            entering = self._waiting.get(head, [])
            departures, marked, count = self._departures, _marked(entering), len(entering)
            reached = self._reached()
            self._visit_all(loop.blocks, head)
            going = self._waiting.get(head, [])
            forced = departures == self._departures and len(going) <= max(count, run.world.options.few)
            matters = bool(_marked(going) - marked) or any(carries_hazard(each, loop) for each in going)
            matters |= self._reached() > reached
            if not going or run.work > self._budget or not (forced or (matters and turns + loop.depth <= _MOST_TURNS)):
                break

    def _reached(self) -> int:
        """How many of the pointers in its callers' arrays the function is known to follow."""
        loaded = (term.parts[0] for term, need in self._run.demands if term.sort is Sort.INITIAL and need is VALID)
        return sum(
            isinstance(each, Term) and (not isinstance(each.step, Field) or each.step.name == ITEMS) for each in loaded
        )

    def _widened_turn(self, loop: Loop, blindly: bool) -> None:
        """A path that comes round again is one of those that it began with. Only its edges in this turn are news."""
        self._run.tick += 1
        earlier = 0
        for state in (each for block in loop.blocks for each in self._waiting.get(block, ())):
            widen(self._run, state, loop, blindly)
            earlier |= state.edges
        self._visit_all(loop.blocks, loop.blocks[0])
        for state in self._waiting.get(loop.blocks[0], ()):
            self._run.credit(state, but=earlier)

    def _visit(self, number: int) -> None:
        states = self._waiting.pop(number, None)
        if not states:
            return
        run, block = self._run, self._run.function.blocks[number]
        if run.work > _MOST_WORK:
            raise TooComplexError("it has too many steps to simulate")
        if len(states) > 1 and (len(self._flow.predecessors[number]) > 1 or len(states) > self._limit):
            states = self._join(states, self._flow.live[number])
        for operation in block.operations:
            before, states = states, take_step(run, states, operation)
            if len(states) > max(self._limit, len(before)):
                states = self._join(states, None)
            if not states:
                return
        run.begin(block.terminator, states)
        for state in states:
            self._finish(number, state)

    def _join(self, states: list[State], live: frozenset[str] | None) -> list[State]:
        for state in states:
            tidy(state, live, self._run.variables)
        self._run.work += len(states)
        return join(self._run, states, self._limit)

    def _finish(self, number: int, state: State) -> None:
        run = self._run
        match step := run.step:
            case Branch():
                for target, taken in branch(run, state, number, step):
                    self._suspicion.note(run, taken, step, target)
                    self._go(number, target, taken, target == step.then)
            case Return():
                leave(run, state, step)
                self._exits.append(state)
            case Jump(targets=()):
                run.stopped.append(state.edges)
            case Jump(targets=(target,)):
                self._go(number, target, state, None)
            case Jump(targets=targets):
                self._go_any(number, targets, state)

    def _go_any(self, number: int, targets: tuple[int, ...], state: State) -> None:
        run, loop = self._run, self._loops.get(number)
        if loop and (tests := items.more_to_come(run, state, loop.rising)):
            for holds, taken in choose(run, state, number, tests):
                self._go(number, targets[not holds], taken, holds)
            return
        for target in targets:
            taken, edge = state.fork(), run.edge((number, target, None))
            taken.take(edge)
            taken.trail += (Turn(edge, run.step.at, run.function),)
            run.weak |= edge
            self._go(number, target, taken, None)

    def _go(self, source: int, target: int, state: State, holds: bool | None) -> None:
        loops = self._flow.loops_of[source]
        if loops and loops[-1] not in self._flow.loops_of[target]:
            self._departures += 1
            if holds is not None and self._is_loop_test(source, loops[-1]):
                self._run.weak |= self._run.edge((source, holds))
        self._suspicion.expire(state, target)
        self._waiting[target].append(state)

    def _is_loop_test(self, block: int, head: int) -> bool:
        """Whether a block is part of a loop's own condition, which is on the line of its head."""
        blocks = self._run.function.blocks
        return (
            blocks[block].terminator.at.line == blocks[head].terminator.at.line or head in self._flow.successors[block]
        )
