"""What the replay knows of each function before it enters one: who calls it, what it mentions, and how large it is."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache, cached_property, reduce
from operator import or_

from ownership.ir.flow import Flow
from ownership.ir.operations import (
    Assign,
    Call,
    Copy,
    FunctionAddress,
    Global,
    Items,
    Load,
    Member,
    Offset,
    Operand,
    Store,
    operands_of,
)
from ownership.ir.types import Field, Location
from ownership.ir.units import INITIALISER, Function
from ownership.program.calls import CallGraph
from ownership.program.layout import Layout
from ownership.program.link import Program
from ownership.program.retention import Retention
from ownership.schedule.tables import Derived
from ownership.spec.vocabulary import Give, New, Set, Take
from ownership.symbolic.world import World
from ownership.witness import limits
from ownership.witness.roles import constructed_by, destroyed_by

ALLOCATES, RELEASES = 1, 2
"""The bits of a function's `effects`."""


class ReplayWorld(World):
    """A task reads all of this through the result store, so that a cached verdict is dropped when an answer changes."""

    def __init__(self, program: Program, calls: CallGraph, unchecked_allocation: bool) -> None:
        super().__init__(program, calls, unchecked_allocation, outside=lambda name: None)
        self._flows: dict[str, Flow] = {}
        self.answers: dict[str, bool | None] = {}  # that Z3 has given
        self._retention = Retention(program, calls, self.facts.bodies.consult)
        self.callers = Derived(self.store, lambda name: self._callers.get(name, []))
        self._mentioning = Derived(self.store, self._is_mentioned)
        self._using = Derived(self.store, lambda place: self._users.get(place, []))
        self._bits: dict[str, int] = {}  # of the places that some function mentions
        self.effects = Derived(self.store, lambda name: self._effects.get(name, 0))
        self.size = Derived(self.store, lambda name: min(self._sizes.get(name, 0), limits.SMALL + 1))
        self.constructors = Derived(self.store, lambda record: self._constructors.get(record, []))
        self.destroyers = Derived(self.store, lambda record: self._destroyers.get(record, []))
        self._calling_at = Derived(self.store, lambda place: self._call_sites.get(place, []))
        self._storing = Derived(self.store, lambda place: self._allocations.get(place, []))

    def body(self, name: str) -> Function | None:
        """A function's body, unless it has none or a spec stands in for it."""
        self.facts.interfaces.consult(name)
        if name not in self.calls.callees:
            return None
        self.facts.bodies.consult(name)
        return self.program.functions[name]

    def callees(self, function: Function, step: object) -> Sequence[str]:
        """The functions that a step may call. There are none if it is not a call."""
        return self.calls.targets.of(function, step.callee, len(step.arguments)) if type(step) is Call else ()

    def flow(self, function: Function) -> Flow:
        """A function's control flow. That of a made-up function is not cached, since its name is not unique."""
        if self.program.functions.get(function.name) is not function:
            return Flow(function)
        return self._flows.get(function.name) or self._flows.setdefault(function.name, Flow(function))

    def initialisers(self) -> list[Function]:
        """The code that gives the globals their first values, except that of long tables."""
        written = (function for name, function in self.program.functions.items() if name.startswith(INITIALISER))
        return [
            each for each in (*self.program.initialisers, *written) if len(each.blocks[0].operations) <= limits.SMALL
        ]

    def may_take(self, name: str, position: int) -> bool:
        """Whether a function may store, return or release an argument, as opposed to only looking at it."""
        self.facts.interfaces.consult(name)
        return self._retention.may_take(name, position)

    def may_release(self, name: str) -> bool:
        """Whether a function may release anything, by its body or its spec."""
        self.facts.interfaces.consult(name)
        return bool((self.effects[name] or self._effects_of_spec(name)) & RELEASES)

    def releases(self, name: str, position: int) -> bool:
        """Whether a function with a body may release an argument, and neither stores nor returns it."""
        return self.may_take(name, position) and not self._retention.may_keep(name, position)

    def mentions(self, name: str, place: Field | Global) -> bool:
        """Whether a function names a member or a global, itself or in a callee."""
        return self._mentioning[f"{name}\n{place!a}"]

    def users(self, place: Field | Global) -> list[str]:
        """The functions whose own code names a member or a global."""
        return list(self._using[ascii(place)])

    def _is_mentioned(self, question: str) -> bool:
        """Answer `mentions`. A key of the result store is one string, so the function and the place are joined."""
        name, _, place = question.rpartition("\n")
        return bool(self._mentions.get(name, 0) & self._bits.get(place, 0))

    def functions_at(self, at: Location) -> list[str]:
        """The functions that make a call at a location. The instances of a template share their locations."""
        return self._calling_at[ascii(tuple(at))]

    def allocations_for(self, field: Field, is_element: bool = False) -> list[Location]:
        """The calls that may allocate, and whose result their function stores in a member, or among its elements."""
        return self._storing[ascii((field, is_element))]

    def above(self, names: list[str], levels: int) -> list[str]:
        """These functions and their callers, so many levels up, the nearest first."""
        found = dict.fromkeys(names)
        for _ in range(levels):
            found |= dict.fromkeys(caller for name in list(found) for caller in self.callers[name][: limits.CALLERS])
        return list(found)

    def _called_by(self, name: str) -> list[str]:
        """The functions that this one may call."""
        function = self.program.functions[name]
        return [each for call in function.every(Call) for each in self.callees(function, call)]

    @cached_property
    def _callers(self) -> dict[str, list[str]]:
        """The callers of each function. The smallest come first, since they are the cheapest to replay."""
        found = defaultdict(list)
        for name in sorted(self.calls.callees, key=lambda name: (self._sizes[name], self._own_size(name), name)):
            for callee in dict.fromkeys(self._called_by(name)):
                if callee != name:
                    found[callee].append(name)
        return found

    @cached_property
    def _call_sites(self) -> dict[str, list[str]]:
        found: dict[Location, dict[str, None]] = defaultdict(dict)
        for name in self.calls.callees:
            for call in self.program.functions[name].every(Call):
                found[call.at][name] = None
        return {ascii(tuple(at)): sorted(names) for at, names in found.items()}

    @cached_property
    def _allocations(self) -> dict[str, list[Location]]:
        found: dict[str, dict[Location, None]] = defaultdict(dict)
        for name in sorted(self.calls.callees, key=lambda name: (self._sizes[name], name)):
            function = self.program.functions[name]
            for slot, call in _stored_results(function, self.program.layout) if self._effects[name] & ALLOCATES else ():
                callees = self.callees(function, call)
                if any((self._effects.get(each) or self._effects_of_spec(each)) & ALLOCATES for each in callees):
                    found[ascii(slot)][call.at] = None
        return {slot: list(places)[: limits.LIVES] for slot, places in found.items()}

    @cached_property
    def _mentions(self) -> dict[str, int]:
        self._bits = {place: 1 << number for number, place in enumerate(self._users)}
        own = defaultdict[str, int](int)
        for place, names in self._users.items():
            for name in names:
                own[name] |= self._bits[place]
        return self.calls.footprints.gathered(own.__getitem__)

    @cached_property
    def _users(self) -> dict[str, list[str]]:
        found = defaultdict(list)
        for name in sorted(self.calls.callees):
            for place in self._own_mentions(name):
                found[place].append(name)
        return {ascii(place): names for place, names in found.items()}

    def _own_mentions(self, name: str) -> set[object]:
        """The members and globals in a function's own body. A copy mentions every member of its record."""
        places: set[object] = set()
        for block in self.program.functions[name].blocks:
            for operation in block.operations:
                if type(operation) is Member:
                    places.add(operation.field)
                elif type(operation) is Copy:
                    places.update(self.program.layout.last_fields(operation.type.innermost.record))
                elif type(operation) is Items:
                    places.update(self.program.layout.last_fields(operation.element.innermost.record))
                places.update([operand for operand in operands_of(operation) if type(operand) is Global])
        return places

    @cached_property
    def _effects(self) -> dict[str, int]:
        """Whether each function may allocate and whether it may release, however deep."""
        of_spec = cache(self._effects_of_spec)
        return self.calls.footprints.gathered(lambda name: reduce(or_, map(of_spec, self._called_by(name)), 0))

    def _effects_of_spec(self, name: str) -> int:
        spec = self.program.spec(name)
        effects = [effect for outcome in (spec.outcomes if spec else ()) for effect in outcome.effects]
        gives = any(type(each) is Set and type(each.source) is New and each.source.share for each in effects)
        gives |= any(type(each) is Give and each.share is True for each in effects)  # one more counted reference
        return ALLOCATES * gives | RELEASES * any(type(each) is Take for each in effects)

    @cached_property
    def _sizes(self) -> dict[str, int]:
        """The operations of each function with all its direct calls expanded, counted no further than need be."""
        sizes: dict[str, int] = {}
        for name in (name for group in self.calls.groups for name in group):
            callees = (call.callee for call in self.program.functions[name].every(Call))
            direct = (
                each.name for each in callees if type(each) is FunctionAddress and each.name in self.calls.callees
            )
            size = self._own_size(name) + sum(sizes.get(callee, limits.SMALL) for callee in direct)
            sizes[name] = min(size, 100 * limits.SMALL)
        return sizes

    def _own_size(self, name: str) -> int:
        return sum([len(block.operations) + 1 for block in self.program.functions[name].blocks])

    @cached_property
    def _constructors(self) -> dict[str, list[str]]:
        return self._by_record(
            lambda each: constructed_by(self.program, each, bool(self._effects[each.name] & ALLOCATES))
        )

    @cached_property
    def _destroyers(self) -> dict[str, list[str]]:
        return self._by_record(lambda each: destroyed_by(each, bool(self._effects[each.name] & RELEASES)))

    def _by_record(self, record_of: Callable[[Function], str]) -> dict[str, list[str]]:
        """The functions that have some role for each record, the smallest first."""
        found = defaultdict(list)
        for name in sorted(self.calls.callees, key=lambda name: (self._sizes[name], name)):
            if record := record_of(self.program.functions[name]):
                found[record].append(name)
        return found


