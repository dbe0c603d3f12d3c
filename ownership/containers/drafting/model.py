"""Assemble the draft of a container class: a model of each method, and of each member that other code reads."""

from collections.abc import Iterator
from typing import NamedTuple

from ownership.containers.code_index import CodeIndex, is_reference, is_single_pointer, operations
from ownership.containers.drafting.evidence import Evidence, evidence
from ownership.containers.drafting.method import MethodWriter, NotUnderstoodError
from ownership.containers.drafting.places import END, FIRST, node_at
from ownership.containers.drafting.roles import MemberRoles
from ownership.containers.escapes import EscapeAnalysis
from ownership.containers.implementation import Implementation
from ownership.ir.models import CONSTRUCTOR, CONVERSION, DESTRUCTOR
from ownership.ir.operations import Load, Member, Operand, operands_of
from ownership.ir.types import Field, Type, TypeKind, plain_name
from ownership.ir.units import Duty, Function
from ownership.program.hierarchy import class_of


class MethodDraft(NamedTuple):
    owner: str  # the record that it is a method of
    name: str
    formals: tuple[tuple[str, str], ...]  # each parameter's sort and name
    body: tuple[str, ...]
    evidence: list[Evidence]
    problem: str = ""  # why it has no model

    def text(self, sorts: bool = False) -> str:
        """The method in the language of models. With `sorts`, it is told apart from its overloads."""
        formals = (
            f"{sort}{' ' * (not sort.endswith('&'))}{name}" if sort and (sorts or sort.startswith("self")) else name
            for sort, name in self.formals
        )
        return f"{self.name}({', '.join(formals)}) {{ {''.join(f'{each} ' for each in self.body)}}}"


def draft_method(
    code: CodeIndex, escapes: EscapeAnalysis, impl: Implementation, roles: MemberRoles, name: str
) -> MethodDraft:
    function, writer = code.functions[name], MethodWriter(code, escapes, impl, roles, name)
    sorts = (_sort(type_, impl) for type_ in function.parameter_types)
    formals = tuple(zip(sorts, writer.places.names, strict=True))[1:]
    draft = MethodDraft(class_of(function), _title(function, writer.places.method), formals, (), [])
    try:
        body = tuple(writer.body())
    except NotUnderstoodError as error:
        return draft._replace(problem=str(error), evidence=[Evidence(function.at, f"'{writer.places.method}' {error}")])
    return draft._replace(body=body, evidence=evidence(function, impl.routines[name], writer.effects, ()))


def _title(function: Function, method: str) -> str:
    special = {Duty.CONSTRUCT: CONSTRUCTOR, Duty.DESTROY: DESTRUCTOR}
    return special.get(function.duty) or (CONVERSION if method.startswith("operator ") else method)


def _sort(type_: Type, impl: Implementation) -> str:
    if type_.target and type_.target.record in impl.holders and (type_.reference or type_.copy):
        return "self &&" if type_.spelling.endswith("&&") else "self"
    if type_.target and type_.target.record in impl.iterators:
        return "iterator"
    if type_.kind is TypeKind.NUMBER:
        return "number"
    if type_.reference:
        return "" if is_reference(type_) or type_.copy else "iterator"
    return "pointer" if type_.target else ""


def draft_members(code: CodeIndex, impl: Implementation, roles: MemberRoles) -> Iterator[tuple[Field, MethodDraft]]:
    """A model for each member that other code reads. Any other use of a member adds a doubt."""
    element = min(impl.element_fields)
    # Other classes may have the same bases.
    bases = {base for record in impl.records for base in code.layout.lineage(record)[1:]}
    shared = bases - {*impl.holders, *impl.nodes, element.record}
    records = (each for each in sorted(impl.records - shared) if not code.layout.template(each))
    for field in (field for record in records for field in code.fields(record)):
        users = [code.functions[name] for name in code.mentions.get(field, set()) - impl.functions]
        # The front end's own functions only pass a member on to its constructor or destructor.
        users = [each for each in users if class_of(each) not in impl.records or each.duty is not Duty.DELETE]
        if not users:
            continue
        if field == element and field.record in impl.nodes:
            yield field, MethodDraft(field.record, field.name, (), ("return *this;",), [])
        elif (value := _value_of(code, impl, roles, field)) and all(_only_reads(each, field) for each in users):
            yield field, MethodDraft(field.record, field.name, (), (f"return {value};",), [])
        elif code.type_of(field).kind is not TypeKind.NUMBER or field in (*roles.counters, *roles.destroyers.values()):
            impl.doubt(f"'{plain_name(min(each.name for each in users))}' uses its member '{field.name}'")


def _value_of(code: CodeIndex, impl: Implementation, roles: MemberRoles, field: Field) -> str | None:
    held = code.type_of(field)
    if field.record not in (*impl.holders, *impl.nodes) or held.kind is TypeKind.ARRAY:
        return None
    if field in roles.sizes and roles.tells_emptiness(field):
        return END if held.target else "items.size()"
    if field in impl.element_fields and not is_single_pointer(held):
        return FIRST
    return node_at(code, impl, field) if held.target and held.target.record in impl.nodes else None


def _only_reads(function: Function, field: Field) -> bool:
    addresses: set[Operand | None] = {each.result for each in function.every(Member) if each.field == field}
    steps = (*operations(function), *(block.terminator for block in function.blocks))
    return all(type(step) is Load or addresses.isdisjoint(operands_of(step)) for step in steps)
