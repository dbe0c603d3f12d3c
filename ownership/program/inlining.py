"""Put small functions in the place of their calls, where a signature would lose what they say.

An accessor, a test or a count moves no ownership, but its caller's next branch may depend on just what it did. So may
a destructor that asks a flag, where the object is a local variable whose flags are known. And a helper that counts
a number up or down does not know whose references it counts.
"""

from itertools import count
from typing import Any

from msgspec.structs import asdict, replace

from ownership.ir.operations import (
    Argument,
    Assign,
    Branch,
    Call,
    Change,
    Compute,
    Copy,
    End,
    FunctionAddress,
    Items,
    Jump,
    Load,
    Local,
    Method,
    Operation,
    Return,
    Store,
    Terminator,
    Timing,
    operands_of,
    successors_of,
)
from ownership.ir.simplify import simplify
from ownership.ir.types import Location, TypeKind
from ownership.ir.units import RESULT, Block, Duty, Function
from ownership.program.link import Program

_LARGEST = 24  # operations
_OPERANDS = (
    "result",
    "source",
    "base",
    "index",
    "address",
    "target",
    "callee",
    "into",
    "items",
    "left",
    "right",
    "value",
    "raised",
)


def inline_helpers(program: Program) -> None:
    inliner = _Inliner(program)
    for _ in range(3):  # one may use another
        before = program.inlined.total()
        for function in program.functions.values():
            inliner.expand(function)
        if program.inlined.total() == before:
            break


def _operations(function: Function) -> list[Operation]:
    """Leaving out what leads straight to a failed assertion."""
    return [each for block in function.blocks if not _is_dead_end(block) for each in block.operations]


def _is_dead_end(block: Block) -> bool:
    return isinstance(block.terminator, Jump) and not block.terminator.targets


def _is_small(function: Function) -> bool:
    """Blocks are in reverse postorder, so only a loop jumps back."""
    loops = any(
        target <= number for number, block in enumerate(function.blocks) for target in successors_of(block.terminator)
    )
    raises = any(isinstance(block.terminator, Return) and block.terminator.raises for block in function.blocks)
    return not (loops or raises or function.variadic) and len(_operations(function)) <= _LARGEST


def _moves_nothing(operation: Operation) -> bool:
    if isinstance(operation, Items):
        return operation.change in (Change.FIND, Change.WITHIN)
    return not (isinstance(operation, (Call, Copy)) or (isinstance(operation, Store) and operation.pointer))


def _asks_a_flag(function: Function) -> bool:
    flags = {each.result for each in _operations(function) if isinstance(each, Load) and not each.pointer}
    return any(isinstance(block.terminator, Branch) and block.terminator.left in flags for block in function.blocks)


def _counts(function: Function) -> bool:
    operations = _operations(function) if len(function.blocks) <= _LARGEST else []
    loaded = {each.result for each in operations if isinstance(each, Load)}
    steps = (each for each in operations if isinstance(each, Compute) and each.operator in ("+", "-"))
    sums = {each.result for each in steps if each.operands[0] in loaded}
    return any(isinstance(each, Store) and each.source in sums for each in operations)


