"""Run the states of one function through its blocks until its loops yield nothing new."""

import heapq
from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from ownership.infer.structure.shapes import Slot
from ownership.infer.walk import annotated
from ownership.infer.walk.conditions import assume
from ownership.infer.walk.frame import Frame
from ownership.infer.walk.memory import copies, elements, lifetime, queues
from ownership.infer.walk.merging import collection, partition
from ownership.infer.walk.merging.join import join
from ownership.infer.walk.state import BLANK, PLAIN, Account, Mark, State
from ownership.infer.walk.steps import step
from ownership.infer.walk.values import Event, Origin, Ref, Symbol, Value, Verb, visible_name
from ownership.ir.operations import NEGATED, Branch, Compute, Global, Jump, Return, operands_of
from ownership.ir.types import Location, TypeKind
from ownership.ir.units import RESULT, Duty
from ownership.program.hierarchy import class_of
from ownership.program.skipping import TooComplexError
from ownership.spec.annotations.words import Word
from ownership.spec.vocabulary import RETURN, Path
from ownership.symbolic.loops import is_loop_test, is_null_test
from ownership.symbolic.ranges import POSITIVE


class Exit(NamedTuple):
    state: State
    value: Value | None
    at: Location
    raised: bool = False


@dataclass
class _Loop:
    seen: list[State] = field(default_factory=list)  # the states that came round, and were walked again
    by_view: dict[Hashable, int] = field(default_factory=dict)  # which of them covers each kind of state
    marks: dict[tuple[Symbol, Slot], Mark] = field(default_factory=dict)
    whole: set[Slot] | None = None  # the slots that every turn dealt with


