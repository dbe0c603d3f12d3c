"""Turn exceptions into plain branches, for just the calls that can raise one.

1. Find what each function may throw, up the call graph. A function with no body throws only if its spec says so.
2. Drop the exceptions that could only end the program.
3. After each call that is left, test whether it threw. If so, clean up and go to the handler, or leave.

A library's exception reports misuse. It is *planned for* where the function, or one that calls it directly, catches
it, and wherever some handler names its kind. Elsewhere the function's objects escape as it unwinds.
"""

from collections import defaultdict

from msgspec.structs import replace

from ownership.ir.flow import Flow
from ownership.ir.operations import (
    ANY_EXCEPTION,
    LIBRARY_EXCEPTION,
    UNWINDING,
    Access,
    Branch,
    Call,
    End,
    Jump,
    Local,
    Opaque,
    Operation,
    Remark,
    Return,
    Stage,
    Throw,
    operands_of,
    unwind_of,
)
from ownership.ir.simplify import simplify
from ownership.ir.types import Location, plain_name
from ownership.ir.units import Block, Function
from ownership.program.link import Program
from ownership.program.targets import Targets

Thrown = tuple[str, ...]
"""An exception, as the types whose handlers catch it."""

_UNTYPED: Thrown = ("",)
_MISUSE, _GUESS = "?", "??"  # one of these follows the types of a library's exception


def lower_exceptions(program: Program) -> None:
    functions = [each for each in program.functions.values() if _raisers(each)]
    if functions:
        thrown = _Thrown(program, functions)
        for function in functions:
            _rewrite(function, thrown)


def _raisers(function: Function) -> list[Call | Throw]:
    return [*function.every(Throw), *[each for each in function.every(Call) if each.unwind]]


def _destination(stages: tuple[Stage, ...], thrown: Thrown) -> tuple[int, int | None] | None:
    """How many stages an exception goes through, and its handler if it meets one. None if it ends the program."""
    for count, stage in enumerate(stages, 1):
        if not stage.handlers:
            return count, None
        for handler in stage.handlers:
            if handler.type is None or handler.type in thrown:
                return count, handler.block
    return None


class _Thrown:
    def __init__(self, program: Program, functions: list[Function]) -> None:
        self._program = program
        self._targets = Targets(program)
        self._raisers = {each.name: _raisers(each) for each in functions}
        stages = (stage for raisers in self._raisers.values() for each in raisers for stage in each.unwind)
        self._caught = {handler.type for stage in stages for handler in stage.handlers}
        named = sorted(filter(None, self._caught))
        self._wildcards: dict[Thrown, Thrown] = {
            (ANY_EXCEPTION,): tuple(named),
            (LIBRARY_EXCEPTION,): tuple(filter(program.specs.library.has, named)),
        }
        self._leaving: dict[str, set[Thrown]] = defaultdict(set)
        self._held: dict[str, set[Thrown]] = defaultdict(set)  # by a function's handlers of everything
        callers: dict[str, list[Function]] = defaultdict(list)
        self._calls: dict[str, list[Call]] = defaultdict(list)  # by callee
        for function in functions:
            for call in (each for each in self._raisers[function.name] if isinstance(each, Call)):
                for name in self._callees(function, call):
                    callers[name].append(function)
                    self._calls[name].append(call)
        pending = {function.name: function for function in functions}
        while pending:
            name, function = pending.popitem()
            before = len(self._leaving[name]), len(self._held[name])
            self._propagate(function)
            if before != (len(self._leaving[name]), len(self._held[name])):
                pending.update((each.name, each) for each in (function, *callers[name]))

    def _callees(self, function: Function, call: Call) -> list[str]:
        return self._targets.of(function, call.callee, len(call.arguments))

    def _propagate(self, function: Function) -> None:
        for raiser in self._raisers[function.name]:
            for thrown in self.by(function, raiser):
                if destination := _destination(raiser.unwind, thrown):
                    (self._leaving if destination[1] is None else self._held)[function.name].add(thrown)

    def by(self, function: Function, raiser: Call | Throw) -> set[Thrown]:
        if isinstance(raiser, Call):
            return {thrown for name in self._callees(function, raiser) for thrown in self._out_of(name)}
        if not raiser.types:
            return set(self._held[function.name])
        # What nothing catches ends a program, but is for a library's users to catch. A model's exception reports
        # misuse, which is only planned for where it is caught.
        types = self._wildcards.get(raiser.types, raiser.types)
        is_caught = (None in self._caught and not raiser.if_named) or not self._caught.isdisjoint(types)
        if raiser.certain:
            return {raiser.types} if is_caught or "main" not in self._program.functions else set()
        return {(*types, _GUESS if raiser.is_guess else _MISUSE)} if is_caught else set()

    def is_planned_for(self, function: Function, thrown: Thrown, handler: int | None) -> bool:
        if thrown[-1] != _MISUSE:
            return thrown[-1] != _GUESS
        kinds = thrown[:-2] or thrown[:1]  # the last type is the base of all
        above = (_destination(call.unwind, thrown) for call in self._calls[function.name])
        is_named = not self._caught.isdisjoint(kinds)
        return handler is not None or is_named or any(each and each[1] is not None for each in above)

    def _out_of(self, name: str) -> set[Thrown]:
        if spec := self._program.spec(name):
            return {_UNTYPED} if any(outcome.throws for outcome in spec.outcomes) else set()
        return self._leaving[name]


