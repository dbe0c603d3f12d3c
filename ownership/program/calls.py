"""The call graph, and what each function may change through the functions that it calls."""

from collections import Counter
from collections.abc import Container
from dataclasses import dataclass, field

import rustworkx

from ownership.ir.operations import Argument, Call, Change, Copy, FunctionAddress, Global, Items, Local, Opaque, Store
from ownership.ir.types import Field
from ownership.ir.units import Duty, Function
from ownership.program.link import Program
from ownership.program.slicing import sliced_objects
from ownership.program.targets import Targets, place_of, places
from ownership.spec.vocabulary import Signature


@dataclass
class Footprint:
    """What a call may do, however deep."""

    writes: set[Field | Global | None] = field(default_factory=set)  # None is through a bare pointer
    reads_variadic_pointers: bool = False


def _is_output(argument: Argument, caller: Function) -> bool:
    """Whether a function passes on a pointer through which its own caller's number may be written."""
    target = argument.type.target
    return argument.value in caller.parameters and target is not None and not target.const


class CallGraph:
    """Covers the functions that have a body and no spec. Calls to those that it covers `also` still go by the spec."""

    def __init__(self, program: Program, also: Container[str] = ()) -> None:
        self._program = program
        self.targets = Targets(program)
        functions = {name: each for name, each in program.functions.items() if name in also or not program.spec(name)}
        self.callees: dict[str, list[str]] = {}
        self.unknown: set[str] = set()  # called, with neither body nor spec
        self.called = Counter(program.inlined)  # how many calls there are from other functions
        for name, function in functions.items():
            called = self._called_by(function)
            self.callees[name] = [callee for callee in called if callee in functions]
            self.unknown.update(callee for callee in called if callee not in functions and not program.spec(callee))
        self.sliced = sliced_objects(program, self.targets)
        self.groups = self._bottom_up()
        self.footprints: dict[str, Footprint] = {}
        for group in self.groups:
            self._measure(group)

    def rest_escapes(self, name: str, signature: Signature) -> bool:
        """Whether the pointers among a function's variadic arguments may go anywhere."""
        footprint = self.footprints.get(name)
        return signature.rest_escapes or bool(signature.variadic and footprint and footprint.reads_variadic_pointers)

    def _called_by(self, function: Function) -> list[str]:
        """A function passed as an argument counts, since the callee may run it."""
        called: list[str] = []
        for block in function.blocks:
            for call in block.operations:
                if isinstance(call, Call):
                    targets = self.targets.of(function, call.callee, len(call.arguments))
                    if function.duty is not Duty.DISPATCH:
                        every = targets or self.targets.every(function, call.callee, len(call.arguments))
                        self.called.update([target for target in every if target != function.name])
                    called += targets
                    for argument in call.arguments:
                        if isinstance(argument.value, FunctionAddress) or argument.value not in function.parameters:
                            called += self.targets.of(function, argument.value)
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

    def _measure(self, group: list[str]) -> None:
        """Most functions add nothing to their widest callee's, and share that."""
        own = Footprint()
        for name in group:
            self._add_own(self._program.functions[name], own)
        inner = (self.footprints.get(callee) for name in group for callee in self.callees[name])
        *others, footprint = sorted(
            {id(each): each for each in (own, *inner) if each}.values(), key=lambda each: len(each.writes)
        )
        reads = any(each.reads_variadic_pointers for each in others)
        if reads > footprint.reads_variadic_pointers or not all(each.writes <= footprint.writes for each in others):
            writes = footprint.writes.union(*(each.writes for each in others))
            footprint = Footprint(writes, reads or footprint.reads_variadic_pointers)
        self.footprints.update(dict.fromkeys(group, footprint))

    def _add_own(self, function: Function, footprint: Footprint) -> None:
        known, layout = places(function), self._program.layout
        for block in function.blocks:
            for operation in block.operations:
                match operation:
                    case Store():
                        if not isinstance(place := place_of(operation.address, known), Local):
                            footprint.writes.add(place)
                    case Copy() if not isinstance(operation.target, Local):
                        footprint.writes.update(leaf.fields[-1] for leaf in layout.leaves(operation.type.record))
                    case Call(callee=FunctionAddress(name)) if name not in self.callees:
                        # A library function may write whatever it is given the address of.
                        given = (place_of(argument.value, known) for argument in operation.arguments)
                        footprint.writes.update(place for place in given if isinstance(place, Field | Global))
                        if any(_is_output(argument, function) for argument in operation.arguments):
                            footprint.writes.add(None)
                    case Items(change=Change.LINK | Change.UNLINK):
                        footprint.writes |= layout.listed
                    case Opaque(what="va_arg"):
                        footprint.reads_variadic_pointers |= operation.result is not None
