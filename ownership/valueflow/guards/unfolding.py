"""Run a function once over all its paths together. Where paths meet, a value becomes a choice between them.

A loop's first turns are exact. One more starts from anything that the loop could have changed, and stands for all the
rest. So every real path is covered, and what is impossible here is impossible.
"""

from __future__ import annotations

import heapq
from collections.abc import Callable
from typing import NamedTuple

from ownership.ir.flow import Flow
from ownership.ir.operations import Branch, Jump, Return
from ownership.ir.types import Location
from ownership.ir.units import RESULT, Function
from ownership.solver.formulas import Condition, Formulas, Number
from ownership.valueflow.guards import loops, steps
from ownership.valueflow.guards.memory import FIRST_OBJECT, Merge, Space
from ownership.valueflow.guards.record import RAISED, Activation, Deed, Done, Entered, Event, Held, Point, Turned
from ownership.valueflow.slices import Slicer
from ownership.valueflow.world import World

BUDGET = 30_000
"""The most operations, terms and cells in one unfolding; for a huge function, in each thousand of its blocks."""
EXACT_TURNS = (2, 1)
"""For an outermost loop, and for one inside it. Those further in have none."""

_Copy = tuple[int, tuple[int, ...]]
"""A block, and the turn of each loop around it."""


class LimitError(Exception):
    """The function is too large to unfold."""


class Scope(NamedTuple):
    """What is to be unfolded besides the root, and the callees that are small or in doubt."""

    focus: str = ""  # every call to this function
    any_arguments: bool = False  # as if it could be given anything
    origins: frozenset[Location] = frozenset()  # the wrappers of allocators that are called at these places
    trusting: bool = False  # and not even those that are in doubt


