"""Atomic operations, as the plain loads and stores that they are to a single thread."""

import re

from ownership.frontend.libclang.nodes import Node
from ownership.frontend.libclang.types import Shape
from ownership.frontend.lowering import arithmetic, branches, places
from ownership.frontend.lowering.context import Context
from ownership.frontend.lowering.values import Memory
from ownership.ir.operations import Operand
from ownership.ir.types import Location

_OPERATORS = {"add": "+", "sub": "-", "and": "&", "or": "|", "xor": "^"}
_DECORATION = re.compile(r"^__(sync|atomic|c11_atomic)_|_(n|\d+|strong|weak)$")
_UPDATE = re.compile(r"fetch_(?:and_)?(\w+)|(\w+?)_(?:and_)?fetch")


def atomic_expression(cx: Context, node: Node) -> Operand:
    """The `__atomic` and C11 families. Clang orders their operands: object, memory order, value, order, value."""
    at, spelled = node.at, node.first_token
    name = _DECORATION.sub("", spelled)
    address, *rest = cx.values(node.children)
    target = Memory(address, node.children[0].type.target)
    indirect = spelled == f"__atomic_{name}"  # these take and give values through pointers

    def at_address(operand: Operand) -> Memory:
        return Memory(operand, target.type)

    def given(operand: Operand) -> Operand:
        return places.read(cx, at, at_address(operand)) if indirect else operand

    match name:
        case "init":
            return places.write(cx, at, target, rest[0])
        case "store":
            return places.write(cx, at, target, given(rest[1]))
        case "load" | "exchange":
            old = _old(cx, at, target) if name == "load" else _exchange(cx, at, target, given(rest[1]))
            return places.write(cx, at, at_address(rest[-1]), old) if indirect else old
        case "compare_exchange":
            expected = at_address(rest[1])
            return _compare_exchange(cx, at, target, places.read(cx, at, expected), given(rest[3]), expected)[1]
    return _modify(cx, node, name, target, rest[1:])


def atomic_call(cx: Context, node: Node, spelled: str) -> Operand:
    """The `__sync` family, and the fences."""
    at, name = node.at, _DECORATION.sub("", spelled)
    operands = cx.values(node.children[1:])
    if not operands or node.children[1].type.shape is not Shape.POINTER:
        return 0 if node.type.shape is Shape.VOID else cx.builder.unknown(at)
    target = Memory(operands[0], node.children[1].type.target)
    match name:
        case "lock_test_and_set" | "swap":
            return _exchange(cx, at, target, operands[1])
        case "bool_compare_and_swap" | "val_compare_and_swap":
            old, swapped = _compare_exchange(cx, at, target, operands[1], operands[2], None)
            return swapped if name.startswith("bool") else old
    return _modify(cx, node, name, target, operands[1:])


def _modify(cx: Context, node: Node, name: str, target: Memory, operands: list[Operand]) -> Operand:
    at, update = node.at, _UPDATE.fullmatch(name)
    if target.type.shape is Shape.VOID:
        return cx.builder.unknown(at)
    if update is None:  # a flag is set or cleared
        return _exchange(cx, at, target, int(name == "test_and_set"))
    old = places.read(cx, at, target)
    symbol = _OPERATORS.get(update[1] or update[2])
    new = arithmetic.binary(cx, at, symbol, old, operands[0], target.type) if symbol else cx.builder.unknown(at)
    places.write(cx, at, target, new)
    return old if update[1] else new


def _old(cx: Context, at: Location, target: Memory) -> Operand:
    old = places.read(cx, at, target)
    return places.write(cx, at, places.temporary(cx, target.type), old) if target.type.is_aggregate else old


def _exchange(cx: Context, at: Location, target: Memory, new: Operand) -> Operand:
    old = _old(cx, at, target)
    places.write(cx, at, target, new)
    return old


def _compare_exchange(
    cx: Context, at: Location, target: Memory, expected: Operand, new: Operand, seen: Memory | None
) -> tuple[Operand, Operand]:
    """The old value, and whether it was replaced. If it was not, it is written to `seen`."""
    old = _old(cx, at, target)

    def test(then: int, otherwise: int) -> None:
        if target.type.is_aggregate:
            cx.builder.jump(at, then, otherwise)
        else:
            branches.compare(cx, at, old, "==", expected, then, otherwise)

    def succeed() -> int:
        places.write(cx, at, target, new)
        return 1

    def fail() -> int:
        if seen:
            places.write(cx, at, seen, old)
        return 0

    return old, branches.select(cx, at, test, succeed, fail)
