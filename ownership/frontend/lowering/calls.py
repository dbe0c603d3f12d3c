"""Calls."""

from collections.abc import Sequence
from functools import partial

from ownership.frontend.libclang.kinds import Kind
from ownership.frontend.libclang.nodes import Node
from ownership.frontend.libclang.types import Shape, SourceType
from ownership.frontend.lowering import builtins, places
from ownership.frontend.lowering.context import Context
from ownership.ir.operations import Argument, Call, Operand, Stage
from ownership.ir.types import Location


def call(cx: Context, node: Node, *, used: bool = True, into: Operand | None = None) -> Operand:
    """The call's result. A record is written to `into`, or else to a temporary."""
    cx.lowered.add(node.cursor.statement)
    function = direct_callee(cx, node)
    written = [_without_transparent_union(cx, argument) for argument in node.children[1:]]
    if function and builtins.is_builtin(function):
        result = builtins.evaluate(cx, node, function)
        if result is not None:
            return result
        name, written = builtins.library_call(function, written)
        callee: Operand = cx.symbols.function(function, name)
        values = cx.values(written, partial(_argument, cx))
    else:
        callee, *values = cx.values([node.children[0], *written], partial(_argument, cx))
    fixed = len(function.type.parameters) if function and function.type.is_variadic else len(written)
    types = [telling_type(cx, argument, variadic=position >= fixed) for position, argument in enumerate(written)]
    arguments = [
        Argument(value, cx.types.convert(type_), unit=unit_of(type_, argument.type))
        for value, argument, type_ in zip(values, written, types, strict=True)
    ]
    if into is None and node.type.is_aggregate:
        into = places.temporary(cx, node.type).address
    result = emit(cx, node.at, callee, arguments, node.type, used=used, into=into)
    if _never_returns(node.children[0], function):
        cx.builder.jump(node.at)
    return result


def emit(
    cx: Context,
    at: Location,
    callee: Operand,
    arguments: Sequence[Argument],
    returns: SourceType,
    *,
    used: bool,
    into: Operand | None = None,
    unwind: tuple[Stage, ...] = (),
) -> Operand:
    result = cx.builder.temporary() if used and into is None and returns.shape is not Shape.VOID else None
    type_ = cx.types.convert(returns)
    cx.builder.emit(Call(at, result, callee, tuple(arguments), type_, into, unwind, timing=cx.cpp.timing))
    return result or into or 0


def direct_callee(cx: Context, node: Node) -> Node | None:
    if not node.children:  # a default constructor
        return None
    callee = cx.uncast(node.children[0])
    while callee.kind is Kind.UNARY and callee.operator in ("*", "&"):
        callee = cx.uncast(callee.children[0])
    return callee.referenced if callee.kind is Kind.NAME and callee.referenced.kind is Kind.FUNCTION else None


def _never_returns(callee: Node, function: Node | None) -> bool:
    if function:
        return function.never_returns
    return callee.type.shape is Shape.POINTER and callee.type.target.never_returns


def _argument(cx: Context, node: Node) -> Operand:
    if node.type.shape is not Shape.RECORD:
        return cx.value(node)
    copy = places.temporary(cx, node.type)
    cx.initialise(node.at, copy, node)
    return copy.address


def telling_type(cx: Context, argument: Node, *, variadic: bool) -> SourceType:
    """An argument's type before it was converted to one that says less, such as `void *` or a pointer to const.

    In `...`, a cast between `char *` and `void *` counts, since nothing else tells a string from a mere address.
    """
    node = cx.unwrap(argument)
    types = [node.type]
    while node.kind in (Kind.IMPLICIT_CAST, Kind.CAST) and node.type.shape is Shape.POINTER:
        node = cx.unwrap(node.children[-1])
        if node.type.shape is not Shape.POINTER or node.type.is_null:
            break
        types.append(node.type)
    if types[0].is_byte_pointer:
        is_recast = variadic and types[0].target.shape is not types[-1].target.shape
        return next((type_ for type_ in reversed(types) if not type_.is_byte_pointer), types[0 if is_recast else -1])
    return next(type_ for type_ in reversed(types) if type_ is types[0] or _same_target(type_, types[0]))


def unit_of(given: SourceType, passed: SourceType) -> int:
    """The size of the records or pointers that an argument points to, if its conversion to `void *` hides that."""
    if passed.shape is not Shape.POINTER or passed.target.shape is not Shape.VOID or given.shape is not Shape.POINTER:
        return 0
    element = given.target.innermost
    return max(element.bits // 8, 0) if element.shape in (Shape.RECORD, Shape.POINTER) else 0


def _same_target(first: SourceType, second: SourceType) -> bool:
    return first.target.unqualified is second.target.unqualified


def _without_transparent_union(cx: Context, argument: Node) -> Node:
    """The pointer that Clang wraps up for a system function whose parameter is a transparent union."""
    if argument.type.shape is not Shape.RECORD or argument.type.declaration.kind is not Kind.UNION:
        return argument
    literal = cx.uncast(argument)
    if literal.kind is not Kind.COMPOUND_LITERAL or not argument.type.declaration.in_system_header:
        return argument
    # A literal that Clang made up has no tokens of its own.
    return next(filter(literal.starts_with, literal.children[-1].children), argument)
