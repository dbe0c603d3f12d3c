"""The first half of a life: run a *filler* from any entry state, until it has stored a new object and returned.

Any one path will do, so the search is best-first. It heads for the allocation, and then for the nearest return.
"""

from collections import Counter
from heapq import heappop, heappush
from itertools import count

from ownership.ir.operations import Call, Return
from ownership.symbolic.loops import Loop
from ownership.symbolic.state import RAISED, State
from ownership.witness import limits
from ownership.witness.explorers import Guided
from ownership.witness.feasibility import is_feasible
from ownership.witness.references import objects_of
from ownership.witness.replay import Replay


class Directed(Guided):
    """Takes one path at a time through a function, always the one that is nearest to its goal.

    `callee` is the next function on the way to the allocation, if there is one.
    """

    def __init__(self, run: Replay, callee: str | None) -> None:
        super().__init__(run)
        blocks = self.function.blocks

        def allocates(step: object) -> bool:
            if type(step) is not Call:
                return False
            return step.at == run.claim.origin or callee in run.world.callees(self.function, step)

        returns = [n for n, block in enumerate(blocks) if type(end := block.terminator) is Return and not end.raises]
        self._to_return = self._distances(returns)
        self._to_object = self._distances(
            [n for n, block in enumerate(blocks) if any(map(allocates, block.operations))]
        )

    def _distances(self, goals: list[int]) -> dict[int, int]:
        """The number of edges from each block to the nearest goal, if it leads to one."""
        found, pending = dict.fromkeys(goals, 0), list(goals)
        for block in pending:
            more = [source for source in self.flow.predecessors[block] if source not in found]
            found |= dict.fromkeys(more, found[block] + 1)
            pending += more
        return found

    def explore(self, entries: list[State]) -> list[State]:
        """Return the first few paths that leave with an object."""
        # Paths with no failed allocation go first, then those with the object, then the nearest and the latest.
        queue: list[tuple[tuple[int, ...], int, State]] = []
        visits, order = Counter[tuple[int, bool]](), count()
        self.waiting[0] = entries
        latest = 0  # the work that had been done when there was last no exit
        while len(self.exits) < limits.NARROW:
            latest = latest if self.exits else self.run.work
            for block, states in self.waiting.items():
                for state in states:
                    is_filled = bool(objects_of(state))
                    distance = (self._to_return if is_filled else self._to_object).get(block)
                    if distance is not None and visits[block, is_filled] < limits.VISITS and not state.harmed:
                        cost = distance + limits.REVISIT * visits[block, is_filled]
                        heappush(queue, ((state.exhausted, not is_filled, cost, -next(order)), block, state))
            self.waiting.clear()
            if not queue or self.run.work > latest + limits.STEPS_TO_REFILL:
                break
            (_, is_empty, *_), block, state = heappop(queue)
            visits[block, not is_empty] += 1
            if not is_empty and visits[block, True] > 1 and block in self.flow.loop_end:
                self._free_counters(state, self._loop(block))
            self.waiting[block] = [state]
            known = len(self.exits)
            self.visit(block)
            self.exits[known:] = filter(self._is_wanted, self.exits[known:])
        return self.exits

    def _free_counters(self, state: State, loop: Loop) -> None:
        """Let a counted loop end at once, if it releases nothing. Its other iterations would only fill in more data."""
        world, blocks = self.run.world, self.function.blocks
        calls = (step for number in loop.blocks for step in blocks[number].operations if type(step) is Call)
        targets = (world.callees(self.function, call) for call in calls)
        if not any(world.may_release(name) for names in targets for name in names):
            counters = [name for name in loop.rising if isinstance(state.registers.get(name), int)]
            state.registers |= {name: self.run.unknown(name) for name in counters}

    def _is_wanted(self, state: State) -> bool:
        """Whether a path that leaves the function has an object, does not throw, and can be taken."""
        return bool(objects_of(state) and RAISED not in state.registers and is_feasible(state, self.run.world.answers))

    @property
    def limit(self) -> int:
        return limits.WIDE

    def join(self, states: list[State], live: frozenset[str] | None) -> list[State]:
        return sorted(states, key=lambda state: not objects_of(state))[: self.limit]

    def iterate(self, loop: object) -> None:
        """The queue takes paths round loops."""
