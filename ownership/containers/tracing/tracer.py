"""Enumerate the paths through a function, inlining the callees that work on the container.

Each path collects *facts*, the events from which a spec is later drafted. An `Interior` is a pointer into a container's
own memory, a `Cell` the address of an element, and an `Input` the value of a parameter that is no container.
"""

from collections.abc import Hashable, Iterator
from functools import cache
from heapq import heappop, heappush
from itertools import count

from ownership.containers import limits
from ownership.containers.code_index import CodeIndex, base_type, is_double_pointer, is_iterator, is_void_pointer
from ownership.containers.escapes import EscapeAnalysis
from ownership.containers.tracing import conditions, memory
from ownership.containers.tracing.calls import external_call
from ownership.containers.tracing.facts import Event, FunctionTrace, PathSummary
from ownership.containers.tracing.state import ClassStorage, PathState
from ownership.containers.tracing.values import FRESH, Cell, Input, Interior, LocalAddress, Position, Untracked, Value
from ownership.ir.flow import Flow
from ownership.ir.operations import (
    Assign,
    Branch,
    Call,
    Compute,
    Copy,
    FunctionAddress,
    Items,
    Load,
    Member,
    Method,
    Offset,
    Operation,
    Return,
    Store,
    result_of,
    successors_of,
)
from ownership.ir.types import Field, Type
from ownership.ir.units import RESULT, Function
from ownership.spec.vocabulary import RETURN

Returns = list[tuple[PathState, Value | None]]  # the states in which a function returns, with its results


class TraceLimitError(Exception):
    pass