def _rewrite(function: Function, thrown: _Thrown) -> None:
    blocks = function.blocks
    unplanned: dict[int, int] = {}  # landings, each with the block in which its call goes on if it does not throw
    for block in list(blocks):
        operations, block.operations = block.operations, []
        for operation in operations:
            if type(operation) is not Call and type(operation) is not Throw:
                block.operations.append(operation)
                continue
            planned: dict[tuple[int, int | None], bool] = defaultdict(bool)
            types: dict[tuple[int, int | None], set[str]] = defaultdict(set)
            for each in thrown.by(function, operation):
                found = _destination(operation.unwind, each)
                # An exception that leaves `main` ends the program.
                if found and (found[1] is not None or plain_name(function.name) != "main"):
                    planned[found] |= thrown.is_planned_for(function, each, found[1])
                    types[found].add(each[0])
            ways = {_landing(blocks, operation, *each, types[each]): planned[each] for each in sorted(planned, key=str)}
            unplanned |= {way: len(blocks) for way, is_planned in ways.items() if not is_planned}
            block = _append(blocks, block, operation, list(ways))
    if unplanned:
        _lose_sight(function, unplanned)
    function.blocks = simplify(blocks)


def _lose_sight(function: Function, landings: dict[int, int]) -> None:
    """At each landing, let the variables escape that the function would have gone on to use."""
    live = Flow(function).live
    operands = (each for block in function.blocks for step in block.operations for each in operands_of(step))
    in_memory = dict.fromkeys(each for each in operands if isinstance(each, Local) and not each.name.startswith("%"))
    for landing, onward in landings.items():
        block, registers = function.blocks[landing], sorted(live[onward].difference(function.parameters))
        block.operations.insert(1, Opaque(block.terminator.at, None, (*registers, *in_memory), UNWINDING))


def _landing(blocks: list[Block], raiser: Call | Throw, count: int, handler: int | None, types: set[str]) -> int:
    """A block of its own for each call, so that a leak is shown at the call that throws."""
    access = Access.RAISES if type(raiser) is Throw else Access.RECEIVES
    cleanup = [_at(step, raiser.at) for stage in raiser.unwind[:count] for step in stage.cleanup]
    cleanup.insert(0, Remark(raiser.at, None, access, int(handler is None), ";".join(sorted(types))))
    blocks.append(
        Block(cleanup, Return(raiser.at, None, raises=True) if handler is None else Jump(raiser.at, (handler,)))
    )
    return len(blocks) - 1


def _at(operation: Operation, at: Location) -> Operation:
    return replace(operation, at=at, raises=True) if isinstance(operation, End) else replace(operation, at=at)


def _append(blocks: list[Block], block: Block, operation: Call | Throw, ways: list[int]) -> Block:
    """Add an operation that may throw to any of `ways`, and give the block in which to go on."""
    if isinstance(operation, Call) and unwind_of(operation):
        operation = replace(operation, unwind=(), raised="%raised" if ways else None)
    if not isinstance(operation, Throw):
        block.operations.append(operation)
    if not ways:
        return block
    at, onward = operation.at, len(blocks)
    blocks.append(Block([], block.terminator))
    if isinstance(operation, Throw):
        block.terminator = Jump(at, (*ways, *([] if operation.certain else [onward])))
    else:
        blocks.append(Block([], Jump(at, tuple(ways))))
        block.terminator = Branch(at, "%raised", "!=", 0, onward + 1, onward)
    return blocks[onward]
