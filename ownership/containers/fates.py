"""What a function outside the container may do with a pointer. Paths are not told apart: that is inference's job."""

from enum import IntEnum
from typing import NamedTuple

from ownership.containers.source import Source, operations
from ownership.ir.operations import Assign, Call, Compute, Local, Member, Offset, Operand, Return, Store
from ownership.ir.units import Function
from ownership.spec.vocabulary import RESULT, Effect, Escape, Give, New, Path, Set, Signature, Take

_DEEPEST = 6  # calls


class Use(IntEnum):
    BORROWS = 0
    KEEPS = 1
    RETAINS = 2  # it adds a reference
    RELEASES = 3


class Fate(NamedTuple):
    use: Use
    family: str = ""  # if it is released as a plain block


BORROWED, KEPT = Fate(Use.BORROWS), Fate(Use.KEEPS)


def effects_of(signature: Signature) -> list[Effect]:
    return [effect for outcome in signature.outcomes for effect in outcome.effects]


class Fates:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._fates: dict[tuple[str, int], Fate] = {}
        self._allocators: dict[str, bool] = {}

    def of(self, name: str, position: int, depth: int = 0) -> Fate:
        if (name, position) not in self._fates:
            self._fates[name, position] = BORROWED  # what a recursive call sees
            self._fates[name, position] = self._find(name, position, depth)
        return self._fates[name, position]

    def allocates(self, name: str, depth: int = 0) -> bool:
        """Whether a function may return a new object."""
        if name not in self._allocators:
            self._allocators[name] = False
            self._allocators[name] = self._returns_new(name, depth)
        return self._allocators[name]

    def handed_back(self, name: str) -> int | None:
        """The parameter that a function always returns, as a checked cast or a test for null does."""
        if spec := self._source.program.spec(name):
            results = [each.source for each in effects_of(spec) if isinstance(each, Set) and each.target == RESULT]
            return (
                results[0].root if len(results) == 1 and isinstance(results[0], Path) and not results[0].steps else None
            )
        function = self._source.functions.get(name)
        if function is None or any(
            isinstance(each, Assign) and each.result in function.parameters for each in operations(function)
        ):
            return None
        returned = {block.terminator.value for block in function.blocks if isinstance(block.terminator, Return)}
        return next((position for position, each in enumerate(function.parameters) if returned == {each}), None)

    def _find(self, name: str, position: int, depth: int) -> Fate:
        if spec := self._source.program.spec(name):
            return _specified(spec, Path(position))
        function = self._source.functions.get(name)
        if function is None or depth > _DEEPEST:
            return KEPT
        if position >= len(function.parameters):
            return BORROWED
        copies = _copies(function, function.parameters[position])
        fates = [BORROWED]
        for operation in operations(function):
            if isinstance(operation, Store) and operation.source in copies and not isinstance(operation.address, Local):
                fates.append(KEPT)
            elif isinstance(operation, Call):
                places = [place for place, argument in enumerate(operation.arguments) if argument.value in copies]
                callees = self._source.callees(function, operation) if places else ()
                fates += [self.of(callee, place, depth + 1) for callee in callees for place in places]
        # A function that looks inside what it frees is a destructor, and no plain release.
        members = {each.result for each in operations(function) if isinstance(each, Member) and each.base in copies}
        fates += [Fate(Use.RETAINS)] if _counts_up(function, members) else []
        return max(fates)._replace(family="") if members else max(fates)

    def _returns_new(self, name: str, depth: int) -> bool:
        if spec := self._source.program.spec(name):
            results = (each.source for each in effects_of(spec) if isinstance(each, Set) and each.target == RESULT)
            return any(isinstance(each, New) and each.share is True for each in results)
        function = self._source.functions.get(name)
        if function is None or depth > _DEEPEST:
            return False
        returned = {block.terminator.value for block in function.blocks if isinstance(block.terminator, Return)}
        return any(
            self.allocates(callee, depth + 1)
            for call in operations(function)
            if isinstance(call, Call) and call.result and call.returns.is_data_pointer
            if not returned.isdisjoint(_copies(function, call.result))
            for callee in self._source.callees(function, call)
        )


def _specified(spec: Signature, path: Path) -> Fate:
    fates = [BORROWED]
    for effect in effects_of(spec):
        if isinstance(effect, Take) and effect.path == path and effect.share is True:
            fates.append(Fate(Use.RELEASES, (effect.family or "") if effect.shallow else ""))
        elif isinstance(effect, Give) and effect.path == path:
            fates.append(Fate(Use.RETAINS))
        elif isinstance(effect, (Take, Escape)) and effect.path == path:
            fates.append(KEPT)
    return max(fates)


def _counts_up(function: Function, members: set[str]) -> bool:
    """Whether all that a function writes is one more in one of these members."""
    raised = {
        each.result
        for each in operations(function)
        if isinstance(each, Compute) and (each.operator, *each.operands[1:]) == ("+", 1)
    }
    stores = [each for each in operations(function) if isinstance(each, Store)]
    return len(stores) == 1 and stores[0].address in members and stores[0].source in raised


def _copies(function: Function, register: str) -> set[Operand | None]:
    """The registers that may point into the same block as this one."""
    copies: set[Operand | None] = {register}
    size = 0
    while size < len(copies):
        size = len(copies)
        for operation in operations(function):
            if isinstance(operation, (Assign, Offset)) and (
                (operation.source if isinstance(operation, Assign) else operation.base) in copies
            ):
                copies.add(operation.result)
    return copies
