"""Give a call whose format is a literal a signature of its own, with a parameter for each variadic argument.

A format is read as a sequence of *units*, the longest that fits first. Each unit has a signature for the arguments that
it stands for, in which `return` is the result of the call. A unit that starts with a callback, its *converter*, has
that called first, and gets the result in its place.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import count
from typing import Any

from msgspec import Struct
from msgspec.structs import astuple, replace

from ownership.ir.operations import Argument, Call, FunctionAddress, Operation, Text
from ownership.ir.types import Location, Type, TypeKind
from ownership.ir.units import Declaration
from ownership.program.link import Program
from ownership.spec.names import UNIT
from ownership.spec.shorthand import VOID
from ownership.spec.vocabulary import (
    RESULT,
    RETURN,
    Callback,
    Named,
    New,
    Outcome,
    Parameter,
    Path,
    Pointer,
    Set,
    Signature,
)

Units = Mapping[str, Signature]

_NUMBER, _POINTER = Type(TypeKind.NUMBER, "int"), Type(TypeKind.POINTER, "void *", Type(TypeKind.VOID, "void"))
_LEND = Signature(
    "the format",
    (),
    Pointer(VOID),
    (
        Outcome(
            effects=(Set(RESULT, New(False, nonnull=True)),),
        ),
    ),
)
"""Stands for the library's part in a conversion, which is to supply the object."""


def expand_formats(program: Program) -> None:
    formats: dict[str, dict[str, Signature]] = defaultdict(dict)
    for name, signature in program.specs.signatures.items():
        if name.startswith(UNIT):
            format_, _, unit = name.removeprefix(UNIT).partition("@")
            formats[format_][unit] = signature
    for function in program.functions.values() if formats else ():
        fresh = (f"%converted{number}" for number in count())
        for block in function.blocks:
            block.operations = [each for step in block.operations for each in _expanded(program, formats, step, fresh)]


def _expanded(program: Program, formats: Mapping[str, Units], call: Operation, fresh: Iterator[str]) -> list[Operation]:
    """The call to the signature for its format. It stays as it is if that is not known, or does not fit."""
    if type(call) is not Call or type(call.callee) is not FunctionAddress:
        return [call]
    base = program.spec(call.callee.name)
    if base is None or base.format is None or base.format[1] >= len(call.arguments):
        return [call]
    units, literal = formats[base.format[0]], call.arguments[base.format[1]].value
    read = _read(literal.text, units) if type(literal) is Text and literal.text is not None else None
    if read is None or len(base.parameters) + sum(len(units[each].parameters) for each in read) != len(call.arguments):
        return [call]
    steps: list[Operation] = []
    arguments = list(call.arguments[: len(base.parameters)])
    for unit in (units[each] for each in read):
        given = call.arguments[len(arguments) :][: len(unit.parameters)]
        if given and isinstance(converter := unit.parameters[0].type, Callback):
            callee = given[0].value
            if type(callee) is not FunctionAddress or not (
                callee.name in program.functions or program.spec(callee.name)
            ):
                return [call]
            steps += _conversion(program, call.at, converter, given, fresh, result := next(fresh))
            given = (Argument(result, _NUMBER), *given[1:])
        arguments += given
    name = f'{call.callee.name}@"{"".join(read)}"'
    if name not in program.specs.signatures:
        program.add_drafts({name: _joined(base, [units[each] for each in read])}, {})
        declared = program.declarations.get(call.callee.name)
        fixed = declared.parameters if declared else ()
        rest = (argument.type for argument in arguments[len(fixed) :])
        program.declarations[name] = Declaration(name, (*fixed, *rest), call.returns)
    return [*steps, replace(call, callee=FunctionAddress(name), arguments=tuple(arguments))]


def _conversion(
    program: Program, at: Location, converter: Callback, given: Sequence[Argument], fresh: Iterator[str], result: str
) -> Iterator[Call]:
    """Call a unit's first argument on its others, with a borrowed object for each further parameter before them."""
    if _LEND.name not in program.specs.signatures:
        program.add_drafts({_LEND.name: _LEND}, {})
        program.declarations[_LEND.name] = Declaration(_LEND.name, (), _POINTER)
    callee, *others = given
    lent = [next(fresh) for _ in converter.parameters[len(others) :]]
    yield from (Call(at, name, FunctionAddress(_LEND.name), (), _POINTER) for name in lent)
    yield Call(at, result, callee.value, (*(Argument(name, _POINTER) for name in lent), *others), _NUMBER)


def _read(text: str, units: Units) -> list[str] | None:
    """The units of a format, up to one that is variadic and so ends it. None if some part of it is no unit."""
    read = []
    while text:
        unit = max(filter(text.startswith, units), key=len, default="")
        if not unit:
            return None
        if units[unit].variadic:
            break
        read.append(unit)
        text = text[len(unit) :]
    return read


def _joined(base: Signature, units: list[Signature]) -> Signature:
    """A function's signature, with the parameters, the requirements and the outcomes of these units added."""
    for unit in units:
        first = len(base.parameters)
        outcomes = (each for outcome in base.outcomes for each in _combined(outcome, _shifted(unit.outcomes, first)))
        parameters = (
            Parameter("", Named("int") if type(each.type) is Callback else each.type) for each in unit.parameters
        )
        requires = (*base.requires, *_shifted(unit.requires, first))
        base = replace(base, parameters=(*base.parameters, *parameters), outcomes=tuple(outcomes), requires=requires)
    return replace(base, format=None, variadic=False, rest_escapes=False)


def _combined(outcome: Outcome, others: tuple[Outcome, ...]) -> Iterator[Outcome]:
    """An outcome with each of a unit's that tests the result as it does, or not at all."""
    fitting = [each for each in others if all(test in outcome.guard for test in each.guard if test.left.root == RETURN)]
    for other in fitting or [Outcome()]:
        guard = tuple(dict.fromkeys((*outcome.guard, *other.guard)))
        effects, states = (*other.effects, *outcome.effects), (*outcome.states, *other.states)
        yield Outcome(guard, effects, outcome.throws, states, (*outcome.loans, *other.loans))


def _shifted(part: Any, by: int) -> Any:
    """A part of a signature, with its paths starting so many parameters later."""
    if type(part) is Path:
        return part if part.root < 0 else Path(part.root + by, part.steps)
    if isinstance(part, Struct):
        return type(part)(*_shifted(astuple(part), by))
    return tuple(_shifted(each, by) for each in part) if type(part) is tuple else part
