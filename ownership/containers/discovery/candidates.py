"""The members that might hold other people's pointers, judged by types and by a glance at the code."""

from collections.abc import Iterator

from ownership.containers.source import LARGEST, Source, destination, is_single, operations
from ownership.ir.operations import Assign, Call, Member, Offset, Operand, Store
from ownership.ir.types import Field, TypeKind


def candidates(source: Source, typed: bool) -> Iterator[frozenset[Field]]:
    """One set for each record. With `typed`, even where none of them is a `void *`."""
    for record, definition in source.layout.records.items():
        if (
            definition.union
            or definition.template
            or source.layout.container(record)
            or len(definition.members) > LARGEST
        ):
            continue
        pointers = {
            field: held
            for field, held in source.fields(record).items()
            if held.innermost.is_data_pointer and field in source.mentions
        }
        untyped = [field for field, held in pointers.items() if destination(held).kind is TypeKind.VOID]
        if not (untyped or (typed and pointers)):
            continue
        found = [field for field in pointers if field in untyped or typed if not is_single(pointers[field])]
        if not found and _is_one_of_many(source, record):
            found = [field for field in pointers if field in untyped or is_given_only(source, field)]
        if found := [field for field in found if not _leads_back(source, field)]:
            yield frozenset(found)


def _leads_back(source: Source, field: Field) -> bool:
    """A link, or a pointer to the node's holder."""
    target = destination(source.type_of(field)).record
    members = (destination(held).record for held in source.fields(target).values())
    return (
        target == field.record
        or source.is_links(target)
        or (field.record in members and is_single(source.type_of(field)) and bool(target))
    )


def _is_one_of_many(source: Source, record: str) -> bool:
    """Whether a record is a node, or an entry of an array."""
    referrers = [source.type_of(field) for field in source.referrers.get(record, ())]
    if source.nodes_of(record) or any(held.kind is TypeKind.ARRAY for held in referrers):
        return True
    users = source.mentioning(source.fields(record)) if any(held.target for held in referrers) else ()
    return any(_indexes(source, name, record) for name in users)


def _indexes(source: Source, name: str, record: str) -> bool:
    entries: set[Operand] = set()
    for operation in operations(source.functions[name]):
        if isinstance(operation, Offset) or (isinstance(operation, Assign) and operation.source in entries):
            entries.add(operation.result)
        elif isinstance(operation, Member) and operation.field.record == record and operation.base in entries:
            return True
    return False


def is_given_only(source: Source, field: Field) -> bool:
    """Whether a typed member is set from parameters, and never to a copy of the container's own making."""
    given = False
    for function in (source.functions[name] for name in source.mentions.get(field, ())):
        addresses: set[Operand] = set()
        made: set[Operand | None] = set()
        for operation in operations(function):
            if isinstance(operation, Member) and operation.field == field:
                addresses.add(operation.result)
            elif isinstance(operation, Call) or (isinstance(operation, Assign) and operation.source in made):
                made.add(operation.result)
            elif isinstance(operation, Store) and operation.address in addresses:
                if operation.source in made:
                    return False
                given |= operation.source in function.parameters
    return given
