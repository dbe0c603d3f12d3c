"""The part of the value-flow graph that one allocation reaches, with calls and returns matched."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

from ownership.ir.operations import Call
from ownership.ir.units import Function
from ownership.spec.vocabulary import RESULT, RETURN, Effect, Escape, New, Path, Set, Take
from ownership.valueflow import limits
from ownership.valueflow.definitions import ENTRY
from ownership.valueflow.graph import LocalRegion, Node, Region, Use, UseKind, steps_of
from ownership.valueflow.world import World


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
    calls: set[Use] = field(default_factory=set)  # among the ends, the releases and the calls of unknown functions

    def relevant_edges(self) -> list[tuple[Node, Node]]:
        """The edges that lead to an end. A value that is only looked at goes nowhere."""
        leading = set(self.ends)
        while more := {source for source, target in self.edges if target in leading} - leading:
            leading |= more
        return [edge for edge in self.edges if edge[1] in leading]


def effects_of(world: World, function: str) -> list[Effect]:
    signature = world.signature(function)
    return [effect for outcome in signature.outcomes for effect in outcome.effects] if signature else []


def _allocations(effects: list[Effect]) -> Iterator[Path]:
    """The result and the out-parameters in which a function may put a new object that its caller owns.

    A `share` of True is full ownership, as opposed to a borrowed pointer or a container's element.
    """
    for effect in effects:
        if isinstance(effect, Set) and isinstance(effect.source, New) and effect.source.share is True:
            path = effect.target
            if path == RESULT or (path.root != RETURN and len(path.steps) == 1):
                yield path


class Slicer:
    def __init__(self, world: World) -> None:
        self._world = world
        self._graph = world.graph
        self._summaries: dict[Node, Slice] = {}  # the slice of each parameter, which summarises its function
        self._depth = 0

    def sources(self, function: Function) -> Iterator[Source]:
        """The allocations in a function: one for each output of a call, named after the first target that makes it."""
        world = self._world
        for node, call in ((node, step) for node, step in steps_of(function) if isinstance(step, Call)):
            targets = reversed(world.targets(function, call))
            outputs = {path: name for name in targets for path in _allocations(effects_of(world, name))}
            # An out-parameter that is passed as null receives nothing.
            given = {position for position, argument in enumerate(call.arguments) if argument.value != 0}
            yield from (Source(node, name, path) for path, name in outputs.items() if path.root in (RETURN, *given))

    def of(self, source: Source) -> Slice:
        """The forward slice of an allocation, with the edges inside the callees that it is passed to."""
        found, effects = Slice(), effects_of(self._world, source.callee)
        if any(isinstance(effect, Set) and effect.source == source.target for effect in effects):  # it is stored too
            self._after_store(source.node, None, found)
        if source.target == RESULT:
            self._follow(source.node, found, into_callees=True)
        else:
            call = self._graph.step(source.node)
            assert isinstance(call, Call)
            output = self._graph.region_at(source.node.function, call.arguments[source.target.root].value)
            for load in self._after_store(source.node, output, found):
                found.edges[source.node, load] = None
                self._follow(load, found, into_callees=True)
        return found

    def starting_at(self, definition: Node) -> Slice:
        """The forward slice of any value, without the edges inside callees."""
        self._follow(definition, found := Slice(), into_callees=False)
        return found

    def may_reach_release(self, found: Slice) -> bool:
        """Whether anything may release an object, however far it goes through fields and globals."""
        if End.RETURNED in found.ends.values():
            return True
        seen: set[object] = set()
        pending = list(found.ends.items())
        while pending:
            node, end = pending.pop()
            region = self._graph.written_by(node)
            if end is End.RETURNED:
                starts = self._world.call_sites.get(node.function, [])
                if self._world.program.is_public(node.function):
                    return True
            elif region is None:  # a release, a container, an array or an unknown callee
                return True
            else:
                starts = self._graph.loads(region) if region not in seen else []
                seen.add(region)
            for start in (start for start in starts if start not in seen):
                seen.add(start)
                pending += self.starting_at(start).ends.items()
        return False

    def _summary(self, parameter: Node) -> Slice:
        """The slice of a parameter, computed once. A recursive call sees as much of it as has been found so far."""
        if parameter not in self._summaries:
            found = self._summaries[parameter] = Slice()
            self._depth += 1
            if self._depth > limits.CALL_DEPTH:
                found.ends[parameter] = End.HIDDEN
            else:
                self._follow(parameter, found, into_callees=False)
            self._depth -= 1
        return self._summaries[parameter]

    def _follow(self, start: Node, found: Slice, into_callees: bool) -> None:
        """Add to `found` all that `start` flows to. Ends in callees are always added, and edges if `into_callees`."""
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
        """The definitions that have the value after a use. If the flow ends there, that is recorded in `found`."""
        match use.kind:
            case UseKind.COPY:
                yield use.node
            case UseKind.STORE:
                yield from self._after_store(use.node, self._graph.written_by(use.node), found)
            case UseKind.PASS:
                yield from self._after_call(use, found, into_callees)
            case UseKind.RETURN:
                found.ends[use.node] = End.RETURNED
            case UseKind.HIDE:
                found.ends[use.node] = End.HIDDEN

    def _after_store(self, store: Node, region: Region | None, found: Slice) -> list[Node]:
        """The loads of a local variable that is stored to. A store to any other memory ends the flow."""
        if isinstance(region, LocalRegion):
            return self._graph.loads(region)
        owns = self._graph.step(store).at in self._world.beliefs.handovers
        found.ends[store] = End.HANDED_OVER if owns else End.KEPT
        return []

    def _after_call(self, use: Use, found: Slice, into_callees: bool) -> Iterator[Node]:
        """Follow an argument through each target's body, or else its signature. Yield the call if it is returned."""
        world, call = self._world, self._graph.step(use.node)
        assert isinstance(call, Call)
        # An unknown callee is the name "", which has neither a body nor a signature.
        for name in world.targets(world.program.functions[use.node.function], call) or [""]:
            body, argument = world.body(name), Path(use.argument)
            if body and use.argument < len(body.parameters):
                parameter = Node(name, ENTRY, use.argument)
                inner = self._summary(parameter)
                ends = {node: end for node, end in list(inner.ends.items()) if end is not End.RETURNED}
                found.ends |= ends
                found.calls |= inner.calls
                if into_callees and ends:
                    self._add_inner(use.node, parameter, found)
                elif ends:
                    found.edges[use.node, parameter] = None
                if len(ends) < len(inner.ends):  # the callee may return it
                    yield use.node
            elif world.signature(name):
                for effect in effects_of(world, name):
                    if isinstance(effect, Take) and effect.path == argument:
                        stored = End.HANDED_OVER if call.at in world.beliefs.handovers else End.KEPT
                        found.ends[use.node] = End.RELEASED if effect.share is True else stored
                        found.calls |= {use} if effect.share is True else set()
                    elif effect == Escape(argument):
                        found.ends[use.node] = End.HIDDEN
                    elif effect == Set(RESULT, argument):
                        yield use.node
            else:
                found.ends[use.node] = End.HIDDEN
                found.calls |= {use} if name in world.calls.unknown else set()

    def _add_inner(self, call: Node, parameter: Node, found: Slice) -> None:
        """Add to `found` the edge from a call to a parameter, and the edges of the summaries behind it."""
        pending = [(call, parameter)]
        while pending:
            edge = pending.pop()
            if edge not in found.edges:
                found.edges[edge] = None
                pending += self._summaries[edge[1]].edges if edge[1].block == ENTRY else ()
