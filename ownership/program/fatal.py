"""End the path at a call whose constant arguments keep it from returning, as in `report(FATAL, "no input")`.

A signature cannot say this of a large or recursive callee, and the replay passes over one. Each analysis then sees the
call as it sees `exit`.
"""

from collections import Counter
from collections.abc import Iterable, Mapping

from ownership.ir.operations import (
    COMPARISONS,
    Assign,
    Branch,
    Call,
    Compute,
    FunctionAddress,
    Jump,
    Operand,
    Operation,
    Return,
    Terminator,
    Timing,
    result_of,
    successors_of,
)
from ownership.ir.simplify import simplify
from ownership.ir.units import Function
from ownership.program.link import Program

_DEEPEST = 6  # calls. Any further callee is taken to return.

_Arguments = tuple[int | None, ...]  # None for one that is not constant
_Constants = Mapping[Operand, int]


def end_fatal_calls(program: Program) -> None:
    search = _Search(program)
    fatal = [
        (function, block, position)
        for function in program.functions.values()
        for block in function.blocks
        for position, step in enumerate(block.operations)
        if type(step) is Call and search.is_fatal(step)
    ]
    for _, block, position in reversed(fatal):
        block.terminator = Jump(block.operations[position].at, ())
        del block.operations[position + 1 :]
    for function in {function.name: function for function, _, _ in fatal}.values():
        function.blocks = simplify(function.blocks)


class _Search:
    """Looks for a path to a return, taking only one side of each branch that constants decide."""

    def __init__(self, program: Program) -> None:
        self._program = program
        self._answers: dict[tuple[str, _Arguments, int], bool] = {}
        self._assigned: dict[str, Counter[str | None]] = {}

    def is_fatal(self, call: Call) -> bool:
        """Whether a call cannot return, although its callee could with other arguments."""
        if not any(type(argument.value) is int for argument in call.arguments) or self._returns(call, {}, 0):
            return False
        assert isinstance(call.callee, FunctionAddress)
        return self._may_return(call.callee.name, (), 0)

    def _returns(self, call: Call, constants: _Constants, depth: int) -> bool:
        if type(call.callee) is not FunctionAddress or call.timing is not Timing.NOW:
            return True
        arguments = tuple(_value(argument.value, constants) for argument in call.arguments)
        return self._may_return(call.callee.name, arguments, depth)

    def _may_return(self, name: str, arguments: _Arguments, depth: int) -> bool:
        """An exception counts as a return."""
        if spec := self._program.spec(name):
            return bool(spec.outcomes)
        if depth > _DEEPEST or not (function := self._program.functions.get(name)):
            return True
        key = name, arguments, depth
        if key not in self._answers:
            self._answers[key] = self._reaches_return(function, arguments, depth)
        return self._answers[key]

    def _reaches_return(self, function: Function, arguments: _Arguments, depth: int) -> bool:
        if function.name not in self._assigned:
            steps = (step for block in function.blocks for step in block.operations)
            self._assigned[function.name] = Counter([*function.parameters, *map(result_of, steps)])
        assigned = self._assigned[function.name]  # only a register that is assigned once is constant
        given = zip(function.parameters, arguments, strict=False)
        constants: dict[Operand, int] = {name: n for name, n in given if n is not None and assigned[name] == 1}
        pending, seen = [0], {0}
        while pending:
            block = function.blocks[pending.pop()]
            for step in block.operations:
                if type(step) is Call and not self._returns(step, constants, depth + 1):
                    break
                if (
                    (result := result_of(step))
                    and assigned[result] == 1
                    and (n := _folded(step, constants)) is not None
                ):
                    constants[result] = n
            else:
                if type(block.terminator) is Return:
                    return True
                pending += (targets := [each for each in _targets(block.terminator, constants) if each not in seen])
                seen.update(targets)
        return False


def _value(operand: Operand, constants: _Constants) -> int | None:
    """Negative numbers are left out, since a conversion or an unsigned comparison may change them."""
    number = operand if type(operand) is int else constants.get(operand)
    return number if number is not None and number >= 0 else None


def _folded(step: Operation, constants: _Constants) -> int | None:
    """The constant that a copy or a mask gives."""
    if type(step) is Assign and (number := _value(step.source, constants)) is not None:
        return number if step.fits is None or number <= step.fits[1] else None
    if type(step) is Compute and step.operator == "&":
        left, right = (_value(operand, constants) for operand in step.operands)
        return None if left is None or right is None else left & right
    return None


def _targets(end: Terminator, constants: _Constants) -> Iterable[int]:
    if type(end) is Branch:
        left, right = _value(end.left, constants), _value(end.right, constants)
        if left is not None and right is not None:
            return [end.then if COMPARISONS[end.comparison](left, right) else end.otherwise]
    return successors_of(end)
