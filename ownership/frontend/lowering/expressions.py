"""Expressions, for their value or only for their effects. The value of a record or an array is its address."""

import re
from functools import partial
from zlib import crc32

from ownership.frontend.libclang.kinds import Kind
from ownership.frontend.libclang.nodes import Node
from ownership.frontend.libclang.printed import Unsupported
from ownership.frontend.libclang.types import Shape, SourceType
from ownership.frontend.lowering import arithmetic, atomics, blocks, branches, builtins, calls, conditions, places
from ownership.frontend.lowering.context import Context
from ownership.frontend.lowering.cpp import calls as cpp_calls
from ownership.frontend.lowering.cpp import expressions as cpp_expressions
from ownership.frontend.lowering.values import Memory
from ownership.ir.operations import Opaque, Operand, Text
from ownership.ir.types import Location

_NARROW = 16  # bits; an unknown number is presumed to fit a wider type
_STEPS = {"x++": "+", "++x": "+", "x--": "-", "--x": "-"}

_PLAIN_TEXT = re.compile(r'"([ !#-\[\]-~]{0,160})"')  # a short literal, in ASCII with no escapes


def value(cx: Context, node: Node) -> Operand:
    node = cx.unwrap(node)
    if cx.is_cpp and (special := cpp_expressions.value(cx, node)) is not None:
        return special
    match node.kind:
        case Kind.IMPLICIT_CAST | Kind.CAST:
            return _cast(cx, node)
        case Kind.NAME:
            return _name(cx, node)
        case _ if places.is_place(node):
            return places.read(cx, node.at, cx.place(node))
        case Kind.INTEGER | Kind.CHARACTER | Kind.BOOLEAN | Kind.SIZEOF | Kind.OFFSETOF:
            return _known(cx, node.at, node.constant)
        case Kind.CALL:
            return _call(cx, node, used=True)
        case _ if conditions.is_test(node):
            return conditions.truth(cx, node)
        case Kind.BINARY:
            return _binary(cx, node)
        case Kind.UNARY:
            return _unary(cx, node)
        case Kind.COMPOUND_ASSIGNMENT:
            return _update(cx, node, node.operator[:-1], value(cx, node.children[1]))
        case Kind.STRING:
            plain = _PLAIN_TEXT.fullmatch(node.name)
            return Text(crc32(node.name.encode(errors="replace")), plain and plain[1])
        case Kind.LABEL_ADDRESS:
            return Text()
        case Kind.NULLPTR:
            return 0
        case Kind.FLOATING | Kind.IMAGINARY:
            return cx.builder.unknown(node.at)
        case Kind.CONDITIONAL:
            return conditions.conditional(cx, node)
        case Kind.OR_ELSE:
            return conditions.or_else(cx, node)
        case Kind.STATEMENT_EXPRESSION:
            return blocks.statement_expression(cx, node)
        case Kind.VA_ARG:
            return _next_argument(cx, node)
        case Kind.ATOMIC:
            return atomics.atomic_expression(cx, node)
    return _unfamiliar(cx, node)


def effect(cx: Context, node: Node) -> None:
    """Evaluate an expression whose value is not used."""
    node = cx.unwrap(node)
    if node.kind in (Kind.IMPLICIT_CAST, Kind.CAST):
        effect(cx, node.children[-1])
    elif node.kind is Kind.CALL:
        _call(cx, node, used=False)
    elif node.operator in _STEPS:
        _update(cx, node, _STEPS[node.operator], 1)
    elif node.operator == ",":
        effect(cx, node.children[0])
        effect(cx, node.children[1])
    elif node.kind is Kind.CONDITIONAL or node.operator in ("&&", "||"):
        conditions.choose_effect(cx, node)
    elif node.kind is Kind.STATEMENT_EXPRESSION:
        cx.statement(node.children[0])
    elif node.kind is Kind.NAME:
        if cx.is_cpp and node.referenced.is_variable and node.referenced.has_linkage:  # naming it may instantiate it
            cx.symbols.wanted.append(cx.symbols.variable(node.referenced))
    elif node.kind not in (Kind.SIZEOF, Kind.FLOATING):
        value(cx, node)