def _stored_results(function: Function, layout: Layout) -> Iterator[tuple[tuple[Field, bool], Call]]:
    """The calls whose result a function stores, each with the member and whether it goes among that one's elements."""
    slots: dict[Operand, tuple[Field, bool]] = {}
    results: dict[Operand, Call] = {}
    stored: dict[Operand, tuple[Field, bool]] = {}
    for step in (step for block in function.blocks for step in block.operations):
        match step:
            case Member(_, result, base, field):
                slots[result] = (
                    (slots[base][0], True) if base in slots and layout.is_modelled(field) else (field, False)
                )
            case Offset(_, result, base) | Items(_, str(result), _, base) if base in slots:
                slots[result] = slots[base]
            case Load(_, result, address, True) if address in slots:
                slots[result] = slots[address][0], True
            case Call(_, result, _, arguments):
                results.update({result: step} if result else {})
                if len(arguments) == 1 and not result and type(arguments[0].value) is str:  # it may add a reference
                    results.setdefault(arguments[0].value, step)
                    yield from [(stored[arguments[0].value], step)] if arguments[0].value in stored else ()
                this, *others = [each.value for each in arguments] or [0]
                if this in slots and (held := layout.type_of(field := slots[this][0])) and held.record:
                    # It may be a method of a container that is a member, such as `push` or `operator[]`.
                    slots.update({result: (field, True)} if result else {})
                    yield from (((field, True), results[each]) for each in others if each in results)
            case Assign(_, result, source):
                results.update({result: results[source]} if source in results else {})
                slots.update({result: slots[source]} if source in slots else {})
            case Store(_, address, source) if address in slots:
                stored[source] = slots[address]
                yield from [(slots[address], results[source])] if source in results else ()
