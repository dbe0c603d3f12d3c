"""Classify allocation sites. A slice says whether a release can be reached, and the claims of leaks whether always."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping

from ownership.findings.census import Class, Picture, Site, Step
from ownership.findings.claims import Answer, Claim, Verdict
from ownership.ir.types import Location, plain_name
from ownership.ir.units import Duty, Function
from ownership.program.spelling import spelled_step
from ownership.valueflow.definitions import ENTRY
from ownership.valueflow.graph import Node
from ownership.valueflow.slices import End, Slicer, Source
from ownership.valueflow.world import World


class Census:
    def __init__(self, world: World) -> None:
        self._world = world
        self._slicer = Slicer(world)

    def sites(self, wanted: Callable[[Location], bool], leaks: Mapping[Claim, Verdict]) -> list[Site]:
        """`leaks` are all that inference claims. The instances of a template are listed once for each class."""
        answers: dict[tuple[str, Location], set[Answer]] = defaultdict(set)
        for claim, verdict in leaks.items():
            for at in claim.made_at or filter(None, [claim.origin]):
                answers[claim.function, at].add(verdict.answer)
        found: set[Site] = set()
        for function, sources in self._sources(wanted):
            for source in sources:
                at = self._world.graph.step(source.node).at
                class_, detail = self._classify(source, answers[function.name, at] - {Answer.REFUTED})
                found.add(Site(at, plain_name(function.name), plain_name(source.callee), class_, detail))
        return sorted(found, key=lambda each: (each.at, each.function, each.allocator, each.class_, each.detail))

    def pictures(self, wanted: Callable[[Location], bool]) -> list[Picture]:
        return [self._picture(source) for _, sources in self._sources(wanted) for source in sources]

    def _sources(self, wanted: Callable[[Location], bool]) -> Iterator[tuple[Function, list[Source]]]:
        world = self._world
        for function in map(world.program.functions.__getitem__, world.calls.callees):
            written = not function.system and function.duty not in (Duty.DELETE, Duty.DISPATCH)
            sources = self._slicer.sources(function) if written else ()
            if chosen := [each for each in sources if wanted(world.graph.step(each.node).at)]:
                yield function, chosen

    def _classify(self, source: Source, answers: set[Answer]) -> tuple[Class, str]:
        """`answers` are those to the claims that the object leaks, leaving out the refuted ones."""
        found = self._slicer.of(source)
        ends = set(found.ends.values())
        if not self._slicer.may_reach_release(found):
            in_main = plain_name(source.node.function) == "main"
            return Class.NEVER, "kept in memory" if ends else "local to main" if in_main else "local"
        if source.node.function not in self._world.beliefs.signatures:
            return Class.UNKNOWN, "too many paths"
        if not answers:
            ways = (each.value for each in (End.RELEASED, End.HANDED_OVER, End.RETURNED) if each in ends)
            return Class.ALWAYS, " or ".join(ways) or End.HANDED_OVER.value  # through a parameter
        if Answer.WITNESSED in answers:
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
