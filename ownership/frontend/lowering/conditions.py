"""Conditions, and the expressions that branch."""

from collections.abc import Callable

from ownership.frontend.libclang.kinds import Kind
from ownership.frontend.libclang.nodes import Node
from ownership.frontend.libclang.types import Shape
from ownership.frontend.lowering import builtins, expressions, places, statements
from ownership.frontend.lowering.context import Context
from ownership.ir.operations import COMPARISONS, Branch, Comparison, Local, Operand, Text
from ownership.ir.types import Location

_TESTS = frozenset({"!", "&&", "||", *COMPARISONS})
_MIRRORED: dict[Comparison, Comparison] = {"==": "==", "!=": "!=", "<": ">", "<=": ">=", ">": "<", ">=": "<="}
_UNSIGNED_TESTS: dict[tuple[str, int], Comparison] = {(">", 0): "!=", (">=", 1): "!=", ("<=", 0): "==", ("<", 1): "=="}

Test = Callable[[int, int], None]
"""Emits a test that ends in the first block if it holds, else in the second."""


def is_test(node: Node) -> bool:
    return node.operator in _TESTS and node.type.shape is not Shape.INEXACT  # vectors compare lane by lane


def branch(cx: Context, node: Node, then: int, otherwise: int) -> None:
    """Go to `then` if the expression is true. No edge is made that a constant rules out."""
    node = cx.unwrap(node)
    symbol, operands = node.operator, node.children
    if node.kind in (Kind.IMPLICIT_CAST, Kind.CAST) and _keeps_truth(node):
        branch(cx, operands[-1], then, otherwise)
    elif symbol == "!":
        branch(cx, operands[0], otherwise, then)
    elif symbol in ("&&", "||"):
        undecided = cx.builder.new_block()
        branch(cx, operands[0], *((undecided, otherwise) if symbol == "&&" else (then, undecided)))
        if enter(cx, undecided):
            branch(cx, operands[1], then, otherwise)
    elif symbol == ",":
        expressions.effect(cx, operands[0])
        branch(cx, operands[1], then, otherwise)
    elif symbol in ("==", "!=") and is_zero(cx, operands[1]):
        branch(cx, operands[0], *((otherwise, then) if symbol == "==" else (then, otherwise)))
    elif symbol in COMPARISONS:
        left, right = expressions.values(cx, operands)
        if operands[0].type.is_unsigned and isinstance(right, int) and (symbol, right) in _UNSIGNED_TESTS:
            compare(cx, node.at, left, _UNSIGNED_TESTS[symbol, right], 0, then, otherwise)
        else:
            compare(cx, node.at, left, symbol, right, then, otherwise, operands[0].type.is_unsigned)
    elif node.kind is Kind.CONDITIONAL:
        for block, arm in zip(fork(cx, test_of(cx, operands[0])), operands[1:], strict=True):
            if enter(cx, block):
                branch(cx, arm, then, otherwise)
    elif node.kind is Kind.STATEMENT_EXPRESSION:
        branch_and_close(cx, statements.open_statement_expression(cx, node), then, otherwise, operands[0].end)
    elif node.kind is Kind.THROW:
        expressions.effect(cx, node)
    elif node.kind is Kind.CALL and builtins.is_hint(cx, node):
        branch(cx, operands[1], then, otherwise)
    else:
        compare(cx, node.at, expressions.value(cx, node), "!=", 0, then, otherwise)


def branch_and_close(cx: Context, node: Node, then: int, otherwise: int, at: Location) -> None:
    """Branch, and close the innermost scope on both edges."""
    edges = fork(cx, test_of(cx, node))
    variables = cx.scopes.abandon()
    for edge, target in zip(edges, (then, otherwise), strict=True):
        if enter(cx, edge):
            cx.scopes.end(at, variables)
            cx.builder.jump(at, target)


def compare(
    cx: Context,
    at: Location,
    left: Operand,
    comparison: Comparison,
    right: Operand,
    then: int,
    otherwise: int,
    unsigned: bool = False,
) -> None:
    if isinstance(left, int) and not isinstance(right, int):
        left, comparison, right = right, _MIRRORED[comparison], left
    if isinstance(left, (Local, Text)) and right == 0:
        left = 1  # never null; a function or a global may be, if it is weak
    if isinstance(left, int) and isinstance(right, int):
        cx.builder.jump(at, then if COMPARISONS[comparison](left, right) else otherwise)
    else:
        cx.builder.terminate(Branch(at, left, comparison, right, then, otherwise, unsigned))


def truth(cx: Context, node: Node) -> Operand:
    """1 if the expression is true, else 0."""
    return select(cx, node.at, test_of(cx, node), lambda: 1, lambda: 0)


def is_nonzero(cx: Context, at: Location, number: Operand) -> Operand:
    return select(cx, at, lambda yes, no: compare(cx, at, number, "!=", 0, yes, no), lambda: 1, lambda: 0)


def conditional(cx: Context, node: Node) -> Operand:
    condition, first, second = node.children
    if node.type.shape is Shape.VOID:
        choose_effect(cx, node)
        return 0
    into = places.temporary(cx, node.type) if node.type.is_aggregate else None
    arms = (lambda: expressions.value(cx, first), lambda: expressions.value(cx, second))
    return select(cx, node.at, test_of(cx, condition), *arms, into)


def or_else(cx: Context, node: Node) -> Operand:
    first = expressions.value(cx, node.children[0])

    def test(then: int, otherwise: int) -> None:
        compare(cx, node.at, first, "!=", 0, then, otherwise)

    return select(cx, node.at, test, lambda: first, lambda: expressions.value(cx, node.children[1]))


def choose_effect(cx: Context, node: Node) -> None:
    """`a ? b : c`, `a && b` or `a || b`, with the value unused."""
    condition, *rest = node.children
    arms = [None, *rest] if node.operator == "||" else [*rest, None]
    after = cx.builder.new_block()
    for block, arm in zip(fork(cx, test_of(cx, condition)), arms, strict=False):
        if enter(cx, block):
            if arm:
                expressions.effect(cx, arm)
            cx.builder.jump(node.at, after)
    cx.builder.current = after


def select(
    cx: Context,
    at: Location,
    test: Test,
    if_true: Callable[[], Operand],
    if_false: Callable[[], Operand],
    into: "places.Place | None" = None,
) -> Operand:
    """One of two values. If the test is constant, the other is not evaluated."""
    then, otherwise = fork(cx, test)
    if not (cx.builder.is_target(then) and cx.builder.is_target(otherwise)):
        if enter(cx, then):
            return if_true()
        cx.builder.current = otherwise
        return if_false()
    into = into or places.Register(cx.builder.temporary())
    after = cx.builder.new_block()
    for block, arm in ((then, if_true), (otherwise, if_false)):
        cx.builder.current = block
        places.write(cx, at, into, arm())
        cx.builder.jump(at, after)
    cx.builder.current = after
    return places.read(cx, at, into)


def test_of(cx: Context, node: Node) -> Test:
    return lambda then, otherwise: branch(cx, node, then, otherwise)


def fork(cx: Context, test: Test) -> tuple[int, int]:
    then, otherwise = cx.builder.new_block(), cx.builder.new_block()
    test(then, otherwise)
    return then, otherwise


def enter(cx: Context, block: int) -> bool:
    """Go on in a block, unless nothing leads there."""
    if cx.builder.is_target(block):
        cx.builder.current = block
    return cx.builder.is_target(block)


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
