"""Which functions may take an object out of the member that holds it, judged by their code alone.

A life skips the real callers of the functions that it calls. That is fair only if those callers leave the member alone.
"""

from enum import Enum, auto

from ownership.ir.operations import Assign, Call, Copy, Global, Items, Load, Member, Offset, Operand, Return, Store
from ownership.ir.types import Field
from ownership.ir.units import Function
from ownership.witness import limits, scenarios
from ownership.witness.world import RELEASES, ReplayWorld

Place = Field | Global


class Use(Enum):
    """The most that a function does with a pointer that it loads from a place."""

    LOOKS = auto()
    RETURNS = auto()
    TAKES = auto()  # it releases the pointer, or stores it elsewhere


class Custody:
    """Answers for one place. The `exempt` functions are those whose effect on it the replay sees for itself."""

    def __init__(self, world: ReplayWorld, place: Place, exempt: frozenset[str]) -> None:
        self._world, self._place, self._exempt = world, place, exempt
        self._uses: dict[str, Use] = {}

    def is_left_alone(self, name: str, is_before: bool, level: int = 1) -> bool:
        """Whether a function may be called by code that takes nothing from the place before the call, or else after."""
        callers = self._world.callers[name]
        if not callers or level > limits.LEVELS:
            return bool(callers) or scenarios.is_open(self._world, name)
        return any(
            self._spares(caller, name, is_before, level) and self.is_left_alone(caller, is_before, level + 1)
            for caller in callers[: limits.CALLERS]
        )

    def _spares(self, name: str, callee: str, is_before: bool, level: int) -> bool:
        """Whether a caller takes nothing on one side of its call. One further up need only have such a path."""
        world = self._world
        if name in self._exempt or not world.mentions(name, self._place) or not (function := world.body(name)):
            return True
        flow, (taking, _) = world.flow(function), self._takes_in(function)
        edges = flow.predecessors if is_before else flow.successors
        for number, block in enumerate(function.blocks):
            for position, step in enumerate(block.operations):
                if type(step) is Call and callee in world.calls.targets.of(function, step.callee, len(step.arguments)):
                    if any(
                        n == number and (other < position if is_before else other > position) for n, other in taking
                    ):
                        continue
                    barred = {n for n, _ in taking if n != number}
                    reached = [number]
                    for each in reached:  # it grows
                        reached += [n for n in edges[each] if n not in reached and each not in barred]
                    ends = [n for n in reached if not edges[n] and n not in barred and n not in flow.dead_ends]
                    if barred.isdisjoint(reached) or (level > 1 and ends):
                        return True
        return False

    def _use_in(self, name: str) -> Use:
        if name not in self._uses:
            if name in self._exempt or not self._world.mentions(name, self._place):
                return Use.LOOKS
            if len(self._uses) > limits.USERS:
                return Use.TAKES
            self._uses[name] = Use.LOOKS  # for a recursive call
            body = self._world.body(name)
            taking, is_returned = self._takes_in(body) if body else ([], False)
            self._uses[name] = Use.TAKES if taking else Use.RETURNS if is_returned else Use.LOOKS
        return self._uses[name]

    def _takes_in(self, function: Function) -> tuple[list[tuple[int, int]], bool]:
        """The steps that may take from the place, by block and position, and whether the function returns its content.

        The place's address, and what is loaded from it, are followed through the function's registers.
        """
        taking = []
        world, layout, place = self._world, self._world.program.layout, self._place
        addresses, values = set[Operand | None]([place] if type(place) is Global else []), set[Operand | None]()
        for number in world.flow(function).order:
            for position, step in enumerate(function.blocks[number].operations):
                if type(step) is Member:
                    is_element = step.base in values and (layout.role(step.field) or layout.is_modelled(step.field))
                    if step.field == place or step.base in addresses or is_element:
                        addresses.add(step.result)
                elif type(step) is Offset and (step.base in addresses or step.base in values):
                    addresses.add(step.result)
                elif type(step) is Load and step.pointer and (step.address in addresses):
                    values.add(step.result)
                elif type(step) is Assign:
                    for registers in (addresses, values):
                        registers.update([step.result] if step.source in registers else [])
                elif type(step) is Items and step.items in addresses:
                    addresses.update(filter(None, [step.result]))
                elif type(step) is Call:
                    use = self._use_at(function, step, addresses, values)
                    if use is Use.TAKES:
                        taking.append((number, position))
                    if use is Use.RETURNS and step.result:
                        values.add(step.result)
                        addresses.add(step.result)  # it may be a reference to the place
                elif (type(step) is Store and step.source in values) or (
                    type(step) is Copy and step.source is not None and place in layout.last_fields(step.type.record)
                ):
                    taking.append((number, position))
        results = {end.value for block in function.blocks if type(end := block.terminator) is Return}
        return taking, not results.isdisjoint(addresses | values)

    def _use_at(
        self, function: Function, call: Call, addresses: set[Operand | None], values: set[Operand | None]
    ) -> Use:
        world, use = self._world, Use.LOOKS
        for name in world.calls.targets.of(function, call.callee, len(call.arguments)):
            if name in self._exempt:
                continue
            for position, argument in enumerate(call.arguments):
                if argument.value in values and world.may_take(name, position):
                    return Use.TAKES
                if argument.value in addresses:
                    if world.effects[name] & RELEASES:
                        return Use.TAKES
                    use = Use.RETURNS if call.returns.target else use
            if (inner := self._use_in(name)) is Use.TAKES:
                return inner
            use = inner if inner is Use.RETURNS else use
        return use
