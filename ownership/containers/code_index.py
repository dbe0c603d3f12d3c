"""Queries on the program: which functions access a field or call a function, and which records lead to which."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING

from ownership.containers import limits
from ownership.ir.operations import Assign, Call, FunctionAddress, Member, Method, Offset, Operand, Operation
from ownership.ir.types import Field, Type, TypeKind, plain_name
from ownership.ir.units import Function
from ownership.program.link import Program
from ownership.program.targets import Targets

if TYPE_CHECKING:  # it imports the tracer's facts, which rest on this module
    from ownership.containers.implementation import Implementation

_NUMBER = Type(TypeKind.NUMBER, "int")


def operations(function: Function) -> Iterator[Operation]:
    return (operation for block in function.blocks for operation in block.operations)


def base_type(type_: Type) -> Type:
    """A type without its pointers and arrays: `struct node` for `struct node *[8]`."""
    while type_.target is not None:
        type_ = type_.target
    return type_


def is_void_pointer(type_: Type) -> bool:
    return type_.kind is TypeKind.POINTER and type_.target is not None and type_.target.kind is TypeKind.VOID


def is_callback(type_: Type) -> bool:
    return type_.kind is TypeKind.POINTER and not type_.is_data_pointer


def is_double_pointer(type_: Type) -> bool:
    """Whether a type points to a data pointer, as does the array in `void **items`."""
    return type_.kind is TypeKind.POINTER and type_.target is not None and type_.target.is_data_pointer


def is_single_pointer(type_: Type) -> bool:
    """Whether a type is a data pointer to something other than a data pointer, as in `void *item`."""
    return type_.is_data_pointer and not is_double_pointer(type_)


def is_reference(type_: Type) -> bool:
    return type_.spelling.endswith("&") or (type_.reference and type_.spelling.endswith("reference"))


def is_iterator(type_: Type) -> bool:
    """Whether a type is like `T **`, and not like `T *&`."""
    return is_double_pointer(type_) and not is_reference(type_)


def method_name(name: str) -> str:
    """A function's name without its class or namespace. That of a conversion may have `::` in it."""
    qualified = f"::{plain_name(name)}"
    operator = qualified.partition("::operator")[2]
    return f"operator{operator}" if operator else qualified.rpartition("::")[2]


def is_query(function: Function) -> bool:
    """Whether a function is declared like `int is_empty(struct list *)`: one parameter, and a numeric result."""
    return len(function.parameters) == 1 and function.returns.kind is TypeKind.NUMBER


