"""C's arithmetic on integer constants."""

import operator
from collections.abc import Callable

from ownership.frontend.libclang.types import SourceType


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


def fold(symbol: str, left: int, right: int, type_: SourceType) -> int | None:
    """None if the result is undefined, or does not fit the IR."""
    if (symbol in ("/", "%") and right == 0) or (symbol in ("<<", ">>") and not 0 <= right < type_.bits):
        return None
    return wrap(_OPERATORS[symbol](left, right), type_)


def wrap(number: int, type_: SourceType) -> int | None:
    """The number as this type holds it, or None if that needs more than 64 bits. Pointers count as signed."""
    lowest = 0 if type_.is_number and type_.is_unsigned else -(1 << (type_.bits - 1))
    wrapped = (number - lowest) % (1 << type_.bits) + lowest
    return wrapped if -(1 << 63) <= wrapped < 1 << 64 else None