def _call(cx: Context, node: Node, *, used: bool) -> Operand:
    if cx.is_cpp and not ((function := calls.direct_callee(cx, node)) and builtins.is_builtin(function)):
        return cpp_calls.value(cx, node, used=used)
    return calls.call(cx, node, used=used)


def _known(cx: Context, at: Location, number: int | None) -> Operand:
    return cx.builder.unknown(at) if number is None else number


def _name(cx: Context, node: Node) -> Operand:
    declaration = node.referenced
    if not places.is_place(node):  # an enumerator, or a template's parameter
        return value(cx, node.children[0]) if node.children else _known(cx, node.at, node.constant)
    type_ = declaration.type
    fixed = declaration not in cx.variables and type_.is_number and type_.is_const and not type_.is_volatile
    if fixed and node.constant is not None:
        return node.constant
    if type_.is_data_pointer and type_.is_const and declaration.has_static_storage and _is_set_to_null(cx, declaration):
        return 0
    return places.read(cx, node.at, cx.place(node))


def _is_set_to_null(cx: Context, variable: Node) -> bool:
    definition = variable.definition
    if definition is None or not definition.has_initialiser:
        return False
    definition.tree.expand(definition)
    return conditions.is_zero(cx, definition.children[-1])


def _cast(cx: Context, node: Node) -> Operand:
    operand, target = node.children[-1], node.type
    source = operand.type
    if target.shape is Shape.VOID:
        effect(cx, operand)
        return 0
    if target.shape is Shape.BOOLEAN and source.shape is not Shape.BOOLEAN:
        return conditions.truth(cx, operand)
    if target.shape is Shape.RECORD and (source.shape is not Shape.RECORD or source.declaration != target.declaration):
        return _cast_to_union(cx, node)
    if node.kind is Kind.CAST and target.is_number and _is_offsetof(cx, operand) and node.constant is not None:
        return node.constant
    if (source.shape is Shape.INEXACT) != (target.shape is Shape.INEXACT):
        effect(cx, operand)
        return cx.builder.unknown(node.at)
    result = value(cx, operand)
    if isinstance(result, int) and target.shape in (Shape.INTEGER, Shape.POINTER):
        return _known(cx, node.at, arithmetic.wrap(result, target))
    if source.shape is target.shape is Shape.INTEGER and not _holds(target, source):
        return arithmetic.converted(cx, node.at, result, target, target.bits, presumed=target.bits > _NARROW)
    return result


def _holds(target: SourceType, source: SourceType) -> bool:
    """Whether an integer type has every value of another."""
    if source.is_unsigned == target.is_unsigned:
        return source.bits <= target.bits
    return source.is_unsigned and source.bits < target.bits


def _assigned(cx: Context, target: Node, source: Node) -> Operand:
    """The value that an assignment stores. What the function itself has computed is not presumed to fit a bit-field."""
    result, field, origin = value(cx, source), cx.unwrap(target), cx.uncast(source)
    if field.kind is not Kind.MEMBER or not field.referenced.is_bit_field:
        return result
    is_local = origin.kind is Kind.NAME and origin.referenced.kind is Kind.VARIABLE
    is_computed = is_local or origin.operator in ("&", "|", "<<", ">>")
    presumed = not is_computed or field.referenced.bit_width > _NARROW
    return arithmetic.truncated(cx, target.at, result, field.referenced, presumed=presumed)


def _cast_to_union(cx: Context, node: Node) -> Operand:
    operand = node.children[-1]
    members = cx.types.members(node.type.declaration)
    alike = [member for member in members if member.type.shape is operand.type.shape]
    member = next((member for member in alike if member.type.unqualified is operand.type.unqualified), alike[0])
    content = value(cx, operand)
    union = places.temporary(cx, node.type).address
    places.write(cx, node.at, Memory(cx.builder.member(node.at, union, members[member]), member.type), content)
    return union


