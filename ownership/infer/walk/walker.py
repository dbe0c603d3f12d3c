"""The worklist algorithm: run the states of one function through its blocks until its loops yield nothing new.

A loop's body is also watched for what it does to elements: `free(v[i])` leaves a mark on one element, and if every
iteration *processes* an element so, leaving the loop extends the mark to all that it visits.
"""

import heapq
from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from ownership.infer.structure.shapes import Slot
from ownership.infer.walk import annotated
from ownership.infer.walk.calls.containers import split_off
from ownership.infer.walk.conditions import assume
from ownership.infer.walk.extents import extent
from ownership.infer.walk.frame import Frame
from ownership.infer.walk.memory import (
    copies,
    detaching,
    floating,
    intrusive_lists,
    iteration,
    keepers,
    lifetime,
    linked_lists,
    tags,
)
from ownership.infer.walk.merging import collection, partition
from ownership.infer.walk.merging.join import join
from ownership.infer.walk.state import BLANK, UNTOUCHED, Account, ElementMark, State
from ownership.infer.walk.steps import step
from ownership.infer.walk.values import Event, Origin, Ref, Symbol, Value, Verb, visible_name
from ownership.ir.operations import NEGATED, Branch, Global, Jump, Return, operands_of
from ownership.ir.types import Location, TypeKind
from ownership.ir.units import INITIALISER, RESULT, Duty
from ownership.program.hierarchy import class_of
from ownership.program.skipping import TooComplexError
from ownership.spec.annotations.words import Word
from ownership.spec.vocabulary import RETURN, Path
from ownership.symbolic.loops import is_loop_test, is_null_test
from ownership.symbolic.ranges import POSITIVE


class Exit(NamedTuple):
    """One state in which the function returns `value`, or throws."""

    state: State
    value: Value | None
    at: Location
    raised: bool = False


@dataclass
class _Loop:
    seen: list[State] = field(default_factory=list)  # the states that came back to its head, and were walked again
    by_key: dict[Hashable, int] = field(default_factory=dict)  # the index in `seen` for each `partition.loop_key`
    marks: dict[tuple[Symbol, Slot], ElementMark] = field(default_factory=dict)  # joined over its iterations
    always_processed: set[Slot] | None = None  # the slots of which every iteration dealt with an element