class Unfolding:
    def __init__(self, world: World, slicer: Slicer, root: Function, scope: Scope) -> None:
        self.world, self.slicer = world, slicer
        self.focus, self.any_arguments, self.origins, trusting = scope
        self.doubted = frozenset[str]() if trusting else world.beliefs.doubted
        self.formulas = Formulas()
        self.space = Space(self.formulas, world.names)
        self.events: list[Event] = []
        self.owned: set[Number] = set()  # the objects that were born
        self.stack: dict[Number, list[Held]] = {}  # the variables in memory, with all that was ever put in each
        self.exposed: set[Number] = set()  # the objects that a callee may reach without being given them
        self.work = 0
        self._budget = BUDGET * max(1, len(root.blocks) // 1000)
        self.missed_focus = False  # whether some call to it could not be unfolded
        self.root = Activation(root, [self.anything() for _ in root.parameters])
        self._current = self.root
        end = self.run(self.root, Point(True, None), self.anything())
        if end:
            self.note(end, Deed.HAND_OVER, end.registers.get(RESULT, 0), root.at)

    def anything(self) -> Number:
        """A value from before the function began."""
        return self.formulas.variable(high=FIRST_OBJECT - 1)

    def bases(self, pointer: Number) -> frozenset[Number]:
        return self.space.bases(pointer)

    def note(self, point: Point, deed: Deed, value: Number, at: Location, when: Condition = True) -> None:
        """Where a variable goes, so goes what it holds."""
        pending, seen = [value], set()
        while pending:
            if (value := pending.pop()) != 0 and value not in seen:
                seen.add(value)
                self.events.append(Done(self.formulas.both(point.when, when), deed, value, at, self._current))
                if deed in (Deed.KEEP, Deed.HIDE, Deed.DOUBT, Deed.HAND_OVER):
                    self.exposed.update(bases := self.bases(value))
                    pending += (held.value for base in bases for held in self.stack.get(base, ()))
                    deed = Deed.KEEP if deed is Deed.HAND_OVER else deed

    def run(self, activation: Activation, start: Point, into: Number) -> Point | None:
        """How things stand when it returns, with its result in `RESULT` and whether it threw in `RAISED`."""
        registers = dict(zip(activation.function.parameters, activation.arguments, strict=False))
        self._current = activation
        exits = _Run(self, activation).through(Point(start.when, start.memory, registers | {RESULT: into}))
        end = self.merge(exits, lambda _: True) if exits else None
        self._current = activation.caller or activation
        activation.returns = end.when if end else False
        return end

    def merge(self, points: list[Point], is_live: Callable[[str], bool]) -> Point:
        formulas, merged = self.formulas, points[-1]
        if len(points) == 1:
            return merged
        registers = {name: value for name, value in merged.registers.items() if is_live(name)}
        when, memory = merged.when, merged.memory
        for point in reversed(points[:-1]):
            for name, value in point.registers.items():
                if is_live(name):
                    registers[name] = formulas.choice(point.when, value, registers.get(name, value))
            memory = memory if point.memory is memory else Merge(point.when, point.memory, memory)
            when = formulas.either([point.when, when])
        return Point(when, memory, registers)

    def spend(self, work: int) -> None:
        self.work += work
        if self.work + len(self.formulas) + len(self.space) > self._budget:
            raise LimitError


class _Run:
    def __init__(self, unfolding: Unfolding, activation: Activation) -> None:
        self._unfolding = unfolding
        self._activation = activation
        self._blocks = activation.function.blocks
        self._flow = unfolding.world.flow(activation.function.name)
        self._queue: list[tuple[list[int], _Copy]] = []
        self._waiting: dict[_Copy, list[Point]] = {}
        self._exits: list[Point] = []

    def through(self, start: Point) -> list[Point]:
        self._walk((0, ()), start)
        while self._queue:
            _, copy = heapq.heappop(self._queue)
            block, turns = copy
            point = self._unfolding.merge(self._waiting.pop(copy), self._flow.live[block].__contains__)
            if self._flow.loops_of[block][-1:] == (block,) and turns[-1] == _last_turn(len(turns) - 1):
                loops.generalise(self._unfolding, self._activation, point, block)
            self._walk(copy, point)
        return self._exits

    def _walk(self, copy: _Copy, start: Point) -> None:
        unfolding, activation, block = self._unfolding, self._activation, self._blocks[copy[0]]
        formulas = unfolding.formulas
        unfolding.spend(len(block.operations) + 1)
        unfolding.events.append(Entered(start.when, activation, copy[0]))
        point = start
        for operation in block.operations:
            steps.apply(unfolding, activation, point, operation)
            if point.when is False:
                return
        match last := block.terminator:
            case Branch():
                left, right = (steps.value(unfolding, activation, point, each) for each in (last.left, last.right))
                sides = (formulas.unsigned(each) if last.unsigned else each for each in (left, right))
                test = formulas.compare(next(sides), last.comparison, next(sides))
                self._send(copy, last.then, point, test, left)
                self._send(copy, last.otherwise, point, formulas.negation(test), left)
            case Jump():
                rest: Condition = True
                for position, target in enumerate(last.targets, 1):
                    chosen = position == len(last.targets) or formulas.flag()
                    self._send(copy, target, point, formulas.both(rest, chosen))
                    rest = formulas.both(rest, formulas.negation(chosen))
            case Return():
                result = 0 if last.value is None else steps.value(unfolding, activation, point, last.value)
                self._exits.append(Point(point.when, point.memory, {RESULT: result, RAISED: int(last.raises)}))

    def _send(self, source: _Copy, target: int, point: Point, test: Condition, tested: Number = 0) -> None:
        unfolding, flow = self._unfolding, self._flow
        if (when := unfolding.formulas.both(point.when, test)) is False:
            return
        unfolding.events.append(Turned(when, self._activation, source[0], target, tested))
        turns = _turns_at(flow, source, target) if flow.loops_of[target] else ()
        if turns and turns[-1] > _last_turn(len(turns) - 1):
            return
        if (copy := (target, turns)) not in self._waiting:
            around = zip(flow.loops_of[target], turns, strict=True)
            order = [number for head, turn in around for number in (flow.position[head], turn)] if turns else []
            heapq.heappush(self._queue, ([*order, flow.position[target]], copy))
        self._waiting.setdefault(copy, []).append(Point(when, point.memory, dict(point.registers)))


def _turns_at(flow: Flow, source: _Copy, target: int) -> tuple[int, ...]:
    so_far = dict(zip(flow.loops_of[source[0]], source[1], strict=True))
    if target in so_far:
        so_far[target] += 1
    return tuple([so_far.get(head, 0) for head in flow.loops_of[target]])


def _last_turn(depth: int) -> int:
    return EXACT_TURNS[depth] if depth < len(EXACT_TURNS) else 0
