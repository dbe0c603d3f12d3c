"""Which functions may take an object out of the member that holds it, judged by their code alone.

A life skips the real callers of the functions that it calls. That is fair only if those callers leave the member alone.
"""

from collections.abc import Iterator
from enum import Enum, auto

from ownership.findings.claims import Claim
from ownership.ir.units import Duty, Function
from ownership.witness import limits, scenarios
from ownership.witness.scenarios import Scenario
from ownership.witness.takes import Position, Slot, Takers
from ownership.witness.world import ReplayWorld


class Side(Enum):
    """The code before a call, or after it. A life skips what follows the filler's call and precedes the root's."""

    BEFORE = auto()
    AFTER = auto()


class Custody:
    """Who takes from one slot. The `exempt` functions do not count, since the replay runs them."""

    def __init__(self, world: ReplayWorld, slot: Slot, exempt: frozenset[str]) -> None:
        self._world, self._takers = world, Takers(world, slot, exempt)

    def is_left_alone(self, name: str, side: Side, level: int = 1) -> bool:
        """Whether a function may be called by code that takes nothing from the place, on one side of the call.

        A caller that makes the holder shows only that the function may be given a new one. Where the function ends the
        holder, that may be a half-made one, so such a caller counts only if there is no other.
        """
        world, function = self._world, self._world.body(name)
        callers = world.callers[name]
        if function is None or level > limits.LEVELS:
            return function is not None
        if not callers:
            return scenarios.is_open(world, name) or not world.program.is_private(name)
        if side is Side.BEFORE:
            others = [caller for caller in callers if not self._makes_argument(caller, function)]
            callers = others if others or not self._may_end_argument(function) else callers
        return any(
            self._spares(caller, name, side is Side.BEFORE, level) and self.is_left_alone(caller, side, level + 1)
            for caller in callers[: limits.CALLERS]
        )

    def may_be_full(self, name: str, is_expected: bool) -> bool:
        """Whether a function may be called while the slot holds an object that its caller will not see to.

        If its own code shows that one `is_expected`, it may, unless only the callers that are seen can call it.
        """
        world = self._world
        takes = map(self._takers.of, world.callers[name])
        is_saved = any(each.steps if self._takers.slot.is_elements else each.direct for each in takes)
        is_open = is_expected and not is_saved and not world.program.is_private(name)
        return is_open or self.is_left_alone(name, Side.BEFORE)

    def delegates(self, function: Function) -> bool:
        """Whether a function calls one that may take from the place."""
        takes = self._takers.of(function.name)
        return bool(takes.steps) and not takes.direct

    def _may_end_argument(self, function: Function) -> bool:
        return function.duty is Duty.DESTROY or (bool(function.parameters) and self._world.releases(function.name, 0))

    def _makes_argument(self, caller: str, function: Function) -> bool:
        records = (held.target.record for held in function.parameter_types[:1] if held.target)
        return any(caller in self._world.constructors[record] for record in records)

    def _spares(self, name: str, callee: str, is_before: bool, level: int) -> bool:
        """Whether a caller takes nothing on one side of its call: on any path, or on one if it is many levels up."""
        world, takes = self._world, self._takers.of(name)
        if not takes.steps or not (function := world.body(name)):
            return True
        if not is_before and any(any(_calls_to(world, function, root)) for root in self._takers.exempt - {callee}):
            # It makes the life's other call too, and so before any destructor.
            takes = takes._replace(steps=tuple(step for step in takes.steps if not _destroys(world, function, step)))
        flow = world.flow(function)
        if takes.direct and level == 1:  # it may save the pointer on one side, and release it on the other
            return False
        edges = flow.predecessors if is_before else flow.successors
        for number, position in _calls_to(world, function, callee):
            beside = (other for block, other in takes.steps if block == number)
            if any(other < position if is_before else other > position for other in beside):
                continue
            barred, reached = {block for block, _ in takes.steps if block != number}, [number]
            # A loop that takes is not avoided by going round it no times.
            barred |= {head for block in barred for head in flow.loops_of[block] if head not in flow.loops_of[number]}
            for block in reached:  # it grows
                reached += [each for each in edges[block] if each not in reached and block not in barred]
            ends = {block for block in reached if not edges[block]} - barred - flow.dead_ends
            if barred.isdisjoint(reached) or (level > limits.STRICT_LEVELS and ends):
                return True
        return False


def may_skip_callers(world: ReplayWorld, claim: Claim, scenario: Scenario) -> bool:
    """Whether a life may call a scenario's root directly, since some real caller leaves the claim's member alone."""
    if not claim.is_leak or claim.field is None:
        return True
    custody = Custody(world, Slot(claim.field, claim.is_about_elements), frozenset(scenario.chain))
    return custody.is_left_alone(scenario.root.name, Side.BEFORE)


def _destroys(world: ReplayWorld, function: Function, position: Position) -> bool:
    names = world.callees(function, function.blocks[position[0]].operations[position[1]])
    return any((body := world.body(name)) and body.duty in (Duty.DESTROY, Duty.DELETE) for name in names)


def _calls_to(world: ReplayWorld, function: Function, callee: str) -> Iterator[Position]:
    for number, block in enumerate(function.blocks):
        for position, step in enumerate(block.operations):
            if callee in world.callees(function, step):
                yield number, position
