"""Call expressions, in all their guises: constructors, methods, operators and plain functions."""

from dataclasses import replace

from ownership.frontend.libclang import spelled
from ownership.frontend.libclang.kinds import Kind
from ownership.frontend.libclang.nodes import Node
from ownership.frontend.libclang.types import Shape
from ownership.frontend.lowering.context import Context
from ownership.frontend.lowering.cpp import (
    aggregates,
    allocation,
    exceptions,
    implicit,
    invocation,
    iterators,
    lambdas,
    objects,
    terms,
)
from ownership.frontend.lowering.cpp import places as cpp_places
from ownership.frontend.lowering.cpp.invocation import Written
from ownership.frontend.lowering.cpp.models import calls as models
from ownership.frontend.lowering.values import Term
from ownership.ir.operations import Operand


def value(cx: Context, node: Node, *, used: bool) -> Operand:
    if not terms.is_new_object(cx, node):
        result = call(cx, node, used=used)
    elif used or node.referenced.kind is Kind.CONSTRUCTOR or not _is_modelled(cx, node.referenced):
        result = terms.of(cx, node)
    else:  # a model may ask whether its result is used
        call(cx, node, into=(result := terms.temporary(cx, node.type)), used=False)
        terms.destroy_later(cx, result)
    return terms.read(cx, node.at, result) if used and node.type.shape is not Shape.VOID else 0


def _is_modelled(cx: Context, callee: Node) -> bool:
    return callee.is_function and models.covers(cx.symbols, callee)


def call(cx: Context, node: Node, *, into: Term | None = None, used: bool = True) -> Term:
    """An object that the call makes is built `into` its place, which is then the caller's to destroy."""
    cx.lowered.add(node.cursor.statement)
    if terms.is_elided(node):
        return _elide(cx, node, into)
    if not node.referenced.is_function or not _names_callee(cx, node):
        return _indirect(cx, node, into, used)
    written = _take_apart(cx, node)
    function = written.function
    if iterators.handles(cx, written):
        found = iterators.call(cx, written)
        if into and found.is_class:  # an element that is given by value
            cx.construct(node.at, into, [replace(found, movable=True)])
        return into or found
    if function.kind is Kind.CONSTRUCTOR:
        assert into is not None
        _construct(cx, written, into)
        return into
    if function.kind is Kind.FUNCTION and allocation.is_standard(function):
        return allocation.call_directly(cx, written)
    if (modelled := _call_by_name(cx, written, into, used)) is not None:
        return modelled
    this = _object(cx, written)
    if (modelled := models.call(cx, written, this, into, used)) is not None:
        return modelled
    if this and (special := _special(cx, written, this)):
        return special
    virtual = this is not None and node.is_dynamic and not _has_known_class(cx, written)
    arguments = list(map(terms.later, written.arguments))
    return invocation.invoke(cx, node.at, function, this, arguments, used=used, into=into, virtual=virtual)


def _call_by_name(cx: Context, written: Written, into: Term | None, used: bool) -> Term | None:
    """A library's function object is modelled as a function of its name, and `x | f(a)` is read as `f(x, a)`."""
    if not written.function.cpp.in_library:
        return None
    called, first = written, []
    if written.function.name == "operator|" and not written.object:
        first, right = written.arguments[:1], cx.uncast(written.arguments[1])
        while right.kind is Kind.CALL and right.referenced.kind is Kind.CONSTRUCTOR and right.argument_count == 1:
            right = cx.uncast(right.children[-1])  # a copy
        is_applied = right.kind is Kind.CALL and right.referenced.name == "operator()"
        called = _take_apart(cx, right) if is_applied else Written(right, written.function, right, [])
    elif written.function.name != "operator()":
        return None
    named, modelled = called.object and cx.uncast(called.object), cx.symbols.library.functions
    if not named or named.kind is not Kind.NAME or named.referenced.cpp.qualified_name not in modelled:
        return None
    cx.lowered.add(called.node.cursor.statement)
    arguments = [*models.operands(cx, written._replace(arguments=first)), *models.operands(cx, called)]
    return models.call(cx, written, None, into, used, named.referenced, arguments)


def _names_callee(cx: Context, node: Node) -> bool:
    """Clang also finds a function behind `f()()`, where it is only what gives the callee."""
    return node.referenced.kind is Kind.CONSTRUCTOR or any(
        _is_name_of(cx, child, node.referenced) for child in node.children[:2]
    )


def _is_name_of(cx: Context, node: Node, function: Node) -> bool:
    node = cx.uncast(node)
    return node.kind in (Kind.NAME, Kind.MEMBER) and node.referenced is function


