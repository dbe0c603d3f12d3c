"""A library's iterators are pointers to its containers' elements, so their operators are the built-in ones."""

from functools import partial

from ownership.frontend.libclang.kinds import Kind
from ownership.frontend.libclang.nodes import Node
from ownership.frontend.lowering import arithmetic, branches, places
from ownership.frontend.lowering.context import Context
from ownership.frontend.lowering.cpp import terms
from ownership.frontend.lowering.cpp.invocation import Written
from ownership.frontend.lowering.values import Term
from ownership.ir.operations import COMPARISONS, Operand
from ownership.ir.types import Location


def handles(cx: Context, written: Written) -> bool:
    function = written.function
    if not function.cpp.in_library:
        return False
    if function.kind is Kind.CONSTRUCTOR:
        return written.node.type.is_iterator
    if function.cpp.has_this:
        return function.cpp.owner.type.is_iterator
    return function.name.startswith("operator") and any(cx.uncast(each).type.is_iterator for each in written.arguments)


def call(cx: Context, written: Written) -> Term:
    node, at = written.node, written.node.at
    operands = [_operand(cx, each) for each in (written.object, *written.arguments) if each]
    if written.function.kind is Kind.CONSTRUCTOR:
        return Term(node.type, value=terms.fetched(cx, at, operands[0]).value if operands else 0)
    symbol = written.function.name.removeprefix("operator")
    if symbol in ("++", "--", "=", "+=", "-="):
        return _update(cx, at, symbol, operands)
    if symbol == "+" and operands[0].type.is_number:
        operands.reverse()
    first, *rest = (terms.read(cx, at, each) for each in operands)
    if symbol in COMPARISONS:
        test = partial(branches.compare, cx, at, first, symbol, rest[0])
        return Term(node.type, value=branches.truth(cx, at, test))
    if symbol in ("*", "[]"):
        return terms.at_address(cx.builder.offset(at, first, rest[0]) if rest else first, node.type)
    if not node.type.is_data_pointer:
        return Term(node.type, value=cx.builder.unknown(at))
    moved = arithmetic.binary(cx, at, symbol, first, rest[0], node.type) if symbol in ("+", "-") else first
    return Term(node.type, value=moved)


def _operand(cx: Context, node: Node) -> Term:
    """An iterator may be converted to a private base on its way, or be named through a pointer."""
    inner = cx.unwrap(node)
    while inner.kind is Kind.IMPLICIT_CAST and inner.children[0].type.is_iterator:
        inner = cx.unwrap(inner.children[0])
    return terms.of(cx, inner)


def _update(cx: Context, at: Location, symbol: str, operands: list[Term]) -> Term:
    target, postfix = operands[0], symbol in ("++", "--") and len(operands) > 1
    amount: Operand = 1 if symbol in ("++", "--") else terms.read(cx, at, operands[1])
    old = terms.fetched(cx, at, target) if postfix else target
    new = (
        amount if symbol == "=" else arithmetic.binary(cx, at, symbol[0], terms.read(cx, at, old), amount, target.type)
    )
    if target.place is None:
        return old if postfix else Term(target.type, value=new)
    places.write(cx, at, target.place, new)
    return old
