"""How an execution goes through one function. A branch on an input goes one way, and any other that is open goes both.

The two sides are then *rivals* until they meet and are blended. So a path with no rival stands for every run of the
program on the chosen inputs.
"""

from typing import TYPE_CHECKING

from ownership.ir.flow import Flow
from ownership.ir.operations import Branch, Jump, Return
from ownership.symbolic.lifetime import end_variables
from ownership.symbolic.loops import Loop
from ownership.symbolic.paths.branches import branch
from ownership.symbolic.paths.explorer import Explorer
from ownership.symbolic.state import RAISED, RETURNED, State
from ownership.symbolic.terms import Sort, Term, Value
from ownership.witness import frames, limits
from ownership.witness.execution.rows import end_containers

if TYPE_CHECKING:
    from ownership.witness.execution.run import Execution


class StoppedError(Exception):
    """An execution ends early: it has found a fault, or has met a limit."""


class Executing(Explorer):
    run: "Execution"
    limit = 1

    def __init__(self, run: "Execution", flow: Flow, is_root: bool) -> None:
        super().__init__(run, flow)
        self._is_root = is_root
        self.loops: list[Loop] = []  # those that are under way
        self._left: set[int] = set()  # the heads of the loops that some path has left
        self._abandoned = 0  # how many of the loops under way are in an iteration that stands for many

    @property
    def has_rivals(self) -> bool:
        return bool(self._abandoned or self.exits) or any(self.waiting.values())

    def join(self, states: list[State], live: frozenset[str] | None) -> list[State]:
        for state in states if live is not None else ():
            frames.keep_live(state, live or ())
        raised = getattr(self.run.step, "raised", None) if live is None else None
        return self.run.blended(states, raised)

    def iterate(self, loop: Loop) -> None:
        self.loops.append(loop)
        self._iterate(loop)
        self.loops.pop()

    def _iterate(self, loop: Loop) -> None:
        """Go round exactly until some path leaves and another stays. Then one iteration stands for the rest."""
        head = loop.blocks[0]
        self._left.discard(head)
        for _ in range(limits.COUNTED_ITERATIONS):
            self.visit_all(loop.blocks, head)
            if not self.waiting.get(head):
                return
            if head in self._left:
                break
        self._abandoned += 1
        for _ in range(limits.WIDENINGS):
            written = {address.mask for address in self.run.written}
            self.widened_iteration(loop, blindly=False)
            if written == {address.mask for address in self.run.written}:
                self._abandoned -= 1
                return
        raise StoppedError

    def go(self, source: int, target: int, state: State, holds: bool | None) -> None:
        self._left.update(head for head in self.flow.loops_of[source] if head not in self.flow.loops_of[target])
        super().go(source, target, state, holds)

    def finish(self, number: int, state: State) -> None:
        step = self.function.blocks[number].terminator
        self.run.places.add((step.at, None))
        cursors = (state.registers.get(name) for loop in self.loops if loop.blocks[0] == number for name in loop.rising)
        if (
            type(step) is Jump
            and step.targets
            and any(type(each) is Term and state.is_released(each) for each in cursors)
        ):
            self.go(number, step.targets[0], state, None)  # a cursor dangles only if it has further to go
            return
        if type(step) is not Branch:
            super().finish(number, state)
            return
        sides = list(branch(self.run, state, number, step))
        if len(sides) > 1:
            sides = [side for side in sides if side[0] not in self.flow.dead_ends] or sides
        if len(sides) > 1 and self.run.is_sure and self._is_free(number, step, sides[0][1].assumptions[-1].subject):
            sides = [sides[self.run.choose_side(step)]]
        for target, taken in sides:
            self.run.places.add((step.at, target == step.then))
            self.go(number, target, taken, target == step.then)

    def _is_free(self, number: int, step: Branch, subject: Term | None) -> bool:
        """Whether either side may be chosen: it tests an input, or it is the root's own and its sides never meet."""
        if subject is not None and _is_input(subject):
            return True
        if not self._is_root or self.flow.loops_of[number]:
            return False
        return not any({step.then, step.otherwise} <= self.flow.leading_to([block]) for block in self._returns())

    def _returns(self) -> list[int]:
        return [number for number, block in enumerate(self.function.blocks) if type(block.terminator) is Return]

    def leave(self, state: State, step: Return) -> None:
        run, result = self.run, None if step.value is None else self.run.traced_value(state, step.value)
        for local in reversed(list(run.locals.values())):
            end_containers(run, state, local)
        state.registers = frames.suspended(state) | ({RAISED: 1} if step.raises else {})
        state.registers |= {} if result is None else {RETURNED: result}
        end_variables(run, state, tuple(run.locals))
        self.exits.append(state)


def _is_input(value: Value) -> bool:
    """Whether a value is made only of the root's arguments, so that the program can be given any."""
    if isinstance(value, int) or value.sort is Sort.PARAMETER:
        return True
    return value.sort in (Sort.COMPUTED, Sort.INITIAL) and all(map(_is_input, value.parts))