class Walker:
    def __init__(self, frame: Frame, most_states: int, budget: int) -> None:
        self._frame = frame
        self._flow = frame.flow
        self._blocks = frame.function.blocks
        self._most = most_states
        self._budget = budget
        self._queue: list[tuple[int, int, int]] = []
        self._waiting: dict[tuple[int, int, int], list[tuple[State, int]]] = {}
        self._loops: dict[int, _Loop] = defaultdict(_Loop)
        self._loops_trails: dict[int, int] = {}
        self._exits: list[Exit] = []

    def run(self) -> list[Exit]:
        self._walk(0, [self._entry()])
        while self._queue:
            turn = heapq.heappop(self._queue)
            block, arrivals = turn[2], self._waiting.pop(turn)
            again = turn[1] != 0
            states = [self._arrive(state, source, block, again) for state, source in arrivals]
            if len(self._flow.predecessors[block]) > 1:
                states = self._reduce(states, block)
            # A loop's first turn is walked as it is. After that, even a new way in is compared with what has been seen.
            revisit = again or (block in self._loops and bool(self._loops[block].seen))
            self._walk(block, self._news(states, block) if revisit else states)
        self._frame.ledger.way = {}
        return self._exits

    def _entry(self) -> State:
        frame, function = self._frame, self._frame.function
        state = State(frame)
        for position, name in enumerate(function.parameters):
            held, shape = function.parameter_types[position], frame.own.parameters[position]
            pointer = held.is_data_pointer or held.kind is TypeKind.RECORD
            symbol = Symbol(
                Origin.ENTRY, function.at, shape, pointer, visible_name(name), path=Path(position), read=True
            )
            state.registers[name], state.accounts[symbol] = Ref(symbol), PLAIN
            if held.reference:
                state.facts[symbol] = POSITIVE
            frame.parameters.append(symbol)
            if annotated.argument(frame, symbol).find(Word.OUT):
                state.accounts[symbol] = BLANK
        state.accounts.update(dict.fromkeys(annotated.undefined_globals(frame), BLANK))
        if function.duty is Duty.CONSTRUCT:
            for symbol in frame.parameters[:1] or self._statics_written():
                state.accounts[symbol] = BLANK
        if function.returns.kind is TypeKind.RECORD:
            symbol = Symbol(Origin.ENTRY, function.at, frame.own.result, name="result", path=Path(RETURN))
            state.registers[RESULT], state.accounts[symbol] = Ref(symbol), Account(blank=True)
            state.facts[symbol], frame.result = POSITIVE, symbol
        return state

    def _statics_written(self) -> list[Symbol]:
        """The variable that an initialiser is for is among these."""
        operands = (operand for block in self._blocks for each in block.operations for operand in operands_of(each))
        return [self._frame.variable(each) for each in operands if isinstance(each, Global)]

    def _send(self, state: State, source: int, target: int) -> None:
        """A way back into a loop waits for the rest of that loop's body, and a way out for the whole loop."""
        flow = self._flow
        state.trail |= flow.edge_bit[source, target]
        if target in flow.loops_of[source]:
            turn = (flow.loop_end[target], len(flow.order) - flow.position[target], target)
        elif flow.position[target] <= flow.position[source]:
            turn = (flow.position[source], 1, target)
        else:
            turn = (flow.position[target], 0, target)
        if turn not in self._waiting:
            heapq.heappush(self._queue, turn)
        self._waiting.setdefault(turn, []).append((state, source))

    def _arrive(self, state: State, source: int, block: int, again: bool) -> State:
        frame, flow = self._frame, self._flow
        inside, previous = flow.loops_of[block], self._blocks[source]
        frame.ledger.way = {(source, block): state.trail}
        ran_off = previous.operations and isinstance(previous.terminator, Jump)
        at = previous.operations[-1].at if ran_off else previous.terminator.at
        for depth, head in reversed(list(enumerate(flow.loops_of[source]))) if flow.loops_of[source] != inside else ():
            if head not in inside:
                frame.loops = flow.loops_of[source][:depth]
                self._leave(state, head, source)
        if block in inside:
            collection.forget_elements(state)
        if again:
            frame.loops = inside
            collection.fold(state, flow.live[block])
        if len(flow.predecessors[block]) > 1:
            frame.loops = inside if again or block not in inside else inside[:-1]
            collection.collect(state, flow.live[block], Event(Verb.ABANDON, at))
        if again and block in inside:
            self._come_round(state, block)
        if block in inside:  # a state that a loop has seen already goes no further, so each must speak for all
            loop = self._loops_trails[block] = self._loops_trails.get(block, flow.edges_of_loop[block]) | state.trail
            state.trail |= loop if again else 0
        return state

    def _come_round(self, state: State, head: int) -> None:
        loop = self._loops[head]
        swept = {slot for owner, slot in state.swept if owner == head}
        loop.whole = swept if loop.whole is None else loop.whole & swept
        for key, mark in elements.marks_of_turn(state, swept).items():
            if key in state.marks or key not in loop.marks:  # what was done says more than what was found null
                loop.marks[key] = elements.either_turn(state, loop.marks.get(key), mark, key)
        state.swept = frozenset(sweep for sweep in state.swept if sweep[0] != head)

    def _leave(self, state: State, head: int, source: int) -> None:
        loop = self._loops[head]
        at_null = any(owner == head for owner, _ in state.swept) and is_null_test(self._blocks[source].terminator)
        state.swept = frozenset(sweep for sweep in state.swept if sweep[0] != head)
        if loop.whole and (at_null or is_loop_test(self._frame.function, self._flow, source, head)):
            elements.finish_loop(state, head, loop.marks, loop.whole, self._stops_short(source))
            queues.leave_loop(state, head, loop.whole)

    def _stops_short(self, block: int) -> bool:
        """Whether a test is like `i < count - 1`."""
        test, operations = self._blocks[block].terminator, self._blocks[block].operations
        bounds = (each for each in operations if isinstance(each, Compute) and each.operator == "-")
        return (
            isinstance(test, Branch)
            and test.comparison == "<"
            and any(each.result == test.right and isinstance(each.operands[-1], int) for each in bounds)
        )

    def _reduce(self, states: list[State], block: int) -> list[State]:
        at = self._start_of(block)
        self._spend(sum(len(state.accounts) for state in states))
        share = 2 + 2 * len(self._flow.loops_of[block])
        spare = max(1, self._most // share)
        self._needs_room(len(states), share)
        return partition.reduce(states, self._most, spare, lambda one, other: join(one, other, block, at))

    def _needs_room(self, states: int, share: int) -> None:
        """So many are to stay apart, where one in `share` of the limit may."""
        if states > 1:
            self._frame.most_apart = max(self._frame.most_apart, states * share)

    def _start_of(self, block: int) -> Location:
        operations = self._blocks[block].operations
        return operations[0].at if operations else self._blocks[block].terminator.at

    def _news(self, states: list[State], head: int) -> list[State]:
        """Of the states that come round a loop, generalised, those that its earlier turns do not cover."""
        loop, changed = self._loops[head], set()
        seen = loop.seen
        for state in states:
            owners = partition.turn_key(state)
            index = loop.by_view.get(owners)
            self._needs_room(len(seen) + (index is None), share=2)
            if index is None and len(seen) >= max(1, self._most // 2):
                index = partition.closest(seen, state)
            loop.by_view[owners] = len(seen) if index is None else index
            if index is None:
                changed.add(len(seen))
                seen.append(state)
                continue
            self._spend(len(state.accounts))
            merged = join(seen[index].fork(), state, head, self._start_of(head), widen=True)
            if not partition.same(seen[index], merged):
                changed.add(index)
                seen[index] = merged
        return [seen[index].fork() for index in sorted(changed)]

    def _spend(self, work: int) -> None:
        self._budget -= work
        if self._budget < 0:
            raise TooComplexError

    def _walk(self, number: int, states: list[State]) -> None:
        block = self._blocks[number]
        self._frame.loops = self._flow.loops_of[number]
        self._spend(len(states) * (len(block.operations) + 2))
        ledger = self._frame.ledger
        for position, operation in enumerate(block.operations):
            before, states = states, []
            for state in before:
                ledger.way = {(None, number): state.trail}
                states += step(state, operation)
            if len(states) > 2:
                self._needs_room((len(states) + 1) // 2, share=1)
            if len(states) > 2 * self._most:
                states = self._reduce_within(states, number, position)
        for state in states:
            self._finish(self._at(state, number), number)

    def _at(self, state: State, block: int) -> State:
        self._frame.ledger.way = {(None, block): state.trail}
        return state

    def _reduce_within(self, states: list[State], number: int, position: int) -> list[State]:
        """Calls with several outcomes multiply the states even where no paths meet."""
        block = self._blocks[number]
        rest = (*block.operations[position + 1 :], block.terminator)
        live = {operand for each in rest for operand in operands_of(each) if isinstance(operand, str)}
        live.update(*(self._flow.live[target] for target in self._flow.successors[number]))
        for state in states:
            collection.collect(self._at(state, number), live, Event(Verb.ABANDON, block.operations[position].at))
        return self._reduce(states, number)

    def _finish(self, state: State, number: int) -> None:
        terminator = self._blocks[number].terminator
        if isinstance(terminator, Branch):
            left, right = state.value(terminator.left), state.value(terminator.right)
            other = state.fork()
            if assume(state, left, terminator.comparison, right, terminator.at):
                self._send(state, number, terminator.then)
            if assume(other, left, NEGATED[terminator.comparison], right, terminator.at):
                self._send(other, number, terminator.otherwise)
        elif isinstance(terminator, Jump):
            targets = self._flow.successors[number]
            for target in targets:
                self._send(state if target == targets[-1] else state.fork(), number, target)
        else:
            self._return(state, terminator, number)

    def _return(self, state: State, leave: Return, block: int) -> None:
        self._frame.loops = ()
        value = None if leave.value is None else state.value(leave.value)
        event = Event(Verb.THROW if leave.raises else Verb.RETURN, leave.at)
        for symbol, record in self._unfinished() if leave.raises else ():
            lifetime.empty(state, symbol, record, event)
        lifetime.end_variables(state, self._frame.function.variables, event)
        for position, parameter in enumerate(self._frame.parameters):
            if self._frame.function.parameter_types[position].kind is TypeKind.RECORD:
                copies.discard(state, parameter, event)
        state.registers.clear()
        collection.forget_elements(state)
        collection.collect(state, (), event, () if value is None else (value,))
        state.block = block
        self._exits.append(Exit(state, value, leave.at, leave.raises))

    def _unfinished(self) -> Iterator[tuple[Symbol, str]]:
        """The objects that the function was making, which no destructor will see, and their records."""
        frame = self._frame
        if frame.result:
            yield frame.result, frame.function.returns.record
        if frame.function.duty is Duty.CONSTRUCT and frame.parameters:
            yield frame.parameters[0], class_of(frame.function)
