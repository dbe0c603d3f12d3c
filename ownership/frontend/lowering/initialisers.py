"""Giving an object its first value."""

from ownership.frontend.libclang.kinds import Kind
from ownership.frontend.libclang.nodes import Node
from ownership.frontend.libclang.types import Shape
from ownership.frontend.lowering import calls, designators, expressions, places
from ownership.frontend.lowering.context import Context
from ownership.frontend.lowering.cpp import objects, terms
from ownership.ir.operations import Copy, Operand
from ownership.ir.types import Location

_WIDEST_RANGE = 16  # of `[0 ... 999] = p`, only so many elements are stored


def initialise(cx: Context, at: Location, target: "places.Place", node: Node) -> None:
    if cx.is_cpp and isinstance(target, places.Memory) and not objects.is_as_in_c(cx, target.type, node):
        objects.initialise(cx, at, terms.Term(target.type, target), node)
    elif isinstance(target, places.Register) or not target.type.is_aggregate:
        places.write(cx, at, target, _scalar(cx, node))
    elif node.kind is Kind.INITIALISER_LIST:
        zero(cx, at, target)
        for part in designators.parts(cx, target.type, node):
            _set(cx, at, target.address, part)
    elif (call := cx.unwrap(node)).kind is Kind.CALL:
        calls.call(cx, call, into=target.address)
    else:
        places.write(cx, at, target, expressions.value(cx, node))


def zero(cx: Context, at: Location, target: "places.Memory") -> None:
    if target.type.is_aggregate:
        cx.builder.emit(Copy(at, target.address, None, cx.types.convert(target.type)))
    else:
        places.write(cx, at, target, 0)


def _scalar(cx: Context, node: Node) -> Operand:
    if node.kind is Kind.INITIALISER_LIST and node.type.shape is not Shape.INEXACT:
        return _scalar(cx, node.children[0]) if node.children else 0
    return expressions.value(cx, node)


def _set(cx: Context, at: Location, whole: Operand, part: "designators.Part") -> None:
    # Constant numbers in arrays are left out, so that tables stay cheap.
    in_table = part.type.innermost.is_number and any(isinstance(step, range) for step in part.path)
    if in_table and (not cx.root.is_function or cx.uncast(part.value).kind in (Kind.FLOATING, Kind.STRING)):
        return
    value = expressions.value(cx, part.value)
    if in_table and isinstance(value, int):
        return
    addresses = [whole]
    for step in part.path:
        if isinstance(step, range):
            addresses = [cx.builder.offset(at, base, index) for base in addresses for index in step[:_WIDEST_RANGE]]
        else:
            addresses = [cx.builder.member(at, base, step) for base in addresses]
    for address in addresses:
        places.write(cx, at, places.Memory(address, part.type), value)
