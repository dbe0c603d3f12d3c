"""The calls that Clang writes for a coroutine and for each of its suspension points. libclang leaves them unnamed."""

from __future__ import annotations

from copy import copy
from typing import NamedTuple

from ownership.frontend.libclang.kinds import Kind
from ownership.frontend.libclang.nodes import Node

YIELD = "yield_value"


class Coroutine(NamedTuple):
    body: Node
    promise: Node  # the hidden variable
    allocation: Node
    returning: Node  # the statement that calls `get_return_object`
    on_no_memory: Node | None
    initial: Node  # the `co_await` before the body
    final: Node  # the suspension point after it
    on_exception: Node | None  # None if an exception ends the program
    on_falling_off: Node | None

    @property
    def is_eager(self) -> bool:
        """Whether the first awaiter is always ready, so that the body is sure to start."""
        test = _callee_of(_point_in(self.initial).children[1])
        results = [each.children[0] for each in test.walk() if each.kind is Kind.RETURN]
        return bool(results) and all(each.constant for each in results)


def kind_of(statement: Node, parent: Node) -> Kind:
    """What a statement is that libclang does not name."""
    if parent.is_function or parent.kind is Kind.LAMBDA:
        return Kind.COROUTINE
    return Kind.CO_RETURN if parent.kind is Kind.COROUTINE or statement.first_token == "co_return" else Kind.ATTRIBUTED


def parts_of(coroutine: Node) -> Coroutine:
    body, _, initial, final, *rest = coroutine.children
    named = {each.name: statement for statement in reversed(rest) for each in _calls_in(statement)[:1]}
    promise = next(each.referenced for each in initial.walk() if each.kind is Kind.NAME and each.name == "__promise")
    returns = [each for each in rest if each.kind is Kind.RETURN] or [named["get_return_object"]]
    handler = named.get("unhandled_exception")
    return Coroutine(
        body,
        promise,
        named["operator new"],
        returns[0],
        named.get("get_return_object_on_allocation_failure"),
        initial,
        _point_in(final),
        None if handler is None or _ends_program(handler) else handler,
        named.get("return_void"),
    )


def _callee_of(call: Node) -> Node:
    callee = _calls_in(call)[0].referenced
    callee.tree.expand(callee := callee.definition or callee)
    return callee


def _ends_program(call: Node) -> bool:
    statements = (each for block in _callee_of(call).children if block.kind is Kind.BLOCK for each in block.children)
    return any(each.kind is Kind.CALL and each.referenced.never_returns for each in statements)


def _point_in(node: Node) -> Node:
    return next(each for each in node.walk() if each.kind is Kind.AWAIT)


def _calls_in(node: Node) -> list[Node]:
    return [each for each in node.walk() if each.kind is Kind.CALL]


def is_await(node: Node) -> bool:
    """Clang shows the operand, the awaiter, and the calls of `await_ready`, `await_suspend` and `await_resume`."""
    return len(node.children) == 5 and any(each.name == "await_resume" for each in _calls_in(node.children[-1])[:1])


def rewrite_await(node: Node) -> Kind:
    """Make it `suspension, awaiter.await_resume()`. Clang repeats the awaiter in each call, where it becomes a name."""
    _, awaiter, ready, suspend, resume = node.children
    for each in (each for call in (ready, suspend, resume) for each in call.walk()):
        if each.cursor.statement == awaiter.cursor.statement:
            each.kind, each.referenced, each.children = Kind.NAME, awaiter, []
    suspension = copy(node)
    suspension.kind, suspension.children, suspension.type = Kind.AWAIT, [awaiter, ready, suspend], node.tree.void
    node.operator, node.children = ",", [suspension, resume]
    return Kind.BINARY
