"""C's arithmetic, folded where the operands are constants."""

import operator
from collections.abc import Callable

from ownership.frontend.libclang.nodes import Node
from ownership.frontend.libclang.types import Shape, SourceType
from ownership.frontend.lowering.context import Context
from ownership.ir.operations import Assign, Operand
from ownership.ir.types import Location


def _divide(left: int, right: int) -> int:
    quotient = abs(left) // abs(right)
    return quotient if (left < 0) == (right < 0) else -quotient


_OPERATORS: dict[str, Callable[[int, int], int]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": _divide,
    "%": lambda left, right: left - right * _divide(left, right),
    "&": operator.and_,
    "|": operator.or_,
    "^": operator.xor,
    "<<": operator.lshift,
    ">>": operator.rshift,
}


def binary(cx: Context, at: Location, symbol: str, left: Operand, right: Operand, type_: SourceType) -> Operand:
    """`left symbol right`, of the given type. If that is a pointer, so is `left`."""
    if type_.shape is Shape.POINTER:
        if symbol == "-":
            right = _negated(cx, at, right)
        return cx.builder.offset(at, left, right, type_.target.stride)
    if type_.shape is Shape.INEXACT:
        return cx.builder.unknown(at)
    if isinstance(left, int) and isinstance(right, int):
        folded = _fold(symbol, left, right, type_)
        if folded is not None:
            return folded
    return cx.builder.compute(at, symbol, left, right, wraps_at=type_.bits if type_.is_unsigned else 0)


def _negated(cx: Context, at: Location, index: Operand) -> Operand:
    if isinstance(index, int):
        return -index if index <= 1 << 63 else (1 << 64) - index
    return cx.builder.compute(at, "-", index)


def _fold(symbol: str, left: int, right: int, type_: SourceType) -> int | None:
    """None if the result is undefined, or does not fit the IR."""
    if (symbol in ("/", "%") and right == 0) or (symbol in ("<<", ">>") and not 0 <= right < type_.bits):
        return None
    return wrap(_OPERATORS[symbol](left, right), type_)


def wrap(number: int, type_: SourceType) -> int | None:
    """The number as this type holds it, or None if that needs more than 64 bits. Pointers count as signed."""
    lowest = 0 if type_.is_number and type_.is_unsigned else -(1 << (type_.bits - 1))
    wrapped = (number - lowest) % (1 << type_.bits) + lowest
    return wrapped if -(1 << 63) <= wrapped < 1 << 64 else None


def converted(cx: Context, at: Location, number: Operand, type_: SourceType, bits: int, *, presumed: bool) -> Operand:
    """The number as so many bits of this type hold it."""
    low = 0 if type_.is_unsigned else -(1 << bits - 1)
    if isinstance(number, int):
        return (number - low) % (1 << bits) + low
    if bits > 64:  # the IR has no larger constants
        return number
    cx.builder.emit(Assign(at, result := cx.builder.temporary(), number, (low, low + (1 << bits) - 1), presumed))
    return result


def truncated(cx: Context, at: Location, number: Operand, member: Node | None, *, presumed: bool = True) -> Operand:
    """The number as this member holds it, which may be a bit-field."""
    if member is None or member.type.shape is not Shape.INTEGER or not member.is_bit_field:
        return number
    return converted(cx, at, number, member.type, member.bit_width, presumed=presumed)
