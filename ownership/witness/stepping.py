"""Take one path at a time a little further, into callees and back, so that a search can choose which goes next.

Each path carries its own call stack, as a chain of *activations*. The terms for the claim are those of `explorers`.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable
from functools import cached_property
from heapq import heappop, heappush

from msgspec import Struct
from msgspec.structs import replace

from ownership.findings.claims import Edge
from ownership.ir.operations import Branch, Call, Return
from ownership.symbolic.state import State
from ownership.witness import limits
from ownership.witness.calls import CallingReplay, Resume
from ownership.witness.explorers import Searching
from ownership.witness.frames import Context

EXIT = -1
"""The block of a path that has left a callee, and has yet to come back to its caller."""


class Body(Searching):
    """A function as it is entered by one chain of calls: the distances within it, and where paths have been."""

    run: CallingReplay

    def __init__(self, run: CallingReplay) -> None:
        super().__init__(run, limits.NARROW)
        self.levels = len(run.scenario.chain) - len(run.frames)  # how many calls it is above the claim's function
        self.callees: dict[Hashable, Body] = {}
        self.visits: dict[Hashable, Counter[Hashable]] = defaultdict(Counter)
        self.unusual, self._excluded = self._edges(run.claim.unusual), self._edges(run.claim.excluded)

    def _edges(self, edges: tuple[Edge, ...]) -> set[tuple[int, int]]:
        """Some of the claim's edges, each as its two blocks."""
        tests = ((n, block.terminator) for n, block in enumerate(self.function.blocks if self.is_claimed else ()))
        return {
            (number, target)
            for number, test in tests
            if type(test) is Branch and test.then != test.otherwise
            for target, holds in ((test.then, True), (test.otherwise, False))
            if (test.at, holds) in edges
        }

    @cached_property
    def to_exit(self) -> dict[int, int]:
        returning = (n for n, block in enumerate(self.function.blocks) if type(block.terminator) is Return)
        return self._distances(dict.fromkeys(returning, 0), set())

    @cached_property
    def to_goal(self) -> dict[int, int]:
        return self._distances(dict.fromkeys(self._goals, 0), self._excluded)

    @cached_property
    def to_goal_with_object(self) -> dict[int, int]:
        """The distances to a goal by way of a call that hands over the claim's object."""
        made_at, blocks = self.run.claim.made_at, self.function.blocks
        makers = {n: rest for n, rest in self.to_goal.items() if any(s.at in made_at for s in blocks[n].operations)}
        return self._distances(makers, self._excluded) if makers else self.to_goal

    def _distances(self, goals: dict[int, int], cut: set[tuple[int, int]]) -> dict[int, int]:
        """The fewest steps from each block through a goal, by no edge in `cut`. `goals` has the steps after each."""
        found: dict[int, int] = {}
        pending = sorted((rest, block) for block, rest in goals.items())
        while pending:
            rest, block = heappop(pending)
            if block not in found:
                found[block] = rest + len(self.function.blocks[block].operations) + 1
                for source in self.flow.predecessors[block]:
                    if (source, block) not in cut:
                        heappush(pending, (found[block], source))
        return found

    def branch_out(self, path: Path) -> list[Path]:
        """Take a path through the terminator of its block."""
        self.waiting.clear()
        self.exits, self._regular_exits, self.departures = [], 0, 0
        self.run.begin(self.function.blocks[path.block].terminator, [path.state])
        self.finish(path.block, path.state)
        loops = path.loops
        if loops and (self.departures or self._regular_exits):
            inner = loops[-1]
            loops = (
                *loops[:-1],
                replace(inner, could_end=inner.could_end or self._regular_exits > 0, could_break=True),
            )
        going = [Path(state, path.activation, EXIT) for state in self.exits]
        for target, states in self.waiting.items():
            for state in states:
                if (around := self._loops_at(target, loops, state)) is not None:
                    going.append(Path(state, path.activation, target, 0, around))
        return going

    def _loops_at(self, target: int, loops: tuple[Iteration, ...], state: State) -> tuple[Iteration, ...] | None:
        """The iterations under way once a path has come to a block, or None if it has gone round too often."""
        heads = self.flow.loops_of[target]
        if not heads:
            return ()
        kept = [each for each in loops if each.head in heads]
        if kept and (last := kept[-1]).head == target:
            # The loop left no choice if its own test did not, and it counts in constants or assumed nothing new.
            loop = self._loop(target)
            is_counted = any(isinstance(state.registers.get(name), int) for name in loop.rising)
            is_decided = not last.could_break and len(state.facts) <= last.facts
            is_forced = not last.could_end and (is_counted or is_decided)
            if last.done + 1 >= (limits.COUNTED_ITERATIONS if is_forced else self.free_iterations(loop)):
                self.run.is_cut_short |= is_forced
                return None
            is_overlong = not is_decided and last.done >= self.free_iterations(loop)
            kept[-1] = Iteration(target, len(state.facts), last.done + 1, last.forced + is_forced, is_overlong)
        return (*kept, *(Iteration(head, len(state.facts)) for head in heads[len(kept) :]))


