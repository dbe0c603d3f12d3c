"""What a spec says of variadic arguments, such as the `char **` that `%ms` fills.

The spec `name@each` takes the call's result, the number of variadic arguments before this one and in all, and the
argument. A call of it is added after each call of `name`, for each variadic argument that has the type of its
last parameter. Of several such specs, the first that fits applies.
"""

from collections.abc import Iterator
from itertools import chain, count, takewhile

from msgspec.structs import replace

from ownership.ir.operations import Argument, Call, FunctionAddress, Operation
from ownership.ir.types import Type, TypeKind, plain_name
from ownership.program.link import Program, is_like
from ownership.spec.mentions import variables_in
from ownership.spec.vocabulary import EACH

_COUNT, _VOID = Type(TypeKind.NUMBER, "int"), Type(TypeKind.VOID, "void")


def expand_variadics(program: Program) -> None:
    names = {name.removesuffix(EACH) for name in program.specs.signatures if name.endswith(EACH)}
    for function in program.functions.values():
        if any(_callee(call) in names for call in function.every(Call)):
            for block in function.blocks:
                block.operations = [step for operation in block.operations for step in _expanded(program, operation)]


def _callee(call: Call) -> str:
    return plain_name(call.callee.name) if type(call.callee) is FunctionAddress else ""


def _expanded(program: Program, call: Operation) -> Iterator[Operation]:
    if type(call) is not Call or type(call.callee) is not FunctionAddress:
        yield call
        return
    spec = program.spec(call.callee.name)
    rest = call.arguments[len(spec.parameters) :] if spec else ()
    fitting = [(n, given, key) for n, given in enumerate(rest) if (key := _spec_for(program, call, given.type))]
    result = call.result or "%count"
    yield replace(call, result=result) if fitting else call
    for earlier, given, key in fitting:
        arguments = (Argument(result, call.returns), Argument(earlier, _COUNT), Argument(len(rest), _COUNT), given)
        yield Call(call.at, None, FunctionAddress(key), arguments, _VOID)


def _spec_for(program: Program, call: Call, given: Type) -> str | None:
    """The key of the spec for a variadic argument. The address of a pointer to a constant fits only `T *`."""
    signatures, name = program.specs.signatures, _callee(call) + EACH
    is_constant = bool(given.target and given.target.target and given.target.target.const)
    for key in takewhile(signatures.__contains__, chain([name], (f"{name}@{number}" for number in count(2)))):
        for last in signatures[key].parameters[-1:]:
            if is_like(last.type, given) and (variables_in(last.type) or not is_constant):
                return key
    return None
