"""Remove the reads and tests that served only stores which are gone."""

from ownership.ir.operations import Load, Member, Offset, Operand, Operation, operands_of
from ownership.ir.simplify import simplify
from ownership.ir.units import Function


def prune(function: Function) -> None:
    size = None
    while size != (size := sum(len(block.operations) + 1 for block in function.blocks)):
        steps = (step for block in function.blocks for step in (*block.operations, block.terminator))
        read = {operand for step in steps for operand in operands_of(step)}
        for block in function.blocks:
            block.operations = [each for each in block.operations if not _is_idle(each, read)]
        function.blocks = simplify(function.blocks)


def _is_idle(operation: Operation, read: set[Operand | None]) -> bool:
    return isinstance(operation, (Load, Member, Offset)) and operation.result[0] == "%" and operation.result not in read