class Iteration(Struct, frozen=True):
    """How one path stands in one loop."""

    head: int
    facts: int  # how many the path had as this iteration began
    done: int = 0  # the iterations before this one
    forced: int = 0  # those of them after which the loop could not end
    is_overlong: bool = False  # the first few are over, and the path is still making choices
    could_end: bool = False  # in this iteration, by the loop's own test
    could_break: bool = False  # or by any exit


class Activation(Struct, eq=False):
    """One call of a function, which all the paths that fork inside it share."""

    body: Body
    context: Context
    caller: Path | None = None  # where the call returns to
    resume: Resume | None = None
    forced: tuple[int, ...] = ()  # the forced iterations of the loops that its callers are in
    is_offered: bool = False  # it is given an object that the search follows, and may take it
    exits: list[State] = []  # if so, copies of the paths that have left it


class Path(Struct):
    state: State
    activation: Activation
    block: int = 0
    position: int = 0  # of the next operation in the block
    loops: tuple[Iteration, ...] = ()

    @property
    def forced(self) -> tuple[int, ...]:
        return (*self.activation.forced, *[each.forced for each in self.loops])


class Stepper:
    """Moves the paths of one replay."""

    def __init__(self, run: CallingReplay) -> None:
        self._run = run
        self._calling: Path | None = None  # where the call under way returns to
        self._entered: list[Path] = []

    def start(self, state: State) -> Path:
        return Path(state, Activation(Body(self._run), self._run.context()))

    def advance(self, path: Path) -> list[Path]:
        """Take a path on until it forks, enters a callee or leaves its block, and return what becomes of it."""
        run, activation = self._run, path.activation
        run.restore(activation.context)
        if path.block == EXIT:
            assert activation.caller
            assert activation.resume
            return [
                replace(activation.caller, state=each) for each in activation.resume([path.state], activation.exits)
            ]
        operations = activation.body.function.blocks[path.block].operations
        for operation in operations[path.position :]:
            path.position += 1
            self._calling, self._entered = path if type(operation) is Call else None, []
            states = run.perform([path.state], operation)
            if len(states) != 1 or self._entered:
                return [*self._entered, *(replace(path, state=state) for state in states)]
            path.state = states[0]
        going = activation.body.branch_out(path)
        activation.exits += [each.state.fork() for each in going if each.block == EXIT and activation.is_offered]
        return going

    @property
    def can_descend(self) -> bool:
        """Whether the call under way is the path's own step, and not one that the machine makes in the course of it."""
        path, run = self._calling, self._run
        return path is not None and len(run.frames) == len(path.activation.context.frames) and not run.is_trial

    def descend(self, states: list[State], resume: Resume, is_offered: bool) -> None:
        """Make paths of the states that have just entered the run's innermost frame."""
        run, caller = self._run, self._calling
        assert caller
        callees, site = caller.activation.body.callees, (caller.block, caller.position, run.function.name)
        body = callees.get(site) or callees.setdefault(site, Body(run))
        activation = Activation(body, run.context(), caller, resume, caller.forced, is_offered)
        self._entered += [Path(state, activation) for state in states]
