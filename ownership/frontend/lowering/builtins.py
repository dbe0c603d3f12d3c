"""The compiler's own functions. Each is lowered to its value, or to a call of the library function that it mirrors."""

import re

from ownership.frontend.libclang.kinds import Kind
from ownership.frontend.libclang.nodes import Node
from ownership.frontend.libclang.types import Shape
from ownership.frontend.lowering import atomics, places
from ownership.frontend.lowering.context import Context
from ownership.frontend.lowering.values import Memory
from ownership.ir.operations import Operand
from ownership.ir.units import FRAME

_PREFIX = "__builtin_"
_ATOMIC_PREFIXES = ("__sync_", "__atomic_", "__c11_atomic_")
_HINTS = frozenset({"expect", "expect_with_probability", "unpredictable"})
_IDENTITIES = _HINTS | {"assume_aligned", "launder", "extract_return_addr", "align_up", "align_down", "annotation"}
_DEAD_ENDS = frozenset({"unreachable", "trap", "verbose_trap"})
_VANISHING = frozenset({"va_start", "c23_va_start", "stdarg_start", "va_end", "va_copy", "assume"})
_NOT_EVALUATING = frozenset({"object_size", "dynamic_object_size", "classify_type"})
_ONLY_EVALUATING = frozenset(
    {"prefetch", "debugtrap", "__clear_cache", "frame_address", "return_address", "is_aligned"}
)
_VARIANT = re.compile(r"(_with_align|_uninitialized|_inline)+$")
_CHECKED = re.compile(r"__(\w+)_chk")


def is_builtin(function: Node) -> bool:
    return function.name.startswith((_PREFIX, *_ATOMIC_PREFIXES)) and not function.definition


def is_hint(function: Node | None) -> bool:
    """Whether a callee only tells the optimiser which way a condition is likely to go."""
    return function is not None and is_builtin(function) and function.name.removeprefix(_PREFIX) in _HINTS


def evaluate(cx: Context, call: Node, function: Node) -> Operand | None:
    """The value of a call, or None if it stays a call."""
    name, arguments = function.name.removeprefix(_PREFIX), call.children[1:]
    if name.startswith(_ATOMIC_PREFIXES):
        return atomics.atomic_call(cx, call, name)
    if name in _IDENTITIES:
        return cx.values(arguments)[0]
    if name in _VANISHING:
        return 0
    if name in _DEAD_ENDS:
        cx.builder.jump(call.at)
        return 0
    if name == "addressof":
        return places.address(cx, arguments[0])
    if name == "coro_frame":
        return FRAME
    if name == "constant_p":
        return call.constant or 0
    if name in _NOT_EVALUATING:
        return cx.builder.unknown(call.at) if call.constant is None else call.constant
    if name.endswith("_overflow"):
        result = Memory(cx.values(arguments)[-1], arguments[-1].type.target)
        places.write(cx, call.at, result, cx.builder.unknown(call.at))
        return cx.builder.unknown(call.at)
    if name in _ONLY_EVALUATING or _is_arithmetic(cx, call):
        constant = all(isinstance(operand, int) for operand in cx.values(arguments))
        if call.type.shape is Shape.VOID:
            return 0
        return call.constant if constant and call.constant is not None else cx.builder.unknown(call.at)
    return None


def library_call(function: Node, arguments: list[Node]) -> tuple[str, list[Node]]:
    """The function that a builtin mirrors, and the arguments that it takes."""
    name = _VARIANT.sub("", function.name.removeprefix(_PREFIX))
    checked = _CHECKED.fullmatch(name)
    if checked and not function.type.is_variadic and arguments and arguments[-1].type.is_number:
        return checked[1], arguments[:-1]  # the last is the size of the buffer
    return name, arguments


def _is_arithmetic(cx: Context, call: Node) -> bool:
    floating = call.type.shape is Shape.INEXACT  # a NaN is made from a string
    return call.type.is_number and all(
        argument.type.is_number or (floating and cx.uncast(argument).kind is Kind.STRING)
        for argument in call.children[1:]
    )
