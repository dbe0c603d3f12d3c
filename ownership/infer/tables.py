"""The tables in which each function's task records what it has seen of slots, for the other functions' tasks.

A table is on the result store, which knows a slot by its variable, and records who reads each entry.
`Flags` is a set, `Firsts` keeps the first value for each key, and `Lists` keeps them all.
"""

from collections.abc import Callable, Hashable
from operator import attrgetter, itemgetter
from typing import Any, NamedTuple

from ownership.infer.structure import variables
from ownership.infer.structure.shapes import Shape, Shapes, Slot
from ownership.infer.walk.values import Event
from ownership.ir.types import Field, Location
from ownership.schedule.packing import Typed
from ownership.schedule.store import ResultStore
from ownership.schedule.tables import Firsts, Flags, Lists

Count = Field | Slot
"""A number that may count references: a member, or else what a slot points to."""

_Slot = Slot | int | None  # a slot, or its variable
_Codecs = Callable[[object], Typed[Any]]


class Tag(NamedTuple):
    """A member that says whether another owns. Exactly at this `value` the other owns, or borrows if not `owns`."""

    field: Field
    value: int
    owns: bool


def _key(subject: Any) -> Hashable:
    """The key of a table's entry. A slot that outlasts one walk is known by its variable, as in every process."""
    if isinstance(subject, Slot):
        return subject.variable if variables.is_permanent(subject.variable) else subject
    return ascii(subject) if isinstance(subject, tuple) else subject


def _key_of_shape(shape: Shape) -> Hashable:
    return shape.named_slot.variable if shape.named_slot else shape


def slot_codecs(shapes: Shapes) -> _Codecs:
    """A function that makes a codec for any type that contains slots."""
    return lambda type_: Typed(type_, attrgetter("variable"), shapes.slot_numbered)


class SlotTraits:
    """The slots that are used in some special way, as one set for each such use."""

    def __init__(self, store: ResultStore) -> None:
        self.handles: Flags[_Slot] = Flags(store, _key)  # hold numbers that own, such as descriptors
        self.cursors: Flags[_Slot] = Flags(store, _key)  # hold pointers into the middle of a block
        self.rings: Flags[_Slot] = Flags(store, _key)  # are links that may point at their own node
        self.shared: Flags[_Slot] = Flags(store, _key)  # are released when a count beside them runs out
        self.adopted: Flags[_Slot] = Flags(store, _key)  # hold an object that has a parent
        self.tagged: Flags[_Slot] = Flags(store, _key)  # own only if a tag says so: `if (s->heap) free(s->text)`
        self.lent: Flags[_Slot] = Flags(store, _key)  # are given an object while their tag says that they do not own
        self.optional: Flags[_Slot] = Flags(store, _key)  # are elements that are released only if a flag says so
        self.constructed: Flags[_Slot] = Flags(store, _key)  # are set by a function that makes their holder
        self.guessed: Flags[_Slot] = Flags(store, _key)  # go to an unknown function whose name suggests a release
        self.keepers: Flags[_Slot] = Flags(store, _key)  # hold an object that the function which made it also returns
        self.freed_alone: Flags[_Slot] = Flags(store, _key)  # hold a node that is freed with its link unread
        self.stale: Flags[_Slot] = Flags(store, _key)  # are given a node whose link still points into its old list
        # A function and a slot: it overwrites the slot, and some caller then disposes of what that held.
        self.claimed: Flags[tuple[str, str]] = Flags(store, _key)
        self.given_owner: Flags[_Slot] = Flags(store, _key)  # are given a parameter that may be an owner


class Numbers:
    """The numbers in memory that are reference counts, the lengths of arrays, or flags that say who owns."""

    def __init__(self, store: ResultStore, codec: _Codecs) -> None:
        self.refcounts: Lists[Count, bool] = Lists(store, codec(bool), _key)  # true if it is in a block of its own
        # For each length, the slot of the elements that it counts, and the member that is their array.
        self.lengths: Firsts[Field | None, tuple[Slot, Field]] = Firsts(store, codec(tuple[Slot, Field]), _key)
        self.lengths_of: Lists[Slot, Field] = Lists(store, codec(Field), _key)  # the members that may count a slot
        self.deciders: Flags[Field | None] = Flags(store, _key)  # decide a take: `if (s->heap) free(s->text)`
        self.tags: Firsts[Slot, Tag] = Firsts(store, codec(Tag), _key)  # say whether the slot beside them owns
        self.relied_on: Flags[Field | None] = Flags(store, _key)  # deciders that some caller sets to keep an argument

    def is_separate_count(self, count: Count) -> bool | None:
        """Whether a reference count is outside the object that it counts. None if the number is no such count."""
        return any(uses) if (uses := self.refcounts[count]) else None

    def note_length(self, length: Field, elements: Slot, array: Field) -> None:
        self.lengths.add(length, (elements, array))
        self.lengths_of.add(elements, length)

    def is_length_of(self, length: Field, elements: Slot) -> bool:
        counted = self.lengths.get(length)
        return counted is not None and counted[0] is elements


class Allocations:
    """The allocations that reach each slot, and where they go from there."""

    def __init__(self, store: ResultStore, codec: _Codecs) -> None:
        self.sites: Firsts[_Slot, Location] = Firsts(store, codec(Location), _key)  # one that reaches the slot
        self.families: Lists[_Slot, str] = Lists(store, codec(str), _key)  # of all that reach the slot
        self.copied_to: Lists[_Slot, int] = Lists(store, codec(int), _key)  # the slots that get the slot's pointers
        self.instances: Lists[Slot, int] = Lists(store, codec(int), _key)  # callers' slots for a type variable
        self.embedded: Flags[tuple[Field, ...]] = Flags(store, _key)  # the pairs like `status.text` that are filled
        # For a function and the position of a parameter that it takes, where some caller allocates the argument.
        self.arguments: Firsts[tuple[str, int], Location] = Firsts(store, codec(Location), _key)
        # For a function that returns a new object, the slots in which it also stores that.
        self.keepers: Firsts[str, tuple[Slot, ...]] = Firsts(store, codec(tuple[Slot, ...]))
        # For a shape, one slot that is given an allocation of that shape, and the allocation's site.
        self.by_shape: Firsts[Shape, tuple[Slot, Location]] = Firsts(store, codec(tuple[Slot, Location]), _key_of_shape)

    def note(self, slot: Slot, at: Location, *families: str) -> None:
        self.sites.add(slot, at)
        self.by_shape.add(slot.target, (slot, at))
        self.families.add(slot, *families)

    def family_in(self, slot: Slot | None) -> str | None:
        """The family of the allocations that reach a slot, if they all have the same."""
        families = self.families[slot] if slot else ()
        return families[0] if len(families) == 1 else None


class Releases:
    """Where the pointers in each slot are released."""

    def __init__(self, store: ResultStore, codec: _Codecs) -> None:
        self.first: Firsts[_Slot, Event] = Firsts(store, codec(Event), _key)  # its subject is the releasing function
        self.by_destructor: Firsts[_Slot, Location] = Firsts(store, codec(Location), _key)
        self.classes: Lists[_Slot, str] = Lists(store, codec(str), _key)  # whose methods release from the slot
        self.sites: Lists[Slot, tuple[Location, Event]] = Lists(  # every release, once for each place
            store, codec(tuple[Location, Event]), _key, identity=itemgetter(0)
        )
