"""The shape of a loop: its blocks, what it changes, and which of its exits is its own test."""

from typing import NamedTuple

from ownership.ir.flow import Flow
from ownership.ir.operations import Assign, Branch, Compute, Jump, Local, Offset, Terminator, operands_of, result_of
from ownership.ir.units import Function


class Loop(NamedTuple):
    blocks: list[int]
    size: int  # in operations
    depth: int
    variables: list[str]  # the locals in memory that it mentions
    assigned: list[str]  # the registers that it assigns and that are live at its head
    rising: list[str]  # the assigned registers that only ever increase


def loop_at(function: Function, flow: Flow, head: int) -> Loop:
    blocks = flow.order[flow.position[head] : flow.loop_end[head] + 1]
    operations = [operation for block in blocks for operation in function.blocks[block].operations]
    raised: dict[str, object] = {}  # the temporaries that hold a register plus something
    rises: dict[str, bool] = {}
    for operation in operations:
        match operation:
            case Offset(base=base, index=int(by)) | Compute(operator="+", operands=(base, int(by))) if by > 0:
                raised[operation.result] = base
        if name := result_of(operation):
            is_rise = isinstance(operation, Assign) and raised.get(str(operation.source)) == name
            rises[name] = rises.get(name, True) and is_rise
    assigned = [name for name in rises if name in flow.live[head]]
    variables = dict.fromkeys(
        operand.name for operation in operations for operand in operands_of(operation) if isinstance(operand, Local)
    )
    rising = [name for name in assigned if rises[name]]
    return Loop(blocks, len(operations), len(flow.loops_of[head]), list(variables), assigned, rising)


def is_loop_test(function: Function, flow: Flow, block: int, head: int) -> bool:
    """Whether leaving from `block` ends the loop at `head` in due course, as opposed to breaking it off.

    The loop's own test is at the bottom, or else is the first, not counting a guard such as `destroy &&`.
    """
    if head in flow.successors[block]:
        return True
    while block != head:
        if len(flow.predecessors[block]) != 1:
            return False
        block = flow.predecessors[block][0]
        test = function.blocks[block].terminator
        if len(flow.successors[block]) > 1 and isinstance(test, Jump):
            return False
        if isinstance(test, Branch) and not (is_null_test(test) and _is_unchanged_parameter(function, test.left)):
            return False
    return True


def is_null_test(test: Terminator) -> bool:
    """Whether a block ends by testing a value for equality with 0."""
    return isinstance(test, Branch) and test.right == 0 and test.comparison in ("==", "!=")


def _is_unchanged_parameter(function: Function, operand: object) -> bool:
    assigned = (result_of(operation) for block in function.blocks for operation in block.operations)
    return operand in function.parameters and operand not in assigned
