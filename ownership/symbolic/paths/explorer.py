"""Take all of a function's paths forward together, block by block, so that no reachable block is left unvisited."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterator

from ownership.ir.flow import Flow
from ownership.ir.operations import Branch, Jump, Return
from ownership.symbolic.containers import items
from ownership.symbolic.loops import Loop, loop_at
from ownership.symbolic.paths.branches import branch, choose
from ownership.symbolic.paths.widening import widen
from ownership.symbolic.run import Run
from ownership.symbolic.state import Assumption, State


class Explorer(ABC):
    """An analysis subclasses this to say how often a loop goes round, and what happens where paths meet."""

    def __init__(self, run: Run, flow: Flow) -> None:
        self.run, self.flow, self.function = run, flow, run.function
        self.waiting: dict[int, list[State]] = defaultdict(list)  # the paths at the start of each block
        self.exits: list[State] = []  # the paths that have returned
        self.departures = 0  # how many paths have left a loop
        self._loops: dict[int, Loop] = {}

    @property
    @abstractmethod
    def limit(self) -> int:
        """How many paths may go on side by side."""

    @abstractmethod
    def join(self, states: list[State], live: frozenset[str] | None) -> list[State]:
        """Reduce paths that have met. Between blocks, `live` is the registers that will be read again."""

    @abstractmethod
    def iterate(self, loop: Loop) -> None:
        """Take the paths that wait at a loop's head round it, by `visit_all` and `widened_iteration`."""

    @abstractmethod
    def leave(self, state: State, step: Return) -> None:
        """Handle a path that reaches a return."""

    def explore(self, entries: list[State]) -> list[State]:
        """Take these paths from the function's entry, and return those that reach an exit."""
        self.waiting[0] = entries
        self.visit_all(self.flow.order)
        return self.exits

    def visit_all(self, blocks: list[int], head: int | None = None) -> None:
        """Visit blocks in order. If they are the body of a loop that is being iterated, `head` is its head."""
        position = 0
        while position < len(blocks):
            block = blocks[position]
            if block != head and block in self.flow.loop_end:
                self._go_round(loop := self._loop(block))
                position += len(loop.blocks)
            else:
                self.visit(block)
                position += 1

    def _loop(self, head: int) -> Loop:
        return self._loops.get(head) or self._loops.setdefault(head, loop_at(self.function, self.flow, head))

    def _go_round(self, loop: Loop) -> None:
        """Iterate a loop with a record of its own writes, `run.written`, and then add that to the enclosing loop's."""
        run = self.run
        outer, run.written = run.written, {}
        self.iterate(loop)
        self.waiting.pop(loop.blocks[0], None)
        run.written |= {address: rises and run.written.get(address, True) for address, rises in outer.items()}

    def widened_iteration(self, loop: Loop, blindly: bool) -> None:
        """Go round once for all the iterations that remain. `blindly` is for a loop that has had no exact one."""
        self.run.tick += 1
        for state in self.inside(loop):
            widen(self.run, state, loop, blindly)
        self.visit_all(loop.blocks, loop.blocks[0])

    def inside(self, loop: Loop) -> Iterator[State]:
        """The paths that wait in a loop."""
        return (state for block in loop.blocks for state in self.waiting.get(block, ()))

    def visit(self, number: int) -> None:
        """Take the paths that wait at a block through it."""
        states = self.waiting.pop(number, None)
        if not states:
            return
        run, block = self.run, self.function.blocks[number]
        if len(states) > 1 and (len(self.flow.predecessors[number]) > 1 or len(states) > self.limit):
            states = self.join(states, self.flow.live[number])
        for operation in block.operations:
            before, states = states, run.perform(states, operation)
            if len(states) > len(before) and len(states) > self.limit:
                states = self.join(states, None)
            if not states:
                return
        run.begin(block.terminator, states)
        for state in states:
            self.finish(number, state)

    def finish(self, number: int, state: State) -> None:
        """Take a path through the terminator of a block."""
        step = self.function.blocks[number].terminator
        if type(step) is Branch:
            for target, taken in branch(self.run, state, number, step):
                self.go(number, target, taken, target == step.then)
        elif type(step) is Return:
            self.leave(state, step)
        elif type(step) is Jump:
            if len(step.targets) == 1:
                self.go(number, step.targets[0], state, None)
            elif step.targets:
                self._go_any(number, step.targets, state)
            else:
                self.run.stopped.append(state.edges)  # the program ends here, as after `exit`

    def _go_any(self, number: int, targets: tuple[int, ...], state: State) -> None:
        """Take a jump with several targets and no condition. A loop over a container is decided by its size instead."""
        run = self.run
        if number in self.flow.loop_end and (tests := items.cursor_tests(run, state, self._loop(number).rising)):
            for holds, taken in choose(run, state, number, tests):
                self.go(number, targets[not holds], taken, holds)
            return
        for target in targets:
            taken, edge = state.fork(), run.edge((number, target, None))
            taken.take(edge)
            taken.assumptions += (Assumption(edge, run.step.at, self.function),)
            run.weak_edges |= edge  # the programmer may know that this edge is never taken
            self.go(number, target, taken, None)

    def go(self, source: int, target: int, state: State, holds: bool | None) -> None:
        """Send a path along an edge. `holds` is the outcome of the test that chose it, if one did."""
        loops = self.flow.loops_of[source]
        if loops and loops[-1] not in self.flow.loops_of[target]:
            self.departures += 1
        self.waiting[target].append(state)
