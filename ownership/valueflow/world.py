"""What value flow takes as given: the program, its constants, and what inference believes."""

from collections import defaultdict
from functools import cache, cached_property, reduce
from operator import or_

from ownership.ir.flow import Flow
from ownership.ir.operations import Call, Global, operands_of
from ownership.ir.types import ITEMS, Field
from ownership.ir.units import Function
from ownership.program.beliefs import Beliefs
from ownership.program.calls import CallGraph
from ownership.program.constants import constant_globals
from ownership.program.link import Program
from ownership.program.subsets import Stock, Subset
from ownership.schedule.facts import Facts
from ownership.schedule.store import ResultStore
from ownership.schedule.tables import Given
from ownership.spec.vocabulary import Signature
from ownership.valueflow.graph import Graph, Node, Region, is_private, steps_of
from ownership.valueflow.guards.memory import UNION


class World:
    def __init__(self, program: Program, calls: CallGraph, beliefs: Beliefs) -> None:
        self.program = program
        self.calls = calls
        self.beliefs = beliefs
        self.store = ResultStore()
        self.facts = Facts(self.store, program, calls, self._handovers_in, self._beliefs_about)
        self.graph = Graph(program, self.facts.bodies.consult)
        self._sites_of = Given(self.store, self._ways_into)
        self._loads_of = Given(self.store, lambda region: self.graph.shared_loads.get(region))
        self.flow = cache(lambda name: Flow(program.functions[name]))
        self.name_of = cache(self._name_of)
        self.names: Stock[str | None] = Stock()  # of places

    @cached_property
    def constants(self) -> dict[str, int]:
        return constant_globals(self.program)

    def signature(self, name: str) -> Signature | None:
        self.facts.interfaces.consult(name)
        return self.program.spec(name) or self.beliefs.signatures.get(name)

    def function(self, name: str) -> Function:
        self.facts.bodies.consult(name)
        return self.program.functions[name]

    def body(self, name: str) -> Function | None:
        self.facts.interfaces.consult(name)
        return self.function(name) if name in self.calls.callees else None

    def targets(self, caller: Function, call: Call) -> list[str]:
        return self.calls.targets.of(caller, call.callee, len(call.arguments))

    def sites(self, name: str) -> list[Node]:
        """The calls that may reach a function."""
        self._sites_of.consult(name)
        return self._sites.get(name, [])

    def loads(self, region: Region, function: str) -> list[Node]:
        """Of what `function` stores to."""
        if is_private(region):
            return self.graph.loads(region, function)
        self._loads_of.consult(key := ascii(region))
        return self.graph.shared_loads.get(key, [])

    @cached_property
    def _sites(self) -> dict[str, list[Node]]:
        found = defaultdict(list)
        for function in self.program.functions.values():
            for node, step in steps_of(function):
                for name in self.targets(function, step) if isinstance(step, Call) else ():
                    found[name].append(node)
        return found

    def _ways_into(self, name: str) -> object:
        return self._sites.get(name), bool(self.program.inlined[name])

    def _handovers_in(self, name: str) -> object:
        handovers = self.beliefs.handovers
        return [
            step.at
            for block in self.program.functions[name].blocks
            for step in block.operations
            if step.at in handovers
        ]

    def _beliefs_about(self, name: str) -> object:
        return self.beliefs.signatures.get(name), name in self.beliefs.doubted, name in self.beliefs.dangling

    def written_by_call(self, caller: Function, call: Call, callee: str) -> Subset[str | None]:
        """The names of the fields and globals that a call may write. None is through a bare pointer.

        A library may run the callbacks that it is given, and write the globals that the program does not define.
        """
        callbacks = (name for each in call.arguments for name in self.calls.targets.of(caller, each.value))
        masks = [self._written[name] for name in (callee, *callbacks) if self.body(name)]
        return Subset(self.names, reduce(or_, masks, self._external.bits))

    def writes_global(self, name: str) -> bool:
        return bool(self._writes_global[name])

    @cached_property
    def external(self) -> frozenset[str | None]:
        """The globals that the program does not define."""
        steps = (step for each in self.program.initialisers for _, step in steps_of(each))
        defined = {operand.name for step in steps for operand in operands_of(step) if isinstance(operand, Global)}
        return frozenset(self.program.globals.keys() - defined)

    @cached_property
    def _external(self) -> Subset[str | None]:
        return self.names.subset(self.external)

    @cached_property
    def _written(self) -> dict[str, int]:
        return self.calls.footprints.masks(lambda place: self.names.bit(self.name_of(place)))

    @cached_property
    def _writes_global(self) -> dict[str, int]:
        return self.calls.footprints.masks(lambda place: isinstance(place, Global))

    def _name_of(self, place: Field | Global | None) -> str | None:
        """What memory calls a place. All the members of a union are one."""
        if isinstance(place, Field) and place.name != ITEMS:
            return UNION + place.record if self.program.layout.in_union((place,)) else f"{place.record}.{place.name}"
        return place.name if place else None