def _take_apart(cx: Context, node: Node) -> Written:
    function, children = node.referenced, node.children
    object_ = None
    if function.kind is Kind.CONSTRUCTOR:
        arguments = children[len(children) - node.argument_count :]
    elif _is_name_of(cx, children[0], function):
        callee, arguments = cx.uncast(children[0]), children[1:]
        object_ = next((child for child in callee.children if callee.kind is Kind.MEMBER and child.is_expression), None)
        if object_ and not callee.starts_with(object_):
            object_ = None  # it is a template's argument
    else:  # an operator, which stands after its first operand
        arguments = [children[0], *children[2:]]
        object_ = arguments.pop(0) if function.cpp.has_this else None
    return Written(node, function, object_, [each for each in arguments if not _is_default(cx, each)])


def _is_default(cx: Context, argument: Node) -> bool:
    return cx.uncast(argument).kind is Kind.IMPLIED


def _object(cx: Context, written: Written) -> Term | None:
    if written.object is None:
        return cpp_places.this(cx, written.node.at) if written.function.cpp.has_this else None
    if not written.function.cpp.has_this:
        cx.effect(written.object)
        return None
    # The class before any conversion to a base says most of which overrider runs.
    inner = cx.unwrap(written.object)
    while inner.kind is Kind.IMPLICIT_CAST and inner.children[0].type.shape is inner.type.shape:
        inner = cx.unwrap(inner.children[0])
    found = terms.of(cx, inner)
    return found if found.is_class else terms.followed(cx, written.node.at, replace(found, type=found.type.decayed))


def _has_known_class(cx: Context, written: Written) -> bool:
    """Whether the object is a variable or a member itself, or is still being made or unmade."""
    node = written.object and cx.uncast(written.object)
    if node is None or node.kind is Kind.THIS:
        return cx.root.kind in (Kind.CONSTRUCTOR, Kind.DESTRUCTOR)
    return node.kind in (Kind.NAME, Kind.MEMBER) and node.referenced.type.shape is Shape.RECORD


def _special(cx: Context, written: Written, this: Term) -> Term | None:
    """The methods that the compiler writes."""
    function, at = written.function, written.node.at
    owner = terms.as_base(this, cx.types.class_of(function.cpp.owner.type))
    if function.kind is Kind.DESTRUCTOR:
        cx.destroy(at, owner)
        return terms.number(cx, 0)
    if function.kind is Kind.CONVERSION and function.cpp.owner.cpp.is_closure:
        return Term(written.node.type, value=lambdas.entry(cx, at, this))
    if function.cpp.is_provided:
        return None
    if function.name != "operator=":  # a defaulted comparison
        cx.symbols.tested.update(each.node for each in terms.class_of(cx, owner).components)
        return invocation.unknown_result(cx, written, [terms.of(cx, each) for each in written.arguments], None)
    source = replace(terms.of(cx, written.arguments[0]), movable=function.cpp.moves)
    objects.memberwise(cx, at, owner, source, Kind.METHOD)
    return this


def _construct(cx: Context, written: Written, into: Term) -> None:
    function, at = written.function, written.node.at
    if not (function.cpp.is_provided or written.arguments) and spelled.has_brackets(written.node):
        terms.give_value(cx, at, into)
    if into.type.shape is Shape.ARRAY:
        if terms.class_of(cx, replace(into, type=into.type.innermost)).needs_constructing:
            terms.give_value(cx, at, into)  # the loop below may seem to stop early
            aggregates.each(cx, at, into, lambda element: _construct(cx, written, element))
    elif terms.class_of(cx, into).is_hidden:
        cx.cpp.modelled.append(function)
        cx.construct(at, into, arguments := models.operands(cx, written))
        if arguments and not (terms.class_of(cx, into).is_modelled or function.cpp.throws_nothing):
            exceptions.guess(cx, at, function)
        cx.cpp.modelled.pop()
    elif function.cpp.is_provided:
        invocation.invoke(cx, at, function, into, list(map(terms.later, written.arguments)))
    elif written.arguments:
        source = replace(terms.of(cx, written.arguments[0]), movable=function.cpp.moves)
        objects.memberwise(cx, at, into, source, Kind.CONSTRUCTOR)
    else:
        implicit.construct(cx, at, into)


def _elide(cx: Context, node: Node, into: Term | None) -> Term:
    source = node.children[0]
    if into is None:  # an iterator
        return terms.fetched(cx, node.at, terms.of(cx, source))
    if terms.is_new_object(cx, source):
        objects.initialise(cx, node.at, into, source)
    else:
        cx.construct(node.at, into, [replace(terms.of(cx, source), movable=True)])
    return into


def _indirect(cx: Context, node: Node, into: Term | None, used: bool) -> Term:
    callee, this = cx.unwrap(node.children[0]), None
    if callee.operator in (".*", "->*"):
        this, callee = terms.of(cx, callee.children[0]), callee.children[1]
        this = this if this.is_class else terms.followed(cx, node.at, this)
    if callee.type.decayed.shape is not Shape.POINTER:  # `p->~T()`, where `T` is no class
        for operand in callee.children[:1]:
            cx.effect(operand)
        return terms.number(cx, 0)
    arguments = list(map(terms.later, node.children[1:]))
    return invocation.invoke_pointer(cx, node.at, terms.later(callee), this, arguments, used=used, into=into)
