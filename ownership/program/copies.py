"""A call like `memcpy(slot, &p, sizeof p)`, which moves one pointer as bytes, becomes a load and a store."""

from collections.abc import Iterator

from ownership.ir.operations import Assign, Call, FunctionAddress, Load, Local, Operation, Store
from ownership.ir.types import TypeKind
from ownership.program.link import Program
from ownership.spec.vocabulary import Overwrite, Path

_COPY = Overwrite(Path(0), Path(1))


def expand_pointer_copies(program: Program) -> None:
    for function in program.functions.values():
        if any(_copies_pointer(program, call) for call in function.every(Call)):
            for block in function.blocks:
                block.operations = [step for operation in block.operations for step in _expanded(program, operation)]


def _copies_pointer(program: Program, call: Call) -> bool:
    """Whether a call copies a whole variable that is a pointer to or from memory of no type."""
    if len(call.arguments) != 3 or type(call.callee) is not FunctionAddress:
        return False
    *ends, size = call.arguments
    if not any(
        type(variable.value) is Local
        and variable.unit == size.value
        and (variable.type.target and variable.type.target.is_data_pointer)
        and (slot.type.target and slot.type.target.kind is TypeKind.VOID)
        for variable, slot in (ends, ends[::-1])
    ):
        return False
    spec = program.spec(call.callee.name)
    return spec is not None and all(_COPY in outcome.effects for outcome in spec.outcomes)


def _expanded(program: Program, step: Operation) -> Iterator[Operation]:
    if type(step) is not Call or not _copies_pointer(program, step):
        yield step
        return
    target, source, _ = (argument.value for argument in step.arguments)
    yield Load(step.at, "%copied", source, pointer=True)
    yield Store(step.at, target, "%copied", pointer=True)
    yield from [Assign(step.at, step.result, target)] if step.result else ()
