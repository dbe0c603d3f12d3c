"""Follow every way through a function, and through the functions that it calls to work on the container."""

from collections.abc import Hashable, Iterator
from functools import cache
from heapq import heappop, heappush
from itertools import count

from ownership.containers.fates import Fates
from ownership.containers.source import Source, destination, is_indirect, is_untyped
from ownership.containers.tracing import conditions, memory
from ownership.containers.tracing.calls import call_out
from ownership.containers.tracing.facts import Exit, Saw, Trace
from ownership.containers.tracing.values import FRESH, Cell, Given, Inner, Vague, Value, Variable
from ownership.containers.tracing.way import Way
from ownership.ir.flow import Flow
from ownership.ir.operations import (
    Assign,
    Branch,
    Call,
    Compute,
    Copy,
    FunctionAddress,
    Load,
    Member,
    Offset,
    Operation,
    Return,
    Store,
    result_of,
    successors_of,
)
from ownership.ir.types import Field
from ownership.ir.units import RESULT, Function
from ownership.spec.vocabulary import RETURN

_BUDGET = 6_000  # blocks, for one function with all that it calls
_DEEPEST = 8  # calls


Ends = list[tuple[Way, Value | None]]


class TooIntricateError(Exception):
    pass


class Tracer:
    """Traces functions on the assumption that `elements` are the members that hold other people's pointers."""

    def __init__(self, source: Source, fates: Fates, elements: frozenset[Field]) -> None:
        self._source, self._fates, self._elements = source, fates, elements
        self._typed = {destination(source.type_of(field)).record for field in elements}
        self.leading = source.leading_to(min(elements).record)
        self._insiders = source.mentioning(field for record in self.leading for field in source.fields(record))
        self._flow = cache(lambda name: Flow(source.functions[name]))
        self._stack: list[str] = []
        self._spent, self._tickets = 0, count(1)
        self._ends: dict[Hashable, Ends] = {}  # of each call, by all that they depend on
        self.trace = cache(self._trace)

    def _trace(self, name: str) -> Trace | None:
        """None if there are too many ways."""
        function, trace = self._source.functions[name], Trace()
        trace.untyped = {position for position, held in enumerate(function.parameter_types) if is_untyped(held)}
        arguments: list[Value] = []
        for position, held in enumerate(function.parameter_types):
            record = destination(held).record
            is_element = record in self._typed and held.target is destination(held)
            arguments.append(Inner(position, whole=True) if record and not is_element else Given(position))
            trace.records.update({position: record} if record and not is_element else {})
        self._stack, self._spent, self._ends = [], 0, {}
        start = Way(self._source, self._elements, self.leading, trace, function, {}, {})
        try:
            ends = self._run(start, function, arguments, Inner(RETURN))
        except TooIntricateError:
            return None
        exits = (
            Exit(result, way.facts | way.asides | way.gates) for way, result in ends if result is not Vague.PENDING
        )
        trace.exits = list(dict.fromkeys(_with_clones_linked(each, trace) for each in exits))
        return trace

    def _run(self, caller: Way, function: Function, arguments: list[Value], into: Value) -> Ends:
        flow, start = self._flow(function.name), caller.fork()
        start.function, start.asides, start.gates = function, frozenset(), frozenset()
        start.registers = dict(zip(function.parameters, arguments, strict=False)) | {RESULT: into}
        repeated = caller.repeated or function.name in self._source.callers.get(function.name, ())
        self._stack.append(function.name)
        seen: dict[Hashable, Way] = {}
        ends: dict[Hashable, tuple[Way, Value | None]] = {}
        pending = [(0, 0, start)]  # by position, so that ways meet before they go on
        while pending:
            position, _, way = heappop(pending)
            number = flow.order[position]
            way.registers = {name: value for name, value in way.registers.items() if name in flow.live[number]}
            known = seen.setdefault((number, frozenset(way.registers.items()), *_state(way)), way)
            if known is not way and not known.absorb(way):
                continue
            self._spend()
            block, ways = function.blocks[number], [known.fork()]
            ways[0].repeated = repeated or bool(flow.loops_of[number])
            for operation in block.operations:
                ways = [after for each in ways for after in self._step(each, operation)]
            for each in ways:
                if isinstance(block.terminator, Return):
                    result = None if block.terminator.value is None else each.value(block.terminator.value)
                    ends.setdefault((result, *_state(each)), (each, result))[0].absorb(each)
                else:
                    for target, onward in _onward(each, flow, number):
                        heappush(pending, (flow.position[target], next(self._tickets), onward))
        self._stack.pop()
        return list(ends.values())

    def _spend(self) -> None:
        self._spent += 1
        if self._spent > _BUDGET or len(self._stack) > _DEEPEST:
            raise TooIntricateError

    def _step(self, way: Way, operation: Operation) -> list[Way]:
        value: Value = Vague.UNKNOWN
        match operation:
            case Assign():
                value = way.value(operation.source)
            case Compute():
                value = conditions.compute(way, operation)
            case Member():
                value = memory.member(way, operation)
            case Offset():
                value = memory.offset(way, operation)
            case Load():
                value = memory.load(way, operation)
            case Store():
                memory.store(way, operation)
            case Copy():
                source = None if operation.source is None else way.value(operation.source)
                memory.copy(way, operation.at, way.value(operation.target), source)
            case Call() if callee := self._part_of_container(way, operation):
                return list(self._enter(way, operation, callee))
            case Call() if self._never_returns(way, operation):
                return []
            case Call():
                value = call_out(way, operation, self._fates)
        if (result := result_of(operation)) is not None:
            way.registers[result] = value
        return [way]

    def _never_returns(self, way: Way, call: Call) -> bool:
        spec = self._source.program.spec(call.callee.name) if isinstance(call.callee, FunctionAddress) else None
        return spec is not None and not spec.outcomes

    def _part_of_container(self, way: Way, call: Call) -> Function | None:
        """The callee, if it is given the container's memory as what it is, makes some, or handles its members."""
        named = way.value(call.callee) if isinstance(call.callee, FunctionAddress) else None
        callee = self._source.functions.get(named.name) if isinstance(named, FunctionAddress) else None
        if callee is None or destination(callee.returns).record in self.leading:
            return callee
        passed = list(zip((way.value(each.value) for each in call.arguments), callee.parameter_types, strict=False))
        is_typed = any(
            isinstance(value, Cell)
            or (isinstance(value, (Inner, Variable)) and destination(held).record in self.leading)
            for value, held in passed
            if not is_untyped(held)
        )
        # Not for an element alone: its destructor may use containers of its own.
        is_disguised = callee.name in self._insiders and any(isinstance(value, (Inner, Given)) for value, _ in passed)
        is_output = any(
            isinstance(value, Inner) and is_indirect(held) and not destination(held).record for value, held in passed
        )
        return callee if is_typed or is_disguised or is_output else None

    def _enter(self, way: Way, call: Call, callee: Function) -> Iterator[Way]:
        arguments = [way.value(argument.value) for argument in call.arguments]
        ends: Ends
        if callee.name in self._stack:
            roots = (Inner(each.root) for each in arguments if isinstance(each, Inner))
            ends = [(way, next(roots, Vague.PENDING) if destination(call.returns).record else Vague.PENDING)]
        else:
            way.trace.entered.add(callee.name)
            key = (callee.name, *arguments, way.value(call.into), way.repeated, *_state(way))
            if key not in self._ends:
                self._ends[key] = self._run(way, callee, arguments, way.value(call.into))
            ends = self._ends[key]
        for end, result in ends:
            after = way.fork()
            after.facts, after.asides, after.gates = end.facts, way.asides | end.asides, way.gates | end.gates
            after.memory = {
                at: each for at, each in end.memory.items() if isinstance(at, Cell) or at.function in self._stack
            }
            if call.result:
                after.registers[call.result] = Vague.UNKNOWN if result is None else result
            if call.raised:
                after.registers[call.raised] = 0
            yield after


def _with_clones_linked(each: Exit, trace: Trace) -> Exit:
    """A copy of a holder shares its storage, unless the routine goes on to give it elements of its own."""
    if any(fact.root == FRESH for fact in trace.of(Saw.STORE)):
        return each
    return Exit(each.result, each.facts | {fact._replace(saw=Saw.LINK) for fact in each.of(Saw.CLONE)})


def _state(way: Way) -> tuple[Hashable, ...]:
    return way.facts, frozenset(way.memory.items())


def _onward(way: Way, flow: Flow, number: int) -> list[tuple[int, Way]]:
    terminator = way.function.blocks[number].terminator
    targets = successors_of(terminator)
    if not isinstance(terminator, Branch):
        return [(target, way.fork()) for target in targets]
    leaves_loop = any(len(flow.loops_of[target]) < len(flow.loops_of[number]) for target in targets)
    forks = [(target, way.fork(), taken) for target, taken in zip(targets, (True, False), strict=True)]
    return [(target, each) for target, each, taken in forks if conditions.follow(each, terminator, taken, leaves_loop)]