class _Inliner:
    def __init__(self, program: Program) -> None:
        self._program = program
        self._copies = count(1)
        self._slight: dict[str, bool] = {}

    def _callee(self, caller: Function, call: Call) -> Function | None:
        if not isinstance(call.callee, (FunctionAddress, Method)) or call.raised or call.timing is not Timing.NOW:
            return None
        names = self._program.hierarchy.targets(call.callee) if isinstance(call.callee, Method) else [call.callee.name]
        callee = self._program.functions.get(names[0]) if len(names) == 1 else None
        if (
            callee is None
            or callee is caller
            or self._program.spec(callee.name)
            or self._program.states_ownership(callee.name)
            or len(call.arguments) != len(callee.parameters)
        ):
            return None
        if callee.duty is Duty.DESTROY and isinstance(call.arguments[0].value, Local):
            return callee if _is_small(callee) and _asks_a_flag(callee) else None
        if not self._is_slight(callee):
            return None
        wanted = callee.duty in (Duty.KEEP, Duty.ASSIST) or (self._passes_a_number(call) and _counts(callee))
        return callee if wanted else None

    def _is_slight(self, function: Function) -> bool:
        if function.name not in self._slight:
            self._slight[function.name] = all(map(_moves_nothing, _operations(function))) and _is_small(function)
        return self._slight[function.name]

    def _passes_a_number(self, call: Call) -> bool:
        """By its address, which may be within an object."""
        targets = (each.type.target for each in call.arguments if not isinstance(each.value, Local))
        is_wrapper = self._program.layout.wraps_a_number
        return any(each.kind is TypeKind.NUMBER or is_wrapper(each.record) for each in targets if each)

    def expand(self, function: Function) -> None:
        blocks, changed = function.blocks, False
        for block in list(blocks):
            operations, block.operations = block.operations, []
            for operation in operations:
                if type(operation) is Call and (callee := self._callee(function, operation)):
                    block, changed = self._splice(function, block, operation, callee), True
                    self._program.inlined[callee.name] += 1
                else:
                    block.operations.append(operation)
        if changed:
            function.blocks = simplify(blocks)
            self._slight.pop(function.name, None)

    def _splice(self, caller: Function, block: Block, call: Call, callee: Function) -> Block:
        """Gives the block in which the caller goes on."""
        blocks, at = caller.blocks, call.at
        renaming = _Renaming(f"%{next(self._copies)}.", at)
        start, after = len(blocks), len(blocks) + len(callee.blocks)
        rest, block.terminator = block.terminator, Jump(at, (start,))
        bound = [
            *zip(callee.parameters, (argument.value for argument in call.arguments), strict=True),
            (RESULT, call.into),
        ]
        block.operations += (Assign(at, renaming.name(name), value) for name, value in bound if value is not None)
        operands = (operand for each in _operations(callee) for operand in operands_of(each))
        in_memory = {each.name: callee.variables[each.name] for each in operands if isinstance(each, Local)}
        caller.variables |= {renaming.name(name): held for name, held in in_memory.items()}
        for inner in callee.blocks:
            operations = [] if _is_dead_end(inner) else [renaming.of(each) for each in inner.operations]
            last = renaming.of(inner.terminator)
            if isinstance(last, Return):
                operations += [End(at, tuple(map(renaming.name, in_memory)))] if in_memory else []
                operations += [Assign(at, call.result, 0 if last.value is None else last.value)] if call.result else []
            blocks.append(Block(operations, Jump(at, (after,)) if isinstance(last, Return) else _shifted(last, start)))
        blocks.append(Block([], rest))
        return blocks[-1]


def _shifted(terminator: Terminator, by: int) -> Terminator:
    if isinstance(terminator, Branch):
        return replace(terminator, then=terminator.then + by, otherwise=terminator.otherwise + by)
    return Jump(terminator.at, tuple(target + by for target in successors_of(terminator)))


class _Renaming:
    """One copy of a function's steps. Its variables become temporaries, and all of it happens at the call."""

    def __init__(self, prefix: str, at: Location) -> None:
        self._prefix = prefix
        self._at = at

    def name(self, name: str) -> str:
        return self._prefix + name

    def of(self, step: Any) -> Any:
        fields = asdict(step)
        changes = {key: self._operand(fields[key]) for key in _OPERANDS if key in fields}
        changes |= {
            key: tuple(map(self._operand, fields[key])) for key in ("operands", "names", "arguments") if key in fields
        }
        return replace(step, at=self._at, **changes)

    def _operand(self, operand: Any) -> Any:
        if isinstance(operand, Argument):
            return Argument(self._operand(operand.value), operand.type)
        if isinstance(operand, Local):
            return Local(self.name(operand.name))
        return self.name(operand) if isinstance(operand, str) else operand