class Tracer:
    """Traces functions on the assumption that `elements` are a container's element fields."""

    def __init__(
        self, code: CodeIndex, escapes: EscapeAnalysis, elements: frozenset[Field], storage: ClassStorage | None = None
    ) -> None:
        self._code, self._escapes, self._elements, self._storage = code, escapes, elements, storage
        self._element_records = {base_type(code.type_of(field)).record for field in elements}
        # The records that lead to an element.
        self.reaching = set(storage.records) if storage else code.records_reaching(min(elements).record)
        self._member_users = code.using(self.reaching)
        self._flow = cache(lambda name: Flow(code.functions[name]))
        self._stack: list[str] = []
        self._blocks_traced, self._tie_breaker = 0, count(1)
        self._returns: dict[Hashable, Returns] = {}  # memoises inlined calls, by callee, arguments and state
        self.trace = cache(self._trace)

    def _trace(self, name: str) -> FunctionTrace | None:
        """Trace the named function, or return None if that exceeds a limit."""
        function, trace = self._code.functions[name], FunctionTrace()
        arguments: list[Value] = []
        for position, type_ in enumerate(function.parameter_types):
            if is_void_pointer(type_):
                trace.void_parameters.add(position)
            arguments.append(self._argument(position, type_))
            if isinstance(arguments[-1], Interior):
                trace.records[position] = base_type(type_).record
        self._stack, self._blocks_traced, self._returns = [], 0, {}
        start = PathState(self._code, self._elements, self.reaching, trace, function, {}, {}, self._storage)
        try:
            returns = self._run(start, function, arguments, Interior(RETURN))
        except TraceLimitError:
            return None
        # A path that only returns a recursive call's result, which is `PENDING`, is left out.
        completed = ((state, result) for state, result in returns if result is not Untracked.PENDING)
        paths = (PathSummary(result, state.facts | state.may_facts | state.must_facts) for state, result in completed)
        trace.paths = list(dict.fromkeys(_with_clones_linked(path, trace) for path in paths))
        return trace

    def _argument(self, position: int, type_: Type) -> Value:
        record, storage = base_type(type_).record, self._storage
        if storage and storage.has_iterators and is_iterator(type_) and record in self._element_records:
            return Cell(0, min(self._elements), position=Position(Input(position)))
        # A pointer to the elements' own type is an element. Any other record may be a container, except in a class.
        is_element = record in self._element_records and type_.target is base_type(type_)
        may_hold = record in self.reaching if storage else bool(record)
        return Interior(position, whole=True) if may_hold and not is_element else Input(position)

    def _run(self, caller: PathState, function: Function, arguments: list[Value], into: Value) -> Returns:
        """Run a function from the caller's state to a fixed point. `into` is where a returned record goes."""
        flow, start = self._flow(function.name), caller.fork()
        start.function, start.may_facts, start.must_facts = function, frozenset(), frozenset()
        start.registers = dict(zip(function.parameters, arguments, strict=False)) | {RESULT: into}
        repeated = caller.repeated or function.name in self._code.callers.get(function.name, ())
        self._stack.append(function.name)
        seen: dict[Hashable, PathState] = {}
        returns: dict[Hashable, tuple[PathState, Value | None]] = {}
        pending = [(0, 0, start)]  # a heap in flow order, so that paths are joined before they go on
        while pending:
            position, _, state = heappop(pending)
            number = flow.order[position]
            state.registers = {name: value for name, value in state.registers.items() if name in flow.live[number]}
            known = seen.setdefault((number, frozenset(state.registers.items()), *_key(state)), state)
            if known is not state and not known.join(state):
                continue
            self._count_block()
            block, states = function.blocks[number], [known.fork()]
            states[0].repeated = repeated or bool(flow.loops_of[number])
            for operation in block.operations:
                states = [after for before in states for after in self._step(before, operation)]
            for after in states:
                if isinstance(block.terminator, Return) and not block.terminator.raises:
                    result = None if block.terminator.value is None else after.value(block.terminator.value)
                    returns.setdefault((result, *_key(after)), (after, result))[0].join(after)
                else:
                    for target, onward in _successors(after, flow, number):
                        heappush(pending, (flow.position[target], next(self._tie_breaker), onward))
        self._stack.pop()
        return list(returns.values())

    def _count_block(self) -> None:
        self._blocks_traced += 1
        if self._blocks_traced > limits.TRACED_BLOCKS or len(self._stack) > limits.TRACED_CALL_DEPTH:
            raise TraceLimitError

    def _step(self, state: PathState, operation: Operation) -> list[PathState]:
        value: Value = Untracked.UNKNOWN
        match operation:
            case Assign():
                value = state.value(operation.source)
            case Compute():
                value = conditions.compute(state, operation)
            case Member():
                value = memory.member(state, operation)
            case Offset():
                value = memory.offset(state, operation)
            case Load():
                value = memory.load(state, operation)
            case Store():
                memory.store(state, operation)
            case Copy():
                source = None if operation.source is None else state.value(operation.source)
                memory.copy(state, operation.at, state.value(operation.target), source)
            case Items() if self._storage:
                value = memory.items(state, operation)
            case Call() if callee := self._callee_to_inline(state, operation):
                return list(self._inline(state, operation, callee))
            case Call() if self._never_returns(operation):
                return []
            case Call():
                value = external_call(state, operation, self._escapes)
        if (result := result_of(operation)) is not None:
            state.registers[result] = value
        return [state]

    def _never_returns(self, call: Call) -> bool:
        spec = self._code.program.spec(call.callee.name) if isinstance(call.callee, FunctionAddress) else None
        return spec is not None and not spec.outcomes

    def _callee_to_inline(self, state: PathState, call: Call) -> Function | None:
        """The callee, if it is part of the container: it takes or returns its records, or accesses their members."""
        is_own = isinstance(call.callee, Method) and self._storage and call.callee.record in self.reaching
        is_named = is_own or isinstance(call.callee, FunctionAddress)
        names = self._code.callees(state.function, call) if is_named else []
        callee = self._code.functions.get(names[0]) if len(names) == 1 else None
        if callee is None or base_type(callee.returns).record in self.reaching:
            return callee
        values = (state.value(argument.value) for argument in call.arguments)
        passed = list(zip(values, callee.parameter_types, strict=False))
        is_typed = any(
            isinstance(value, Cell)
            or (isinstance(value, (Interior, LocalAddress)) and base_type(type_).record in self.reaching)
            for value, type_ in passed
            if not is_void_pointer(type_)
        )
        # Passing only an element does not count: its destructor may use containers of its own.
        uses_members = callee.name in self._member_users and any(
            type(value) in (Interior, Input) for value, _ in passed
        )
        # The address of one of the container's members is passed as a `void **` or the like.
        is_output = any(
            isinstance(value, Interior) and is_double_pointer(type_) and not base_type(type_).record
            for value, type_ in passed
        )
        return callee if is_typed or uses_members or is_output else None

    def _inline(self, state: PathState, call: Call, callee: Function) -> Iterator[PathState]:
        """The caller's states after an inlined call. A recursive call is not followed."""
        arguments = [state.value(argument.value) for argument in call.arguments]
        returns: Returns
        if callee.name in self._stack:
            roots = (Interior(argument.root) for argument in arguments if isinstance(argument, Interior))
            returns = [(state, next(roots, Untracked.PENDING) if base_type(call.returns).record else Untracked.PENDING)]
        else:
            state.trace.entered.add(callee.name)
            key = (callee.name, *arguments, state.value(call.into), state.repeated, *_key(state))
            if key not in self._returns:
                self._returns[key] = self._run(state, callee, arguments, state.value(call.into))
            returns = self._returns[key]
        for end, result in returns:
            after = state.fork()
            after.facts = end.facts
            after.may_facts, after.must_facts = state.may_facts | end.may_facts, state.must_facts | end.must_facts
            after.memory = {
                at: value for at, value in end.memory.items() if isinstance(at, Cell) or at.function in self._stack
            }
            if call.result:
                after.registers[call.result] = Untracked.UNKNOWN if result is None else result
            if call.raised:
                after.registers[call.raised] = 0
            yield after


def _with_clones_linked(path: PathSummary, trace: FunctionTrace) -> PathSummary:
    """Treat `*copy = *holder` as sharing the holder's storage, unless the routine stores elements in new memory."""
    if any(fact.root == FRESH for fact in trace.of(Event.STORE)):
        return path
    return PathSummary(path.result, path.facts | {fact._replace(event=Event.LINK) for fact in path.of(Event.CLONE)})


def _key(state: PathState) -> tuple[Hashable, ...]:
    """The facts and memory of a state, which must be equal for two states to be joined."""
    return state.facts, frozenset(state.memory.items())


def _successors(state: PathState, flow: Flow, number: int) -> list[tuple[int, PathState]]:
    """The blocks that may follow block `number`, each with the state on entering it."""
    terminator = state.function.blocks[number].terminator
    targets = successors_of(terminator)
    if not isinstance(terminator, Branch):
        return [(target, state.fork()) for target in targets]
    leaves_loop = any(len(flow.loops_of[target]) < len(flow.loops_of[number]) for target in targets)
    forks = [(target, state.fork(), taken) for target, taken in zip(targets, (True, False), strict=True)]
    return [(target, fork) for target, fork, taken in forks if conditions.assume(fork, terminator, taken, leaves_loop)]
