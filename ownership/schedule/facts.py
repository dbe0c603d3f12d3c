"""What a task may rest on in the program, described so that a later run can tell whether it is still so."""

from collections.abc import Callable, Iterator
from functools import cache

from ownership.ir.operations import Call, FunctionAddress, Method, operands_of
from ownership.ir.units import Function
from ownership.program.calls import CallGraph
from ownership.program.constants import constant_globals
from ownership.program.hierarchy import class_of
from ownership.program.link import Program
from ownership.schedule.board import Board
from ownership.schedule.packing import Typed, digest, digest_of
from ownership.schedule.tables import Given

Aspect = Callable[[str], object]
"""What one analysis alone knows of a function."""

_BODIES: Typed[Function] = Typed(Function)


def _nothing(name: str) -> None:
    return None


class Facts:
    def __init__(
        self, board: Board, program: Program, graph: CallGraph, inside: Aspect = _nothing, outside: Aspect = _nothing
    ) -> None:
        self._program, self._graph = program, graph
        self._inside, self._outside = inside, outside
        self.bodies = Given(board, self._body)  # each with the interfaces of all that it may call
        self.interfaces = Given(board, self._interface)
        self._footprints: dict[int, int] = {}  # many functions share one
        self._place_number = cache(lambda place: int.from_bytes(digest_of(place)))

    def whole(self) -> object:
        """What any task may rest on without saying so."""
        program, layout, hierarchy = self._program, self._program.layout, self._program.hierarchy
        methods = {each for method, names in hierarchy.overriders.items() for each in (method, *names)}
        bodies = (program.functions[name] for name in sorted(methods & program.functions.keys()))
        return (
            layout.description(),
            sorted(program.globals.items()),
            sorted(constant_globals(program).items()),
            (program.annotated.members, program.annotated.fields, program.annotated.families),
            (program.rivals, "main" in program.functions),
            [(each.name, class_of(each), each.overrides, each.abstract) for each in bodies],
            sorted((record, self._callers(each.name)) for record, each in hierarchy.destructors.items()),
            sorted(hierarchy.deleters),
        )

    def _body(self, name: str) -> object:
        function = self._program.functions.get(name)
        if function is None:
            return None
        callees = list(self._callees(function))
        named = dict.fromkeys([name, *(each for names in callees for each in names)])
        calls = (each for block in function.blocks for each in block.operations if isinstance(each, Call))
        sliced = [self._graph.sliced.get(id(each)) for each in calls]
        interfaces = list(map(self.interfaces.fingerprint, named))
        return _code(function), callees, sliced, interfaces, name in self._graph.recursive, self._inside(name)

    def _callees(self, function: Function) -> Iterator[list[str]]:
        """For each operand that may be a function, which."""
        targets = self._graph.targets
        for step in (each for block in function.blocks for each in block.operations if isinstance(each, Call)):
            yield targets.of(function, step.callee, len(step.arguments))
            yield from (targets.of(function, each) for each in operands_of(step)[1:] if each is not None)
            if isinstance(step.callee, Method):
                yield [step.callee.name, *self._program.hierarchy.implementations(step.callee)]
            elif not isinstance(step.callee, FunctionAddress):
                yield targets.of(function, step.callee)

    def _interface(self, name: str) -> object:
        program, body = self._program, self._program.functions.get(name)
        contract, written = program.annotated.contracts.get(name), program.written(name)
        return (
            (program.declarations.get(name), program.spec(name), written and written.name, contract),
            body and (body.at, body.parameters, body.parameter_types, body.returns, body.duty, body.system),
            body and (contract or written) and _code(body),  # `unique` is checked against the globals that it names
            (self._footprint(name), self._callers(name), name in self._graph.targets.address_taken),
            self._outside(name),
        )

    def _callers(self, name: str) -> int:
        """No analysis counts further."""
        return min(self._graph.called[name], 2)

    def _footprint(self, name: str) -> object:
        """Not its bits, which mean other places in the next run."""
        writes = self._graph.footprints.writes(name)
        if writes.bits not in self._footprints:
            self._footprints[writes.bits] = sum(map(self._place_number, writes))
        is_covered = name in self._graph.callees
        return is_covered, self._footprints[writes.bits], self._graph.footprints.reads_variadic_pointers(name)


def _code(function: Function) -> bytes:
    return digest(_BODIES.pack(function))
