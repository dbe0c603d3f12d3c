"""The sparse value-flow graph: an edge from each definition of a value to each place that copies or consumes it.

A function's edges are found when it is first asked about. Memory is a few regions: one for each field, global and
local variable, and one for everything else of each type.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from enum import Enum
from functools import cached_property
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
from ownership.valueflow.definitions import Definitions


class Node(NamedTuple):
    """A step of a function. In the block `definitions.ENTRY`, the position is a parameter's."""

    function: str
    block: int
    position: int


class Way(Enum):
    """What a step does with a value."""

    COPY = "copy"  # its result is the value, or points into it
    STORE = "store"
    PASS = "pass"
    RETURN = "return"
    HIDE = "hide"


class Use(NamedTuple):
    node: Node
    way: Way
    argument: int = 0


Region = Hashable


class Graph:
    def __init__(self, program: Program) -> None:
        self._program = program
        self._uses: dict[str, dict[Node, list[Use]]] = {}
        self._regions: dict[str, dict[Node, Region]] = {}

    def step(self, node: Node) -> Operation | Terminator:
        block = self._program.functions[node.function].blocks[node.block]
        return block.operations[node.position] if node.position < len(block.operations) else block.terminator

    def uses(self, definition: Node) -> list[Use]:
        if definition.function not in self._uses:
            self._uses[definition.function] = _uses(self._program.functions[definition.function])
        return self._uses[definition.function].get(definition, [])

    def region(self, access: Node) -> Region:
        """Of a load or a store; for a call, of the memory that it is given the address of."""
        return self._regions_in(access.function).get(access)

    def loads(self, region: Region, function: str) -> list[Node]:
        """Of a variable that is private to `function`."""
        accesses = self._regions_in(function).items()
        return [node for node, each in accesses if each == region and isinstance(self.step(node), Load)]

    def region_of_argument(self, call: Node, position: int) -> Region:
        function, step = self._program.functions[call.function], self.step(call)
        assert isinstance(step, Call)
        return _region(function, place_of(step.arguments[position].value, places(function)))

    @cached_property
    def shared_loads(self) -> dict[Region, list[Node]]:
        """The loads of each field and global."""
        found: dict[Region, list[Node]] = defaultdict(list)
        for function in self._program.functions.values():
            known = places(function)
            for node, step in steps_of(function):
                if isinstance(step, Load) and isinstance(place := place_of(step.address, known), (Field, Global)):
                    found[place].append(node)
        return found

    def _regions_in(self, name: str) -> dict[Node, Region]:
        if name not in self._regions:
            function = self._program.functions[name]
            known = places(function)
            self._regions[name] = {
                node: _region(function, place_of(step.address, known))
                for node, step in steps_of(function)
                if isinstance(step, (Load, Store))
            }
        return self._regions[name]


class _Private(NamedTuple):
    function: str
    variable: Local


def _region(function: Function, place: Hashable) -> Region:
    """None for memory that is reached through a bare pointer."""
    return _Private(function.name, place) if isinstance(place, Local) else place


def is_private(region: Region) -> bool:
    return isinstance(region, _Private)


def steps_of(function: Function) -> Iterator[tuple[Node, Operation | Terminator]]:
    for number, block in enumerate(function.blocks):
        for position, step in enumerate((*block.operations, block.terminator)):
            yield Node(function.name, number, position), step


def _uses(function: Function) -> dict[Node, list[Use]]:
    uses: dict[Node, list[Use]] = defaultdict(list)
    definitions = Definitions(function)
    for number, reaching in definitions.at_starts().items():
        block = function.blocks[number]
        own: dict[str, list[tuple[int, int]]] = {}
        for position, step in enumerate((*block.operations, block.terminator)):
            for operand, use in _reads(Node(function.name, number, position), step):
                if isinstance(operand, str):
                    for place in own.get(operand) or definitions.of(operand, reaching):
                        uses[Node(function.name, *place)].append(use)
            if position < len(block.operations) and (result := result_of(block.operations[position])):
                own[result] = [(number, position)]
    return uses


def _reads(node: Node, step: Operation | Terminator) -> Iterator[tuple[object, Use]]:
    match step:
        case Assign():
            yield step.source, Use(node, Way.COPY)
        case Member() | Offset():
            yield step.base, Use(node, Way.COPY)
        case Store():
            yield step.source, Use(node, Way.STORE)
        case Items(change=Change.LINK):
            yield step.operands[0], Use(node, Way.HIDE)
        case Call():
            yield from ((each.value, Use(node, Way.PASS, number)) for number, each in enumerate(step.arguments))
        case Return():
            yield step.value, Use(node, Way.RETURN)
        case Opaque() | Compute() if not isinstance(step, Compute) or step.operator != "distance":
            yield from ((each, Use(node, Way.HIDE)) for each in operands_of(step))
