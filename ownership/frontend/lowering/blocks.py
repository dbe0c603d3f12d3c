"""Runs of statements, with their labels and the scopes that they close."""

from ownership.frontend.libclang.kinds import Kind
from ownership.frontend.libclang.nodes import Node
from ownership.frontend.libclang.types import Shape
from ownership.frontend.lowering import places
from ownership.frontend.lowering.context import Context
from ownership.ir.operations import Operand, Return
from ownership.ir.types import Location


def sequence(cx: Context, nodes: list[Node]) -> None:
    for node in nodes:
        cx.statement(node)


def full_expression(cx: Context, node: Node) -> None:
    cx.scopes.open(block=False)
    cx.effect(node)
    cx.scopes.close(node.at)


def enter_labels(cx: Context, node: Node) -> Node:
    """Start a block for each label on a statement, and give the statement itself."""
    while node.kind in (Kind.LABEL, Kind.CASE, Kind.DEFAULT):
        if node.kind is Kind.LABEL:
            label = cx.label(node)
            label.alive, block = cx.scopes.alive(), label.block
        else:
            cx.cases[-1].append((node, block := cx.builder.new_block()))
        cx.builder.fall_into(node.at, block)
        node = node.children[-1]
    return node


def statement_expression(cx: Context, node: Node) -> Operand:
    block = node.children[0]
    if node.type.shape is Shape.VOID:
        cx.statement(block)
        return 0
    copy = places.temporary(cx, node.type) if node.type.is_aggregate else None
    last = open_statement_expression(cx, node)
    result = cx.value(last)
    result = places.write(cx, last.at, copy, result) if copy else cx.builder.snapshot(last.at, result)
    cx.scopes.close(block.end)
    return result


def open_statement_expression(cx: Context, node: Node) -> Node:
    """Lower it up to the expression that gives its value. The caller closes its scope."""
    *leading, last = (child for child in node.children[0].children if child.kind is not Kind.EMPTY)
    cx.scopes.open(block=True)
    sequence(cx, leading)
    last = enter_labels(cx, last)
    return last.children[-1] if last.kind is Kind.ATTRIBUTED else last


def return_with(cx: Context, at: Location, value: Operand | None) -> None:
    cx.scopes.finalise(at, cx.scopes.alive())
    cx.builder.terminate(Return(at, value))
