"""The functions that the compiler writes: default constructors, destructors, and what a virtual `delete` calls."""

from __future__ import annotations

from collections.abc import Callable

from ownership.frontend.libclang import spelled
from ownership.frontend.libclang.kinds import Kind
from ownership.frontend.libclang.nodes import Node
from ownership.frontend.libclang.types import Shape, SourceType
from ownership.frontend.lowering import calls, statements
from ownership.frontend.lowering.context import Context
from ownership.frontend.lowering.cpp import aggregates, allocation, exceptions, invocation, methods, objects, terms
from ownership.frontend.lowering.cpp.classes import Class
from ownership.frontend.lowering.symbols import Symbols
from ownership.ir.operations import Argument, FunctionAddress, Operand
from ownership.ir.types import Location
from ownership.ir.units import RESULT, Duty, Function


def construct(cx: Context, at: Location, target: terms.Term) -> None:
    """The default constructor of a class that defines none."""
    class_ = terms.class_of(cx, target)
    if not class_.needs_constructing:
        instantiate(cx.symbols, class_)
        return
    name = f"{class_.node.cpp.qualified_name}::{class_.node.cpp.simple_name}@{class_.node.cpp.checksum}"
    callee = _on_object(
        cx.symbols,
        name,
        class_.node,
        class_.type,
        Duty.CONSTRUCT,
        lambda inner, this: methods.construct_parts(inner, class_.node.at, this, {}),
    )
    _call(cx, at, callee, target, throws=True)


def destroy(cx: Context, at: Location, target: terms.Term) -> None:
    class_ = terms.class_of(cx, target)
    if class_.destructor:
        callee = cx.symbols.function(class_.destructor)
    else:
        callee = _on_object(
            cx.symbols,
            class_.destructor_name,
            class_.node,
            class_.type,
            Duty.DESTROY,
            lambda inner, this: objects.destroy_parts(inner, class_.node.at, this),
        )
    _call(cx, at, callee, target)


def destroy_array(cx: Context, at: Location, array: terms.Term) -> None:
    """A function of its own, so that cleaning up never branches."""
    class_ = cx.types.class_of(array.type.innermost)

    def body(inner: Context, first: terms.Term) -> None:
        aggregates.each(inner, class_.node.at, first, lambda element: objects.destroy(inner, class_.node.at, element))

    callee = _on_object(
        cx.symbols, f"{class_.destructor_name}[]", class_.node, class_.type, Duty.NONE, body, quiet=True
    )
    _call(cx, at, callee, terms.at_address(terms.address(cx, at, array), class_.type))


def deleter(symbols: Symbols, class_: Class) -> FunctionAddress:
    """Destroys an object of exactly this class, and frees it."""
    place = (class_.destructor.definition or class_.destructor) if class_.destructor else class_.node

    def body(cx: Context, this: terms.Term) -> None:
        objects.destroy(cx, place.at, this)
        allocation.deallocate(cx, place.at, terms.address(cx, place.at, this), class_.type, spelled.Form(False, False))

    def write() -> Function:
        function = _write(symbols, class_.deleter_name, place, class_.type, Duty.DELETE, body)
        if class_.has_virtual_destructor:
            function.overrides = tuple(base.deleter_name for base in class_.lineage[1:])
        function.abstract = class_.node.cpp.is_abstract
        return function

    return symbols.implied(class_.deleter_name, place.at, write)


def instantiate(symbols: Symbols, class_: Class) -> None:
    """An object of this class is made, so its virtual methods may be called, and it will have to be destroyed."""
    if class_.is_hidden or class_ in symbols.instantiated:
        return
    symbols.instantiated.add(class_)
    virtual = (each for each in class_.type.methods if each.cpp.is_virtual and each.kind is not Kind.DESTRUCTOR)
    symbols.wanted += (symbols.function(each) for each in virtual if each.definition)
    written = (
        class_.destructor
        or class_.has_initialisers
        or any(each.cpp.is_provided for each in class_.methods(Kind.CONSTRUCTOR))
    )
    if class_.has_virtual_destructor or (written and not class_.is_inert):
        symbols.wanted.append(deleter(symbols, class_))
    for base in class_.bases:
        instantiate(symbols, base)


