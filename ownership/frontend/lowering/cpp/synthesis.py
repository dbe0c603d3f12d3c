"""Writing functions that have no source, such as a closure's entry and a static variable's initialiser."""

from collections.abc import Callable

from ownership.frontend.libclang.nodes import Node
from ownership.frontend.libclang.types import Shape, SourceType
from ownership.frontend.lowering import blocks, calls
from ownership.frontend.lowering.context import Context
from ownership.frontend.lowering.cpp import exceptions, statics, terms
from ownership.frontend.lowering.omissions import note_omissions
from ownership.frontend.lowering.values import Term
from ownership.ir.operations import Argument, FunctionAddress, Operand
from ownership.ir.units import INITIALISER, RESULT, Duty, Function

Body = Callable[[Context, Term], object]
"""Emits a method's operations, given its object."""


def method(outer: Context, name: str, place: Node, type_: SourceType, duty: Duty, body: Body) -> Function:
    """A function whose only parameter is `this`."""
    cx = _frame(outer, place)
    this = cx.scopes.declare("this", cx.types.pointer_to(type_), in_memory=False).name
    cx.cpp.this = terms.at_address(this, type_)
    body(cx, cx.cpp.this)
    return _finish(cx, name, [this], None, system=place.in_system_header, duty=duty)


def forwarder(outer: Context, method: Node) -> FunctionAddress:
    """A plain function that calls a method on some object of its class."""
    callee = outer.symbols.function(method)
    name = f"{callee.name}@entry"

    def write() -> Function:
        cx = _frame(outer, method)
        cx.returns = method.type.result
        names, arguments = [], []
        for parameter in method.parameters:
            names.append(
                cx.scopes.declare(parameter.name or "$unnamed", cx.types.passed(parameter.type), in_memory=False).name
            )
            arguments.append(Argument(names[-1], cx.types.passed(parameter.type)))
        this = Argument(cx.builder.borrowed(method.at, "a closure"), cx.types.this(method))
        into = RESULT if cx.returns.is_aggregate else None
        unwind = exceptions.unwinding(cx, method.at)
        result = calls.emit(cx, method.at, callee, [this, *arguments], cx.returns, used=True, into=into, unwind=unwind)
        return _finish(cx, name, names, None if into or cx.returns.shape is Shape.VOID else result, system=True)

    return outer.symbols.implied(name, method.at, write)


def initialiser(outer: Context, name: str, variable: Node) -> FunctionAddress:
    """The code that sets a global, which is checked as a constructor of its own."""

    def write() -> Function:
        cx = _frame(outer, variable)
        cx.read(variable)
        statics.initialise(cx, variable)
        note_omissions(cx, title)
        return _finish(cx, title, [], None, system=False, duty=Duty.CONSTRUCT)

    title = INITIALISER + name
    return outer.symbols.implied(title, variable.at, write)


def _frame(outer: Context, place: Node) -> Context:
    cx = type(outer)(outer.symbols, place.at)
    cx.root, cx.returns = place, cx.symbols.tree.void
    cx.scopes.open(block=True)
    return cx


def _finish(
    cx: Context, name: str, parameters: list[str], result: Operand | None, *, system: bool, duty: Duty = Duty.NONE
) -> Function:
    blocks.return_with(cx, cx.root.at, result)
    returns = cx.types.convert(cx.returns)
    return Function(
        name, cx.root.at, parameters, cx.scopes.types, returns, cx.builder.finish(), system=system, duty=duty
    )
