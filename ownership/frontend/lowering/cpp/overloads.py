"""Choose a function for a call that no source spells out, such as the constructor behind `emplace_back`."""

from collections.abc import Sequence

from ownership.frontend.libclang.kinds import Kind
from ownership.frontend.libclang.nodes import Node
from ownership.frontend.libclang.types import Shape, SourceType
from ownership.frontend.lowering.context import Context
from ownership.frontend.lowering.cpp import terms
from ownership.frontend.lowering.cpp.classes import Class
from ownership.frontend.lowering.values import Term

_EXACT, _NEAR, _CONVERTED = 3, 2, 1


def constructor(cx: Context, class_: Class, arguments: Sequence[Term]) -> Node | None:
    """One that the program defines. None leaves it to the compiler's."""
    declared = class_.methods(Kind.CONSTRUCTOR)
    chosen = choose(cx, declared, arguments)
    if chosen is None and arguments:
        chosen = choose(cx, _instances(cx, class_, Kind.CONSTRUCTOR, ""), arguments)
    return chosen if chosen and chosen.cpp.is_provided else None


def method(cx: Context, class_: Class, name: str, arguments: Sequence[Term]) -> Node | None:
    instances = _instances(cx, class_, Kind.METHOD, name) if cx.cpp.modelled or cx.cpp.depth else []
    return choose(cx, [*class_.methods(Kind.METHOD, name), *instances], arguments)


def call_operator(cx: Context, class_: Class) -> Node | None:
    """Some `operator()`, for when the arguments are not known. Nothing calls one that was never instantiated."""
    declared = class_.methods(Kind.METHOD, "operator()")
    callable_ = [each for each in declared if each.definition or not each.cpp.is_instantiated]
    return next(iter(callable_ or _instances(cx, class_, Kind.METHOD, "operator()")), None)


def choose(cx: Context, candidates: Sequence[Node], arguments: Sequence[Term]) -> Node | None:
    """The best fit. Of equals, it is one that the compiler had cause to instantiate."""
    scores = {each: _score(cx, each, arguments) for each in candidates if not each.cpp.is_deleted}
    fitting = [each for each, score in scores.items() if score is not None]
    return max(fitting, key=lambda each: (scores[each], each.definition is not None), default=None)


def _score(cx: Context, function: Node, arguments: Sequence[Term]) -> int | None:
    parameters = function.parameters
    if len(arguments) > len(parameters) and not function.type.is_variadic:
        return None
    if not all(parameter.has_initialiser for parameter in parameters[len(arguments) :]):
        return None
    fits = [_fit(cx, parameter.type, argument) for parameter, argument in zip(parameters, arguments, strict=False)]
    return sum(fits) if all(fits) else None


def _fit(cx: Context, parameter: SourceType, argument: Term) -> int:
    if referred := terms.wrapped_type(cx, argument, parameter.referent):
        return min(_fit(cx, parameter, Term(referred)), _NEAR)
    wanted, given = parameter.referent.decayed, argument.type.decayed
    if wanted.shape is Shape.RECORD:
        if not terms.is_a(cx, argument, wanted):
            return _CONVERTED if cx.types.class_of(wanted).is_hidden or _converts(cx, wanted, argument) else 0
        if parameter.is_rvalue_reference:
            return _EXACT + 1 if argument.movable else 0
        return _EXACT
    if wanted.shape is Shape.POINTER and given.shape is Shape.POINTER:
        if given.is_null or wanted.target.shape is Shape.VOID:
            return _NEAR
        if wanted.target.shape is given.target.shape is Shape.RECORD:
            return _EXACT if cx.types.class_of(wanted.target) in cx.types.class_of(given.target).lineage else 0
        return _EXACT if wanted.target.shape is given.target.shape else 0
    if wanted.is_number and given.is_number:
        return _EXACT if wanted.unqualified is given.unqualified else _NEAR
    null = wanted.shape is Shape.POINTER and argument.place is None and argument.value == 0 and given.is_number
    return _CONVERTED if null or wanted.shape is Shape.BOOLEAN or argument.is_class else 0


def _converts(cx: Context, wanted: SourceType, argument: Term) -> bool:
    firsts = (
        each.parameters[0].type.referent
        for each in cx.types.class_of(wanted).methods(Kind.CONSTRUCTOR)
        if each.parameters
    )
    return any(
        first.shape is argument.type.decayed.shape and first.unqualified is not wanted.unqualified for first in firsts
    )


def _instances(cx: Context, class_: Class, kind: Kind, name: str) -> list[Node]:
    """A class does not list its templates' instances, such as a generic lambda's. The library's code names them."""
    owners = [class_.node] if kind is Kind.CONSTRUCTOR else [each.node for each in class_.lineage]
    named = (each for owner in owners for each in cx.symbols.methods_named_by_library.get(owner, ()))
    fitting = (each for each in named if each.kind is kind and (not name or each.name == name) and each.cpp.is_instance)
    return [each for each in fitting if not (each.cpp.copies or each.cpp.moves)]


def best_fit(cx: Context, types: Sequence[SourceType], argument: Term) -> int:
    """The position of the type that is most easily made from an argument."""

    def rank(wanted: SourceType) -> tuple[bool, int, bool]:
        given, is_record = argument.type.decayed, wanted.shape is Shape.RECORD
        is_truncated = wanted.shape is Shape.BOOLEAN and given.shape is not Shape.BOOLEAN
        fit = 0 if is_truncated or (argument.is_class and not is_record) else _fit(cx, wanted, argument)
        held = [each.unqualified for each in wanted.arguments[:1] if isinstance(each, SourceType)] if is_record else []
        is_alike = wanted.shape is given.shape or (given.shape is Shape.POINTER and given.target.unqualified in held)
        return wanted.unqualified is given.unqualified, fit, is_alike

    return max(range(len(types)), key=lambda position: rank(types[position]))
