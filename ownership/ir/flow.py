"""The shape of a function's control flow: the order of its blocks, its loops, and which registers are live."""

from collections.abc import Iterable
from functools import cached_property

import rustworkx

from ownership.ir.operations import Call, Return, operands_of, result_of, successors_of
from ownership.ir.units import Function


class Flow:
    """Blocks are ordered so that each loop is one run, with its head first and its exits after it."""

    def __init__(self, function: Function) -> None:
        self.successors = [tuple(dict.fromkeys(successors_of(block.terminator))) for block in function.blocks]
        self.predecessors: list[list[int]] = [[] for _ in function.blocks]
        for block, targets in enumerate(self.successors):
            for target in targets:
                self.predecessors[target].append(block)
        self.order: list[int] = []
        self.loops_of: list[tuple[int, ...]] = [() for _ in function.blocks]  # heads, outermost first
        self._arrange()
        self.position = {block: position for position, block in enumerate(self.order)}
        self.loop_end = {head: self.position[block] for block in self.order for head in self.loops_of[block]}
        self.live = self._liveness(function)
        self._blocks = function.blocks

    @cached_property
    def edge_bit(self) -> dict[tuple[int, int], int]:
        """A set of edges is the sum of their bits."""
        edges = ((source, target) for source, targets in enumerate(self.successors) for target in targets)
        return {edge: 1 << number for number, edge in enumerate(edges)}

    def leading_to(self, blocks: Iterable[int], may_repeat: bool = True) -> set[int]:
        """These blocks, and those from which a path leads to one of them. It goes round a loop only if it may."""
        found = set(pending := list(blocks))
        for block in pending:
            sources = (
                each for each in self.predecessors[block] if may_repeat or self.position[each] < self.position[block]
            )
            pending += (more := [source for source in sources if source not in found])
            found.update(more)
        return found

    @cached_property
    def dead_ends(self) -> set[int]:
        """The blocks after which the program is sure to end, as in a failed assertion."""
        returning = (number for number, block in enumerate(self._blocks) if type(block.terminator) is Return)
        return set(self.order) - self.leading_to([*returning, *self.loop_end])

    @cached_property
    def live_after(self) -> dict[int, frozenset[object]]:
        """For each call, by its identity, a superset of the registers that may be read after it."""
        found = {}
        for block, targets in zip(self._blocks, self.successors, strict=True):
            live: set[object] = {
                *operands_of(block.terminator),
                *(name for each in targets for name in self.live[each]),
            }
            for operation in reversed(block.operations):
                if type(operation) is Call:
                    found[id(operation)] = frozenset(live)
                live.update(operands_of(operation))
        return found

    def edges_in(self, bits: int) -> frozenset[tuple[int, int]]:
        return frozenset(edge for edge, bit in self.edge_bit.items() if bits & bit)

    @cached_property
    def edges_of_loop(self) -> dict[int, int]:
        found = dict.fromkeys(self.loop_end, 0)
        for (source, target), bit in self.edge_bit.items():
            for head in set(self.loops_of[source]).intersection(self.loops_of[target]):
                found[head] |= bit
        return found

    def _arrange(self) -> None:
        """Split into strongly connected components, and each of those again once its head is taken out."""
        if len(self.successors) == 1:
            self.order.append(0)
            return
        pending: list[tuple[list[int], tuple[int, ...]]] = [
            (component, ()) for component in self._components(list(range(len(self.successors))))
        ]
        while pending:
            component, loops = pending.pop()
            if len(component) == 1 and component[0] not in self.successors[component[0]]:
                self.order.append(component[0])
                self.loops_of[component[0]] = loops
                continue
            inside = set(component)
            head = min(
                (block for block in component if any(source not in inside for source in self.predecessors[block])),
                default=min(component),
            )
            loops = (*loops, head)
            pending += [(inner, loops) for inner in self._components(sorted(inside - {head}))]
            self.order.append(head)
            self.loops_of[head] = loops

    def _components(self, blocks: list[int]) -> list[list[int]]:
        """In reverse topological order."""
        index = {block: number for number, block in enumerate(blocks)}
        graph: rustworkx.PyDiGraph[int, None] = rustworkx.PyDiGraph()
        graph.add_nodes_from(blocks)
        graph.add_edges_from_no_data(
            [(index[block], index[target]) for block in blocks for target in self.successors[block] if target in index]
        )
        return [[blocks[node] for node in component] for component in rustworkx.strongly_connected_components(graph)]

    def _liveness(self, function: Function) -> list[frozenset[str]]:
        """The registers that may be read, before being assigned, from the start of each block."""
        live: list[set[str]] = []
        assigned: list[set[str]] = []
        for block in function.blocks:
            reads = {operand for operand in operands_of(block.terminator) if isinstance(operand, str)}
            writes = set()
            for operation in reversed(block.operations):
                if (result := result_of(operation)) is not None:
                    reads.discard(result)
                    writes.add(result)
                if type(operation) is Call and operation.raised:
                    reads.discard(operation.raised)
                    writes.add(operation.raised)
                for operand in operands_of(operation):
                    if type(operand) is str:
                        reads.add(operand)
            live.append(reads)
            assigned.append(writes)
        pending = list(self.order)
        while pending:
            target = pending.pop()
            for source in self.predecessors[target]:
                if more := live[target] - assigned[source] - live[source]:
                    live[source] |= more
                    pending.append(source)
        shared: dict[frozenset[str], frozenset[str]] = {}  # most blocks have the same as some other
        return [shared.setdefault(each, each) for each in map(frozenset, live)]
