"""What the search for containers asks of a program: who mentions a field, who calls whom, where members lead."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property

from ownership.ir.operations import Call, FunctionAddress, Member, Operation
from ownership.ir.types import Field, Type, TypeKind
from ownership.ir.units import Function
from ownership.program.link import Program
from ownership.program.targets import Targets

LARGEST = 16  # members; a record with more is an object that has a container, and is not one
_MOST_CALLEES = 6
_NUMBER = Type(TypeKind.NUMBER, "int")


def operations(function: Function) -> Iterator[Operation]:
    return (operation for block in function.blocks for operation in block.operations)


def destination(held: Type) -> Type:
    """What is left of a type without its pointers and arrays."""
    while held.target is not None:
        held = held.target
    return held


def is_untyped(held: Type) -> bool:
    """Whether this is `void *`."""
    return held.kind is TypeKind.POINTER and held.target is not None and held.target.kind is TypeKind.VOID


def is_callback(held: Type) -> bool:
    return held.kind is TypeKind.POINTER and not held.is_data_pointer


def is_indirect(held: Type) -> bool:
    """Whether a member points to an array of elements, rather than holding them."""
    return held.kind is TypeKind.POINTER and held.target is not None and held.target.is_data_pointer


def is_single(held: Type) -> bool:
    """Whether a member is one element, as in a node or an entry."""
    return held.is_data_pointer and not is_indirect(held)


class Source:
    """Covers the functions that have a body and no spec."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self.layout = program.layout
        self.functions = {name: each for name, each in program.functions.items() if not program.spec(name)}
        self.mentions: dict[Field, set[str]] = defaultdict(set)
        self.callers: dict[str, set[str]] = defaultdict(set)
        for name, function in self.functions.items():
            for member in function.every(Member):
                self.mentions[member.field].add(name)
            for call in function.every(Call):
                if isinstance(call.callee, FunctionAddress):
                    self.callers[program.resolve(call.callee.name, function)].add(name)

    @cached_property
    def _targets(self) -> Targets:
        return Targets(self.program)

    def callees(self, caller: Function, call: Call) -> list[str]:
        """Nothing, if there are too many to say anything of."""
        if isinstance(call.callee, FunctionAddress):
            return [self.program.resolve(call.callee.name, caller)]
        names = self._targets.of(caller, call.callee, len(call.arguments))
        return names if len(names) <= _MOST_CALLEES else []

    def fields(self, record: str) -> dict[Field, Type]:
        members = self.layout.records[record].members if record in self.layout.records else {}
        return {Field(record, name): held for name, held in members.items()}

    def type_of(self, field: Field) -> Type:
        return self.layout.type_of(field) or _NUMBER

    @cached_property
    def referrers(self) -> dict[str, list[Field]]:
        """For each record, the members that hold it or point to it."""
        found = defaultdict(list)
        for record in self.layout.records:
            for field, held in self.fields(record).items():
                found[destination(held).record].append(field)
        return found

    def leading_to(self, record: str) -> set[str]:
        """The small records from which one can be reached, directly or by the links that it embeds."""
        found = {record, *self._embedded_links(record)}
        pending = list(found)
        while pending:
            more = {field.record for field in self.referrers.get(pending.pop(), ())} - found
            more = {each for each in more if len(self.fields(each)) <= LARGEST}
            found |= more
            pending += more
        return found

    def mentioning(self, fields: Iterable[Field]) -> set[str]:
        return {name for field in fields for name in self.mentions.get(field, ())}

    def calling(self, names: Iterable[str]) -> set[str]:
        return {caller for name in names for caller in self.callers.get(name, ())}

    def is_linked(self, record: str) -> bool:
        """Whether a record is a node: it points to its own kind, or embeds links that do."""
        return bool(self.layout.links(record) or self._embedded_links(record))

    def nodes_of(self, entry: str) -> set[str]:
        """An entry and the node that embeds it, if each is a block of its own. Nothing, if they lie in an array."""
        referrers = {field: self.type_of(field) for field in self.referrers.get(entry, ())}
        outer = {field.record for field, held in referrers.items() if held.record and self.is_linked(field.record)}
        in_table = any(held.target and held.target.is_data_pointer for held in referrers.values())
        return {entry, *outer} if outer or in_table or self.is_linked(entry) else set()

    def is_links(self, record: str) -> bool:
        """Whether a record is nothing but links, to be embedded in what it chains."""
        return bool(self.layout.links(record)) and all(map(self._is_chain, self.fields(record)))

    def _is_chain(self, field: Field) -> bool:
        return self.layout.is_link(field) or (
            is_indirect(held := self.type_of(field)) and bool(destination(held).record)
        )

    def _embedded_links(self, record: str) -> list[str]:
        embedded = (held.record for held in self.fields(record).values() if held.kind is TypeKind.RECORD)
        return [each for each in embedded if self.is_links(each)]
