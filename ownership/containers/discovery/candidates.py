"""Find the members that might be element fields, from types and a cheap scan of the code, before any tracing."""

from collections.abc import Iterator

from ownership.containers import limits
from ownership.containers.code_index import CodeIndex, base_type, is_single_pointer, operations
from ownership.ir.operations import Assign, Call, Member, Operand, Store
from ownership.ir.types import Field, TypeKind


def candidates(code: CodeIndex, typed: bool) -> Iterator[frozenset[Field]]:
    """The possible element fields of each record. Without `typed`, only of records that have a `void *` member."""
    for record, definition in code.layout.records.items():
        is_large = len(definition.members) > limits.RECORD_MEMBERS
        if is_large or definition.union or definition.template or code.layout.container(record):
            continue
        pointers = {
            field: type_
            for field, type_ in code.fields(record).items()
            if type_.innermost.is_data_pointer and field in code.mentions
        }
        untyped = list(filter(code.is_generic, pointers))
        if not (untyped or (typed and pointers)):
            continue
        # Prefer arrays, like `void **items`. A single pointer counts only in a node or in an array's entry.
        found = [field for field in pointers if field in untyped or typed if not is_single_pointer(pointers[field])]
        if not found and _is_node_or_array_entry(code, record):
            found = [field for field in pointers if field in untyped or is_set_from_parameters(code, field)]
        if found := [field for field in found if not _leads_back(code, field)]:
            yield frozenset(found)


def _leads_back(code: CodeIndex, field: Field) -> bool:
    """Whether a member is structure and no element: a link like `next`, or a pointer back to the node's holder."""
    target = base_type(code.type_of(field)).record
    members = (base_type(type_).record for type_ in code.fields(target).values())
    return (
        target == field.record
        or code.is_link_record(target)
        or (field.record in members and is_single_pointer(code.type_of(field)) and bool(target))
    )


def _is_node_or_array_entry(code: CodeIndex, record: str) -> bool:
    referrers = [code.type_of(field) for field in code.referrers.get(record, ())]
    if code.nodes_of(record) or any(type_.kind is TypeKind.ARRAY for type_ in referrers):
        return True
    users = code.using([record]) if any(type_.target for type_ in referrers) else ()
    return any(code.indexes(name, record) for name in users)


def is_set_from_parameters(code: CodeIndex, field: Field) -> bool:
    """Whether a member is set from a parameter (`n->key = key`), and never from a call (`n->key = strdup(key)`)."""
    is_set = False
    for function in (code.functions[name] for name in code.mentions.get(field, ())):
        addresses: set[Operand] = set()
        call_results: set[Operand | None] = set()
        for operation in operations(function):
            if isinstance(operation, Member) and operation.field == field:
                addresses.add(operation.result)
            elif isinstance(operation, Call) or (isinstance(operation, Assign) and operation.source in call_results):
                call_results.add(operation.result)
            elif isinstance(operation, Store) and operation.address in addresses:
                if operation.source in call_results:
                    return False
                is_set |= operation.source in function.parameters
    return is_set
