"""The pointers that go into and come out of unknown functions, each with where it goes next."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache, cached_property
from typing import NamedTuple

from ownership.ir.flow import Flow
from ownership.ir.operations import NEGATED, Assign, Branch, Call, operands_of, result_of
from ownership.ir.types import Type
from ownership.spec.vocabulary import RESULT, Path, Step, Test
from ownership.valueflow import limits
from ownership.valueflow.graph import LocalRegion, Node, Region, Use
from ownership.valueflow.slices import End, Slice, Slicer, Source
from ownership.valueflow.world import World


class Port(NamedTuple):
    """An unknown function's argument, result or out-parameter."""

    function: str
    path: Path


class Reach(NamedTuple):
    """Where a pointer may go."""

    calls: frozenset[Use] = frozenset()  # those that release it, and those of unknown functions
    ends: frozenset[End] = frozenset()  # the other ways in which its flow stops

    @classmethod
    def of_all(cls, parts: Iterable["Reach"]) -> "Reach":
        every = list(parts)
        return cls(
            frozenset().union(*(each.calls for each in every)), frozenset().union(*(each.ends for each in every))
        )


class Traffic:
    def __init__(self, world: World) -> None:
        self.world, self._slicer = world, Slicer(world)
        self._from_node, self._from_region = cache(self._reach_from), cache(self._reach_from_loads)
        self._flow = cache(lambda name: Flow(world.program.functions[name]))

    @cached_property
    def sites(self) -> dict[str, list[Node]]:
        """The calls in the program's own code of each unknown function that is given or gives a pointer."""
        world, program = self.world, self.world.program
        declared = (program.declarations[name] for name in sorted(world.calls.unknown & program.declarations.keys()))
        names = (
            each.name for each in declared if any(type_.is_data_pointer for type_ in (*each.parameters, each.returns))
        )
        calls = {name: world.call_sites.get(name, ()) for name in names}
        own = {
            name: [node for node in nodes if not program.functions[node.function].system]
            for name, nodes in calls.items()
        }
        return {name: nodes for name, nodes in own.items() if nodes}

    @cached_property
    def outputs(self) -> dict[Port, dict[Source, Reach]]:
        """The pointers that may be new, at each call that hands one back."""
        found: dict[Port, dict[Source, Reach]] = defaultdict(dict)
        for name, nodes in self.sites.items():
            for source in (source for node in nodes for source in self._outputs_of(name, node)):
                found[Port(name, source.target)][source] = self._reach_of_output(source)
        return dict(found)

    @cached_property
    def allocations(self) -> dict[Source, Reach]:
        """The known allocations that go to an unknown function, from its callers or from theirs."""
        world = self.world
        taking = (name for name in self.sites if any(map(is_mutable, world.program.declarations[name].parameters)))
        callers = {node.function for name in taking for node in self.sites[name]}
        callers |= {node.function for name in callers for node in world.call_sites.get(name, ())}
        bodies = filter(None, map(world.body, sorted(callers)))
        reaches = {
            each: self._reach(self._slicer.of(each), 0) for body in bodies for each in self._slicer.sources(body)
        }
        return {source: reach for source, reach in reaches.items() if any(map(self.port_at, reach.calls))}

    def call(self, node: Node) -> Call:
        step = self.world.graph.step(node)
        assert isinstance(step, Call)
        return step

    def callees(self, node: Node) -> list[str]:
        return self.world.targets(self.world.program.functions[node.function], self.call(node))

    def port_at(self, use: Use) -> Port | None:
        """None if the callee is known."""
        return next((Port(name, Path(use.argument)) for name in self.callees(use.node) if name in self.sites), None)

    def is_used_after(self, use: Use) -> bool:
        """Whether the variable that is passed may be read again."""
        node, variable = use.node, self.call(use.node).arguments[use.argument].value
        block, flow = self.world.program.functions[node.function].blocks[node.block], self._flow(node.function)
        for step in block.operations[node.position + 1 :]:
            if variable in operands_of(step) or result_of(step) == variable:
                return variable in operands_of(step)
        is_live = any(variable in flow.live[target] for target in flow.successors[node.block])
        return is_live or variable in operands_of(block.terminator)

    def loads_of(self, source: Source) -> list[Node]:
        """The steps that read what a call has put in a local variable."""
        region = self._region_of(source)
        return self.world.graph.loads(region) if isinstance(region, LocalRegion) else []

    def test_before(self, node: Node, later: Iterable[Node]) -> Test | None:
        """What the result of a call must be for any of these steps to follow, if its caller tests that at once."""
        block = self.world.program.functions[node.function].blocks[node.block]
        branch, results = block.terminator, {self.call(node).result}
        for step in block.operations[node.position :]:
            if isinstance(step, Assign) and step.source in results:
                results.add(step.result)
        if not (isinstance(branch, Branch) and branch.left in results and isinstance(branch.right, int)):
            return None
        blocks = {each.block for each in later if each.function == node.function}
        leading = self._flow(node.function).leading_to(blocks, may_repeat=False)
        if node.block in blocks or (branch.then in leading) == (branch.otherwise in leading):
            return None
        return Test(RESULT, branch.comparison if branch.then in leading else NEGATED[branch.comparison], branch.right)

    def _outputs_of(self, name: str, node: Node) -> Iterator[Source]:
        declared, call = self.world.program.declarations[name], self.call(node)
        if is_mutable(declared.returns) and not declared.returns.reference:
            yield Source(node, name, RESULT)
        for position, type_ in enumerate(declared.parameters[: len(call.arguments)]):
            if is_mutable(type_) and type_.target and is_mutable(type_.target):
                yield Source(node, name, Path(position, (Step.LOAD,)))

    def _region_of(self, source: Source) -> Region | None:
        address = self.call(source.node).arguments[source.target.root].value
        return self.world.graph.region_at(source.node.function, address)

    def _reach_of_output(self, source: Source) -> Reach:
        if source.target == RESULT:
            return self._from_node(source.node, limits.HOPS)
        region = self._region_of(source)
        return self._from_region(region, limits.HOPS) if region else Reach()

    def _reach_from(self, start: Node, hops: int) -> Reach:
        return self._reach(self._slicer.starting_at(start), hops)

    def _reach_from_loads(self, region: Region, hops: int) -> Reach:
        return Reach.of_all(self._from_node(load, hops) for load in self.world.graph.loads(region))

    def _reach(self, found: Slice, hops: int) -> Reach:
        """With what the loads of a member and the callers of a wrapper do, for so many such steps."""
        at_calls = {use.node for use in found.calls}
        ends = {node: end for node, end in found.ends.items() if node not in at_calls}
        parts = [Reach(frozenset(found.calls), frozenset(ends.values()))]
        for node, end in ends.items() if hops else ():
            if end is End.RETURNED:
                parts += (self._from_node(site, hops - 1) for site in self.world.call_sites.get(node.function, ()))
            elif region := self.world.graph.written_by(node):
                parts.append(self._from_region(region, hops - 1))
        return Reach.of_all(parts)


def is_mutable(type_: Type) -> bool:
    """Whether it points to data that is not constant. No other pointer is released."""
    return type_.is_data_pointer and type_.target is not None and not type_.target.const
