"""Constructing, assigning and destroying objects, by their types."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ownership.frontend.libclang.kinds import Kind
from ownership.frontend.libclang.nodes import Node
from ownership.frontend.libclang.types import Shape, SourceType
from ownership.frontend.lowering import conditions, expressions, initialisers, places
from ownership.frontend.lowering.context import Context
from ownership.frontend.lowering.cpp import aggregates, calls, implicit, invocation, lambdas, overloads, terms
from ownership.frontend.lowering.cpp.classes import Class
from ownership.frontend.lowering.cpp.models import calls as models
from ownership.frontend.lowering.cpp.models import items
from ownership.ir.models import CONSTRUCTOR, DESTRUCTOR
from ownership.ir.operations import Access, Copy
from ownership.ir.types import Location


def is_as_in_c(cx: Context, type_: SourceType, node: Node) -> bool:
    """Whether C's rules are enough to initialise an object of this type from an expression."""
    inner = type_.innermost
    if not type_.is_aggregate:
        return not type_.is_reference
    plain = inner.shape is not Shape.RECORD or cx.types.class_of(inner).is_as_in_c
    return plain and node.kind in (Kind.INITIALISER_LIST, Kind.STRING)


def initialise(cx: Context, at: Location, target: terms.Term, node: Node) -> None:
    """Make what an expression gives in place, with no copy where the compiler would make none."""
    inner = terms.without_wrappers(cx, node)
    if not target.type.is_aggregate:
        construct(cx, at, target, [terms.later(node)])
    elif isinstance(target.place, places.Memory) and is_as_in_c(cx, target.type, inner):
        initialisers.initialise(cx, at, places.Memory(target.place.address, target.type), inner)
    elif inner.kind is Kind.INITIALISER_LIST:
        aggregates.fill(cx, at, target, inner)
    elif inner.kind is Kind.THROW:
        expressions.effect(cx, inner)
    elif inner.kind is Kind.IMPLIED:
        construct(cx, at, target, [])
    elif not (terms.is_new_object(cx, inner) and _is_same_class(inner.type, target.type)):
        construct(cx, at, target, [terms.of(cx, node)])
    elif inner.kind is Kind.CALL:
        calls.call(cx, inner, into=target)
    elif inner.kind is Kind.LAMBDA:
        lambdas.capture(cx, inner, target)
    elif inner.kind is Kind.CONDITIONAL:
        _choose(cx, inner, target)
    else:
        aggregates.fill(cx, at, target, cx.uncast(inner))


def _is_same_class(one: SourceType, other: SourceType) -> bool:
    one, other = one.innermost, other.innermost
    return one.shape is other.shape and (one.shape is not Shape.RECORD or one.declaration is other.declaration)


def _choose(cx: Context, node: Node, target: terms.Term) -> None:
    after = cx.builder.new_block()
    for block, arm in zip(
        conditions.fork(cx, conditions.test_of(cx, node.children[0])), node.children[1:], strict=True
    ):
        if conditions.enter(cx, block):
            initialise(cx, node.at, target, arm)
            cx.builder.jump(node.at, after)
    cx.builder.current = after


def construct(cx: Context, at: Location, target: terms.Term, arguments: Sequence[terms.Term]) -> None:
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


def give_value(cx: Context, at: Location, target: terms.Term) -> None:
    """An object is filled with numbers that the IR does not spell out."""
    if isinstance(target.place, places.Memory):
        cx.builder.remark(at, Access.WRITES, target.place.address)


def _set_scalar(cx: Context, at: Location, target: terms.Term, source: terms.Term | None) -> None:
    assert target.place is not None
    if source is None:
        places.write(cx, at, target.place, 0)
    elif target.type.is_reference:
        places.write(cx, at, target.place, invocation.bind(cx, at, source, target.type.target))
    else:
        source = terms.force(cx, source) if target.path else source
        terms.note_key(cx, target, source) if target.path else None
        places.write(cx, at, target.place, invocation.scalar(cx, at, source))


def _construct_array(cx: Context, at: Location, target: terms.Term, source: terms.Term | None) -> None:
    element = target.type.innermost
    if element.shape is Shape.RECORD and source is None:
        give_value(cx, at, target)
        if cx.types.class_of(element).needs_constructing:
            aggregates.each(cx, at, target, lambda each: construct(cx, at, each, []))
    else:
        origin = None if source is None else terms.address(cx, at, source)
        cx.builder.emit(Copy(at, terms.address(cx, at, target), origin, cx.types.convert(target.type)))


def _construct_class(cx: Context, at: Location, target: terms.Term, arguments: list[terms.Term]) -> None:
    class_ = terms.class_of(cx, target)
    if class_.is_hidden:
        _construct_hidden(cx, at, target, arguments)
    elif len(arguments) == 1 and _derives(cx, arguments[0], class_):
        _copy(cx, at, target, arguments[0], Kind.CONSTRUCTOR)
    elif constructor := overloads.constructor(cx, class_, arguments):
        invocation.invoke(cx, at, constructor, target, arguments)
    elif arguments:
        aggregates.fill_with(cx, at, target, arguments)
    else:
        if not class_.is_inert and class_.is_plain:
            cx.builder.emit(Copy(at, terms.address(cx, at, target), None, cx.types.convert(target.type)))
        else:
            give_value(cx, at, target)
        implicit.construct(cx, at, target)


