"""Two-way branches on values that are already lowered."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from ownership.frontend.lowering import places
from ownership.frontend.lowering.context import Context
from ownership.frontend.lowering.values import Place, Register
from ownership.ir.operations import COMPARISONS, MIRRORED, Branch, Comparison, Local, Operand, Text
from ownership.ir.types import Location

Arm = TypeVar("Arm")
Test = Callable[[int, int], None]
"""Emits a test that ends in the first block if it holds, else in the second."""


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
        left, comparison, right = right, MIRRORED[comparison], left
    if isinstance(left, (Local, Text)) and right == 0:
        left = 1  # never null; a function or a global may be, if it is weak
    if isinstance(left, int) and isinstance(right, int):
        cx.builder.jump(at, then if COMPARISONS[comparison](left, right) else otherwise)
    else:
        cx.builder.terminate(Branch(at, left, comparison, right, then, otherwise, unsigned))


def truth(cx: Context, at: Location, test: Test) -> Operand:
    """1 if the test holds, else 0."""
    return select(cx, at, test, lambda: 1, lambda: 0)


def select(
    cx: Context,
    at: Location,
    test: Test,
    if_true: Callable[[], Operand],
    if_false: Callable[[], Operand],
    into: Place | None = None,
) -> Operand:
    """One of two values. If the test is constant, the other is not evaluated."""
    then, otherwise = fork(cx, test)
    if not (cx.builder.is_target(then) and cx.builder.is_target(otherwise)):
        if enter(cx, then):
            return if_true()
        cx.builder.current = otherwise
        return if_false()
    into = into or Register(cx.builder.temporary())
    after = cx.builder.new_block()
    for block, arm in ((then, if_true), (otherwise, if_false)):
        cx.builder.current = block
        places.write(cx, at, into, arm())
        cx.builder.jump(at, after)
    cx.builder.current = after
    return places.read(cx, at, into)


def fork(cx: Context, test: Test) -> tuple[int, int]:
    then, otherwise = cx.builder.new_block(), cx.builder.new_block()
    test(then, otherwise)
    return then, otherwise


def enter(cx: Context, block: int) -> bool:
    """Go on in a block, unless nothing leads there."""
    if cx.builder.is_target(block):
        cx.builder.current = block
    return cx.builder.is_target(block)


def choose(cx: Context, at: Location, test: Test, arms: Sequence[Arm | None], lower: Callable[[Arm], object]) -> None:
    """Lower the first arm where the test holds, and any second where it does not. Then join them."""
    after = cx.builder.new_block()
    for block, arm in zip(fork(cx, test), (*arms, None), strict=False):
        if enter(cx, block):
            if arm:
                lower(arm)
            cx.builder.jump(at, after)
    cx.builder.current = after