class CodeIndex:
    """An index of the functions that have a body and no spec."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self.layout = program.layout
        self.functions = {name: body for name, body in program.functions.items() if not program.spec(name)}
        self.mentions: dict[Field, set[str]] = defaultdict(set)
        self.callers: dict[str, set[str]] = defaultdict(set)
        for name, function in self.functions.items():
            for member in function.every(Member):
                self.mentions[member.field].add(name)
            for call in function.every(Call):
                if isinstance(call.callee, FunctionAddress):
                    self.callers[call.callee.name].add(name)
                elif isinstance(call.callee, Method) and len(targets := program.hierarchy.targets(call.callee)) == 1:
                    self.callers[targets[0]].add(name)

    @cached_property
    def _targets(self) -> Targets:
        return Targets(self.program)

    def callees(self, caller: Function, call: Call) -> list[str]:
        """The functions that a call may reach, or none if it is indirect and has too many targets."""
        if isinstance(call.callee, FunctionAddress):
            return [call.callee.name]
        names = self._targets.of(caller, call.callee, len(call.arguments))
        return names if len(names) <= limits.INDIRECT_CALLEES else []

    def fields(self, record: str) -> dict[Field, Type]:
        members = self.layout.records[record].members if record in self.layout.records else {}
        return {Field(record, name): type_ for name, type_ in members.items()}

    def type_of(self, field: Field) -> Type:
        return self.layout.type_of(field) or _NUMBER

    def is_generic(self, field: Field) -> bool:
        """Whether a member is a `void *`, or an array of them."""
        return base_type(self.type_of(field)).kind is TypeKind.VOID

    def is_per_entry(self, field: Field, elements: Iterable[Field]) -> bool:
        """Whether a member is in the same record as a single element, like `hash` in `{ int hash; void *item; }`."""
        return any(other.record == field.record and is_single_pointer(self.type_of(other)) for other in elements)

    def members_reaching(self, record: str, targets: set[str]) -> list[Field]:
        """The members of `record` that embed or point to one of `targets`."""
        return [field for field, type_ in self.fields(record).items() if base_type(type_).record in targets]

    @cached_property
    def referrers(self) -> dict[str, list[Field]]:
        """For each record, the members that hold it or point to it."""
        found = defaultdict(list)
        for record in self.layout.records:
            for field, type_ in self.fields(record).items():
                found[base_type(type_).record].append(field)
        return found

    def records_reaching(self, record: str) -> set[str]:
        """A record, the link records that it embeds, and the small records from which any of these is reachable."""
        found = {record, *self._embedded_links(record)}
        pending = list(found)
        while pending:
            more = {field.record for field in self.referrers.get(pending.pop(), ())} - found
            more = {referrer for referrer in more if len(self.fields(referrer)) <= limits.RECORD_MEMBERS}
            found |= more
            pending += more
        return found

    def mentioning(self, fields: Iterable[Field]) -> set[str]:
        return {name for field in fields for name in self.mentions.get(field, ())}

    def using(self, records: Iterable[str]) -> set[str]:
        """The functions that access any member of these records."""
        return self.mentioning(field for record in records for field in self.fields(record))

    def calling(self, names: Iterable[str]) -> set[str]:
        return {caller for name in names for caller in self.callers.get(name, ())}

    def uses(self, impl: "Implementation") -> set[tuple[str, int]]:
        """Each file and line that calls one of a container's routines, or accesses an element field."""

        def is_use(operation: Operation) -> bool:
            if isinstance(operation, Call) and isinstance(operation.callee, FunctionAddress):
                return operation.callee.name in impl.routines
            return isinstance(operation, Member) and operation.field in impl.element_fields

        users = self.mentioning(impl.element_fields) | self.calling(impl.routines)
        return {use.at[:2] for name in users for use in filter(is_use, operations(self.functions[name]))}

    def indexes(self, name: str, record: str) -> bool:
        """Whether the function `name` accesses a member of `record` through an index, as in `entries[i].key`."""
        entries: set[Operand] = set()
        for operation in operations(self.functions[name]):
            if isinstance(operation, Offset) or (isinstance(operation, Assign) and operation.source in entries):
                entries.add(operation.result)
            elif isinstance(operation, Member) and operation.field.record == record and operation.base in entries:
                return True
        return False

    def is_node(self, record: str) -> bool:
        """Whether a record is a node: it points to its own kind, or embeds links that do."""
        return bool(self.layout.links(record) or self._embedded_links(record))

    def nodes_of(self, entry: str) -> set[str]:
        """The entry record and the nodes that embed it, or nothing if the entries lie side by side in an array."""
        referrers = {field: self.type_of(field) for field in self.referrers.get(entry, ())}
        outer = {field.record for field, type_ in referrers.items() if type_.record and self.is_node(field.record)}
        in_table = any(type_.target and type_.target.is_data_pointer for type_ in referrers.values())
        return {entry, *outer} if outer or in_table or self.is_node(entry) else set()

    def is_link_record(self, record: str) -> bool:
        """Whether a record has only links, like `struct list_head { struct list_head *next, *prev; }`."""
        return bool(self.layout.links(record)) and all(map(self._is_link_member, self.fields(record)))

    def _is_link_member(self, field: Field) -> bool:
        type_ = self.type_of(field)
        return self.layout.is_link(field) or (is_double_pointer(type_) and bool(base_type(type_).record))

    def _embedded_links(self, record: str) -> list[str]:
        embedded = (type_.record for type_ in self.fields(record).values() if type_.kind is TypeKind.RECORD)
        return [inner for inner in embedded if self.is_link_record(inner)]