def hand_over(cx: Context, at: Location, block: Operand, class_: Class) -> None:
    """Give an object to an owner that is not followed, and that deletes it with all that it then owns."""
    calls.emit(
        cx,
        at,
        FunctionAddress("operator delete(later)"),
        [Argument(block, cx.types.pointer_to(class_.type))],
        cx.symbols.tree.void,
        used=False,
    )


def forwarder(symbols: Symbols, class_: Class, method: Node) -> FunctionAddress:
    """A plain function that calls a method on some object of its class."""
    name = f"{symbols.function(method).name}@entry"

    def write() -> Function:
        cx = _context(symbols, method)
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
        result = calls.emit(
            cx, method.at, symbols.function(method), [this, *arguments], cx.returns, used=True, into=into, unwind=unwind
        )
        statements.return_with(cx, method.at, None if into or cx.returns.shape is Shape.VOID else result)
        return Function(
            name, method.at, names, cx.scopes.types, cx.types.convert(cx.returns), cx.builder.finish(), system=True
        )

    return symbols.implied(name, method.at, write)


def needs_running(symbols: Symbols, variable: Node) -> bool:
    """Whether a static variable is set by code, which is checked as a constructor of its own."""
    if variable.in_system_header or not variable.has_initialiser:
        return variable.in_system_header
    variable.tree.expand(variable)
    return variable.type.is_reference or any(
        node.kind in (Kind.CALL, Kind.NEW, Kind.LAMBDA) for node in variable.walk()
    )


def initialiser(symbols: Symbols, name: str, variable: Node) -> list[FunctionAddress]:
    if variable.in_system_header:
        return []
    target = symbols.variable(variable)

    def write() -> Function:
        cx = _context(symbols, variable)
        cx.scopes.open(block=False)
        objects.initialise(cx, variable.at, terms.at_address(target, variable.type), variable.children[-1])
        statements.return_with(cx, variable.at, None)
        return Function(
            title,
            variable.at,
            [],
            cx.scopes.types,
            cx.types.convert(cx.returns),
            cx.builder.finish(),
            duty=Duty.CONSTRUCT,
        )

    title = f"initialiser of {name}"
    return [symbols.implied(title, variable.at, write)]


def _call(cx: Context, at: Location, callee: Operand, target: terms.Term, *, throws: bool = False) -> None:
    argument = Argument(terms.address(cx, at, target), cx.types.pointer_to(target.type.unqualified))
    invocation.finish(cx, at, callee, [argument], cx.symbols.tree.void, used=False, into=None, throws=throws)


def _on_object(
    symbols: Symbols,
    name: str,
    place: Node,
    type_: SourceType,
    duty: Duty,
    body: Callable[[Context, terms.Term], object],
    *,
    quiet: bool = False,
) -> FunctionAddress:
    def write() -> Function:
        function = _write(symbols, name, place, type_, duty, body)
        function.system |= quiet
        return function

    return symbols.implied(name, place.at, write)


def _write(
    symbols: Symbols,
    name: str,
    place: Node,
    type_: SourceType,
    duty: Duty,
    body: Callable[[Context, terms.Term], object],
) -> Function:
    cx = _context(symbols, place)
    this = cx.scopes.declare("this", cx.types.pointer_to(type_), in_memory=False).name
    cx.cpp.this = terms.at_address(this, type_)
    body(cx, cx.cpp.this)
    statements.return_with(cx, place.at, None)
    returns = cx.types.convert(cx.returns)
    return Function(
        name, place.at, [this], cx.scopes.types, returns, cx.builder.finish(), system=place.in_system_header, duty=duty
    )


def _context(symbols: Symbols, place: Node) -> Context:
    cx = Context(symbols, place.at)
    cx.root, cx.returns = place, symbols.tree.void
    cx.scopes.open(block=True)
    return cx
