"""Calls that a model stands in for. A library's function that has none is not read, and is taken as unknown."""

from dataclasses import replace

from ownership.frontend.libclang.kinds import Kind
from ownership.frontend.libclang.nodes import Node
from ownership.frontend.libclang.types import Shape
from ownership.frontend.lowering.context import Context
from ownership.frontend.lowering.cpp import exceptions, invocation, lifetimes, objects, terms
from ownership.frontend.lowering.cpp.invocation import Written
from ownership.frontend.lowering.symbols import Symbols
from ownership.frontend.lowering.values import Memory, Result, Term
from ownership.ir.operations import Access, Local


def covers(symbols: Symbols, function: Node) -> bool:
    """Whether a function's body is left unread."""
    if function.kind is Kind.FUNCTION:
        return function.cpp.in_library or function.cpp.qualified_name in symbols.library.functions
    owner = function.cpp.owner.type
    return function.cpp.in_library or owner.is_iterator or symbols.types.class_of(owner).is_modelled


def call(
    cx: Context,
    written: Written,
    this: Term | None,
    into: Term | None,
    used: bool,
    callee: Node | None = None,
    arguments: list[Term] | None = None,
) -> Term | None:
    """None if the function is the program's own. A `callee` is a function object that has a model of its own name."""
    function, at = written.function, written.node.at
    if not covers(cx.symbols, function):
        return None
    arguments = operands(cx, written) if arguments is None else arguments
    cx.cpp.modelled.append(callee or function)
    before = cx.builder.position
    wanted = Result(function.type.result, into, used)
    _note_examined(cx, written)
    if this is None:
        result = cx.run_model(at, None, (callee or function).cpp.qualified_name, arguments, wanted)
        if result is None and function.cpp.only_borrows:
            invocation.lose_sight(cx, at, [each for each in arguments if terms.is_callable(cx, each)], function.name)
            result = Term(cx.symbols.tree.void)
    else:
        result = _call_method(cx, written, this, arguments, wanted)
    cx.cpp.modelled.pop()
    cx.cpp.is_guarded = False
    if result is None and not function.cpp.throws_nothing:
        exceptions.guess(cx, at, function)
    if result is None:
        invocation.lose_callables(cx, at, arguments, function.cpp.qualified_name)
    if result is None and this and not function.cpp.is_const and terms.class_of(cx, this).items:
        cx.builder.remark(at, Access.WRITES, terms.address(cx, at, this), function.name)
    if result is None and callee:
        invocation.lose_sight(cx, at, arguments, callee.cpp.qualified_name)
    elif result is None and _may_matter(cx, written, [*filter(None, [this]), *arguments]):
        return invocation.invoke(cx, at, function, this, arguments, into=into)
    if function.never_returns:
        cx.builder.jump(at)
    if result is None or result.is_nothing:
        if result is None or cx.builder.position == before or _is_opaque(cx, this):
            # It reads its arguments before its model can make them dangle.
            remarks = cx.builder.capture(lambda: _remark_on(cx, written, this, arguments))
            cx.builder.insert(before, remarks or [])
        return invocation.unknown_result(cx, written, arguments, into)
    return result


def _is_opaque(cx: Context, this: Term | None) -> bool:
    """Whether an object's model has no members, and so cannot say what a method reads or writes."""
    return this is not None and not any(each.parts for each in terms.lineage(cx, this))


def _note_examined(cx: Context, written: Written) -> None:
    """A function that asks about an object, as for its size, may know that a later access to it will not throw."""
    function = written.function
    subject = written.object or next(iter(written.arguments), None)
    named = subject and cx.uncast(subject)
    if named and named.kind in (Kind.NAME, Kind.MEMBER) and named.type.decayed.shape in (Shape.RECORD, Shape.POINTER):
        is_access = function.cpp.has_this or function.type.result.is_reference
        cx.cpp.is_guarded = is_access and named.referenced in cx.cpp.examined
        if function.type.result.is_number:
            cx.cpp.examined.add(named.referenced)


def _remark_on(cx: Context, written: Written, this: Term | None, arguments: list[Term]) -> None:
    """A function that only borrows still reads what it is given, and may write what is not constant."""
    at, name = written.node.at, written.function.name
    if (
        this
        and isinstance(this.place, Memory)
        and (not isinstance(this.place.address, Local) or terms.class_of(cx, this).parts)
    ):
        cx.builder.remark(at, Access.READS, this.place.address, name)
    for parameter, argument in zip(written.function.parameters, arguments, strict=False):
        held, place = parameter.type, argument.place
        if argument.type.is_aggregate and isinstance(place, Memory):
            address = place.address
        elif argument.type.is_data_pointer and not isinstance(place, Memory):
            address = place.name if place else argument.value
            held = held if held.is_data_pointer and held.target.is_const else argument.type
        else:
            continue
        if held.decayed.shape is Shape.POINTER and not held.decayed.target.is_const:
            cx.builder.remark(at, Access.WRITES, address, name)
        elif not (parameter.type.is_data_pointer and parameter.type.target.shape is Shape.VOID):
            cx.builder.remark(at, Access.READS, address, name)


def _call_method(cx: Context, written: Written, this: Term, arguments: list[Term], wanted: Result) -> Term | None:
    function, at = written.function, written.node.at
    owner = cx.types.class_of(function.cpp.owner.type)
    # The method may be inherited from a private base, and the object's class may be the program's own.
    public = next(
        (each for each in terms.class_of(cx, this).lineage if each.is_modelled and owner in each.lineage), None
    )
    if public is None:
        return None
    this = terms.as_base(this, public)
    if function.kind is Kind.DESTRUCTOR:
        cx.destroy(at, this)
        lifetimes.destroyed(cx, at, this)
        return terms.number(cx, 0)
    if public.items and arguments and not function.cpp.throws_nothing:
        exceptions.guess_from_settings(cx, at, public.type)
    if function.name == "operator=" and public.parts:
        objects.assign(cx, at, this, arguments[0])
        return replace(this, movable=False)
    return cx.run_model(
        at, this, "conversion" if function.kind is Kind.CONVERSION else function.name, arguments, wanted
    )


def operands(cx: Context, written: Written) -> list[Term]:
    """A call's arguments, each movable if the real function may move from it."""
    found = []
    parameters = [each.type for each in written.function.parameters]
    for position, node in enumerate(written.arguments):
        term = terms.of(cx, node)
        parameter = parameters[position] if position < len(parameters) else node.type
        if parameter.is_reference:
            term = replace(term, movable=parameter.is_rvalue_reference)
        elif not term.is_class:
            term = terms.fetched(cx, node.at, term)
        found.append(replace(term, written=node))
    return found


def _may_matter(cx: Context, written: Written, arguments: list[Term]) -> bool:
    """Whether a call to an unknown function could move any ownership, or end the path."""
    result = written.function.type.result
    if written.function.never_returns:
        return True
    gives = result.is_data_pointer and not (result.is_reference or result.is_iterator or result.target.is_const)
    return gives or any(invocation.may_carry(cx, each) for each in arguments)
