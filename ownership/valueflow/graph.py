"""The sparse value-flow graph: an edge from each definition of a value to each step that copies or consumes it.

A function's edges are found when it is first asked about. Memory is a few regions: one for each field, global and
local variable. Memory that is reached through a bare pointer is in no region, and is not followed.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from enum import Enum
from functools import cache, cached_property, lru_cache
from typing import NamedTuple

from ownership.ir.operations import (
    Assign,
    Call,
    Change,
    Compute,
    Global,
    Items,
    Load,
    Local,
    Member,
    Offset,
    Opaque,
    Operand,
    Operation,
    Return,
    Store,
    Terminator,
    operands_of,
    result_of,
)
from ownership.ir.types import Field
from ownership.ir.units import Function
from ownership.program.link import Program
from ownership.program.targets import place_of, places
from ownership.valueflow.definitions import ENTRY, Definitions


class Node(NamedTuple):
    """A step of a function. In the block `definitions.ENTRY`, the position is a parameter's."""

    function: str
    block: int
    position: int


class UseKind(Enum):
    """What a step does with a value."""

    COPY = "copy"  # its result is the value, or points into it
    STORE = "store"
    PASS = "pass"
    RETURN = "return"
    HIDE = "hide"  # it goes where the graph cannot follow, as into a number or an intrusive list


class Use(NamedTuple):
    node: Node
    kind: UseKind
    argument: int = 0  # for `PASS`, the position of the value among the arguments


class LocalRegion(NamedTuple):
    """The memory of a local variable whose address is taken."""

    function: str
    variable: Local


Region = Field | Global | LocalRegion


class Graph:
    def __init__(self, program: Program) -> None:
        self._functions = functions = program.functions
        self._uses = cache(lambda name: _uses(functions[name]))
        self._places = lru_cache(maxsize=1 << 10)(lambda name: places(functions[name]))
        self._loads_in = cache(lambda name: self._loads_by_region([functions[name]]))

    def step(self, node: Node) -> Operation | Terminator:
        block = self._functions[node.function].blocks[node.block]
        return block.operations[node.position] if node.position < len(block.operations) else block.terminator

    def uses(self, definition: Node) -> list[Use]:
        """The steps that may read the value which `definition` gives to its register."""
        return self._uses(definition.function).get(definition, [])

    def region_at(self, function: str, address: Operand) -> Region | None:
        """The region that an operand of `function` points into, or None if it is a bare pointer."""
        place = place_of(address, self._places(function))
        return LocalRegion(function, place) if isinstance(place, Local) else place

    def written_by(self, node: Node) -> Region | None:
        """The region that a store writes, or None if `node` is no store or writes through a bare pointer."""
        step = None if node.block == ENTRY else self.step(node)
        return self.region_at(node.function, step.address) if isinstance(step, Store) else None

    def loads(self, region: Region) -> list[Node]:
        """The loads that may read what is stored to a region."""
        loads = self._loads_in(region.function) if isinstance(region, LocalRegion) else self._all_loads
        return loads.get(region, [])

    @cached_property
    def _all_loads(self) -> dict[Region, list[Node]]:
        return self._loads_by_region(self._functions.values())

    def _loads_by_region(self, functions: Iterable[Function]) -> dict[Region, list[Node]]:
        found = defaultdict(list)
        for function in functions:
            for node, step in steps_of(function):
                if isinstance(step, Load) and (region := self.region_at(function.name, step.address)):
                    found[region].append(node)
        return found


def steps_of(function: Function) -> Iterator[tuple[Node, Operation | Terminator]]:
    for number, block in enumerate(function.blocks):
        for position, step in enumerate((*block.operations, block.terminator)):
            yield Node(function.name, number, position), step


def _uses(function: Function) -> dict[Node, list[Use]]:
    """A function's def-use chains."""
    uses: dict[Node, list[Use]] = defaultdict(list)
    definitions = Definitions(function)
    for number, reaching in definitions.reaching().items():
        block = function.blocks[number]
        own: dict[str, list[tuple[int, int]]] = {}  # the latest definition of each register within this block
        for position, step in enumerate((*block.operations, block.terminator)):
            for operand, use in _reads(Node(function.name, number, position), step):
                if isinstance(operand, str):
                    for block_and_position in own.get(operand) or definitions.of(operand, reaching):
                        uses[Node(function.name, *block_and_position)].append(use)
            if position < len(block.operations) and (result := result_of(block.operations[position])):
                own[result] = [(number, position)]
    return uses


def _reads(node: Node, step: Operation | Terminator) -> Iterator[tuple[object, Use]]:
    """Each operand whose value flows on from a step, with its use. An address that is only dereferenced is not one."""
    match step:
        case Assign():
            yield step.source, Use(node, UseKind.COPY)
        case Member() | Offset():
            yield step.base, Use(node, UseKind.COPY)
        case Store():
            yield step.source, Use(node, UseKind.STORE)
        case Items(change=Change.LINK):
            yield step.operands[0], Use(node, UseKind.HIDE)
        case Call():
            for position, argument in enumerate(step.arguments):
                yield argument.value, Use(node, UseKind.PASS, position)
        case Return():
            yield step.value, Use(node, UseKind.RETURN)
        # The `distance` between two pointers, `p - q`, carries neither of them.
        case Opaque() | Compute() if not isinstance(step, Compute) or step.operator != "distance":
            yield from ((operand, Use(node, UseKind.HIDE)) for operand in operands_of(step))
