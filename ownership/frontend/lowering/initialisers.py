"""Giving an object its first value."""

from ownership.frontend.libclang import overloaded
from ownership.frontend.libclang.kinds import Kind
from ownership.frontend.libclang.nodes import Node
from ownership.frontend.libclang.types import Shape, SourceType
from ownership.frontend.lowering import arithmetic, calls, designators, places
from ownership.frontend.lowering.context import Context
from ownership.frontend.lowering.values import Memory, Place, Register, Term
from ownership.ir.operations import Copy, Operand
from ownership.ir.types import Location

_WIDEST_RANGE = 16  # of `[0 ... 999] = p`, only so many elements are stored


def initialise(cx: Context, at: Location, target: Place, node: Node) -> None:
    if cx.is_cpp and isinstance(target, Memory) and not is_as_in_c(cx, target.type, node):
        cx.construct(at, Term(target.type, target), [Term(node.type, pending=node)])
    elif isinstance(target, Register) or not target.type.is_aggregate:
        places.write(cx, at, target, _scalar(cx, node))
    elif node.kind is Kind.INITIALISER_LIST:
        zero(cx, at, target)
        for part in designators.parts(cx, target.type, node):
            _set(cx, at, target.address, part)
    elif (call := cx.unwrap(node)).kind is Kind.CALL:
        calls.call(cx, call, into=target.address)
    else:
        places.write(cx, at, target, cx.value(node))


def zero(cx: Context, at: Location, target: Memory) -> None:
    if target.type.is_aggregate:
        cx.builder.emit(Copy(at, target.address, None, cx.types.convert(target.type)))
    else:
        places.write(cx, at, target, 0)


def _scalar(cx: Context, node: Node) -> Operand:
    if node.kind is Kind.INITIALISER_LIST and node.type.shape is not Shape.INEXACT:
        return _scalar(cx, node.children[0]) if node.children else 0
    if cx.is_cpp and node.type.shape is Shape.RECORD:  # a list is shown without its conversions
        return cx.scalar(node.at, Term(node.type, pending=node))
    return cx.value(node)


def _set(cx: Context, at: Location, whole: Operand, part: designators.Part) -> None:
    # Constant numbers in arrays are left out, so that tables stay cheap.
    in_table = part.type.innermost.is_number and any(isinstance(step, range) for step in part.path)
    is_constant = not (cx.root.is_function or cx.in_static_initialiser)
    if in_table and (is_constant or cx.uncast(part.value).kind in (Kind.FLOATING, Kind.STRING)):
        return
    if part.type.is_aggregate:
        value = cx.value(part.value)
    else:
        value = function_named(cx, part.value, part.type) or _scalar(cx, part.value)
        value = arithmetic.truncated(cx, at, value, part.member)
    if in_table and isinstance(value, int):
        return
    addresses = [whole]
    for step in part.path:
        if isinstance(step, range):
            addresses = [cx.builder.offset(at, base, index) for base in addresses for index in step[:_WIDEST_RANGE]]
        else:
            addresses = [cx.builder.member(at, base, step) for base in addresses]
    for address in addresses:
        places.write(cx, at, Memory(address, part.type), value)


def function_named(cx: Context, element: Node, pointer: SourceType) -> Operand | None:
    """The overload or instance that an element of a list names. Of several that have the type, it may be any."""
    if not cx.is_cpp or pointer.shape is not Shape.POINTER or pointer.is_data_pointer:
        return None
    name = cx.unwrap(element.children[0] if element.operator == "&" else element)
    found = [cx.symbols.function(each) for each in overloaded.candidates(name, pointer.target)]
    if len(found) < 2:
        return next(iter(found), None)
    chosen, after, arms = cx.builder.temporary(), cx.builder.new_block(), [cx.builder.new_block() for _ in found]
    cx.builder.jump(name.at, *arms)
    for arm, function in zip(arms, found, strict=True):
        cx.builder.current = arm
        cx.builder.assign(name.at, chosen, function)
        cx.builder.jump(name.at, after)
    cx.builder.current = after
    return chosen


def is_as_in_c(cx: Context, type_: SourceType, node: Node) -> bool:
    """Whether C's rules are enough to initialise an object of this type from an expression."""
    inner = type_.innermost
    if not type_.is_aggregate:
        return not type_.is_reference
    plain = inner.shape is not Shape.RECORD or cx.types.class_of(inner).is_as_in_c
    return plain and node.kind in (Kind.INITIALISER_LIST, Kind.STRING)
