"""Reaching definitions. A set of definitions is an integer, with one bit for each assignment of a register."""

from collections import defaultdict

from ownership.ir.operations import result_of, successors_of
from ownership.ir.units import Function

ENTRY = -1
"""The block in which the parameters are assigned."""


class Definitions:
    def __init__(self, function: Function) -> None:
        self._blocks = function.blocks
        self._places: dict[str, list[tuple[int, int, int]]] = defaultdict(list)  # each bit, block and position
        # Only the last assignment in a block is seen outside it.
        last = {(ENTRY, name): position for position, name in enumerate(function.parameters)}
        for number, block in enumerate(function.blocks):
            last |= {(number, name): at for at, step in enumerate(block.operations) if (name := result_of(step))}
        of_name: dict[str, int] = defaultdict(int)
        self._generated: dict[int, int] = defaultdict(int)
        for bit, ((number, name), position) in enumerate(last.items()):
            self._places[name].append((bit, number, position))
            of_name[name] |= 1 << bit
            self._generated[number] |= 1 << bit
        self._killed: dict[int, int] = defaultdict(int)
        for number, name in last:
            self._killed[number] |= of_name[name]

    def reaching(self) -> dict[int, int]:
        """For each reachable block, the set of definitions that reach its start."""
        starts, pending = {0: self._generated[ENTRY]}, {0}
        while pending:
            pending.remove(number := min(pending))
            leaving = starts[number] & ~self._killed[number] | self._generated[number]
            for target in successors_of(self._blocks[number].terminator):
                if (merged := starts.get(target, 0) | leaving) != starts.get(target):
                    starts[target] = merged
                    pending.add(target)
        return starts

    def of(self, register: str, reaching: int) -> list[tuple[int, int]]:
        """The block and the position of each definition of `register` that is in the set `reaching`."""
        return [(number, position) for bit, number, position in self._places[register] if reaching >> bit & 1]