def _unary(cx: Context, node: Node) -> Operand:
    symbol, operand = node.operator, node.children[0]
    if symbol == "&":
        return places.address(cx, operand)
    if symbol in _STEPS:
        return _update(cx, node, _STEPS[symbol], 1, give_old=symbol.startswith("x"))
    number = value(cx, operand)
    if symbol == "+" or node.type.shape is Shape.INEXACT:
        return number if symbol == "+" else cx.builder.unknown(node.at)
    if isinstance(number, int):
        return _known(cx, node.at, arithmetic.wrap(-number if symbol == "-" else ~number, node.type))
    return cx.builder.compute(node.at, symbol, number)


def _binary(cx: Context, node: Node) -> Operand:
    symbol, (left, right) = node.operator, node.children
    if symbol == "=":
        assigned = _assigned(cx, left, right)
        if left.kind is Kind.NAME and left.type.is_data_pointer and left.referenced.is_thread_local:
            cx.builder.doubt(node.at, f"what '{left.name}' holds leaks unless each thread releases it", assigned)
        return places.write(cx, node.at, cx.place(left), assigned)
    if symbol == ",":
        effect(cx, left)
        return value(cx, right)
    if symbol == "-" and _is_container_of(cx, left, right):
        return value(cx, left)
    first, second = cx.values(node.children)
    if right.type.shape is Shape.POINTER:
        if symbol == "-":
            return cx.builder.compute(node.at, "distance", first, second)
        first, second = second, first
    return arithmetic.binary(cx, node.at, symbol, first, second, node.type)


def _update(cx: Context, node: Node, symbol: str, amount: Operand, *, give_old: bool = False) -> Operand:
    """`x += amount`, `x++` and their like."""
    changed = node.children[0]
    target = cx.place(changed)
    old = places.read(cx, node.at, target)
    if give_old:
        old = cx.builder.snapshot(node.at, old)
    inexact = node.children[-1].type.shape is Shape.INEXACT
    new = cx.builder.unknown(node.at) if inexact else arithmetic.binary(cx, node.at, symbol, old, amount, changed.type)
    if changed.type.shape is Shape.BOOLEAN:
        new = branches.truth(cx, node.at, partial(branches.compare, cx, node.at, new, "!=", 0))
    elif (field := cx.unwrap(changed)).kind is Kind.MEMBER:
        new = arithmetic.truncated(cx, node.at, new, field.referenced)
    new = places.write(cx, node.at, target, new)
    return old if give_old else new


def _is_container_of(cx: Context, left: Node, right: Node) -> bool:
    """Whether `left - right` goes from a member back to the record that holds it."""
    if not _is_offsetof(cx, right):
        return False
    return left.type.is_byte_pointer or (left.type.is_number and not cx.uncast(left).type.is_number)


def _is_offsetof(cx: Context, node: Node) -> bool:
    """`offsetof(T, m)`, or its older spelling `&((T *)0)->m`."""
    node = cx.uncast(node)
    if node.operator != "&" or node.kind is not Kind.UNARY:
        return node.kind is Kind.OFFSETOF
    base = cx.uncast(node.children[0])
    if base.kind not in (Kind.MEMBER, Kind.SUBSCRIPT):
        return False
    while base.kind in (Kind.MEMBER, Kind.SUBSCRIPT):
        base = cx.uncast(base.children[0])
    return base.kind is Kind.INTEGER and base.constant == 0


def _next_argument(cx: Context, node: Node) -> Operand:
    effect(cx, node.children[-1])
    if node.type.is_number:
        return cx.builder.unknown(node.at)
    if node.type.is_aggregate:
        record = places.temporary(cx, node.type).address
        cx.builder.emit(Opaque(node.at, None, (record,), "va_arg"))
        return record
    return cx.builder.borrowed(node.at, "va_arg")


def _unfamiliar(cx: Context, node: Node) -> Operand:
    """Type traits, vector shuffles, `__builtin_FILE()` and the like."""
    if node.type.shape is Shape.INEXACT:
        for operand in node.children:
            effect(cx, operand)
        return cx.builder.unknown(node.at)
    if node.type.is_number and node.constant is not None:
        return node.constant
    if node.kind is Kind.UNEXPOSED and not node.children:
        return cx.builder.unknown(node.at) if node.type.is_number else 0 if cx.is_cpp else Text()
    raise Unsupported(f"unsupported expression '{node.first_token}' at line {node.at.line}")
