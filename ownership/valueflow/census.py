"""Classify allocation sites. The graph says whether a release can be reached at all, and the guards on which paths."""

from collections.abc import Callable, Iterator
from contextlib import suppress

from ownership.findings.census import Class, Picture, Site, Step
from ownership.ir.types import Location, plain_name
from ownership.ir.units import Duty, Function
from ownership.isolation.errors import WorkerError
from ownership.program.spelling import spelled_step
from ownership.solver.satisfy import Failure, Witness, satisfy
from ownership.valueflow.definitions import ENTRY
from ownership.valueflow.graph import Node
from ownership.valueflow.guards import questions
from ownership.valueflow.guards.record import Born
from ownership.valueflow.guards.unfolding import LimitError, Scope, Unfolding
from ownership.valueflow.slices import End, Slicer, Source
from ownership.valueflow.world import World


class Census:
    def __init__(self, world: World) -> None:
        self._world = world
        self._slicer = Slicer(world)

    def sites(self, wanted: Callable[[Location], bool]) -> list[Site]:
        """The instances of a template have the same sites, which are listed once for each class."""
        found: list[Site] = []
        for function, sources in self._sources(wanted):
            unfolding = None
            with suppress(LimitError, RecursionError):
                unfolding = Unfolding(self._world, self._slicer, function, Scope(trusting=True))
            for source in sources:
                at, name = self._world.graph.step(source.node).at, plain_name(function.name)
                try:
                    class_, detail = self._classify(source, unfolding)
                except WorkerError as error:
                    class_, detail = Class.UNKNOWN, f"the solver {error}"
                found.append(Site(at, name, plain_name(source.callee), class_, detail))
        return sorted(set(found), key=lambda each: (each.at, each.function, each.allocator, each.class_, each.detail))

    def pictures(self, wanted: Callable[[Location], bool]) -> list[Picture]:
        return [self._picture(source) for _, sources in self._sources(wanted) for source in sources]

    def _sources(self, wanted: Callable[[Location], bool]) -> Iterator[tuple[Function, list[Source]]]:
        world = self._world
        for function in map(world.program.functions.__getitem__, world.calls.callees):
            written = not function.system and function.duty not in (Duty.DELETE, Duty.DISPATCH)
            sources = self._slicer.sources(function) if written else ()
            if chosen := [each for each in sources if wanted(world.graph.step(each.node).at)]:
                yield function, chosen

    def _classify(self, source: Source, unfolding: Unfolding | None) -> tuple[Class, str]:
        found = self._slicer.of(source)
        ends = set(found.ends.values())
        if not self._slicer.may_reach_release(found):
            in_main = plain_name(source.node.function) == "main"
            return Class.NEVER, "kept in memory" if ends else "local to main" if in_main else "local"
        if unfolding is None:
            return Class.UNKNOWN, "too many paths"
        call, formulas = self._world.graph.step(source.node), unfolding.formulas
        births = (each for each in unfolding.events if isinstance(each, Born) and each.call is call)
        unspent, lost = [], []
        for birth in (each for each in births if each.target == source.target):
            fate = questions.fate(unfolding, birth.value)
            spent = formulas.both(formulas.either([fate.released, fate.handed_over]), formulas.negation(fate.retained))
            unspent.append(formulas.both(birth.when, unfolding.root.returns, formulas.negation(spent)))
            lost.append(formulas.both(unspent[-1], formulas.negation(fate.out_of_sight)))
        if satisfy(formulas.either(unspent)) is Failure.IMPOSSIBLE:
            ways = (each.value for each in (End.RELEASED, End.HANDED_OVER, End.RETURNED) if each in ends)
            return Class.ALWAYS, " or ".join(ways) or End.HANDED_OVER.value  # through a parameter
        if isinstance(satisfy(formulas.either(lost)), Witness):
            return Class.CONDITIONALLY, ""
        return Class.UNKNOWN, "kept in memory that does not own" if End.KEPT in ends else "not followed"

    def _picture(self, source: Source) -> Picture:
        found = self._slicer.of(source)
        edges = found.relevant_edges()
        nodes = list(dict.fromkeys([source.node, *(node for edge in edges for node in edge)]))
        position = {node: number for number, node in enumerate(nodes)}
        steps = (self._step(node, found.ends.get(node)) for node in nodes)
        return Picture(tuple(steps), tuple((position[one], position[other]) for one, other in edges))

    def _step(self, node: Node, end: End | None) -> Step:
        function, name = self._world.program.functions[node.function], plain_name(node.function)
        if node.block == ENTRY:
            return Step(function.at, name, f"parameter {plain_name(function.parameters[node.position])}")
        step = self._world.graph.step(node)
        return Step(step.at, name, spelled_step(function, step), end.value if end else "")
