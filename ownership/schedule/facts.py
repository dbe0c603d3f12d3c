"""What a task may rest on in the program, described so that a later run can tell whether it is still so."""

from collections.abc import Callable
from functools import cache
from weakref import WeakKeyDictionary

from ownership.ir.operations import Call, FunctionAddress, Method
from ownership.ir.units import Function
from ownership.program.calls import CallGraph
from ownership.program.constants import constant_globals
from ownership.program.hierarchy import class_of
from ownership.program.link import Program
from ownership.schedule.packing import Typed, digest, digest_of
from ownership.schedule.store import ResultStore
from ownership.schedule.tables import Given

Aspect = Callable[[str], object]
"""What one analysis alone knows of a function."""

_BODIES: Typed[Function] = Typed(Function)
_BY_GRAPH: WeakKeyDictionary[CallGraph, dict[str, tuple[bytes, list[str]]]] = WeakKeyDictionary()
"""What is the same for all the analyses of one program."""


def _nothing(name: str) -> None:
    return None


class Facts:
    def __init__(
        self,
        store: ResultStore,
        program: Program,
        graph: CallGraph,
        inside: Aspect = _nothing,
        outside: Aspect = _nothing,
    ) -> None:
        self._program, self._graph = program, graph
        self._inside, self._outside = inside, outside
        self.bodies = Given(store, self._body)  # each with the interfaces of all that it may call
        self.interfaces = Given(store, self._interface)
        self._shared = _BY_GRAPH.setdefault(graph, {})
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
        if name not in self._shared:
            self._shared[name] = self._code_and_callees(function)
        code, named = self._shared[name]
        return code, digest(b"".join(map(self.interfaces.fingerprint, named))), self._inside(name)

    def _code_and_callees(self, function: Function) -> tuple[bytes, list[str]]:
        callees = [self._callees(function, each) for each in function.every(Call)]
        named = dict.fromkeys([function.name, *(each for call in callees for names in call for each in names)])
        return digest_of((_code(function), callees, function.name in self._graph.recursive)), list(named)

    def _callees(self, function: Function, call: Call) -> list[list[str]]:
        """For each operand that may be a function, which."""
        targets = self._graph.targets
        found = [targets.of(function, call.callee, len(call.arguments))]
        found += [targets.of(function, each.value) for each in call.arguments]
        if isinstance(call.callee, Method):
            found.append([call.callee.name, *self._program.hierarchy.implementations(call.callee)])
        elif type(call.callee) is not FunctionAddress:
            found.append(targets.of(function, call.callee))
        return found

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
