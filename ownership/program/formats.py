"""Give a call whose format is a literal a signature of its own, with a parameter for each variadic argument.

A format is read as a sequence of *units*, the longest that fits first. Each unit has a signature for the arguments that
it stands for, in which `return` is the result of the call.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

from msgspec import Struct
from msgspec.structs import astuple, replace

from ownership.ir.operations import Call, FunctionAddress, Operation, Text
from ownership.ir.units import Declaration
from ownership.program.link import Program
from ownership.spec.names import UNIT
from ownership.spec.vocabulary import RETURN, Outcome, Path, Signature

Units = Mapping[str, Signature]


def expand_formats(program: Program) -> None:
    formats: dict[str, dict[str, Signature]] = defaultdict(dict)
    for name, signature in program.specs.signatures.items():
        if name.startswith(UNIT):
            format_, _, unit = name.removeprefix(UNIT).partition("@")
            formats[format_][unit] = signature
    for function in program.functions.values() if formats else ():
        for block in function.blocks:
            block.operations = [_expanded(program, formats, step) for step in block.operations]


def _expanded(program: Program, formats: Mapping[str, Units], call: Operation) -> Operation:
    """The call to the signature for its format. It stays as it is if that is not known, or does not fit."""
    if type(call) is not Call or type(call.callee) is not FunctionAddress:
        return call
    base = program.spec(call.callee.name)
    if base is None or base.format is None or base.format[1] >= len(call.arguments):
        return call
    units, literal = formats[base.format[0]], call.arguments[base.format[1]].value
    read = _read(literal.text, units) if type(literal) is Text and literal.text is not None else None
    if read is None:
        return call
    name = f'{call.callee.name}@"{"".join(read)}"'
    signature = program.specs.signatures.get(name) or _joined(base, [units[each] for each in read])
    if len(signature.parameters) != len(call.arguments):
        return call
    if name not in program.specs.signatures:
        program.add_drafts({name: signature}, {})
        declared = program.declarations.get(call.callee.name)
        fixed = declared.parameters if declared else ()
        rest = (argument.type for argument in call.arguments[len(fixed) :])
        program.declarations[name] = Declaration(name, (*fixed, *rest), call.returns)
    return replace(call, callee=FunctionAddress(name))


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
        parameters = (replace(each, name="") for each in unit.parameters)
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
