"""The call graph."""

from collections import Counter
from collections.abc import Container

import rustworkx

from ownership.ir.operations import Call, FunctionAddress, Opaque
from ownership.ir.units import Duty, Function
from ownership.program.footprints import Footprints
from ownership.program.link import Program
from ownership.program.targets import Targets
from ownership.spec.vocabulary import Signature


class CallGraph:
    """Covers the functions that have a body and no spec. Calls to those that it covers `also` still go by the spec."""

    def __init__(self, program: Program, also: Container[str] = ()) -> None:
        self.targets = Targets(program)
        functions = {name: each for name, each in program.functions.items() if name in also or not program.spec(name)}
        self.callees: dict[str, list[str]] = {}
        self.unknown: set[str] = set()  # called, with neither body nor spec
        self.called = Counter(program.inlined)  # how many calls there are from other functions
        for name, function in functions.items():
            called = self._called_by(function)
            self.callees[name] = [callee for callee in called if callee in functions]
            self.unknown.update(callee for callee in called if callee not in functions and not program.spec(callee))
        self.groups = self._bottom_up()
        self.recursive = {name for group in self.groups for name in group if group[1:] or name in self.callees[name]}
        self.footprints = Footprints(program, self.callees, self.groups, self.targets.address_taken)

    def rest_escapes(self, name: str, signature: Signature) -> bool:
        """Whether the pointers among a function's variadic arguments may go anywhere."""
        return signature.rest_escapes or (signature.variadic and self.footprints.reads_variadic_pointers(name))

    def _called_by(self, function: Function) -> list[str]:
        """A function passed as an argument counts, since the callee may run it."""
        called: list[str] = []
        for call in function.every(Call):
            targets = self.targets.of(function, call.callee, len(call.arguments))
            if function.duty is not Duty.DISPATCH:
                for target in targets or self.targets.every(function, call.callee, len(call.arguments)):
                    if target != function.name:
                        self.called[target] += 1
            called += targets
            for argument in call.arguments:
                if type(argument.value) is FunctionAddress or argument.value not in function.parameters:
                    called += self.targets.of(function, argument.value)
        for operand in (operand for step in function.every(Opaque) for operand in step.operands):
            called += self.targets.of(function, operand)
        return list(dict.fromkeys(called))

    def _bottom_up(self) -> list[list[str]]:
        """Groups of functions that call each other, callees before callers."""
        names = list(self.callees)
        index = {name: number for number, name in enumerate(names)}
        graph: rustworkx.PyDiGraph[str, None] = rustworkx.PyDiGraph()
        graph.add_nodes_from(names)
        graph.add_edges_from_no_data([(index[name], index[callee]) for name in names for callee in self.callees[name]])
        components = rustworkx.strongly_connected_components(graph)
        return [self._callees_first({names[node] for node in component}) for component in components]

    def _callees_first(self, group: set[str]) -> list[str]:
        """A depth-first post-order, so that few calls in the group go to a function not yet seen."""
        order: list[str] = []
        stack = [(start := min(group), iter(self.callees[start]))]
        unseen = group - {start}
        while stack:
            if callee := next((callee for callee in stack[-1][1] if callee in unseen), None):
                unseen.remove(callee)
                stack.append((callee, iter(self.callees[callee])))
            else:
                order.append(stack.pop()[0])
        return order
