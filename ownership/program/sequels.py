"""What a spec says of a call that asks how the one before it ended, as for a library's pending error.

The spec `name@after` has one more parameter, for the result of the previous call. It applies in the place of `name`
where that result is a pointer, and only one path leads from the one call to the other.
"""

from msgspec.structs import replace

from ownership.ir.operations import Argument, Call, FunctionAddress, successors_of
from ownership.ir.units import Function
from ownership.program.link import Program
from ownership.spec.vocabulary import AFTER


def link_sequels(program: Program) -> None:
    names = (name for name in program.specs.signatures if name.endswith(AFTER))
    sequels = {FunctionAddress(name.removesuffix(AFTER)): FunctionAddress(name) for name in names}
    for function in program.functions.values() if sequels else ():
        for number, block in enumerate(function.blocks):
            for position, step in enumerate(block.operations):
                if type(step) is Call and type(step.callee) is FunctionAddress and step.callee in sequels:
                    previous = _call_before(function, number, position)
                    if previous and previous.result and previous.returns.is_data_pointer:
                        arguments = (*step.arguments, Argument(previous.result, previous.returns))
                        block.operations[position] = replace(step, callee=sequels[step.callee], arguments=arguments)


def _call_before(function: Function, number: int, position: int | None) -> Call | None:
    """The last call before a position in a block, if that is the same on every path and no paths meet after it."""
    while not (calls := [step for step in function.blocks[number].operations[:position] if type(step) is Call]):
        sources = [source for source, block in enumerate(function.blocks) if number in successors_of(block.terminator)]
        if len(sources) != 1:
            return None
        number, position = sources[0], None
    return calls[-1]
