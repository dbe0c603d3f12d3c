"""Classify allocation sites. A slice says whether a release can be reached, and leak claims whether it always is."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping

from ownership.findings.census import Class, Picture, Site, Step
from ownership.findings.claims import Answer, Claim, Verdict
from ownership.ir.types import Location, plain_name
from ownership.ir.units import Duty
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
        """Classify the `wanted` allocations, given the verdict on every leak that inference claims.

        The instances of a template are listed once for each `Class` that they fall in.
        """
        answers: dict[tuple[str, Location], set[Answer]] = defaultdict(set)
        for claim, verdict in leaks.items():
            for at in claim.made_at or filter(None, [claim.origin]):
                answers[claim.function, at].add(verdict.answer)
        found: set[Site] = set()
        for source, at in self._sources(wanted):
            class_, detail = self._classify(source, answers[source.node.function, at] - {Answer.REFUTED})
            found.add(Site(at, plain_name(source.node.function), plain_name(source.callee), class_, detail))
        return sorted(found, key=lambda site: (site.at, site.function, site.allocator, site.class_, site.detail))

    def pictures(self, wanted: Callable[[Location], bool]) -> list[Picture]:
        """The slice of each `wanted` allocation, as a graph to draw."""
        return [self._picture(source) for source, _ in self._sources(wanted)]

    def _sources(self, wanted: Callable[[Location], bool]) -> Iterator[tuple[Source, Location]]:
        """The `wanted` allocations in the functions that the programmer wrote, each with its location."""
        world = self._world
        for function in map(world.program.functions.__getitem__, world.calls.callees):
            # The tool itself writes the functions with these duties: deleting destructors, and thunks.
            if not function.system and function.duty not in (Duty.DELETE, Duty.DISPATCH):
                for source in self._slicer.sources(function):
                    if wanted(at := world.graph.step(source.node).at):
                        yield source, at

    def _classify(self, source: Source, answers: set[Answer]) -> tuple[Class, str]:
        """An allocation's class and the reason for it, given the `answers` to its unrefuted leak claims."""
        found = self._slicer.of(source)
        ends = set(found.ends.values())
        if not self._slicer.may_reach_release(found):
            in_main = plain_name(source.node.function) == "main"
            local = "local to main" if in_main else "local"
            return Class.NEVER, "kept in memory" if ends else local
        if source.node.function not in self._world.beliefs.signatures:  # inference skipped it
            return Class.UNKNOWN, "too many paths"
        if not answers:
            reasons = (end.value for end in (End.RELEASED, End.HANDED_OVER, End.RETURNED) if end in ends)
            return Class.ALWAYS, " or ".join(reasons) or End.HANDED_OVER.value  # through a parameter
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
