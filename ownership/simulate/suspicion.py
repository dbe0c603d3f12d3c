"""Values that a test has found to be zero, and that are still to be relied on. Their paths are kept apart."""

from collections.abc import Hashable, Iterator

from ownership.ir.flow import Flow
from ownership.ir.operations import Branch, Call, Compute, Load, Member, Offset, Operand, Operation, Store
from ownership.ir.units import Function
from ownership.program.targets import place_of, places
from ownership.symbolic.rules import zero_of
from ownership.symbolic.run import Run
from ownership.symbolic.state import State
from ownership.symbolic.terms import Term


class Suspicion:
    def __init__(self, function: Function, flow: Flow) -> None:
        self._flow, known = flow, places(function)
        loads = function.every(Load)
        self._read_from: dict[Operand, Hashable] = {each.result: place_of(each.address, known) for each in loads}
        self._last_use: dict[Hashable, int] = {}  # of a variable or a member, as a position among the blocks
        for position, block in enumerate(flow.order):
            for operand in (each for step in function.blocks[block].operations for each in _relied_on(step)):
                self._last_use[self._read_from.get(operand, operand)] = position

    def note(self, run: Run, state: State, test: Branch, target: int) -> None:
        last = self._last_use.get(self._read_from.get(test.left, test.left), -1)
        if test.right == 0 and last >= self._flow.position[target]:
            value = run.value(state, test.left)
            if isinstance(value, Term) and zero_of(state, value) is not None:
                state.suspects |= {(value, last)}

    def expire(self, state: State, block: int) -> None:
        if state.suspects:
            state.suspects = frozenset(each for each in state.suspects if each[1] >= self._flow.position[block])


def _relied_on(step: Operation) -> Iterator[Operand]:
    match step:
        case Member(base=operand) | Offset(base=operand) | Load(address=operand) | Store(address=operand):
            yield operand
        case Compute(operator="/" | "%", operands=(_, operand)):
            yield operand
        case Call():
            yield step.callee
            yield from (each.value for each in step.arguments if each.type.target)
