"""Conditions, and the expressions that branch."""

from functools import partial

from ownership.frontend.libclang.kinds import Kind
from ownership.frontend.libclang.nodes import Node
from ownership.frontend.libclang.types import Shape, SourceType
from ownership.frontend.lowering import blocks, branches, builtins, calls, places
from ownership.frontend.lowering.branches import Test
from ownership.frontend.lowering.context import Context
from ownership.ir.operations import COMPARISONS, Change, Comparison, Items, Operand
from ownership.ir.types import Location

_TESTS = frozenset({"!", "&&", "||", *COMPARISONS})
_UNSIGNED_TESTS: dict[tuple[str, int], Comparison] = {(">", 0): "!=", (">=", 1): "!=", ("<=", 0): "==", ("<", 1): "=="}


def is_test(node: Node) -> bool:
    return node.operator in _TESTS and node.type.shape is not Shape.INEXACT  # vectors compare lane by lane


def branch(cx: Context, node: Node, then: int, otherwise: int) -> None:
    """Go to `then` if the expression is true. No edge is made that a constant rules out."""
    node = cx.unwrap(node)
    cx.lowered.add(node.cursor.statement)
    symbol, operands = node.operator, node.children
    if node.kind in (Kind.IMPLICIT_CAST, Kind.CAST) and _keeps_truth(node):
        branch(cx, operands[-1], then, otherwise)
    elif symbol == "!":
        branch(cx, operands[0], otherwise, then)
    elif symbol in ("&&", "||"):
        undecided = cx.builder.new_block()
        branch(cx, operands[0], *((undecided, otherwise) if symbol == "&&" else (then, undecided)))
        if branches.enter(cx, undecided):
            branch(cx, operands[1], then, otherwise)
    elif symbol == ",":
        cx.effect(operands[0])
        branch(cx, operands[1], then, otherwise)
    elif symbol in ("==", "!=") and is_zero(cx, operands[1]):
        branch(cx, operands[0], *((otherwise, then) if symbol == "==" else (then, otherwise)))
    elif symbol in ("==", "!=") and is_zero(cx, operands[0]) and cx.types.element_at(operands[1].type):
        branch(cx, operands[1], *((otherwise, then) if symbol == "==" else (then, otherwise)))
    elif symbol in ("==", "!=") and operands[0].type.shape is Shape.INEXACT:  # a NaN does not equal itself
        is_equal = cx.builder.compute(node.at, "equals", *cx.values(operands))
        branches.compare(cx, node.at, is_equal, "!=" if symbol == "==" else "==", 0, then, otherwise)
    elif symbol in COMPARISONS:
        left, right = cx.values(operands)
        if operands[0].type.is_unsigned and isinstance(right, int) and (symbol, right) in _UNSIGNED_TESTS:
            branches.compare(cx, node.at, left, _UNSIGNED_TESTS[symbol, right], 0, then, otherwise)
        else:
            branches.compare(cx, node.at, left, symbol, right, then, otherwise, operands[0].type.is_unsigned)
    elif node.kind is Kind.CONDITIONAL:
        for block, arm in zip(branches.fork(cx, test_of(cx, operands[0])), operands[1:], strict=True):
            if branches.enter(cx, block):
                branch(cx, arm, then, otherwise)
    elif node.kind is Kind.STATEMENT_EXPRESSION:
        branch_and_close(cx, blocks.open_statement_expression(cx, node), then, otherwise, operands[0].end)
    elif node.kind is Kind.THROW:
        cx.effect(node)
    elif node.kind is Kind.CALL and builtins.is_hint(calls.direct_callee(cx, node)):
        branch(cx, operands[1], then, otherwise)
    elif element := cx.types.element_at(node.type):  # past the last element, a real cursor is null
        branches.compare(cx, node.at, within(cx, node.at, cx.value(node), element), "!=", 0, then, otherwise)
    else:
        branches.compare(cx, node.at, cx.value(node), "!=", 0, then, otherwise)


def within(cx: Context, at: Location, position: Operand, element: SourceType) -> Operand:
    """A number that is zero unless an element of a modelled container is at this position."""
    found = cx.builder.temporary()
    cx.builder.emit(Items(at, found, Change.WITHIN, position, cx.types.convert(element)))
    return found


def branch_and_close(cx: Context, node: Node, then: int, otherwise: int, at: Location) -> None:
    """Branch, and close the innermost scope on both edges."""
    edges = branches.fork(cx, test_of(cx, node))
    variables = cx.scopes.abandon()
    for edge, target in zip(edges, (then, otherwise), strict=True):
        if branches.enter(cx, edge):
            cx.scopes.end(at, variables)
            cx.builder.jump(at, target)


def truth(cx: Context, node: Node) -> Operand:
    """1 if the expression is true, else 0."""
    return branches.truth(cx, node.at, test_of(cx, node))


def conditional(cx: Context, node: Node) -> Operand:
    condition, first, second = node.children
    if node.type.shape is Shape.VOID:
        choose_effect(cx, node)
        return 0
    into = places.temporary(cx, node.type) if node.type.is_aggregate else None
    arms = (lambda: cx.value(first), lambda: cx.value(second))
    return branches.select(cx, node.at, test_of(cx, condition), *arms, into)


def or_else(cx: Context, node: Node) -> Operand:
    first = cx.value(node.children[0])
    cx.lowered.add(cx.unwrap(node.children[0]).cursor.statement)
    test = partial(branches.compare, cx, node.at, first, "!=", 0)
    return branches.select(cx, node.at, test, lambda: first, lambda: cx.value(node.children[1]))


def choose_effect(cx: Context, node: Node) -> None:
    """`a ? b : c`, `a && b` or `a || b`, with the value unused."""
    condition, *rest = node.children
    arms = [None, *rest] if node.operator == "||" else rest
    branches.choose(cx, node.at, test_of(cx, condition), arms, cx.effect)


def test_of(cx: Context, node: Node) -> Test:
    return lambda then, otherwise: branch(cx, node, then, otherwise)


def _keeps_truth(conversion: Node) -> bool:
    source, target = conversion.children[-1].type, conversion.type
    if conversion.children[-1].kind is Kind.INITIALISER_LIST:
        return False
    if target.shape is Shape.BOOLEAN or source.shape in (Shape.BOOLEAN, Shape.ARRAY, Shape.FUNCTION):
        return True
    if Shape.INEXACT in (source.shape, target.shape):
        return False
    return target.bits >= source.bits


def is_zero(cx: Context, node: Node) -> bool:
    literal = cx.uncast(node)
    return literal.kind is Kind.NULLPTR or (literal.kind in (Kind.INTEGER, Kind.BOOLEAN) and literal.constant == 0)
