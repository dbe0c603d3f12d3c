"""Statements that choose, repeat or jump."""

from collections.abc import Callable, Sequence

from ownership.frontend.libclang import spelled
from ownership.frontend.libclang.kinds import Kind
from ownership.frontend.libclang.nodes import Node
from ownership.frontend.libclang.printed import Unsupported
from ownership.frontend.libclang.types import Shape
from ownership.frontend.lowering import blocks, branches, conditions
from ownership.frontend.lowering.branches import Test
from ownership.frontend.lowering.context import Context, Exit, Goto, Label
from ownership.frontend.lowering.scopes import Variable
from ownership.ir.operations import Operand
from ownership.ir.types import Location


def if_statement(cx: Context, node: Node) -> None:
    then, otherwise, after = (cx.builder.new_block() for _ in range(3))
    cx.scopes.open(block=True)
    condition, *arms = _after_preamble(cx, node) if cx.is_cpp else node.children
    if cx.is_cpp and _is_decided(node, condition):
        cx.builder.jump(node.at, then if condition.constant else otherwise if len(arms) > 1 else after)
    else:
        _test(cx, condition, then, otherwise if len(arms) > 1 else after)
    for block, arm in zip((then, otherwise), arms, strict=False):
        cx.builder.current = block
        _substatement(cx, arm)
        cx.builder.jump(node.at, after)
    cx.builder.current = after
    _close(cx, node)


def loop(cx: Context, node: Node) -> None:
    start: Node | None = None
    step: Node | None = None
    condition: Node | None
    if node.kind is Kind.FOR:
        (start, condition, step), body = cx.printed.for_clauses(node), node.children[-1]
    else:
        condition, body = node.children[-2:] if node.kind is Kind.WHILE else reversed(node.children)
    declared = [child for child in node.children if child.kind is Kind.VARIABLE]  # in the condition

    def test(inside: int, after: int) -> None:
        for variable in declared:
            cx.statement(variable)
        if condition:
            _test(cx, condition, inside, after)
        else:
            cx.builder.jump(node.at, inside)

    def advance() -> None:
        if step:
            blocks.full_expression(cx, step)

    cx.scopes.open(block=True)
    if start:
        cx.statement(start)
        flags = (each for each in start.children if each in cx.variables and each.type.shape is Shape.BOOLEAN)
        cx.builder.flags += (cx.variables[each].name for each in flags)
    repeat(cx, node, test, lambda: _substatement(cx, body), advance)
    _close(cx, node)


def repeat(cx: Context, node: Node, test: Test, body: Callable[[], object], step: Callable[[], object]) -> None:
    """A loop of any kind. What its test declares lives for one turn."""
    head, inside, again, done, after = (cx.builder.new_block() for _ in range(5))
    cx.builder.jump(node.at, inside if node.kind is Kind.DO else head)
    cx.builder.current = head
    cx.breaks.append(Exit(after, cx.scopes.depth))
    cx.scopes.open(block=True)
    test(inside, done)

    cx.builder.current = inside
    cx.continues.append(Exit(again, cx.scopes.depth))
    body()
    cx.breaks.pop()
    cx.continues.pop()

    cx.builder.fall_into(node.at, again)
    step()
    declared = cx.scopes.abandon()
    for block, target in ((cx.builder.current, head), (done, after)):
        cx.builder.current = block
        cx.scopes.end(node.at, declared)
        cx.builder.jump(node.at, target)
    cx.builder.current = after


def switch(cx: Context, node: Node) -> None:
    cx.scopes.open(block=True)
    subject, body = _after_preamble(cx, node) if cx.is_cpp else node.children
    cx.scopes.open(block=False)
    value = cx.value(subject)
    cx.scopes.close(subject.at)
    dispatch, after = cx.builder.current, cx.builder.new_block()

    cx.builder.current = cx.builder.new_block()
    cx.breaks.append(Exit(after, cx.scopes.depth))
    cx.cases.append([])
    _substatement(cx, body)
    cx.breaks.pop()
    cx.builder.jump(node.at, after)

    cx.builder.current, default = dispatch, after
    for label, block in cx.cases.pop():
        if label.kind is Kind.DEFAULT:
            default = block
        else:
            _try_case(cx, value, label, block)
    cx.builder.jump(node.at, default)
    cx.builder.current = after
    _close(cx, node)