class Walker:
    def __init__(self, frame: Frame, most_states: int, budget: int) -> None:
        self._frame = frame
        self._flow = frame.flow
        self._blocks = frame.function.blocks
        self._state_limit = most_states
        self._budget = budget
        # A key is (when in the order of blocks, a rank that is 0 unless the edge goes back, the target block).
        self._queue: list[tuple[int, int, int]] = []  # a heap of the keys of `_waiting`
        self._waiting: dict[tuple[int, int, int], list[tuple[State, int]]] = {}  # each with its source block
        self._loops: dict[int, _Loop] = defaultdict(_Loop)
        self._loop_edges: dict[int, int] = {}  # by head: the loop's edges, and all that led to it, as bits
        self._exits: list[Exit] = []

    def run(self) -> list[Exit]:
        """Walk the function, and return its exits. Raises `TooComplexError` if the budget runs out."""
        self._walk(0, [self._entry()])
        while self._queue:
            key = heapq.heappop(self._queue)
            block, arrivals = key[2], self._waiting.pop(key)
            is_back_edge = key[1] != 0
            states = [self._arrive(state, source, block, is_back_edge) for state, source in arrivals]
            if len(self._flow.predecessors[block]) > 1:
                states = self._reduce(states, block)
            # A loop's first iteration is walked as it is. After that, even a new entry is widened with those seen.
            revisit = is_back_edge or (block in self._loops and bool(self._loops[block].seen))
            self._walk(block, self._widen(states, block) if revisit else states)
        self._frame.ledger.current_edges = {}
        detaching.close(self._frame, [exit.state for exit in self._exits])
        tags.close(self._frame)
        return self._exits

    def _entry(self) -> State:
        """The state in which the function starts, with a symbol for each parameter.

        An object starts *blank*, holding no pointers, if it is an `out` parameter, a global that is annotated as
        undefined, what a constructor is to fill, or the memory for a returned record.
        """
        frame, function = self._frame, self._frame.function
        state = State(frame)
        for position, name in enumerate(function.parameters):
            type_, shape = function.parameter_types[position], frame.function_shapes.parameters[position]
            pointer = type_.is_data_pointer or type_.kind is TypeKind.RECORD
            symbol = Symbol(
                Origin.ENTRY, function.at, shape, pointer, visible_name(name), path=Path(position), was_read=True
            )
            state.registers[name], state.accounts[symbol] = Ref(symbol), UNTOUCHED
            if type_.reference:  # it is never null
                state.ranges[symbol] = POSITIVE
            frame.parameters.append(symbol)
            if annotated.argument(frame, symbol).find(Word.OUT):
                state.accounts[symbol] = BLANK
        state.accounts.update(dict.fromkeys(annotated.undefined_globals(frame), BLANK))
        if function.duty is Duty.CONSTRUCT:
            for symbol in frame.parameters[:1] or [frame.variable(Global(function.name.removeprefix(INITIALISER)))]:
                state.accounts[symbol] = BLANK
        if function.returns.kind is TypeKind.RECORD:
            symbol = Symbol(Origin.ENTRY, function.at, frame.function_shapes.result, name="result", path=Path(RETURN))
            state.registers[RESULT], state.accounts[symbol] = Ref(symbol), Account(blank=True)
            state.ranges[symbol], frame.result = POSITIVE, symbol
        return state

    def _send(self, state: State, source: int, target: int) -> None:
        """Queue a state on an edge. A back edge waits for the rest of the loop's body, an exit for the whole loop."""
        flow = self._flow
        state.edges |= flow.edge_bit[source, target]
        if target in flow.loops_of[source]:
            # Of nested loops that end at one block, the inner one ranks first.
            key = (flow.loop_end[target], len(flow.order) - flow.position[target], target)
        elif flow.position[target] <= flow.position[source]:
            # The edge goes back, but not to the head of a loop around its source.
            key = (flow.position[source], 1, target)
        else:
            key = (flow.position[target], 0, target)
        if key not in self._waiting:
            heapq.heappush(self._queue, key)
        self._waiting.setdefault(key, []).append((state, source))

    def _arrive(self, state: State, source: int, block: int, is_back_edge: bool) -> State:
        """Carry a state over an edge: leave loops, drop what is dead, and end an iteration if it goes back."""
        frame, flow = self._frame, self._flow
        inside, previous = flow.loops_of[block], self._blocks[source]
        frame.ledger.current_edges = {block: state.edges}
        falls_through = previous.operations and isinstance(previous.terminator, Jump)
        at = previous.operations[-1].at if falls_through else previous.terminator.at
        changes_loops = flow.loops_of[source] != inside
        for depth, head in reversed(list(enumerate(flow.loops_of[source]))) if changes_loops else ():
            if head not in inside:
                frame.loops = flow.loops_of[source][:depth]
                self._leave_loop(state, head, source)
        if block in inside:  # the block is a loop's head
            collection.forget_elements(state)
        if is_back_edge:
            frame.loops = inside
            collection.summarise_heap(state, flow.live[block])
        if len(flow.predecessors[block]) > 1:
            # What dies on the way into a loop dies outside that loop.
            frame.loops = inside if is_back_edge or block not in inside else inside[:-1]
            collection.collect(state, flow.live[block], Event(Verb.ABANDON, at))
        if is_back_edge and block in inside:
            self._end_iteration(state, block)
        if block in inside:  # a state that adds nothing to those seen stops here, so the others must carry its edges
            loop = self._loop_edges[block] = self._loop_edges.get(block, flow.edges_of_loop[block]) | state.edges
            state.edges |= loop if is_back_edge else 0
        return state

    def _end_iteration(self, state: State, head: int) -> None:
        """Add the marks of the iteration that `state` has just finished to those of its loop."""
        loop = self._loops[head]
        processed = {slot for loop_head, slot in state.processed if loop_head == head}
        loop.always_processed = processed if loop.always_processed is None else loop.always_processed & processed
        for key, mark in iteration.marks_of_iteration(state, processed).items():
            # A mark that the state lacks stands for a null element, and must not replace one for a release.
            if key in state.marks or key not in loop.marks:
                loop.marks[key] = iteration.join_iterations(state, loop.marks.get(key), mark, key)
        state.processed = frozenset(entry for entry in state.processed if entry[0] != head)

    def _leave_loop(self, state: State, head: int, source: int) -> None:
        """Complete a loop's marks, if the state leaves by the loop's own test and not by a `break`.

        Leaving by a test for null after processing an element counts too, as that is how a list or a null-terminated
        array ends.
        """
        loop, test = self._loops[head], self._blocks[source].terminator
        at_null = any(loop_head == head for loop_head, _ in state.processed) and is_null_test(test)
        state.processed = frozenset(entry for entry in state.processed if entry[0] != head)
        if loop.always_processed and (at_null or is_loop_test(self._frame.function, self._flow, source, head)):
            accesses = self._frame.seen.elements.accesses
            extents = {
                slot: extent(self._frame, head, source, accesses.get((head, slot), {}).values())
                for slot in loop.always_processed
            }
            iteration.finish_loop(state, loop.marks, extents)
            intrusive_lists.leave_loop(state, head, loop.always_processed)

    def _reduce(self, states: list[State], block: int) -> list[State]:
        """Merge the states that meet at a block until they are within the limit."""
        at = self._start_of(block)
        self._spend(sum(len(state.accounts) for state in states))
        # States that agree on ownership may stay apart only within a part of the limit, a smaller one in deeper loops.
        divisor = 2 + 2 * len(self._flow.loops_of[block])
        spare = max(1, self._state_limit // divisor)
        self._note_states_needed(len(states), divisor)
        return partition.reduce(states, self._state_limit, spare, lambda one, other: join(one, other, block, at))

    def _note_states_needed(self, states: int, divisor: int) -> None:
        """Record the least state limit that keeps `states` apart, at a point that allows `limit // divisor` of them."""
        if states > 1:
            self._frame.states_needed = max(self._frame.states_needed, states * divisor)

    def _start_of(self, block: int) -> Location:
        operations = self._blocks[block].operations
        return operations[0].at if operations else self._blocks[block].terminator.at

    def _widen(self, states: list[State], head: int) -> list[State]:
        """Widen the states at a loop's head into those seen before, and return the ones that changed.

        Each is joined with the seen state that has its key. One with a new key is added, until half the state limit is
        used; after that it is joined with the closest.
        """
        loop, changed = self._loops[head], set()
        seen = loop.seen
        for state in states:
            key = partition.loop_key(state)
            index = loop.by_key.get(key)
            self._note_states_needed(len(seen) + (index is None), divisor=2)
            if index is None and len(seen) >= max(1, self._state_limit // 2):
                index = partition.closest(seen, state)
            loop.by_key[key] = len(seen) if index is None else index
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
        """Run states through the block with this number, and send them on to its successors."""
        block = self._blocks[number]
        self._frame.loops = self._flow.loops_of[number]
        self._spend(len(states) * (len(block.operations) + 2))
        ledger = self._frame.ledger
        for position, operation in enumerate(block.operations):
            before, states, self._frame.operation = states, [], operation
            for state in before:
                ledger.current_edges = {number: state.edges}
                states += step(state, operation)
            # Within a block, twice the limit is allowed.
            if len(states) > 2:
                self._note_states_needed((len(states) + 1) // 2, divisor=1)
            if len(states) > 2 * self._state_limit:
                states = self._reduce_within(states, number, position)
        self._frame.operation = None
        for state in states:
            ledger.current_edges = {number: state.edges}
            self._terminate(state, number)

    def _reduce_within(self, states: list[State], number: int, position: int) -> list[State]:
        """Merge states in the middle of a block, where calls with several outcomes have multiplied them."""
        block = self._blocks[number]
        rest = (*block.operations[position + 1 :], block.terminator)
        live = {operand for operation in rest for operand in operands_of(operation) if isinstance(operand, str)}
        live.update(*(self._flow.live[target] for target in self._flow.successors[number]))
        for state in states:
            self._frame.ledger.current_edges = {number: state.edges}
            collection.collect(state, live, Event(Verb.ABANDON, block.operations[position].at))
        return self._reduce(states, number)

    def _terminate(self, state: State, number: int) -> None:
        terminator = self._blocks[number].terminator
        if isinstance(terminator, Branch):
            left, right = state.value(terminator.left), state.value(terminator.right)
            other = state.fork()
            for side, comparison, target in (
                (state, terminator.comparison, terminator.then),
                (other, NEGATED[terminator.comparison], terminator.otherwise),
            ):
                if assume(side, left, comparison, right, terminator.at):
                    linked_lists.note_test(side, left, terminator.at)
                    self._send(side, number, target)
        elif isinstance(terminator, Jump):
            targets = self._flow.successors[number]
            for target in targets:
                self._send(state if target == targets[-1] else state.fork(), number, target)
        else:
            self._return(state, terminator, number)

    def _return(self, state: State, terminator: Return, block: int) -> None:
        """End the function's variables, check all that callers cannot reach, and record an exit."""
        self._frame.loops = ()
        floating.sink(state, [state.registers.get(terminator.value)] if isinstance(terminator.value, str) else [])
        value = None if terminator.value is None else split_off(state, state.value(terminator.value), terminator.at)
        event = Event(Verb.THROW if terminator.raises else Verb.RETURN, terminator.at)
        for symbol, record in self._unfinished() if terminator.raises else ():
            lifetime.drop_members(state, symbol, record, event)
        lifetime.end_variables(state, self._frame.function.variables, event)
        for position, parameter in enumerate(self._frame.parameters):
            if self._frame.function.parameter_types[position].kind is TypeKind.RECORD:
                # The record was passed by value, so callers see none of the stores to it.
                copies.discard(state, parameter, event)
        state.registers.clear()
        linked_lists.clear_stale_links(state, event)
        tags.at_return(state)
        collection.forget_elements(state)
        collection.collect(state, (), event, () if value is None else (value,))
        keepers.note_result(state, value)
        linked_lists.note_exit(state, value)
        state.block = block
        self._exits.append(Exit(state, value, terminator.at, terminator.raises))

    def _unfinished(self) -> Iterator[tuple[Symbol, str]]:
        """The objects that a throw leaves half constructed, so that no destructor runs, and their records."""
        frame = self._frame
        if frame.result:
            yield frame.result, frame.function.returns.record
        if frame.function.duty is Duty.CONSTRUCT and frame.parameters:
            yield frame.parameters[0], class_of(frame.function)