def _construct_hidden(cx: Context, at: Location, target: terms.Term, arguments: list[terms.Term]) -> None:
    class_ = terms.class_of(cx, target)
    if len(arguments) == 1 and not class_.parts:
        terms.note_key(cx, target, arguments[0])
    if part := class_.items:
        items.begin(cx, at, items.Elements(target, part, CONSTRUCTOR), padded=False)
    if models.method(cx, at, target, CONSTRUCTOR, arguments) is not None:
        return
    if not class_.parts or class_.items:
        invocation.lose_sight(cx, at, arguments, class_.node.cpp.qualified_name)
    elif len(arguments) == 1 and _has_like_parts(cx, arguments[0], class_):
        memberwise(cx, at, target, arguments[0], Kind.CONSTRUCTOR)
    else:
        aggregates.fill_with(cx, at, target, arguments)


def _derives(cx: Context, term: terms.Term, base: Class) -> bool:
    return term.is_class and base in terms.class_of(cx, term).lineage


def _has_like_parts(cx: Context, term: terms.Term, class_: Class) -> bool:
    """Whether one model's object converts to another's, as a pair does to a tuple."""
    other = terms.class_of(cx, term) if term.is_class else None
    if other is None or not other.is_modelled or len(other.parts) != len(class_.parts):
        return False
    return len(class_.parts) > 1 or other.template == class_.template


def assign(cx: Context, at: Location, target: terms.Term, source: terms.Term) -> None:
    if not target.is_class:
        construct(cx, at, target, [source])
        return
    class_, source = terms.class_of(cx, target), terms.force(cx, source)
    if source.elements is not None or not (class_.is_hidden or _derives(cx, source, class_)):
        source = terms.build(cx, at, target.type, [source])
    if not class_.is_hidden:
        _copy(cx, at, target, source, Kind.METHOD)
    elif models.method(cx, at, target, "operator=", [source]) is None and _has_like_parts(cx, source, class_):
        memberwise(cx, at, target, source, Kind.METHOD)


def _copy(cx: Context, at: Location, target: terms.Term, source: terms.Term, kind: Kind) -> None:
    """Copy or move an object, by its constructor or by its assignment."""
    class_ = terms.class_of(cx, target)
    if written := class_.copier(kind, moving=source.movable):
        invocation.invoke(cx, at, written, target, [source], used=False)
    else:
        # A class that declares its destructor gets no move from the compiler.
        moves = class_.destructor is None or any(each.cpp.moves for each in class_.type.methods)
        memberwise(cx, at, target, terms.as_base(replace(source, movable=source.movable and moves), class_), kind)


def memberwise(cx: Context, at: Location, target: terms.Term, source: terms.Term, kind: Kind) -> None:
    """What the compiler writes for a copy or a move: a constructor, or else an assignment."""
    class_ = terms.class_of(cx, target)
    if kind is Kind.CONSTRUCTOR:
        implicit.instantiate(cx.symbols, class_)
    if class_.is_plain or class_.node.kind is Kind.UNION:
        origin = terms.address(cx, at, source)
        cx.builder.emit(Copy(at, terms.address(cx, at, target), origin, cx.types.convert(target.type)))
        return
    pairs = [(terms.as_base(target, base), terms.as_base(source, base)) for base in class_.bases]
    for mine, theirs in zip(class_.parts, terms.class_of(cx, source).parts, strict=True):
        into = terms.slot if kind is Kind.CONSTRUCTOR else terms.member
        pairs.append((into(cx, at, target, mine), terms.member(cx, at, source, theirs)))
    for part, origin_part in pairs:
        if kind is Kind.CONSTRUCTOR:
            construct(cx, at, part, [origin_part])
        else:
            assign(cx, at, part, origin_part)


def needs_destroying(cx: Context, type_: SourceType) -> bool:
    return type_.innermost.shape is Shape.RECORD and cx.types.class_of(type_.innermost).needs_destroying


def destroy(cx: Context, at: Location, target: terms.Term) -> None:
    """Run an object's destructor. Whatever that leaves in it is checked when its memory goes."""
    if not needs_destroying(cx, target.type):
        return
    cleaning, cx.cpp.cleaning = cx.cpp.cleaning, True
    if target.type.shape is Shape.ARRAY:
        implicit.destroy_array(cx, at, target)
    elif not terms.class_of(cx, target).is_hidden:
        implicit.destroy(cx, at, target)
    else:
        models.method(cx, at, target, DESTRUCTOR, [])
        destroy_parts(cx, at, target)
    cx.cpp.cleaning = cleaning


def destroy_parts(cx: Context, at: Location, target: terms.Term) -> None:
    class_ = terms.class_of(cx, target)
    for part in reversed(class_.parts) if class_.node.kind is not Kind.UNION else ():
        if not part.many and needs_destroying(cx, part.type):
            destroy(cx, at, terms.slot(cx, at, target, part))
    for base in reversed(class_.bases):
        destroy(cx, at, terms.as_base(target, base))
        for shared in shared_with_earlier(class_, base):
            cx.builder.emit(Copy(at, terms.address(cx, at, target), None, cx.types.convert(shared.type)))


def shared_with_earlier(class_: Class, base: Class) -> list[Class]:
    """The virtual bases that this base has in common with one before it.

    A class's functions treat a virtual base like any other, so it is ended between the two ways that lead to it.
    """
    earlier = class_.bases[: class_.bases.index(base)]
    return [
        each for each in class_.shared_bases if each in base.lineage and any(each in other.lineage for other in earlier)
    ]
