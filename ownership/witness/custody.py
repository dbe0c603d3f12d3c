"""Which functions may take an object out of the member that holds it, judged by their code alone.

A life skips the real callers of the functions that it calls. That is fair only if those callers leave the member alone.
"""

from collections.abc import Iterator
from enum import Enum, auto
from typing import NamedTuple

from ownership.findings.claims import Claim
from ownership.ir.operations import Assign, Call, Copy, Global, Items, Load, Member, Offset, Operand, Return, Store
from ownership.ir.types import Field
from ownership.ir.units import Duty, Function
from ownership.witness import limits, scenarios
from ownership.witness.scenarios import Scenario
from ownership.witness.world import RELEASES, ReplayWorld, stored_results

Place = Field | Global
Position = tuple[int, int]
"""A block's number, and the number of an operation in it."""


class Side(Enum):
    """The code before a call, or after it. A life skips what follows the filler's call and precedes the root's."""

    BEFORE = auto()
    AFTER = auto()


class Use(Enum):
    """The most that a function does with a pointer that it loads from a place."""

    LOOKS = auto()
    RETURNS = auto()
    TAKES = auto()  # it releases the pointer, or stores it elsewhere


class Takes(NamedTuple):
    """What one function does with a place."""

    steps: list[Position]  # those that may take from it, in the function or in a callee
    is_direct: bool  # the function's own code is among them
    is_refilled: bool  # it stores a call's result in the place, as a setter does after it has released the old object
    is_returned: bool  # its result may be what the place holds


class Custody:
    """Who takes from one member or global. The `exempt` functions do not count, since the replay runs them."""

    def __init__(self, world: ReplayWorld, place: Place, exempt: frozenset[str]) -> None:
        self._world, self._place, self._exempt = world, place, exempt
        self._uses: dict[str, Use] = {}
        self._takes: dict[str, Takes] = {}

    def is_left_alone(self, name: str, side: Side, level: int = 1) -> bool:
        """Whether a function may be called by code that takes nothing from the place, on one side of the call.

        A caller that makes the holder shows only that the function may be given a new one, unless that then ends it.
        """
        world, function = self._world, self._world.body(name)
        callers = world.callers[name]
        if function is None or level > limits.LEVELS:
            return function is not None
        if not callers:
            return scenarios.is_open(world, name) or not world.program.is_private(name)
        if side is Side.BEFORE and not self._may_end_argument(function):
            callers = [caller for caller in callers if not self._makes_argument(caller, function)]
        return any(
            self._spares(caller, name, side is Side.BEFORE, level) and self.is_left_alone(caller, side, level + 1)
            for caller in callers[: limits.CALLERS]
        )

    def delegates(self, function: Function) -> bool:
        """Whether a function calls one that may take from the place."""
        takes = self._takes_in(function)
        return bool(takes.steps) and not takes.is_direct

    def _may_end_argument(self, function: Function) -> bool:
        return function.duty is Duty.DESTROY or (bool(function.parameters) and self._world.releases(function.name, 0))

    def _makes_argument(self, caller: str, function: Function) -> bool:
        records = (held.target.record for held in function.parameter_types[:1] if held.target)
        return any(caller in self._world.constructors[record] for record in records)

    def _spares(self, name: str, callee: str, is_before: bool, level: int) -> bool:
        """Whether a caller takes nothing on one side of its call: on any path, or on one if it is many levels up."""
        world = self._world
        if not world.mentions(name, self._place) or not (function := world.body(name)):
            return True
        flow, takes = world.flow(function), self._takes_in(function)
        if takes.is_direct and level == 1:  # it may save the pointer on one side, and release it on the other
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

    def _use_in(self, name: str) -> Use:
        if name not in self._uses:
            if name in self._exempt or not self._world.mentions(name, self._place):
                return Use.LOOKS
            if len(self._uses) > limits.USERS:
                return Use.TAKES
            self._uses[name] = Use.LOOKS  # for a recursive call
            if body := self._world.body(name):
                takes = self._takes_in(body)
                is_emptied = takes.steps and not takes.is_refilled
                self._uses[name] = Use.TAKES if is_emptied else Use.RETURNS if takes.is_returned else Use.LOOKS
        return self._uses[name]

    def _takes_in(self, function: Function) -> Takes:
        if function.name not in self._takes:
            self._takes[function.name] = self._traced(function)
        return self._takes[function.name]

    def _traced(self, function: Function) -> Takes:
        """Follow the place's address, and the values that are loaded from it, through a function's registers."""
        world, layout, place = self._world, self._world.program.layout, self._place
        addresses, values = set[Operand | None]([place] if type(place) is Global else []), set[Operand | None]()
        direct, indirect = list[Position](), list[Position]()
        for number in world.flow(function).order:
            for position, step in enumerate(function.blocks[number].operations):
                match step:
                    case Member(_, result, base, field):
                        is_element = base in values and (layout.role(field) or layout.is_modelled(field))
                        addresses.update([result] if field == place or base in addresses or is_element else [])
                    case Offset(_, result, base) if base in addresses or base in values:
                        addresses.add(result)
                    case Items(_, str(result), _, items) if items in addresses:
                        addresses.add(result)
                    case Load(_, result, address, True) if address in addresses:
                        values.add(result)
                    case Assign(_, result, source):
                        for registers in (addresses, values):
                            registers.update([result] if source in registers else [])
                    case Store(_, _, source) if source in values:
                        direct.append((number, position))
                    case Copy(_, _, source, held) if source is not None and place in layout.last_fields(held.record):
                        direct.append((number, position))
                    case Call(_, result, callee, arguments):
                        names = world.calls.targets.of(function, callee, len(arguments))
                        names = [name for name in names if name not in self._exempt]
                        uses = [self._use_in(name) for name in names]
                        if any(self._is_handed(name, step, addresses, values) for name in names):
                            direct.append((number, position))
                        elif Use.TAKES in uses:
                            indirect.append((number, position))
                        is_inside = step.returns.target and any(each.value in addresses for each in arguments)
                        if result and (Use.RETURNS in uses or is_inside):  # a value, or a reference to the place
                            values.add(result)
                            addresses.add(result)
        results = {end.value for block in function.blocks if type(end := block.terminator) is Return}
        is_refilled = any(field == place for field, _ in stored_results(function))
        return Takes([*direct, *indirect], bool(direct), is_refilled, not results.isdisjoint(addresses | values))

    def _is_handed(self, name: str, call: Call, addresses: set[Operand | None], values: set[Operand | None]) -> bool:
        """Whether a callee may take a value that it is given, or release what is at an address that it is given."""
        world = self._world
        return any(
            (argument.value in values and world.may_take(name, position))
            or (argument.value in addresses and world.effects[name] & RELEASES)
            for position, argument in enumerate(call.arguments)
        )


def may_skip_callers(world: ReplayWorld, claim: Claim, scenario: Scenario) -> bool:
    """Whether a life may call a scenario's root directly, since some real caller leaves the claim's member alone."""
    if not claim.is_leak or claim.field is None:
        return True
    return Custody(world, claim.field, frozenset(scenario.chain)).is_left_alone(scenario.root.name, Side.BEFORE)


def _calls_to(world: ReplayWorld, function: Function, callee: str) -> Iterator[Position]:
    for number, block in enumerate(function.blocks):
        for position, step in enumerate(block.operations):
            if type(step) is Call and callee in world.calls.targets.of(function, step.callee, len(step.arguments)):
                yield number, position
