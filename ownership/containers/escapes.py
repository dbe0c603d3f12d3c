"""A path-insensitive escape analysis: what a function outside the container may do with a pointer argument."""

from enum import IntEnum
from typing import NamedTuple

from ownership.containers import limits
from ownership.containers.code_index import CodeIndex, operations
from ownership.ir.operations import Assign, Call, Compute, Local, Member, Offset, Operand, Return, Store
from ownership.ir.units import Function
from ownership.spec.vocabulary import RESULT, Effect, Escape, Give, New, Path, Set, Signature, Take


class PointerUse(IntEnum):
    """The uses of a pointer, in rising order of strength."""

    BORROWS = 0
    KEEPS = 1
    RETAINS = 2  # it adds a reference
    RELEASES = 3


class EscapeSummary(NamedTuple):
    """The strongest use that a function may make of one argument."""

    use: PointerUse
    family: str = ""  # the allocator family, if the argument is freed as a plain block and not by a destructor


BORROWED, KEPT = EscapeSummary(PointerUse.BORROWS), EscapeSummary(PointerUse.KEEPS)


def effects_of(signature: Signature) -> list[Effect]:
    return [effect for outcome in signature.outcomes for effect in outcome.effects]


def _specified_results(spec: Signature) -> list[object]:
    return [effect.source for effect in effects_of(spec) if isinstance(effect, Set) and effect.target == RESULT]


def _returned_operands(function: Function) -> set[Operand | None]:
    return {block.terminator.value for block in function.blocks if isinstance(block.terminator, Return)}


class EscapeAnalysis:
    def __init__(self, code: CodeIndex) -> None:
        self._code = code
        self._summaries: dict[tuple[str, int], EscapeSummary] = {}
        self._allocators: dict[str, bool] = {}

    def summary(self, name: str, position: int, depth: int = 0) -> EscapeSummary:
        """What the function `name` may do with its argument at `position`. An unknown function keeps it."""
        if (name, position) not in self._summaries:
            self._summaries[name, position] = BORROWED  # what a recursive call sees
            self._summaries[name, position] = self._summarise(name, position, depth)
        return self._summaries[name, position]

    def allocates(self, name: str, depth: int = 0) -> bool:
        """Whether a function may return a new object."""
        if name not in self._allocators:
            self._allocators[name] = False
            self._allocators[name] = self._returns_new(name, depth)
        return self._allocators[name]

    def returned_parameter(self, name: str) -> int | None:
        """The parameter that a function always returns, as a checked cast or a test for null does."""
        if spec := self._code.program.spec(name):
            only = results[0] if len(results := _specified_results(spec)) == 1 else None
            return only.root if isinstance(only, Path) and not only.steps else None
        function = self._code.functions.get(name)
        if function is None or any(assign.result in function.parameters for assign in function.every(Assign)):
            return None
        returned = _returned_operands(function)
        return next((position for position, register in enumerate(function.parameters) if returned == {register}), None)

    def _summarise(self, name: str, position: int, depth: int) -> EscapeSummary:
        if spec := self._code.program.spec(name):
            return summary_from_spec(spec, Path(position))
        function = self._code.functions.get(name)
        if function is None or depth > limits.ESCAPE_CALL_DEPTH:
            return KEPT
        if position >= len(function.parameters):
            return BORROWED
        aliases = _aliases(function, function.parameters[position])
        summaries = [BORROWED]
        for operation in operations(function):
            if isinstance(operation, Store) and operation.source in aliases:
                summaries.append(BORROWED if isinstance(operation.address, Local) else KEPT)
            elif isinstance(operation, Call):
                indices = [index for index, argument in enumerate(operation.arguments) if argument.value in aliases]
                callees = self._code.callees(function, operation) if indices else ()
                summaries += [self.summary(callee, index, depth + 1) for callee in callees for index in indices]
        members = {member.result for member in function.every(Member) if member.base in aliases}
        summaries += [EscapeSummary(PointerUse.RETAINS)] if _only_increments(function, members) else []
        # A function that looks inside what it frees is a destructor, and no plain release.
        return max(summaries)._replace(family="") if members else max(summaries)

    def _returns_new(self, name: str, depth: int) -> bool:
        if spec := self._code.program.spec(name):
            return any(isinstance(result, New) and result.share is True for result in _specified_results(spec))
        function = self._code.functions.get(name)
        if function is None or depth > limits.ESCAPE_CALL_DEPTH:
            return False
        returned = _returned_operands(function)
        return any(
            self.allocates(callee, depth + 1)
            for call in function.every(Call)
            if call.result and call.returns.is_data_pointer
            if not returned.isdisjoint(_aliases(function, call.result))
            for callee in self._code.callees(function, call)
        )


def summary_from_spec(spec: Signature, path: Path) -> EscapeSummary:
    summaries = [BORROWED]
    for effect in effects_of(spec):
        if isinstance(effect, Take) and effect.path == path and effect.share is True:
            summaries.append(EscapeSummary(PointerUse.RELEASES, (effect.family or "") if effect.shallow else ""))
        elif isinstance(effect, Give) and effect.path == path:
            summaries.append(EscapeSummary(PointerUse.RETAINS))
        elif isinstance(effect, (Take, Escape)) and effect.path == path:
            summaries.append(KEPT)
    return max(summaries)


def _only_increments(function: Function, members: set[str]) -> bool:
    """Whether a function's only store adds one to one of these members, as in `object->refs++`."""
    incremented = {step.result for step in function.every(Compute) if (step.operator, *step.operands[1:]) == ("+", 1)}
    stores = function.every(Store)
    return len(stores) == 1 and stores[0].address in members and stores[0].source in incremented


def _aliases(function: Function, register: str) -> set[Operand | None]:
    """The registers that may point into the same block as `register`, including itself."""
    moves = [(assign.source, assign.result) for assign in function.every(Assign)]
    moves += [(offset.base, offset.result) for offset in function.every(Offset)]
    aliases: set[Operand | None] = {register}
    while more := {result for source, result in moves if source in aliases} - aliases:
        aliases |= more
    return aliases
