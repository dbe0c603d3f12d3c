"""A function's temporaries, read back as the expressions that they came from."""

from collections import Counter
from collections.abc import Hashable, Iterator
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from ownership.ir.operations import (
    Branch,
    Call,
    Global,
    Load,
    Local,
    Member,
    Offset,
    Operand,
    Operation,
    Store,
    result_of,
    successors_of,
)
from ownership.ir.types import Field, Type
from ownership.ir.units import Function
from ownership.program.link import Program

REACH = 6
"""How many blocks one operation on a list may span."""


class Site(NamedTuple):
    block: int
    position: int
    store: Store


class Body:
    def __init__(self, program: Program, function: Function) -> None:
        self.function = function
        self._program = program

    @cached_property
    def _definitions(self) -> dict[Operand, Operation]:
        operations = [each for block in self.function.blocks for each in block.operations]
        counts = Counter(map(result_of, operations))
        return {name: each for each in operations if (name := result_of(each)) and name[0] == "%" and counts[name] == 1}

    def stores(self) -> Iterator[Site]:
        for number, block in enumerate(self.function.blocks):
            for position, operation in enumerate(block.operations):
                if type(operation) is Store and operation.pointer:
                    yield Site(number, position, operation)

    def member(self, address: Operand | None) -> Member | None:
        found = None if address is None else self._definitions.get(address)
        return found if isinstance(found, Member) else None

    def field(self, address: Operand | None) -> Field | None:
        return member.field if (member := self.member(address)) else None

    def source(self, value: Operand | None) -> Operand | None:
        """The address that a value was read from."""
        found = None if value is None else self._definitions.get(value)
        return found.address if isinstance(found, Load) else None

    def node(self, address: Operand | None) -> Operand | None:
        """The object that holds the link at this address, which may be in an inner record."""
        member = self.member(address)
        held = self._program.layout.type_of(member.field) if member else None
        node = held.target.record if held and held.target else ""
        while member and member.field.record != node:
            member = self.member(member.base)
        return member.base if member else None

    def is_same(self, one: Operand | None, other: Operand | None) -> bool:
        """Whether two operands are spelled alike, as each mention of a macro's argument is."""
        return one is not None and other is not None and self._term(one) == self._term(other)

    def _term(self, operand: Operand) -> Hashable:
        match self._definitions.get(operand):
            case Member(base=base, field=field):
                return self._term(base), field
            case Load(address=address):
                return "*", self._term(address)
            case Offset(base=base):
                return "[]", self._term(base)
        return operand

    def pointee(self, operand: Operand) -> Type | None:
        """The declared type of what an operand points to."""
        held = None
        match self._definitions.get(operand, operand):
            case Member(field=field):
                held = self._program.layout.type_of(field)
            case Offset(base=base):
                held = self.pointee(base)
            case Load(address=address):
                held = cell.target if (cell := self.pointee(address)) else None
            case Call(returns=returns):
                held = returns.target
            case Local(name):
                held = self.function.variables.get(name)
            case Global(name):
                held = self._program.globals.get(name)
            case str(name) if name in self.function.variables:
                held = self.function.variables[name].target
        return held.innermost if held else None

    @cached_property
    def _predecessors(self) -> list[list[int]]:
        found: list[list[int]] = [[] for _ in self.function.blocks]
        for number, block in enumerate(self.function.blocks):
            for target in successors_of(block.terminator):
                found[target].append(number)
        return found

    def _blocks_up_to(self, block: int) -> list[int]:
        found = [block]
        for number in islice(found, REACH):
            found += [each for each in self._predecessors[number] if each < number and each not in found]
        return sorted(found, reverse=True)

    def before(self, site: Site) -> Iterator[Site]:
        """The stores that lead up to one, nearest first."""
        for number in self._blocks_up_to(site.block):
            operations = self.function.blocks[number].operations[: site.position if number == site.block else None]
            for position, operation in reversed(list(enumerate(operations))):
                if isinstance(operation, Store) and operation.pointer:
                    yield Site(number, position, operation)

    def found_equal(self, value: Operand, block: int) -> Operand | None:
        """The variable that the test just before a block has shown a value to be."""
        sources = self._predecessors[block]
        test = self.function.blocks[sources[0]].terminator if len(sources) == 1 else None
        if isinstance(test, Branch) and block == {"==": test.then, "!=": test.otherwise}.get(test.comparison):
            for one, other in ((test.left, test.right), (test.right, test.left)):
                if self.is_same(one, value) and other in self.function.variables:
                    return other
        return None
