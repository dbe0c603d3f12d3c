"""Descriptions of the parts of the program that tasks read, by which a later run can tell whether they have changed."""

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
"""Describes what one analysis, unlike the others, reads of the named function."""

_BODIES: Typed[Function] = Typed(Function)
_BY_GRAPH: WeakKeyDictionary[CallGraph, dict[str, tuple[bytes, list[str]]]] = WeakKeyDictionary()
"""Each function's digest and callees, which all the analyses of one program share."""


def _nothing(name: str) -> None:
    return None


class Facts:
    """Tables of functions' bodies and interfaces. `inside` extends a body's description; `outside`, an interface's."""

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
        self.bodies = Given(store, self._body)  # a body's description includes its callees' interfaces
        self.interfaces = Given(store, self._interface)
        self._shared = _BY_GRAPH.setdefault(graph, {})
        self._footprints: dict[int, int] = {}  # a digest for each set of written places, which many functions share
        self._place_number = cache(lambda place: int.from_bytes(digest_of(place)))

    def whole(self) -> object:
        """Describe the program-wide facts, which any task may use without recording a read."""
        program, layout, hierarchy = self._program, self._program.layout, self._program.hierarchy
        methods = {name for method, names in hierarchy.overriders.items() for name in (method, *names)}
        bodies = (program.functions[name] for name in sorted(methods & program.functions.keys()))
        return (
            layout.description(),
            sorted(program.globals.items()),
            sorted(constant_globals(program).items()),
            (program.annotated.members, program.annotated.fields, program.annotated.families),
            (sorted(program.rivals), "main" in program.functions),
            [(body.name, class_of(body), body.overrides, body.abstract) for body in bodies],
            sorted((record, self._callers(destructor.name)) for record, destructor in hierarchy.destructors.items()),
            sorted(hierarchy.deleters),
        )

    def _body(self, name: str) -> object:
        function = self._program.functions.get(name)
        if function is None:
            return None
        if name not in self._shared:
            self._shared[name] = self._digest_and_callees(function)
        code, named = self._shared[name]
        return code, digest(b"".join(map(self.interfaces.fingerprint, named))), self._inside(name)

    def _digest_and_callees(self, function: Function) -> tuple[bytes, list[str]]:
        callees = [self._callees(function, call) for call in function.every(Call)]
        named = dict.fromkeys([function.name, *(name for call in callees for names in call for name in names)])
        foreign = [self._graph.targets.may_be_foreign(function, call.callee) for call in function.every(Call)]
        return digest_of((_code(function), callees, foreign, function.name in self._graph.recursive)), list(named)

    def _callees(self, function: Function, call: Call) -> list[list[str]]:
        """The functions that a call's callee, and each of its arguments, may refer to."""
        targets = self._graph.targets
        found = [targets.of(function, call.callee, len(call.arguments))]
        found += [targets.of(function, argument.value) for argument in call.arguments]
        if isinstance(call.callee, Method):
            found.append([call.callee.name, *self._program.hierarchy.implementations(call.callee)])
        elif type(call.callee) is not FunctionAddress:
            found.append(targets.of(function, call.callee))
        return found

    def _interface(self, name: str) -> object:
        """Describe what a caller's task may read of the named function."""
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
        """How often a function is called: 0, 1, or 2 for more, since no analysis tells higher counts apart."""
        return min(self._graph.called[name], 2)

    def _footprint(self, name: str) -> object:
        """Describe what a function may write, by the places' names: their bit numbers differ from run to run."""
        writes = self._graph.footprints.writes(name)
        if writes.bits not in self._footprints:
            self._footprints[writes.bits] = sum(map(self._place_number, writes))
        is_covered = name in self._graph.callees
        return is_covered, self._footprints[writes.bits], self._graph.footprints.reads_variadic_pointers(name)


def _code(function: Function) -> bytes:
    return digest(_BODIES.pack(function))
