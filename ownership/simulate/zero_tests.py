"""Track the values that a test found to be zero and that a later step uses, so that their paths are not blended."""

from collections.abc import Hashable, Iterator

from ownership.ir.flow import Flow
from ownership.ir.operations import Branch, Call, Compute, Load, Member, Offset, Operand, Operation, Store
from ownership.ir.units import Function
from ownership.program.targets import place_of, places
from ownership.symbolic.rules import zero_of
from ownership.symbolic.run import Run
from ownership.symbolic.state import State
from ownership.symbolic.terms import Term


class ZeroTests:
    """Keeps `state.tested_zeros`. After `if (!p) log();`, the path with a null `p` stays apart until `*p`."""

    def __init__(self, function: Function, flow: Flow) -> None:
        self._flow, known = flow, places(function)
        loads = function.every(Load)
        self._read_from: dict[Operand, Hashable] = {load.result: place_of(load.address, known) for load in loads}
        self._last_use: dict[Hashable, int] = {}  # for each variable or member, the position of its last block
        for position, block in enumerate(flow.order):
            for operand in (operand for step in function.blocks[block].operations for operand in _relied_on(step)):
                self._last_use[self._read_from.get(operand, operand)] = position

    def note(self, run: Run, state: State, test: Branch, target: int) -> None:
        """Remember a value that `test` found to be zero, if the block `target` or a later one uses it."""
        last = self._last_use.get(self._read_from.get(test.left, test.left), -1)
        if test.right == 0 and last >= self._flow.position[target]:
            value = run.value(state, test.left)
            if isinstance(value, Term) and zero_of(state, value) is not None:
                state.tested_zeros |= {(value, last)}

    def expire(self, state: State, block: int) -> None:
        """Forget the zeros whose last use comes before `block`."""
        if state.tested_zeros:
            position = self._flow.position[block]
            state.tested_zeros = frozenset((value, last) for value, last in state.tested_zeros if last >= position)


def _relied_on(step: Operation) -> Iterator[Operand]:
    """The operands for which zero may be a fault: addresses, divisors, callees and pointer arguments."""
    match step:
        case Member(base=operand) | Offset(base=operand) | Load(address=operand) | Store(address=operand):
            yield operand
        case Compute(operator="/" | "%", operands=(_, operand)):
            yield operand
        case Call():
            yield step.callee
            yield from (argument.value for argument in step.arguments if argument.type.target)
