"""Which assignments of a register may reach a block. A set of them is an integer, with one bit for each."""

from collections import defaultdict

from ownership.ir.operations import result_of, successors_of
from ownership.ir.units import Function

ENTRY = -1
"""The block in which the parameters are assigned."""


class Definitions:
    def __init__(self, function: Function) -> None:
        self._blocks = function.blocks
        self._places: dict[str, list[tuple[int, int, int]]] = defaultdict(list)
        # Only the last assignment in a block is seen outside it.
        last = {(ENTRY, name): position for position, name in enumerate(function.parameters)}
        for number, block in enumerate(function.blocks):
            last |= {(number, name): at for at, each in enumerate(block.operations) if (name := result_of(each))}
        of_name: dict[str, int] = defaultdict(int)
        self._made: dict[int, int] = defaultdict(int)
        for bit, ((number, name), position) in enumerate(last.items()):
            self._places[name].append((bit, number, position))
            of_name[name] |= 1 << bit
            self._made[number] |= 1 << bit
        self._replaced: dict[int, int] = defaultdict(int)
        for number, name in last:
            self._replaced[number] |= of_name[name]

    def at_starts(self) -> dict[int, int]:
        """For each block that can be reached."""
        starts, pending = {0: self._made[ENTRY]}, {0}
        while pending:
            pending.remove(number := min(pending))
            leaving = starts[number] & ~self._replaced[number] | self._made[number]
            for target in successors_of(self._blocks[number].terminator):
                if (merged := starts.get(target, 0) | leaving) != starts.get(target):
                    starts[target] = merged
                    pending.add(target)
        return starts

    def of(self, register: str, reaching: int) -> list[tuple[int, int]]:
        """Each as its block and its position there."""
        return [(number, position) for bit, number, position in self._places[register] if reaching >> bit & 1]
