"""Find the stores that count a number in memory up or down by one, as reference counts are."""

from ownership.ir.operations import Compute, Load, Member, Operand, Store
from ownership.ir.units import Function


def unit_steps(function: Function) -> dict[int, int]:
    """For each such store, by its identity: 1 or -1."""
    steps: dict[int, int] = {}
    for block in function.blocks:
        members: dict[Operand, object] = {}
        loaded: dict[Operand, object] = {}
        stepped: dict[Operand, tuple[object, int]] = {}
        for operation in block.operations:
            match operation:
                case Member():
                    members[operation.result] = (members.get(operation.base, operation.base), operation.field)
                case Load(pointer=True) if operation.address in members:  # the count may have a block of its own
                    members[operation.result] = (members[operation.address], None)
                case Load():
                    loaded[operation.result] = members.get(operation.address)
                case Compute(operator="+" | "-", operands=(old, int(amount))) if abs(amount) == 1 and loaded.get(old):
                    stepped[operation.result] = (loaded[old], amount if operation.operator == "+" else -amount)
                case Store() if operation.source in stepped:
                    place, amount = stepped[operation.source]
                    if place == members.get(operation.address):
                        steps[id(operation)] = amount
    return steps
