"""Find the stores that count a number in memory up or down by one, as reference counts are."""

from collections import Counter

from ownership.ir.operations import Assign, Compute, Load, Member, Operand, Store, result_of
from ownership.ir.units import Function


def unit_steps(function: Function) -> dict[int, int]:
    """For each such store, by its identity: 1 or -1."""
    steps: dict[int, int] = {}
    assigned = Counter(result_of(each) for block in function.blocks for each in block.operations)
    # What a temporary stands for. An inlined helper is handed the count's address and the amount in copies.
    meant: dict[Operand, object] = {}
    for block in function.blocks:
        loaded: dict[Operand, object] = {}
        stepped: dict[Operand, tuple[object, int]] = {}
        for operation in block.operations:
            match operation:
                case Assign() if operation.result[0] == "%" and assigned[operation.result] == 1:
                    if isinstance(operation.source, int) or operation.source in meant:
                        meant[operation.result] = meant.get(operation.source, operation.source)
                case Member():
                    meant[operation.result] = (meant.get(operation.base, operation.base), operation.field)
                case Load(pointer=True) if operation.address in meant:  # the count may have a block of its own
                    meant[operation.result] = (meant[operation.address], None)
                case Load():
                    loaded[operation.result] = meant.get(operation.address)
                case Compute(operator="+" | "-", operands=(old, amount)) if loaded.get(old):
                    unit = meant.get(amount, amount)
                    if isinstance(unit, int) and abs(unit) == 1:
                        stepped[operation.result] = (loaded[old], unit if operation.operator == "+" else -unit)
                case Store() if operation.source in stepped:
                    place, change = stepped[operation.source]
                    if place == meant.get(operation.address):
                        steps[id(operation)] = change
    return steps
