"""What inference has learnt of the whole program so far. It is on a store, where a slot is known by its variable."""

from collections.abc import Hashable
from operator import attrgetter, itemgetter
from typing import Any

from msgspec import Struct
from msgspec.structs import replace

from ownership.infer.structure import outline, variables
from ownership.infer.structure.inference import Structure
from ownership.infer.structure.shapes import Shape, Slot
from ownership.infer.summary import Summaries, Summary
from ownership.infer.walk.values import Event
from ownership.ir.operations import Call
from ownership.ir.types import Field, Location
from ownership.ir.units import Duty
from ownership.schedule.facts import Facts
from ownership.schedule.packing import Typed
from ownership.schedule.store import ResultStore
from ownership.schedule.tables import Derived, Firsts, Flags, Latest, Lists
from ownership.solver.linear import ONE, ZERO, Linear
from ownership.spec.annotations.words import Said

Count = Field | Slot
"""A number that may count references: a member, or else what a slot points to."""

_Slot = Slot | int | None
_NOW = "now"


class Decisions(Struct, frozen=True):
    """The variables of the program-wide slots."""

    owning: frozenset[int] = frozenset()
    contested: frozenset[int] = frozenset()  # decided against some weighty evidence
    unmanaged: frozenset[int] = frozenset()  # not owning, because what they hold follows no ownership at all


class Standing(Struct, frozen=True):
    """What is settled between sweeps."""

    candidates: frozenset[int] = frozenset()  # the fields and globals that may turn out to own
    decided: Decisions | None = None  # None while evidence is gathered
    open: frozenset[int] = frozenset()  # left undecided, for a library's users
    families: frozenset[tuple[int, str]] = frozenset()  # those that the latest sweep saw put in each slot


def _key(subject: Any) -> Hashable:
    if isinstance(subject, Slot):
        return subject.variable if variables.is_lasting(subject.variable) else subject
    return ascii(subject) if isinstance(subject, tuple) else subject


def _key_of_shape(shape: Shape) -> Hashable:
    return shape.holder.variable if shape.holder else shape


