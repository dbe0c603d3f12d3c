"""What the compiler writes for a class: the construction and destruction of its bases and members."""

from functools import partial

from msgspec.structs import replace

from ownership.frontend.libclang.kinds import EFFECTS, Kind
from ownership.frontend.libclang.nodes import Node
from ownership.frontend.lowering.context import Context
from ownership.frontend.lowering.cpp import aggregates, allocation, invocation, lifetimes, synthesis, terms
from ownership.frontend.lowering.cpp import places as cpp_places
from ownership.frontend.lowering.cpp.classes import Class
from ownership.frontend.lowering.values import Term
from ownership.ir.models import DESTRUCTOR
from ownership.ir.operations import Argument, Copy, FunctionAddress, Operand
from ownership.ir.types import Location
from ownership.ir.units import Duty, Function


def construct(cx: Context, at: Location, target: Term) -> None:
    """The default constructor of a class that defines none."""
    class_ = terms.class_of(cx, target)
    if not class_.needs_constructing:
        allocation.instantiate(cx, class_)
        return
    _call(cx, at, default_constructor(cx, class_), target, throws=True)


def default_constructor(cx: Context, class_: Class) -> FunctionAddress:
    node = class_.node
    name = f"{node.cpp.qualified_name}::{node.cpp.simple_name}@{node.cpp.checksum}"
    return _implied(cx, name, class_, Duty.CONSTRUCT, lambda inner, this: construct_parts(inner, node.at, this, {}))


def destroy(cx: Context, at: Location, target: Term) -> None:
    class_ = terms.class_of(cx, target)
    if class_.destructor:
        callee = cx.symbols.function(class_.destructor)
    else:
        name, where = class_.destructor_name, class_.node.at
        callee = _implied(cx, name, class_, Duty.DESTROY, lambda inner, this: destroy_parts(inner, where, this))
    _call(cx, at, callee, target)


def destroy_modelled(cx: Context, at: Location, target: Term) -> None:
    """Cleaning up after an exception must not branch, so there a model's destructor that does becomes a function."""
    class_ = terms.class_of(cx, target)

    def body(inner: Context, this: Term, where: Location = class_.node.at) -> None:
        inner.run_model(where, this, DESTRUCTOR, [])
        destroy_parts(inner, where, this)

    if cx.builder.is_capturing and class_.has_branching_destructor:
        _call(cx, at, _implied(cx, class_.destructor_name, class_, Duty.NONE, body), target)
    else:
        body(cx, target, at)


def destroy_array(cx: Context, at: Location, array: Term) -> None:
    """A function of its own, so that cleaning up never branches."""
    class_ = cx.types.class_of(array.type.innermost)

    def body(inner: Context, first: Term) -> None:
        aggregates.each(inner, class_.node.at, first, partial(inner.destroy, class_.node.at))

    callee = _implied(cx, f"{class_.destructor_name}[]", class_, Duty.NONE, body)
    _call(cx, at, callee, terms.at_address(terms.address(cx, at, array), class_.type))


def _implied(cx: Context, name: str, class_: Class, duty: Duty, body: synthesis.Body) -> FunctionAddress:
    def write() -> Function:
        function = synthesis.method(cx, name, class_.node, class_.type, duty, body)
        function.system |= duty is Duty.NONE  # it is not one of the class's methods
        return function

    return cx.symbols.implied(name, class_.node.at, write)


def _call(cx: Context, at: Location, callee: Operand, target: Term, *, throws: bool = False) -> None:
    argument = Argument(
        terms.address(cx, at, target), replace(cx.types.pointer_to(target.type.unqualified), reference=True)
    )
    invocation.finish(cx, at, callee, [argument], cx.symbols.tree.void, used=False, into=None, throws=throws)


