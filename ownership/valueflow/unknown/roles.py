"""Which unknown functions release, make and take objects, by how the program uses them and by their names."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from ownership.ir.types import Type, TypeKind, is_constructor, plain_name
from ownership.spec.vocabulary import RETURN, New, Path, Set, Take, Test
from ownership.valueflow import limits
from ownership.valueflow.graph import Node, Use, UseKind
from ownership.valueflow.slices import End, Source, effects_of
from ownership.valueflow.unknown.naming import Hint, hints_of
from ownership.valueflow.unknown.traffic import Port, Reach, Traffic, is_mutable


class Arrival(NamedTuple):
    """An owned object at an unknown function's argument."""

    source: Source
    use: Use
    is_left: bool  # to the callee: the program does not return it, store it in an owner, or release it unless refused
    refused: Test | None  # of the call's result, where the program releases it


class Roles:
    def __init__(self, traffic: Traffic) -> None:
        self.traffic = traffic
        self._declarations = traffic.world.program.declarations

    def type_at(self, port: Port) -> Type:
        declared = self._declarations[port.function]
        type_ = declared.returns if port.path.root == RETURN else declared.parameters[port.path.root]
        return type_.target if port.path.steps and type_.target else type_

    def record_at(self, port: Port) -> str:
        """The record that it points to, if it points to one."""
        target = self.type_at(port).target
        return target.record if target else ""

    def may_take(self, port: Port) -> bool:
        """A first argument is the object that the function works on, unless it is no record and the name says more."""
        if port.path.root >= len(self._declarations[port.function].parameters) or not is_mutable(self.type_at(port)):
            return False
        is_receiver = port.path.root == 0 and (self.record_at(port) or Hint.KEEP not in hints_of(port.function))
        return not (is_receiver or self.type_at(port).reference)

    def uses_at(self, port: Port) -> list[Use]:
        return [Use(node, UseKind.PASS, port.path.root) for node in self.traffic.sites[port.function]]

    @cached_property
    def releasers(self) -> dict[Port, str]:
        """Each argument that is released, with a family for it."""
        ports = list(filter(None, map(self._released_by, self.traffic.sites)))
        certain = [port for port in ports if Hint.RELEASE in hints_of(port.function)]
        covered = set(map(self.record_at, certain))
        reached = {self.traffic.port_at(use) for _, reach in self._all_outputs for use in reach.calls}
        possible = (port for port in ports if port in reached and self.record_at(port) not in covered)
        return {port: self._family_for(port) for port in (*certain, *possible)}

    @cached_property
    def makers(self) -> dict[Port, str | None]:
        """Each output that the caller owns, with its family."""
        by_record = {self.record_at(port): family for port, family in self.releasers.items() if self.record_at(port)}
        found: dict[Port, str | None] = {}
        for port, reaches in self.traffic.outputs.items():
            hints = hints_of(port.function)
            released = [uses for reach in reaches.values() if (uses := self.releases_in(reach))]
            if Hint.RETAIN in hints:
                continue
            if released and (Hint.MAKE in hints or 2 * len(released) >= len(reaches)):
                found[port] = _commonest(self.family_released_at(uses[0]) for uses in released)
            elif Hint.MAKE in hints and self.record_at(port) in by_record:
                found[port] = by_record[self.record_at(port)]
        # A library gives a record through all its out-parameters in one way, as it does an error.
        stored = {self.record_at(port): family for port, family in found.items() if port.path.steps}
        alike = (
            port for port in self.traffic.outputs if port.path.steps and self.record_at(port) in stored.keys() - {""}
        )
        return {
            port: stored[self.record_at(port)] for port in alike if Hint.LOOK not in hints_of(port.function)
        } | found

    @cached_property
    def arrivals(self) -> dict[Port, list[Arrival]]:
        """The owned objects that come to each argument which could take them."""
        made = (each for each in self._all_outputs if Port(each[0].callee, each[0].target) in self.makers)
        found = defaultdict(list)
        for source, reach in (*self.traffic.allocations.items(), *made):
            releases, is_held = self.releases_in(reach), bool(reach.ends & {End.RETURNED, End.HANDED_OVER})
            for use in sorted(reach.calls, key=_in_order):
                if (port := self.traffic.port_at(use)) and self.may_take(port):
                    found[port].append(self._arrival(source, use, releases, is_held))
        return dict(found)

    def flows(self) -> dict[str, int]:
        """For each function, at how many calls an owned object goes in or comes out. The most come first."""
        calls: dict[str, set[Node]] = defaultdict(set)
        for port in self.makers:
            calls[plain_name(port.function)].update(source.node for source in self.traffic.outputs[port])
        for port in self.releasers:
            calls[plain_name(port.function)].update(self.traffic.sites[port.function])
        for port, arrivals in self.arrivals.items():
            calls[plain_name(port.function)].update(each.use.node for each in arrivals if each.is_left)
        for port, reaches in self.traffic.outputs.items():  # nothing releases these, which may be the fault
            if Hint.MAKE in hints_of(port.function):
                calls[plain_name(port.function)].update(source.node for source in reaches)
        return {
            name: len(calls[name]) for name in sorted(calls, key=lambda name: (-len(calls[name]), name)) if calls[name]
        }

    def releases_in(self, reach: Reach) -> list[Use]:
        released = (use for use in reach.calls if self._is_release(use))
        return sorted(released, key=_in_order)

    def family_released_at(self, use: Use) -> str | None:
        if port := self.traffic.port_at(use):
            return self.releasers[port]
        effects = (each for name in self.traffic.callees(use.node) for each in effects_of(self.traffic.world, name))
        return _commonest(each.family for each in effects if isinstance(each, Take) and each.path == Path(use.argument))

    def family_of(self, source: Source) -> str | None:
        if source not in self.traffic.allocations:
            return self.makers[Port(source.callee, source.target)]
        stores = (each for each in effects_of(self.traffic.world, source.callee) if isinstance(each, Set))
        made = (each.source for each in stores if each.target == source.target)
        return _commonest(each.family for each in made if isinstance(each, New))

    @cached_property
    def _all_outputs(self) -> list[tuple[Source, Reach]]:
        return [each for reaches in self.traffic.outputs.values() for each in reaches.items()]

    def _is_release(self, use: Use) -> bool:
        is_unknown = not self.traffic.world.calls.unknown.isdisjoint(self.traffic.callees(use.node))
        return not is_unknown or self.traffic.port_at(use) in self.releasers

    def _arrival(self, source: Source, use: Use, releases: list[Use], is_held: bool) -> Arrival:
        nodes = [each.node for each in releases]
        is_local = all(each.function == use.node.function for each in nodes)
        refused = self.traffic.test_before(use.node, nodes) if nodes and is_local else None
        return Arrival(source, use, not is_held and (not nodes or refused is not None), refused)

    def _released_by(self, name: str) -> Port | None:
        """If its name suggests a release, the last argument that callers neither use again nor give as an address."""
        declared = self._declarations[name]
        if not hints_of(name) & {Hint.RELEASE, Hint.END} or declared.returns.is_data_pointer or is_constructor(name):
            return None
        if Hint.KEEP in hints_of(name) or (Hint.RELEASE not in hints_of(name) and len(declared.parameters) > 1):
            return None
        ports = [Port(name, Path(position)) for position, type_ in enumerate(declared.parameters) if is_mutable(type_)]
        if len(ports) > (2 if declared.returns.kind is TypeKind.VOID else 1):  # the first of two may be its pool
            return None
        candidates = (port for port in reversed(ports) if not self.type_at(port).reference)
        return next((port for port in candidates if self._is_mostly_released(self.uses_at(port))), None)

    def _is_mostly_released(self, uses: list[Use]) -> bool:
        return sum(map(self._may_release, uses)) >= limits.LAST_USES * len(uses)

    def _may_release(self, use: Use) -> bool:
        arguments = self.traffic.call(use.node).arguments
        if use.argument >= len(arguments):
            return False
        is_address = self.traffic.world.graph.region_at(use.node.function, arguments[use.argument].value) is not None
        return not is_address and not self.traffic.is_used_after(use)

    def _family_for(self, port: Port) -> str:
        """That of the known allocations which it releases. Or else one that is named after its record, or itself."""
        uses = set(self.uses_at(port))
        known = (self.family_of(source) for source, reach in self.traffic.allocations.items() if reach.calls & uses)
        record, layout = self.record_at(port), self.traffic.world.program.layout
        return _commonest(known) or min(layout.typedefs(record) or [plain_name(record or port.function)], key=len)


def _commonest(families: Iterable[str | None]) -> str | None:
    return next((family for family, _ in Counter(filter(None, families)).most_common(1)), None)


def _in_order(use: Use) -> tuple[Node, int]:
    return use.node, use.argument
