"""Constructing, assigning and destroying objects, by their types."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from ownership.frontend.libclang.kinds import Kind
from ownership.frontend.libclang.nodes import Node
from ownership.frontend.libclang.types import Shape, SourceType
from ownership.frontend.lowering import branches, conditions, initialisers, places
from ownership.frontend.lowering.context import Context
from ownership.frontend.lowering.cpp import aggregates, allocation, implicit, invocation, lambdas, overloads, terms
from ownership.frontend.lowering.cpp.classes import Class
from ownership.frontend.lowering.cpp.models import items
from ownership.frontend.lowering.values import Memory, Term
from ownership.ir.models import CONSTRUCTOR
from ownership.ir.operations import Copy, Operand
from ownership.ir.types import Location


def initialise(cx: Context, at: Location, target: Term, node: Node) -> None:
    """Make what an expression gives in place, with no copy where the compiler would make none."""
    inner = terms.without_wrappers(cx, node)
    if not target.type.is_aggregate:
        construct(cx, at, target, [terms.later(node)])
    elif isinstance(target.place, Memory) and initialisers.is_as_in_c(cx, target.type, inner):
        initialisers.initialise(cx, at, Memory(target.place.address, target.type), inner)
    elif inner.kind is Kind.INITIALISER_LIST:
        aggregates.fill(cx, at, target, inner)
    elif inner.kind is Kind.THROW:
        cx.effect(inner)
    elif inner.kind is Kind.IMPLIED:
        construct(cx, at, target, [])
    elif not (terms.is_new_object(cx, inner) and _is_same_class(inner.type, target.type)):
        construct(cx, at, target, [terms.of(cx, node)])
    elif inner.kind is Kind.CALL:
        cx.call(inner, into=target)
    elif inner.operator == ",":
        cx.effect(inner.children[0])
        initialise(cx, at, target, inner.children[1])
    elif inner.kind is Kind.LAMBDA:
        lambdas.capture(cx, inner, target)
    elif inner.kind is Kind.CONDITIONAL:
        condition, *arms = inner.children
        branches.choose(
            cx, inner.at, conditions.test_of(cx, condition), arms, partial(initialise, cx, inner.at, target)
        )
    else:
        aggregates.fill(cx, at, target, cx.uncast(inner))


def _is_same_class(one: SourceType, other: SourceType) -> bool:
    one, other = one.innermost, other.innermost
    return one.shape is other.shape and (one.shape is not Shape.RECORD or one.declaration is other.declaration)


def construct(cx: Context, at: Location, target: Term, arguments: Sequence[Term]) -> None:
    """`T target(arguments)`, choosing the constructor as nearly as the types tell."""
    only = arguments[0] if len(arguments) == 1 else None
    if only and only.elements is not None:
        construct(cx, at, target, only.elements)
    elif not target.type.is_aggregate:
        _set_scalar(cx, at, target, only)
    elif only and only.pending:
        initialise(cx, at, target, only.pending)
    elif target.type.shape is Shape.ARRAY:
        _construct_array(cx, at, target, only)
    else:
        _construct_class(cx, at, target, [terms.force(cx, each) for each in arguments])


def _set_scalar(cx: Context, at: Location, target: Term, source: Term | None) -> None:
    assert target.place is not None
    if source is None:
        places.write(cx, at, target.place, 0)
    elif target.type.is_reference:
        places.write(cx, at, target.place, invocation.bind(cx, at, source, target.type.target))
    elif source.pending and (function := initialisers.function_named(cx, source.pending, target.type)):
        places.write(cx, at, target.place, function)
    else:
        source = terms.force(cx, source) if target.path else source
        terms.note_key(cx, target, source) if target.path else None
        places.write(cx, at, target.place, scalar(cx, at, source))


def _construct_array(cx: Context, at: Location, target: Term, source: Term | None) -> None:
    element = target.type.innermost
    if element.shape is Shape.RECORD and source is None:
        terms.give_value(cx, at, target)
        if cx.types.class_of(element).needs_constructing:
            aggregates.each(cx, at, target, lambda each: construct(cx, at, each, []))
    else:
        origin = None if source is None else terms.address(cx, at, source)
        cx.builder.emit(Copy(at, terms.address(cx, at, target), origin, cx.types.convert(target.type)))


def _construct_class(cx: Context, at: Location, target: Term, arguments: list[Term]) -> None:
    class_ = terms.class_of(cx, target)
    if class_.is_hidden:
        _construct_hidden(cx, at, target, arguments)
    elif len(arguments) == 1 and terms.is_a(cx, arguments[0], target.type):
        _copy(cx, at, target, arguments[0], Kind.CONSTRUCTOR)
    elif constructor := overloads.constructor(cx, class_, arguments):
        invocation.invoke(cx, at, constructor, target, arguments)
    elif arguments:
        aggregates.fill_with(cx, at, target, arguments)
    else:
        if not class_.is_inert and class_.is_plain:
            cx.builder.emit(Copy(at, terms.address(cx, at, target), None, cx.types.convert(target.type)))
        else:
            terms.give_value(cx, at, target)
        implicit.construct(cx, at, target)


def _construct_hidden(cx: Context, at: Location, target: Term, arguments: list[Term]) -> None:
    class_ = terms.class_of(cx, target)
    if len(arguments) == 1 and not class_.parts:
        terms.note_key(cx, target, arguments[0])
    if part := class_.items:
        items.begin(cx, at, items.Elements(target, part, CONSTRUCTOR), padded=False)
    if cx.run_model(at, target, CONSTRUCTOR, arguments) is not None:
        return
    if not class_.parts or class_.items:
        invocation.lose_sight(cx, at, arguments, class_.node.cpp.qualified_name)
    elif len(arguments) == 1 and _has_like_parts(cx, arguments[0], class_):
        memberwise(cx, at, target, arguments[0], Kind.CONSTRUCTOR)
    else:
        aggregates.fill_with(cx, at, target, arguments)


def _has_like_parts(cx: Context, term: Term, class_: Class) -> bool:
    """Whether one model's object converts to another's, as a pair does to a tuple."""
    other = terms.class_of(cx, term) if term.is_class else None
    if other is None or not other.is_modelled or len(other.parts) != len(class_.parts):
        return False
    return len(class_.parts) > 1 or other.template == class_.template


def assign(cx: Context, at: Location, target: Term, source: Term) -> None:
    if not target.is_class:
        construct(cx, at, target, [source])
        return
    class_, source = terms.class_of(cx, target), terms.force(cx, source)
    if source.elements is not None or not (class_.is_hidden or terms.is_a(cx, source, target.type)):
        source = terms.build(cx, at, target.type, [source])
    if not class_.is_hidden:
        _copy(cx, at, target, source, Kind.METHOD)
    elif cx.run_model(at, target, "operator=", [source]) is None and _has_like_parts(cx, source, class_):
        memberwise(cx, at, target, source, Kind.METHOD)


def _copy(cx: Context, at: Location, target: Term, source: Term, kind: Kind) -> None:
    """Copy or move an object, by its constructor or by its assignment."""
    class_ = terms.class_of(cx, target)
    if written := class_.copier(kind, moving=source.movable):
        invocation.invoke(cx, at, written, target, [source], used=False)
    else:
        # A class that declares its destructor gets no move from the compiler.
        moves = class_.destructor is None or any(each.cpp.moves for each in class_.type.methods)
        memberwise(cx, at, target, terms.as_base(replace(source, movable=source.movable and moves), class_), kind)


def memberwise(cx: Context, at: Location, target: Term, source: Term, kind: Kind) -> None:
    """What the compiler writes for a copy or a move: a constructor, or else an assignment."""
    class_ = terms.class_of(cx, target)
    if kind is Kind.CONSTRUCTOR:
        allocation.instantiate(cx, class_)
    if class_.is_plain or class_.node.kind is Kind.UNION:
        origin = terms.address(cx, at, source)
        cx.builder.emit(Copy(at, terms.address(cx, at, target), origin, cx.types.convert(target.type)))
        return
    pairs = [(terms.as_base(target, base), terms.as_base(source, base)) for base in class_.bases]
    for mine, theirs in zip(class_.parts, terms.class_of(cx, source).parts, strict=True):
        into = terms.slot if kind is Kind.CONSTRUCTOR else terms.member
        pairs.append((into(cx, at, target, mine), terms.member(cx, at, source, theirs)))
    with terms.partial_construction(cx) as finished:
        for part, origin_part in pairs:
            if kind is Kind.CONSTRUCTOR:
                construct(cx, at, part, [origin_part])
                finished(part)
            else:
                assign(cx, at, part, origin_part)


def destroy(cx: Context, at: Location, target: Term) -> None:
    """Run an object's destructor. Whatever that leaves in it is checked when its memory goes."""
    if not terms.needs_destroying(cx, target.type):
        return
    cleaning, cx.cpp.cleaning = cx.cpp.cleaning, True
    if target.type.shape is Shape.ARRAY:
        implicit.destroy_array(cx, at, target)
    elif not terms.class_of(cx, target).is_hidden:
        implicit.destroy(cx, at, target)
    else:
        implicit.destroy_modelled(cx, at, target)
    cx.cpp.cleaning = cleaning


def scalar(cx: Context, at: Location, term: Term) -> Operand:
    """The number or pointer that a term converts to."""
    if not term.is_class or term.elements is not None:
        return terms.read(cx, at, term)
    term = terms.force(cx, term)
    class_ = terms.class_of(cx, term)
    if class_.node.cpp.is_closure:
        return lambdas.entry(cx, at, term)
    converted = cx.run_model(at, term, "conversion", [])
    for conversion in class_.methods(Kind.CONVERSION)[:1] if not class_.is_hidden else ():
        converted = invocation.invoke(cx, at, conversion, term, [])
    return terms.read(cx, at, converted) if converted else cx.builder.unknown(at)