def construct_parts(cx: Context, at: Location, this: Term, given: dict[Node, list[Term]]) -> None:
    """Bases and members in the order of their declarations. An exception destroys those that are complete."""
    class_ = terms.class_of(cx, this)
    allocation.instantiate(cx, class_)
    if class_.node in given:  # it delegates to another constructor
        _construct_part(cx, at, this, given[class_.node])
        return
    for base in class_.virtual_bases:
        if base.node in given and base not in class_.bases:
            _evaluate_arguments(cx, given[base.node][0])
        elif base not in class_.bases and _may_be_offered(cx, class_, base, given):
            cx.builder.doubt(at, f"a pointer leaks if a base only passes it to the virtual base '{base.node.name}'")
    for base in class_.bases:
        for shared in _shared_with_earlier(class_, base):
            cx.destroy(at, terms.as_base(this, shared))
        for repeated in _repeated(class_, base):
            copy = terms.as_base(this, repeated)
            invocation.lose_sight(
                cx, at, [terms.slot(cx, at, copy, part) for part in repeated.parts], repeated.node.name
            )
            _blank(cx, at, copy)
        if base.node in given or base.needs_constructing:
            _construct_part(cx, at, terms.as_base(this, base), given.get(base.node, []))
        else:
            allocation.instantiate(cx, base)
    for part in class_.parts:
        if part.node in given:
            _construct_part(cx, at, terms.slot(cx, at, this, part), given[part.node])
            terms.truncate(cx, at, this, part)
        elif not part.field.name.startswith("$") or not any(
            each.kind is Kind.FIELD and each.cpp.owner is part.type.declaration for each in given
        ):
            cx.scopes.open(block=False)
            aggregates.by_default(cx, at, this, part, zero=False)
            cx.scopes.close(at)
            if terms.needs_destroying(cx, part.type):
                _destroy_on_exception(cx, terms.slot(cx, at, this, part))
    for field in (each for each in given if each.kind is Kind.FIELD and each.cpp.owner is not class_.node):
        _construct_part(cx, at, cpp_places.member_of(cx, at, this, field), given[field])  # in an anonymous union
    for field in (each for each in given if each.kind is Kind.FIELD and each.cpp.owner.kind is Kind.UNION):
        lifetimes.unmanaged(cx, at, field.type)


def _may_be_offered(cx: Context, class_: Class, shared: Class, given: dict[Node, list[Term]]) -> bool:
    """Whether a base is given a pointer that it may use to initialise a virtual base, which it does not build."""
    initialisers = (
        given[base.node][0].pending for base in class_.bases if base.node in given and shared in base.lineage
    )
    passed = [each for call in initialisers if call for each in terms.without_wrappers(cx, call).children]
    accepted = [each for constructor in shared.methods(Kind.CONSTRUCTOR) for each in constructor.parameters]
    return all(
        any(each.type.is_data_pointer and invocation.may_carry(cx, Term(each.type)) for each in nodes)
        for nodes in (passed, accepted)
    )


def _evaluate_arguments(cx: Context, initialiser: Term) -> None:
    """An indirect virtual base is built by the base that leads to it, so what is computed for it here escapes."""
    assert initialiser.pending is not None
    call = terms.without_wrappers(cx, initialiser.pending)
    cx.lowered.add(call.cursor.statement)
    cx.scopes.open(block=False)
    computed = [terms.of(cx, each) for each in call.children if any(node.kind in EFFECTS for node in each.walk())]
    invocation.lose_sight(cx, call.at, computed, initialiser.type.declaration.cpp.qualified_name)
    cx.scopes.close(call.at)
    if call.referenced.kind is Kind.CONSTRUCTOR and call.referenced.cpp.is_provided:
        cx.symbols.wanted.append(cx.symbols.function(call.referenced))


def _construct_part(cx: Context, at: Location, part: Term, arguments: list[Term]) -> None:
    at = arguments[0].pending.at if arguments and arguments[0].pending and arguments[0].pending.at.line else at
    cx.scopes.open(block=False)
    cx.construct(at, part, arguments)
    cx.scopes.close(at)
    _destroy_on_exception(cx, part)


def _destroy_on_exception(cx: Context, part: Term) -> None:
    if terms.needs_destroying(cx, part.type):
        cx.scopes.defer(block=True).abandon = partial(cx.destroy, target=part)


def destroy_parts(cx: Context, at: Location, target: Term) -> None:
    class_ = terms.class_of(cx, target)
    for part in reversed(class_.parts) if class_.node.kind is not Kind.UNION else ():
        if not part.many and terms.needs_destroying(cx, part.type):
            cx.destroy(at, terms.slot(cx, at, target, part))
    for base in reversed(class_.bases):
        cx.destroy(at, terms.as_base(target, base))
        for shared in (*_shared_with_earlier(class_, base), *_repeated(class_, base)):
            _blank(cx, at, terms.as_base(target, shared))


def _blank(cx: Context, at: Location, base: Term) -> None:
    cx.builder.emit(Copy(at, terms.address(cx, at, base), None, cx.types.convert(base.type)))


def _repeated(class_: Class, base: Class) -> list[Class]:
    """The classes with members of which this base has one copy, and an earlier base another.

    The copies have the same cells, so what the earlier one holds escapes before the later one is built.
    """
    earlier = {each for other in class_.bases[: class_.bases.index(base)] for each in other.lineage}
    earlier -= {each for shared in class_.shared_bases for each in shared.lineage}
    return [each for each in base.lineage if each in earlier and not each.is_hidden and each.parts]


def _shared_with_earlier(class_: Class, base: Class) -> list[Class]:
    """The virtual bases that this base has in common with one before it.

    A class's functions treat a virtual base like any other, so it is ended between the two ways that lead to it.
    """
    earlier = class_.bases[: class_.bases.index(base)]
    return [
        each for each in class_.shared_bases if each in base.lineage and any(each in other.lineage for other in earlier)
    ]
