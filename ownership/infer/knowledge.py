"""What inference has learnt of the whole program so far."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from ownership.infer.structure.inference import Structure
from ownership.infer.structure.shapes import Slot
from ownership.infer.walk.values import Event, Sharing
from ownership.ir.types import Field, Location
from ownership.solver.linear import ONE, ZERO, Linear
from ownership.spec.annotations.words import Said
from ownership.spec.vocabulary import Path, Signature

Count = Field | Slot
"""A number that may count references: a member, or else what a slot points to."""


class Objection(NamedTuple):
    """Why a function needs elements that do not own: what would go wrong if they did, and where."""

    is_leak: bool
    at: Location


class Hazard(NamedTuple):
    """Elements that a destructor drops, unless there are none."""

    slot: Slot
    at: Location


@dataclass(frozen=True)
class Summary:
    """What a caller needs of a function."""

    signature: Signature
    stirred: frozenset[Slot] = frozenset()  # slots that it writes beyond the reach of the signature's paths
    emptied: frozenset[str] = frozenset()  # records whose members it checks as it frees them
    allocations: dict[Path, Location] = field(default_factory=dict, compare=False)  # of what it hands back
    shrunk: frozenset[str] = frozenset()  # the type variables of the containers that it takes elements out of
    objections: dict[str, Objection] = field(default_factory=dict, compare=False)  # by type variable
    hazards: tuple[Hazard, ...] = ()
    sites: dict[Path, Location] = field(default_factory=dict, compare=False)  # where it releases or overwrites each
    typed: frozenset[Path] = field(default=frozenset(), compare=False)  # the outputs that it makes, not just obtains
    shared: dict[Path, Sharing] = field(default_factory=dict, compare=False)
    picks: bool = False  # it releases one element of a container that is passed by value
    unlinked: frozenset[Slot] = frozenset()  # the kinds of intrusive list that it takes nodes off


@dataclass(frozen=True)
class Decisions:
    """The variables of the program-wide slots."""

    owning: frozenset[int]
    contested: frozenset[int]  # decided against some weighty evidence
    unmanaged: frozenset[int]  # not owning, because what they hold follows no ownership at all


@dataclass
class Knowledge:
    structure: Structure
    summaries: dict[str, Summary] = field(default_factory=dict)
    decided: Decisions | None = None  # None while evidence is gathered
    candidates: set[Slot] = field(default_factory=set)  # the fields and globals that may turn out to own
    stated: dict[Slot, bool] = field(default_factory=dict)  # whether each owns, by a spec
    annotated: dict[Slot, Said] = field(default_factory=dict)  # those of them that the source itself speaks of
    lent: set[Slot] = field(default_factory=set)  # by a spec; these own only if the program releases from them
    open: frozenset[Slot] = frozenset()  # left undecided, for a library's users
    counters: dict[Count, bool] = field(default_factory=dict)  # reference counts, and whether each is in a block apart
    shared: set[Slot] = field(default_factory=set)  # released when a count beside them runs out
    optional: set[Slot] = field(default_factory=set)  # elements that are released only if a flag says so
    handles: set[Slot] = field(default_factory=set)  # hold numbers that own, such as descriptors
    cursors: set[Slot] = field(default_factory=set)  # hold pointers into the middle of a block
    rings: set[Slot] = field(default_factory=set)  # links that may point at their own node
    constructed: set[Slot] = field(default_factory=set)  # set by a function that allocates their holder
    lengths: dict[Field, tuple[Slot, Field]] = field(default_factory=dict)  # count these elements, of this member
    tagged: set[Slot] = field(default_factory=set)  # own only when a tag or a flag beside them says so
    guessed: set[Slot] = field(default_factory=set)  # released by a function of which only the name says so
    allocations: dict[Slot, Location] = field(default_factory=dict)  # for each slot, one that reaches it
    entrusted: set[Slot] = field(default_factory=set)  # given a parameter that is annotated as an owner
    releases: dict[Slot, Event] = field(default_factory=dict)  # likewise; the subject is the function
    endings: dict[Slot, dict[Location, Event]] = field(default_factory=lambda: defaultdict(dict))  # all the releases
    destroyed: dict[Slot, Location] = field(default_factory=dict)  # where a destructor releases it
    users: dict[Slot, list[Slot]] = field(
        default_factory=lambda: defaultdict(list)
    )  # what callers put for a type variable
    arguments: dict[tuple[str, int], Location] = field(default_factory=dict)  # where one that is taken is allocated
    dangling: set[str] = field(default_factory=set)  # functions that hand back an object that they have released
    dispensers: set[str] = field(default_factory=set)  # classes with a method that takes a pointer out and returns it
    releasers: dict[Slot, set[str]] = field(default_factory=lambda: defaultdict(set))  # the classes whose methods do
    moves: dict[Slot, set[Slot]] = field(default_factory=lambda: defaultdict(set))  # where its pointers are copied
    families: dict[Slot, set[str]] = field(default_factory=lambda: defaultdict(set))  # of all that do
    final_families: set[tuple[Slot, str]] = field(default_factory=set)  # those that the last sweep still sees

    @property
    def is_final(self) -> bool:
        return self.decided is not None

    def amount(self, slot: Slot, offset: int) -> Linear:
        """What is known of one of the two variables of a program-wide slot."""
        if slot.always and not offset:
            return ONE
        if slot in self.stated and not offset:
            return ONE if self.stated[slot] else ZERO
        if slot in self.open:
            return Linear.of(slot.variable + offset)
        if self.decided is not None:
            return ONE if slot.variable + offset in self.decided.owning else ZERO
        return ZERO if slot.direct and slot not in self.candidates else Linear.of(slot.variable + offset)

    def is_unmanaged(self, slot: Slot) -> bool:
        return self.decided is not None and slot.variable in self.decided.unmanaged

    def is_contested(self, slot: Slot) -> bool:
        return self.decided is not None and slot.variable in self.decided.contested

    def is_mixed(self, slot: Slot) -> bool:
        """Whether a slot is part of a container that some of its users make own, and some do not."""
        return slot in self.optional or (slot.generic and self.is_contested(slot))

    def family_in(self, slot: Slot | None) -> str | None:
        families = self.families.get(slot, ()) if slot else ()
        return min(families) if len(families) == 1 else None

    def summary(self, name: str) -> Summary | None:
        spec = self.structure.program.spec(name)
        return Summary(spec) if spec else self.summaries.get(name)
