"""Find the stores that count a number in memory up or down by one, as reference counts are."""

from collections import Counter

from ownership.ir.operations import Assign, Compute, Load, Member, Operand, Store, result_of
from ownership.ir.units import Function


def unit_steps(function: Function) -> dict[int, int]:
    """For each store such as `p->refs++` or `--p->refs`, by the `id` of its operation: 1 or -1."""
    steps: dict[int, int] = {}
    assigned = Counter(result_of(operation) for block in function.blocks for operation in block.operations)
    # What each temporary (`%1`) stands for, since an inlined helper gets the count's address and the amount as copies.
    # It is a constant, `(base, field)` for a member's address, or `(address, None)` for the pointer loaded from there.
    denotes: dict[Operand, object] = {}
    for block in function.blocks:
        loaded: dict[Operand, object] = {}  # the place that each number was read from
        stepped: dict[Operand, tuple[object, int]] = {}  # for each sum, that place and 1 or -1
        for operation in block.operations:
            match operation:
                case Assign() if operation.fits and operation.source in stepped:  # the count is a bit-field
                    stepped[operation.result] = stepped[operation.source]
                case Assign() if operation.result[0] == "%" and assigned[operation.result] == 1:
                    if isinstance(operation.source, int) or operation.source in denotes:
                        denotes[operation.result] = denotes.get(operation.source, operation.source)
                case Member():
                    denotes[operation.result] = (denotes.get(operation.base, operation.base), operation.field)
                case Load(pointer=True) if operation.address in denotes:  # the count may have a block of its own
                    denotes[operation.result] = (denotes[operation.address], None)
                case Load():
                    loaded[operation.result] = denotes.get(operation.address)
                case Compute(operator="+" | "-", operands=(old, amount)) if loaded.get(old):
                    unit = denotes.get(amount, amount)
                    if isinstance(unit, int) and abs(unit) == 1:
                        stepped[operation.result] = (loaded[old], unit if operation.operator == "+" else -unit)
                case Store() if operation.source in stepped:
                    place, change = stepped[operation.source]
                    if place == denotes.get(operation.address):
                        steps[id(operation)] = change
    return steps
