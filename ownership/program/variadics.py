"""What a spec says of variadic arguments, such as the `char **` that `%ms` fills.

The spec `name@each` takes the call's result, the number of variadic arguments before this one and in all, and the
argument. A call of it is added after each call of `name`, for each variadic argument that has the type of its
last parameter.
"""

from collections.abc import Iterator

from msgspec.structs import replace

from ownership.ir.operations import Argument, Call, FunctionAddress, Operation
from ownership.ir.types import Type, TypeKind, plain_name
from ownership.program.link import Program, is_like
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
    spec, each = program.spec(call.callee.name), program.specs.signatures.get(_callee(call) + EACH)
    rest = call.arguments[len(spec.parameters) :] if spec and each and each.parameters else ()
    fitting = [(n, given) for n, given in enumerate(rest) if each and is_like(each.parameters[-1].type, given.type)]
    result = call.result or "%count"
    yield replace(call, result=result) if fitting else call
    for earlier, given in fitting:
        arguments = (Argument(result, call.returns), Argument(earlier, _COUNT), Argument(len(rest), _COUNT), given)
        yield Call(call.at, None, FunctionAddress(_callee(call) + EACH), arguments, _VOID)