class Knowledge:
    def __init__(self, structure: Structure) -> None:
        self.structure = structure
        self.stated: dict[Slot, bool] = {}  # whether each owns, by a spec
        self.annotated: dict[Slot, Said] = {}  # those of them that the source itself speaks of
        self.lent: set[Slot] = set()  # by a spec; these own only if the program releases from them
        self._specified: dict[str, Summary | None] = {}
        self._generated = {ascii(each.at) for each in structure.program.functions.values() if each.duty is Duty.DELETE}

        self.store = store = ResultStore()
        self.facts = Facts(store, structure.program, structure.graph, self._shapes_in, self._slots_of)
        slots = attrgetter("variable"), structure.shapes.slot_numbered

        def flags() -> Flags[Any]:
            return Flags(store, _key)

        def firsts(type_: object) -> Firsts[Any, Any]:
            return Firsts(store, Typed(type_, *slots), _key)

        def lists(type_: object) -> Lists[Any, Any]:
            return Lists(store, Typed(type_, *slots), _key)

        self.summaries: Latest[str, Summary] = Latest(store, Summaries(Summary, *slots))
        self.shared: Flags[_Slot] = flags()  # released when a count beside them runs out
        self.optional: Flags[_Slot] = flags()  # elements that are released only if a flag says so
        self.handles: Flags[_Slot] = flags()  # hold numbers that own, such as descriptors
        self.cursors: Flags[_Slot] = flags()  # hold pointers into the middle of a block
        self.rings: Flags[_Slot] = flags()  # links that may point at their own node
        self.constructed: Flags[_Slot] = flags()  # set by a function that allocates their holder
        self.tagged: Flags[_Slot] = flags()  # own only when a tag or a flag beside them says so
        self.guessed: Flags[_Slot] = flags()  # released by a function of which only the name says so
        self.entrusted: Flags[_Slot] = flags()  # given a parameter that is annotated as an owner
        self.dangling: Flags[str] = flags()  # functions that hand back an object that they have released
        self.dispensers: Flags[str] = flags()  # classes with a method that takes a pointer out and returns it
        self.counters: Lists[Count, bool] = lists(bool)  # reference counts, and whether each is in a block apart
        self.lengths: Firsts[Field | None, tuple[Slot, Field]] = firsts(tuple[Slot, Field])  # count these elements
        self.measures: Lists[Slot, Field] = lists(Field)  # the members that may be the lengths of each
        self.allocations: Firsts[_Slot, Location] = firsts(Location)  # for each slot, one that reaches it
        self.arguments: Firsts[tuple[str, int], Location] = firsts(Location)  # where one that is taken is allocated
        self.releases: Firsts[_Slot, Event] = firsts(Event)  # the subject is the function
        self.destroyed: Firsts[_Slot, Location] = firsts(Location)  # where a destructor releases it
        self.releasers: Lists[_Slot, str] = lists(str)  # the classes whose methods do
        self.users: Lists[Slot, int] = lists(int)  # what callers put for a type variable
        self.moves: Lists[_Slot, int] = lists(int)  # where its pointers are copied
        self.families: Lists[_Slot, str] = lists(str)  # of all the allocations that reach it
        self.endings: Lists[Slot, tuple[Location, Event]] = Lists(  # all the releases
            store, Typed(tuple[Location, Event], *slots), _key, identity=itemgetter(0)
        )
        self.owners: Firsts[Shape, tuple[Slot, Location]] = Firsts(  # a slot that is given such an allocation
            store, Typed(tuple[Slot, Location], *slots), _key_of_shape
        )

        self._standing: Latest[str, Standing] = Latest(store, Typed(Standing))
        self._standing[_NOW] = Standing()
        self._is_final = Derived(store, lambda _: self.standing.decided is not None)
        self._of_member = Derived(store, lambda variable: self._owns(variable, is_member=True))
        self._of_elements = Derived(store, lambda variable: self._owns(variable, is_member=False))
        self._unmanaged = Derived(store, lambda variable: variable in self.decisions.unmanaged)
        self._contested = Derived(store, lambda variable: variable in self.decisions.contested)
        self._still_seen = Derived(store, self._is_among_families)
        self._is_generated = Derived(store, self._generated.__contains__)

    @property
    def standing(self) -> Standing:
        """A task that reads this must say how far it rests on it."""
        return self._standing.peek(_NOW) or Standing()

    @property
    def decisions(self) -> Decisions:
        return self.standing.decided or Decisions()

    def advance(self, **changes: object) -> None:
        self._standing[_NOW] = replace(self.standing, **changes)

    @property
    def is_final(self) -> bool:
        """Ask last. A task that does is run again once the fields are decided."""
        return self._is_final[_NOW]

    def rest_on_stage(self) -> None:
        """The task under way would have gone otherwise before the fields were decided, or after."""
        self._is_final[_NOW]

    def amount(self, slot: Slot, offset: int) -> Linear:
        """What is known of one of the two variables of a program-wide slot."""
        if slot.always and not offset:
            return ONE
        if slot in self.stated and not offset:
            return ONE if self.stated[slot] else ZERO
        owns = (self._of_member if slot.direct else self._of_elements)[slot.variable + offset]
        return Linear.of(slot.variable + offset) if owns is None else ONE if owns else ZERO

    def _owns(self, variable: int, is_member: bool) -> bool | None:
        standing, slot = self.standing, variable - variable % 2
        if slot in standing.open:
            return None
        if standing.decided is not None:
            return variable in standing.decided.owning
        return False if is_member and slot not in standing.candidates else None

    def is_unmanaged(self, slot: Slot) -> bool:
        return self._unmanaged[slot.variable]

    def is_contested(self, slot: Slot) -> bool:
        return self._contested[slot.variable]

    def is_mixed(self, slot: Slot) -> bool:
        """Whether a slot is part of a container that some of its users make own, and some do not."""
        return slot in self.optional or (slot.generic and self.is_contested(slot))

    def family_in(self, slot: Slot | None) -> str | None:
        families = self.families[slot] if slot else ()
        return families[0] if len(families) == 1 else None

    def is_still_seen(self, slot: Slot, family: str | None) -> bool:
        """Whether the latest sweep saw such an allocation reach a slot."""
        return self._still_seen[f"{slot.variable} {family}"]

    def _is_among_families(self, key: str) -> bool:
        variable, _, family = key.partition(" ")
        return (int(variable), family) in self.standing.families

    def is_counted_apart(self, count: Count) -> bool | None:
        """None if it is no reference count."""
        return any(ways) if (ways := self.counters[count]) else None

    def note_length(self, length: Field, elements: Slot, array: Field) -> None:
        self.lengths.add(length, (elements, array))
        self.measures.add(elements, length)

    def is_length_of(self, length: Field, elements: Slot) -> bool:
        counted = self.lengths.get(length)
        return counted is not None and counted[0] is elements

    def note_allocation(self, slot: Slot, at: Location, *families: str) -> None:
        self.allocations.add(slot, at)
        self.owners.add(slot.target, (slot, at))
        self.families.add(slot, *families)

    def is_written(self, at: Location) -> bool:
        """Whether a place is a statement of the program's, and not a class for which the front end wrote a function."""
        return not self._is_generated[ascii(at)]

    def summary(self, name: str) -> Summary | None:
        self.facts.interfaces.consult(name)
        if name not in self._specified:
            spec = self.structure.program.spec(name)
            self._specified[name] = Summary(spec) if spec else None
        return self._specified[name] or self.summaries.get(name)

    def _shapes_in(self, name: str) -> object:
        own = self.structure.functions.get(name)
        sliced = self.structure.sliced
        return own and (outline.of_function(own), [sliced.get(id(each)) for each in own.function.every(Call)])

    def _slots_of(self, name: str) -> object:
        own = self.structure.functions.get(name)
        return own and own.scheme.names
