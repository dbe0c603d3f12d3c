"""The part of the value-flow graph that one allocation reaches, with calls and returns matched."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

from ownership.findings.claims import Claim
from ownership.ir.operations import Call
from ownership.ir.units import Function
from ownership.spec.vocabulary import RESULT, RETURN, Escape, New, Path, Set, Signature, Take
from ownership.valueflow.definitions import ENTRY
from ownership.valueflow.graph import Node, Use, Way, is_private, steps_of
from ownership.valueflow.world import World

DEEPEST = 40
"""How many calls deep a value is followed."""


class End(Enum):
    """Why a flow stops."""

    RELEASED = "released"
    HANDED_OVER = "handed over"  # to a field or an element that owns
    RETURNED = "returned"  # by a wrapper, each call of which is an allocation of its own
    KEPT = "kept"  # in memory that does not own it
    HIDDEN = "hidden"


class Source(NamedTuple):
    """A call that hands its caller something to release, as its result or through an argument."""

    node: Node
    callee: str
    target: Path


@dataclass
class Slice:
    edges: dict[tuple[Node, Node], None] = field(default_factory=dict)
    ends: dict[Node, End] = field(default_factory=dict)

    def relevant_edges(self) -> list[tuple[Node, Node]]:
        """Those that lead to an end. A value that is only looked at goes nowhere."""
        leading = set(self.ends)
        while more := {source for source, target in self.edges if target in leading} - leading:
            leading |= more
        return [edge for edge in self.edges if edge[1] in leading]


def allocations(signature: Signature) -> list[Path]:
    """Where a function puts the new objects that its caller owns."""
    effects = (each for outcome in signature.outcomes for each in outcome.effects if isinstance(each, Set))
    owned = (each.target for each in effects if isinstance(each.source, New) and each.source.share is True)
    return list(
        dict.fromkeys(path for path in owned if path == RESULT or (path.root != RETURN and len(path.steps) == 1))
    )


class Slicer:
    def __init__(self, world: World) -> None:
        self._world = world
        self._graph = world.graph
        self._inside: dict[Node, Slice] = {}
        self._depth = 0

    def sources(self, function: Function) -> Iterator[Source]:
        """One for each output of a call, whichever of its targets makes that."""
        for node, call in ((node, step) for node, step in steps_of(function) if isinstance(step, Call)):
            signatures = ((name, self._world.signature(name)) for name in reversed(self._world.targets(function, call)))
            outputs = {target: name for name, each in signatures if each for target in allocations(each)}
            given = {position for position, each in enumerate(call.arguments) if each.value != 0}
            yield from (Source(node, name, path) for path, name in outputs.items() if path.root in (RETURN, *given))

    def of(self, source: Source) -> Slice:
        found = Slice()
        signature = self._world.signature(source.callee)
        effects = (each for outcome in (signature.outcomes if signature else ()) for each in outcome.effects)
        if any(isinstance(each, Set) and each.source == source.target for each in effects):  # it is stored as well
            self._after_store(source.node, None, found)
        if source.target == RESULT:
            self._follow(source.node, found, into_callees=True)
        else:
            for load in self._after_store(source.node, self._graph.region_of_argument(*_output(source)), found):
                found.edges[source.node, load] = None
                self._follow(load, found, into_callees=True)
        return found

    def may_reach_release(self, found: Slice) -> bool:
        """Whether anything may release an object, however far it goes through fields and globals."""
        if End.RETURNED in found.ends.values():
            return True
        seen: set[object] = set()
        pending = list(found.ends.items())
        while pending:
            node, end = pending.pop()
            region = self._graph.region(node)
            if end is End.RETURNED:
                starts = self._world.sites(node.function)
                if self._world.program.is_public(node.function):
                    return True
            elif region is None:  # a release, a container, an array or an unknown callee
                return True
            else:
                starts = self._world.loads(region, node.function) if region not in seen else []
                seen.add(region)
            for start in (each for each in starts if each not in seen):
                seen.add(start)
                self._follow(start, onward := Slice(), into_callees=False)
                pending += onward.ends.items()
        return False

    def is_never_freed(self, claim: Claim) -> bool:
        """Whether no release can be reached from the calls that made a claim's object."""
        sources = self.sources(self._world.program.functions[claim.function])
        slices = [self.of(source) for source in sources if self._graph.step(source.node).at in claim.made_at]
        return bool(slices) and not any(map(self.may_reach_release, slices))

    def _of_parameter(self, parameter: Node) -> Slice:
        """A recursive call sees as much as has been found so far."""
        if parameter not in self._inside:
            found = self._inside[parameter] = Slice()
            self._depth += 1
            if self._depth > DEEPEST:
                found.ends[parameter] = End.HIDDEN
            else:
                self._follow(parameter, found, into_callees=False)
            self._depth -= 1
        return self._inside[parameter]

    def _follow(self, start: Node, found: Slice, into_callees: bool) -> None:
        """What a callee does is always in the ends. Its edges are there only if asked for."""
        seen, pending = {start}, [start]
        while pending:
            node = pending.pop()
            for use in self._graph.uses(node):
                found.edges[node, use.node] = None
                for onward in self._onward(use, found, into_callees):
                    if onward != use.node:
                        found.edges[use.node, onward] = None
                    if onward not in seen:
                        seen.add(onward)
                        pending.append(onward)

    def _onward(self, use: Use, found: Slice, into_callees: bool) -> Iterator[Node]:
        match use.way:
            case Way.COPY:
                yield use.node
            case Way.STORE:
                yield from self._after_store(use.node, self._graph.region(use.node), found)
            case Way.PASS:
                yield from self._after_call(use, found, into_callees)
            case Way.RETURN:
                found.ends[use.node] = End.RETURNED
            case Way.HIDE:
                found.ends[use.node] = End.HIDDEN

    def _after_store(self, store: Node, region: object, found: Slice) -> list[Node]:
        if is_private(region):
            return self._graph.loads(region, store.function)
        owns = self._graph.step(store).at in self._world.beliefs.handovers
        found.ends[store] = End.HANDED_OVER if owns else End.KEPT
        return []

    def _after_call(self, use: Use, found: Slice, into_callees: bool) -> Iterator[Node]:
        world, call = self._world, self._graph.step(use.node)
        assert isinstance(call, Call)
        for name in world.targets(world.program.functions[use.node.function], call) or [""]:
            body, argument = world.body(name), Path(use.argument)
            if body and use.argument < len(body.parameters):
                parameter = Node(name, ENTRY, use.argument)
                inner = self._of_parameter(parameter)
                ends = {node: end for node, end in list(inner.ends.items()) if end is not End.RETURNED}
                found.ends |= ends
                if into_callees and ends:
                    self._add_inner(use.node, parameter, found)
                elif ends:
                    found.edges[use.node, parameter] = None
                if len(ends) < len(inner.ends):
                    yield use.node
            elif signature := world.signature(name):
                for effect in (each for outcome in signature.outcomes for each in outcome.effects):
                    if isinstance(effect, Take) and effect.path == argument:
                        stored = End.HANDED_OVER if call.at in world.beliefs.handovers else End.KEPT
                        found.ends[use.node] = End.RELEASED if effect.share is True else stored
                    elif effect == Escape(argument):
                        found.ends[use.node] = End.HIDDEN
                    elif effect == Set(RESULT, argument):
                        yield use.node
            else:
                found.ends[use.node] = End.HIDDEN

    def _add_inner(self, call: Node, parameter: Node, found: Slice) -> None:
        pending = [(call, parameter)]
        while pending:
            edge = pending.pop()
            if edge not in found.edges:
                found.edges[edge] = None
                pending += self._inside[edge[1]].edges if edge[1].block == ENTRY else ()


def _output(source: Source) -> tuple[Node, int]:
    return source.node, source.target.root
