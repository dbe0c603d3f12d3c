"""A modelled container's iterators are pointers to its elements, so their operators are the built-in ones."""

from functools import partial

from ownership.frontend.libclang.kinds import Kind
from ownership.frontend.libclang.nodes import Node
from ownership.frontend.libclang.types import SourceType
from ownership.frontend.lowering import arithmetic, branches, places
from ownership.frontend.lowering.context import Context
from ownership.frontend.lowering.cpp import invocation, terms
from ownership.frontend.lowering.cpp.invocation import Written
from ownership.frontend.lowering.values import Register, Result, Term
from ownership.ir.models import CONSTRUCTOR, CONVERSION, DESCENDING
from ownership.ir.operations import COMPARISONS, MIRRORED, Operand
from ownership.ir.types import Location

_BINARY = frozenset({*COMPARISONS, "+", "-"})


def handles(cx: Context, written: Written) -> bool:
    function = written.function
    if not (function.cpp.in_library or function.cpp.has_this or function.name.removeprefix("operator") in _BINARY):
        return False
    if function.kind is Kind.CONSTRUCTOR:
        return written.node.type.is_iterator
    if function.cpp.has_this:
        return function.cpp.owner.type.is_iterator
    return function.name.startswith("operator") and any(cx.uncast(each).type.is_iterator for each in written.arguments)


def call(cx: Context, written: Written) -> Term:
    node, at = written.node, written.node.at
    operands = [_operand(cx, each) for each in (written.object, *written.arguments) if each]
    if (modelled := _run_model(cx, written, operands)) is not None:
        return modelled
    if written.function.kind is Kind.CONSTRUCTOR:
        return _converted(cx, at, terms.fetched(cx, at, operands[0]), node.type) if operands else Term(node.type)
    symbol = written.function.name.removeprefix("operator")
    if symbol in ("++", "--", "=", "+=", "-="):
        return _update(cx, at, symbol, operands)
    if symbol == "+" and operands[0].type.is_number:
        operands.reverse()
    first, *rest = (terms.read(cx, at, each) for each in operands)
    if symbol in COMPARISONS:
        comparison = symbol if direction(cx, operands[0].type) > 0 else MIRRORED[symbol]
        test = partial(branches.compare, cx, at, first, comparison, rest[0])
        return Term(node.type, value=branches.truth(cx, at, test))
    if symbol in ("*", "[]"):
        return terms.at_address(moved(cx, at, operands[0].type, first, "+", rest[0]) if rest else first, node.type)
    if not node.type.is_data_pointer:
        return Term(node.type, value=cx.builder.unknown(at))
    if symbol in ("+", "-"):
        return Term(node.type, value=moved(cx, at, node.type, first, symbol, rest[0]))
    given = Term(operands[0].type, value=first)
    return Term(node.type, value=first) if symbol == "->" else _converted(cx, at, given, node.type)


def _run_model(cx: Context, written: Written, operands: list[Term]) -> Term | None:
    """Lower a call by the model that a cursor has for it, if there is one. A constructor there assigns `this`."""
    function, at = written.function, written.node.at
    if not (function.cpp.has_this and cx.types.class_of(function.cpp.owner.type).is_cursor):
        return None
    if function.kind is Kind.CONSTRUCTOR:
        made = Term(written.node.type, Register(cx.builder.assign(at, cx.builder.temporary(), 0)))
        is_copy = len(operands) == 1 and operands[0].type.is_iterator
        return None if is_copy or cx.run_model(at, made, CONSTRUCTOR, operands) is None else made
    this = operands[0] if operands[0].type.is_iterator else terms.followed(cx, at, operands[0])
    name = CONVERSION if function.kind is Kind.CONVERSION else function.name
    if name.startswith("operator") or not terms.class_of(cx, this).routines(name, exactly=True):
        return None
    result = cx.run_model(at, this, name, operands[1:], Result(function.type.result, None, True))
    return invocation.unknown_result(cx, written, operands[1:], None) if result and result.is_nothing else result


def direction(cx: Context, type_: SourceType) -> int:
    """By how many elements `++` moves an iterator or a pointer: -1 if its model is marked as descending, else 1."""
    models = cx.symbols.library.classes.get(type_.declaration.cpp.qualified_name, ()) if type_.is_iterator else ()
    return -1 if any(DESCENDING in model.methods for model in models) else 1


def moved(cx: Context, at: Location, type_: SourceType, position: Operand, symbol: str, amount: Operand) -> Operand:
    """`position + amount` or `position - amount`, in the direction of its type."""
    if direction(cx, type_) < 0:
        symbol = "-" if symbol == "+" else "+"
    return arithmetic.binary(cx, at, symbol, position, amount, type_)


def _converted(cx: Context, at: Location, given: Term, type_: SourceType) -> Term:
    """The iterator at the same gap between elements. One that descends points to the element before that gap."""
    change = (direction(cx, type_) - direction(cx, given.type)) // 2
    return Term(type_, value=cx.builder.offset(at, given.value, change) if change else given.value)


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
    new = amount if symbol == "=" else moved(cx, at, target.type, terms.read(cx, at, old), symbol[0], amount)
    if target.place is None:
        return old if postfix else Term(target.type, value=new)
    places.write(cx, at, target.place, new)
    return old
