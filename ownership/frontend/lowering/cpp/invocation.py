"""Call a function that is known, with arguments that are terms."""

from collections.abc import Sequence
from typing import NamedTuple

from ownership.frontend.libclang.kinds import Kind
from ownership.frontend.libclang.nodes import Node
from ownership.frontend.libclang.types import Shape, SourceType
from ownership.frontend.lowering import calls, places
from ownership.frontend.lowering.context import Context
from ownership.frontend.lowering.cpp import exceptions, terms
from ownership.frontend.lowering.types import is_passed_as_value
from ownership.frontend.lowering.values import Memory, Term
from ownership.ir.models import CONVERSION
from ownership.ir.operations import Argument, Method, Opaque, Operand
from ownership.ir.types import Location


class Written(NamedTuple):
    """A call to a known function, taken apart."""

    node: Node
    function: Node
    object: Node | None  # a pointer, for `->`. None if there is no object, or if it is `this` unspoken
    arguments: list[Node]  # without the defaults


def invoke(
    cx: Context,
    at: Location,
    function: Node,
    this: Term | None,
    arguments: Sequence[Term],
    *,
    used: bool = True,
    into: Term | None = None,
    virtual: bool = False,
) -> Term:
    callee: Operand = cx.symbols.function(function)
    first = []
    if this is not None:
        first = [Argument(terms.address(cx, at, this), cx.types.this(function))]
        callee = Method(cx.symbols.function(function).name, terms.class_of(cx, this).name) if virtual else callee
    parameters = [parameter.type for parameter in function.parameters]
    defaults = map(_default, function.parameters[len(arguments) :])
    throws = not (function.cpp.throws_nothing or (function.cpp.has_c_linkage and function.in_system_header))
    passed = pass_all(cx, at, first, parameters, [*arguments, *defaults])
    result = finish(cx, at, callee, passed, function.type.result, used=used, into=into, throws=throws)
    if function.never_returns:
        cx.builder.jump(at)
    return result


def invoke_pointer(
    cx: Context,
    at: Location,
    pointer: Term,
    this: Term | None,
    arguments: Sequence[Term],
    *,
    used: bool = True,
    into: Term | None = None,
) -> Term:
    type_ = pointer.type.decayed.target
    callee = cx.builder.snapshot(at, terms.read(cx, at, pointer))
    first = [Argument(terms.address(cx, at, this), cx.types.pointer_to(this.type))] if this else []
    passed = pass_all(cx, at, first, type_.parameters, arguments)
    result = finish(cx, at, callee, passed, type_.result, used=used, into=into, throws=True)
    if type_.never_returns:
        cx.builder.jump(at)
    return result


def finish(
    cx: Context,
    at: Location,
    callee: Operand,
    arguments: Sequence[Argument],
    returns: SourceType,
    *,
    used: bool,
    into: Term | None,
    throws: bool,
) -> Term:
    unwind = exceptions.unwinding(cx, at) if throws else ()
    if returns.is_aggregate:
        made = into or terms.temporary(cx, returns)
        calls.emit(cx, at, callee, arguments, returns, used=used, into=terms.address(cx, at, made), unwind=unwind)
        if into is None:
            terms.destroy_later(cx, made)
        return made
    result = calls.emit(cx, at, callee, arguments, returns, used=used, unwind=unwind)
    if returns.is_reference:
        return terms.at_address(result, returns.target, movable=returns.is_rvalue_reference)
    return Term(returns, value=result)


def _default(parameter: Node) -> Term:
    parameter.tree.expand(parameter)
    written = [child for child in parameter.children if child.is_expression]
    if written and parameter.has_initialiser:
        return terms.later(written[-1])
    return Term(parameter.type.referent, elements=())


def pass_all(
    cx: Context, at: Location, first: list[Argument], parameters: Sequence[SourceType], arguments: Sequence[Term]
) -> list[Argument]:
    """Evaluate arguments from left to right. Those beyond the parameters go as their own types."""
    held = [(each, cx.builder.hold(at, each.value)) for each in first]
    for position, argument in enumerate(arguments):
        variadic = position >= len(parameters)
        passed = _pass(cx, at, argument, argument.type.decayed if variadic else parameters[position], variadic)
        held.append((passed, cx.builder.hold(at, passed.value)))
    return [Argument(value.release(), each.type, each.key, each.unit) for each, value in reversed(held)][::-1]