def _try_case(cx: Context, value: Operand, label: Node, block: int) -> None:
    low, *high = (bound.constant or 0 for bound in label.children[:-1])
    otherwise = cx.builder.new_block()
    if high:
        above = cx.builder.new_block()
        branches.compare(cx, label.at, value, ">=", low, above, otherwise)
        cx.builder.current = above
        branches.compare(cx, label.at, value, "<=", high[0], block, otherwise)
    else:
        branches.compare(cx, label.at, value, "==", low, block, otherwise)
    cx.builder.current = otherwise


def leave(cx: Context, node: Node) -> None:
    """`break` or `continue`."""
    exits = cx.breaks if node.kind is Kind.BREAK else cx.continues
    if not exits:
        raise Unsupported(f"'{node.first_token}' outside the body of a loop at line {node.at.line}")
    cx.scopes.end(node.at, cx.scopes.alive(since=exits[-1].depth))
    cx.builder.jump(node.at, exits[-1].block)


def goto(cx: Context, at: Location, labelled: Sequence[Node], *, may_go_on: bool = False) -> None:
    """Jump to any one of these statements."""
    _jump_to(cx, at, list(map(cx.label, labelled)), cx.scopes.alive(), may_go_on)


def _jump_to(cx: Context, at: Location, labels: list[Label], alive: list[Variable], may_go_on: bool = False) -> None:
    distinct = {label.block: label for label in labels}
    gotos = [Goto(at, cx.builder.new_block(), alive, label) for label in distinct.values()]
    cx.gotos += gotos
    after = cx.builder.new_block()
    cx.builder.jump(at, *(jump.block for jump in gotos), *([after] if may_go_on else []))
    cx.builder.current = after


def computed_goto(cx: Context, node: Node) -> None:
    """All of them go through one block, so that an interpreter is one loop and not an edge for each pair of labels."""
    blocks.full_expression(cx, node.children[0])
    alive = cx.scopes.alive()
    cx.dispatch = cx.dispatch or Label(cx.builder.new_block(), alive)
    cx.dispatch.alive = [variable for variable in cx.dispatch.alive if variable in alive]
    _jump_to(cx, node.at, [cx.dispatch], alive)


def finish_gotos(cx: Context) -> None:
    if cx.dispatch:
        cx.builder.current = cx.dispatch.block
        at = next(jump.at for jump in cx.gotos if jump.label is cx.dispatch)
        _jump_to(cx, at, [cx.label(name.referenced) for name in cx.addressed_labels], cx.dispatch.alive)
    for jump in cx.gotos:
        cx.builder.current = jump.block
        staying = set(jump.label.alive)
        cx.scopes.end(jump.at, [variable for variable in jump.alive if variable not in staying])
        cx.builder.jump(jump.at, jump.label.block)


def _test(cx: Context, condition: Node, then: int, otherwise: int) -> None:
    cx.scopes.open(block=False)
    conditions.branch_and_close(cx, condition, then, otherwise, condition.at)


def _substatement(cx: Context, node: Node) -> None:
    """The body of a statement is a block even without braces, which matters to its compound literals."""
    cx.scopes.open(block=True)
    cx.statement(node)
    _close(cx, node)


def _close(cx: Context, node: Node) -> None:
    if variables := cx.scopes.abandon():
        cx.scopes.end(node.end, variables)


def _after_preamble(cx: Context, node: Node) -> list[Node]:
    """Lower what an `if` or a `switch` declares or does before its condition, and give its other children."""
    children = list(node.children)
    while _is_preamble(node, children):
        cx.statement(children.pop(0))
    if not children[0].is_expression:
        raise Unsupported(f"unsupported form of '{node.first_token}' at line {node.at.line}")
    return children


def _is_preamble(node: Node, children: list[Node]) -> bool:
    if node.kind is Kind.SWITCH or len(children) != 3:
        return len(children) > 2
    first, second = children[:2]
    return not first.is_expression or first.type.shape is not Shape.BOOLEAN or second.kind is Kind.VARIABLE


def _is_decided(node: Node, condition: Node) -> bool:
    """Whether this is an `if constexpr`."""
    return spelled.tokens(node)[1:2] == ["constexpr"] and condition.constant is not None
