"""The values of the expressions that C lacks, or understands differently."""

from ownership.frontend.libclang import spelled
from ownership.frontend.libclang.kinds import Kind
from ownership.frontend.libclang.nodes import Node
from ownership.frontend.libclang.types import Shape
from ownership.frontend.lowering import branches, places
from ownership.frontend.lowering.context import Context
from ownership.frontend.lowering.cpp import allocation, coroutines, exceptions, terms
from ownership.frontend.lowering.cpp import places as cpp_places
from ownership.ir.models import FAILED_CAST
from ownership.ir.operations import Operand, Text
from ownership.ir.types import Location


def value(cx: Context, node: Node) -> Operand | None:
    """None if it is as in C."""
    if terms.is_new_object(cx, node):
        return terms.address(cx, node.at, terms.of(cx, node))
    if node.kind in (Kind.NEW, Kind.DELETE, Kind.THROW):
        cx.lowered.add(node.cursor.statement)
    match node.kind:
        case Kind.THIS:
            return terms.address(cx, node.at, cpp_places.this(cx, node.at))
        case Kind.NEW:
            return allocation.new_expression(cx, node)
        case Kind.DELETE:
            allocation.doubt_incomplete(cx, node.at, node.children[-1].type.decayed.target)
            allocation.delete(cx, node.at, terms.later(node.children[-1]), spelled.delete_form(node))
            return 0
        case Kind.THROW:
            exceptions.throw(cx, node)
            return 0
        case Kind.AWAIT:
            coroutines.suspend(cx, node)
            return 0
        case Kind.DYNAMIC_CAST:
            return _dynamic_cast(cx, node)
        case Kind.IMPLICIT_CAST | Kind.CAST if node.type.shape is Shape.RECORD:
            return cx.value(node.children[-1])
        case Kind.IMPLICIT_CAST | Kind.CAST if (
            node.children[-1].type.shape is Shape.RECORD and node.type.shape is not Shape.VOID
        ):
            return cx.builder.load(node.at, cx.value(node.children[-1]), node.type.is_data_pointer)
        case Kind.INITIALISER_LIST if node.type.shape is not Shape.INEXACT:
            return cx.value(node.children[0]) if node.children else 0
        case Kind.IMPLIED:
            return 0
        case Kind.TYPEID:
            for operand in node.children:  # only an object that may be of a derived class is evaluated
                if operand.type.shape is Shape.RECORD and terms.is_lvalue(cx, operand) and _is_polymorphic(cx, operand):
                    terms.of(cx, operand)
            return Text()
        case Kind.UNEXPOSED if node.type.shape is Shape.ARRAY:  # `__func__`, or the source of an array's copy
            return cx.value(node.children[0]) if node.children else Text()
        case Kind.MEMBER if node.referenced.kind is Kind.ENUMERATOR:
            for base in node.children[:1]:
                cx.effect(base)
            return node.constant or 0
        case Kind.UNARY if node.operator == "&" and node.type.is_number:  # a pointer to a member
            _expose_member(cx, node.at, cx.unwrap(node.children[0]).referenced)
            return cx.builder.unknown(node.at)
        case Kind.CONDITIONAL if node.type.is_aggregate and terms.is_lvalue(cx, node):
            return places.address(cx, node)
    if node.operator in (".*", "->*"):
        return places.read(cx, node.at, cx.place(node))
    if node.operator == "<=>":
        cx.values(node.children)
        return places.temporary(cx, node.type).address
    return None


def _expose_member(cx: Context, at: Location, member: Node) -> None:
    """Leave a number's address in memory, since a store through a pointer to it names no member."""
    if member.kind is Kind.FIELD and member.type.is_number:
        address = cx.builder.member(at, Text(), cx.types.members(member.cpp.owner)[member])
        places.write(cx, at, places.temporary(cx, member.type.pointer), address)


def _dynamic_cast(cx: Context, node: Node) -> Operand:
    operand = cx.value(node.children[-1])
    if node.type.shape is not Shape.POINTER:
        if not terms.is_a(cx, terms.later(node.children[-1]), node.type):
            cx.run_model(node.at, None, FAILED_CAST, [])
        return operand
    return branches.select(cx, node.at, lambda *ways: cx.builder.jump(node.at, *ways), lambda: operand, lambda: 0)


def _is_polymorphic(cx: Context, node: Node) -> bool:
    return any(method.cpp.is_virtual for each in cx.types.class_of(node.type).lineage for method in each.type.methods)
