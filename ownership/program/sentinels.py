"""Turn a member's *sentinel* into a constant. It is a global pointer that stands for "nothing of my own".

A class may keep `out = stdout` until it opens a file, and close `out` only `if (out != stdout)`. Such a value owns no
more than null does, but may be used. Inference knows that of the pointer -1, so the sentinel becomes that.
"""

from collections.abc import Iterator

from msgspec.structs import replace

from ownership.ir.operations import Branch, Global, Load, Member, Operand, Store, operands_of
from ownership.ir.types import Field
from ownership.ir.units import Function
from ownership.program.link import Program

_NO_OBJECT = -1


class _Reads:
    """Where the temporaries of one function come from. Each is assigned only once."""

    def __init__(self, function: Function) -> None:
        loads = [load for load in function.every(Load) if load.pointer]
        self.globals: dict[Operand, Global] = {
            load.result: load.address for load in loads if type(load.address) is Global
        }
        members = function.every(Member) if self.globals else ()
        self.addresses: dict[Operand, Field] = {member.result: member.field for member in members}
        self.members: dict[Operand, Field] = {
            load.result: self.addresses[load.address] for load in loads if load.address in self.addresses
        }

    def stored(self, store: Store) -> tuple[Field, Global] | None:
        """The member and the global of a store like `r->out = stdout`."""
        field, variable = self.addresses.get(store.address), self.globals.get(store.source)
        return (field, variable) if field and variable else None

    def compared(self, branch: Branch) -> Iterator[tuple[Operand, tuple[Field, Global]]]:
        """For a test like `r->out == stdout`, the member's register, and the member with the global."""
        for one, other in ((branch.left, branch.right), (branch.right, branch.left)):
            if branch.comparison in ("==", "!=") and one in self.members and other in self.globals:
                yield one, (self.members[one], self.globals[other])


def fold_sentinels(program: Program) -> None:
    """Rewrite the tests and stores of each global that nothing writes, and that a member is compared with."""
    reads = [(function, found) for function in program.functions.values() if (found := _Reads(function)).addresses]
    branches = [(block, found) for function, found in reads for block in function.blocks]
    tests = [
        (block, *test)
        for block, found in branches
        if type(block.terminator) is Branch
        for test in found.compared(block.terminator)
    ]
    if not tests:
        return
    written = {
        operand
        for function in program.functions.values()
        for block in function.blocks
        for step in (*block.operations, block.terminator)
        if type(step) is not Load
        for operand in operands_of(step)
        if type(operand) is Global
    }
    # An initialiser gives the sentinel its value, but may also store its address, through which it can be written.
    stores = (step for function in program.initialisers for step in function.every(Store))
    written.update(step.source for step in stores if type(step.source) is Global)
    sentinels = {pair for _, _, pair in tests if pair[1] not in written}
    for block, register, pair in tests:
        if pair in sentinels:
            block.terminator = replace(block.terminator, left=register, right=_NO_OBJECT)
    for block, found in branches:
        block.operations = [
            replace(step, source=_NO_OBJECT) if type(step) is Store and found.stored(step) in sentinels else step
            for step in block.operations
        ]