def _pass(cx: Context, at: Location, argument: Term, parameter: SourceType, variadic: bool) -> Argument:
    type_, unit = cx.types.passed(parameter), 0
    if not argument.pending and terms.wrapped_type(cx, argument, parameter.referent):
        argument = cx.run_model(at, argument, CONVERSION, []) or argument
    if parameter.is_reference and not is_passed_as_value(parameter):
        argument = _as(cx, at, argument, parameter.target)
        return Argument(terms.address(cx, at, argument), type_, terms.key_of(cx, argument))
    if parameter.shape is Shape.RECORD:
        copy = terms.build(cx, at, parameter.unqualified, [argument])
        return Argument(terms.address(cx, at, copy), type_, terms.key_of(cx, copy))
    if argument.pending and argument.type.shape is Shape.POINTER and not argument.type.is_null:
        given = calls.telling_type(cx, argument.pending, variadic=variadic)
        type_, unit = cx.types.convert(given), calls.unit_of(given, parameter)
    elif argument.type.shape is Shape.POINTER and parameter.referent.is_byte_pointer:
        type_ = cx.types.convert(argument.type)
    key = terms.literal_key(cx, argument.pending) if argument.pending else argument.key
    return Argument(cx.scalar(at, argument), type_, key, unit)


def bind(cx: Context, at: Location, term: Term, referent: SourceType) -> Operand:
    """The address that a reference is given."""
    return terms.address(cx, at, _as(cx, at, term, referent))


def _as(cx: Context, at: Location, term: Term, wanted: SourceType) -> Term:
    """The term itself if it is an object of the wanted type, or else a temporary that is made from it."""
    if term.elements is None and not (term.pending and term.pending.kind is Kind.INITIALISER_LIST):
        term = terms.force(cx, term)
        if wanted.shape is not Shape.RECORD or terms.is_a(cx, term, wanted):
            return term
    return terms.build(cx, at, wanted.unqualified, [term])


def may_carry(cx: Context, term: Term) -> bool:
    """Whether a callee could take the ownership of anything through this argument."""
    type_ = term.type.decayed
    if term.is_class:
        return not terms.class_of(cx, term).is_inert and not type_.is_const
    if type_.is_iterator:
        return not type_.target.is_const and may_carry(cx, Term(type_.target))
    return type_.is_data_pointer and not (type_.is_null or type_.target.is_const)


def lose_sight(cx: Context, at: Location, arguments: Sequence[Term], callee: str) -> None:
    """The arguments go to code that has no model."""
    if kept := tuple(terms.read(cx, at, each) for each in arguments if may_carry(cx, each)):
        cx.builder.emit(Opaque(at, None, kept, callee))
    lose_callables(cx, at, arguments, callee)


def lose_callables(cx: Context, at: Location, arguments: Sequence[Term], callee: str) -> None:
    """Code that has no model may call the functions and the function objects among the arguments."""
    functions: list[Operand] = []
    for each in arguments:
        type_ = each.type.decayed
        if each.is_class and terms.class_of(cx, each).is_callable:
            functions += map(cx.symbols.function, terms.class_of(cx, each).methods(Kind.METHOD, "operator()"))
        elif type_.shape is Shape.POINTER and type_.target.shape is Shape.FUNCTION and not each.pending:
            functions.append(terms.read(cx, at, each))
    if functions:
        cx.builder.emit(Opaque(at, None, tuple(functions), callee))


def unknown_result(cx: Context, written: Written, arguments: Sequence[Term], into: Term | None) -> Term:
    """What comes of a call that only borrows. It may change the numbers that it is given by reference or address."""
    at, result = written.node.at, written.function.type.result
    for parameter, argument in zip(written.function.parameters, arguments, strict=False):
        changes = parameter.type.is_reference and not (parameter.type.target.is_const or argument.movable)
        if changes and argument.place and argument.type.is_number:
            places.write(cx, at, argument.place, cx.builder.unknown(at))
        elif _is_output(cx, parameter.type, argument):
            number = Memory(terms.read(cx, at, argument), parameter.type.target)
            places.write(cx, at, number, cx.builder.unknown(at))
    if result.is_aggregate:
        made = into or terms.temporary(cx, result)
        terms.note_derived_key(cx, made, arguments)
        if not (made.is_class and terms.class_of(cx, made).is_hidden):
            terms.give_value(cx, at, made)
        return made
    if result.shape is Shape.VOID:
        return Term(result)
    value = cx.builder.borrowed(at, written.function.name) if result.is_data_pointer else cx.builder.unknown(at)
    return terms.at_address(value, result.target) if result.is_reference else Term(result, value=value)


def _is_output(cx: Context, parameter: SourceType, argument: Term) -> bool:
    """Whether an argument is written as the address of a number, as in `parse(&is_valid)`."""
    is_address = argument.written is not None and cx.uncast(argument.written).operator == "&"
    return is_address and parameter.is_data_pointer and parameter.target.is_number and not parameter.target.is_const
