"""Check a finished lowering against its source, so that a call which it passed over is named in the coverage."""

from collections.abc import Iterator

from ownership.frontend.libclang import spelled
from ownership.frontend.libclang.kinds import EFFECTS, Kind
from ownership.frontend.libclang.nodes import Node
from ownership.frontend.lowering import builtins
from ownership.frontend.lowering.context import Context
from ownership.ir.units import Skipped

_CHECKED = EFFECTS | {Kind.RANGE_FOR}
_NOT_RUN_HERE = frozenset({Kind.NAME, Kind.SIZEOF, Kind.TYPEID, Kind.OFFSETOF, Kind.LAMBDA})
_ONLY_THE_LAST = frozenset({Kind.CAST, Kind.COMPOUND_LITERAL, Kind.VA_ARG, Kind.CASE, Kind.DESIGNATION, Kind.CO_RETURN})


def note_omissions(cx: Context, name: str) -> None:
    root = cx.root
    if root.in_system_header or not any(_is_omitted(cx, node) for node in root.walk() if node.kind in _CHECKED):
        return  # the quick way, which does not ask what is evaluated
    if omitted := next(_omitted(cx), None):
        cx.symbols.omissions.append(Skipped(name, root.at, f"part of line {omitted.at.line} could not be read"))


def _omitted(cx: Context) -> Iterator[Node]:
    pending = [cx.root]
    while pending:
        node = cx.unwrap(pending.pop())
        if _is_omitted(cx, node):
            yield node
        if not _is_initialised_elsewhere(cx, node):
            pending += reversed(_without_dead_arms(cx, node) or _evaluated(node))


def _is_omitted(cx: Context, node: Node) -> bool:
    if node.kind is Kind.RANGE_FOR:
        return spelled.has_init_statement(node) and not _declares_first(cx, node)
    return node.kind in EFFECTS and node.cursor.statement not in cx.lowered and not _may_vanish(node)


def _is_initialised_elsewhere(cx: Context, node: Node) -> bool:
    if node is cx.root or not (node.is_variable and node.has_static_storage):
        return False
    return node.has_linkage or cx.symbols.variable(node) not in cx.symbols.guarded


def _without_dead_arms(cx: Context, choice: Node) -> list[Node]:
    """The operands of a choice whose test was lowered, less those that a constant ruled out."""
    if choice.kind not in (Kind.CONDITIONAL, Kind.OR_ELSE) and choice.operator not in ("&&", "||"):
        return []
    test, *arms = choice.children
    if cx.unwrap(test).cursor.statement not in cx.lowered:
        return []
    return [test, *(arm for arm in arms if any(node.cursor.statement in cx.lowered for node in arm.walk()))]


def _evaluated(node: Node) -> list[Node]:
    """The children that run. The others are parts of types, such as the operand of `decltype`."""
    kind, children = node.kind, node.children
    if not children or kind in _NOT_RUN_HERE or (kind is Kind.UNEXPOSED and node.constant is not None):  # a type trait
        return []
    if kind is Kind.COROUTINE:  # the rest is not the program's text
        return children[:1]
    if kind in _ONLY_THE_LAST:
        return children[-1:]
    if kind is Kind.VARIABLE or kind is Kind.UNEXPOSED_DECLARATION:
        return children[-1:] if node.has_initialiser else []
    if kind is Kind.MEMBER and node.tree.is_cpp:
        return [child for child in children[:1] if node.starts_with(child)]
    if kind is Kind.CALL and node.referenced.kind is Kind.CONSTRUCTOR:
        return children[len(children) - node.argument_count :]
    if kind is Kind.CALL and builtins.is_builtin(node.referenced):
        return []
    if node.is_function and kind is not Kind.CONSTRUCTOR:
        return [child for child in children if not child.is_expression]
    return children


def _may_vanish(effect: Node) -> bool:
    """Whether it is a call that compilers fold, a hint to them, or a copy that they elide."""
    if effect.kind is not Kind.CALL:
        return False
    callee = effect.referenced
    if callee.kind is Kind.CONSTRUCTOR:
        return callee.cpp.copies or callee.cpp.moves or not callee.cpp.is_provided
    is_elided = len(effect.children) == effect.argument_count and not callee.is_function
    return is_elided or builtins.is_builtin(callee) or effect.constant is not None


def _declares_first(cx: Context, loop: Node) -> bool:
    """libclang hides the init-statement of a range `for`, which is lowered only if the loop names its variable."""
    variable = loop.children[0]
    return any(loop.at <= each.at <= variable.at and each is not variable for each in (*cx.variables, *cx.cpp.bound))
