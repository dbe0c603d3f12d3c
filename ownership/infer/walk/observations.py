"""What a function does on some path or other, noted as it is walked."""

from dataclasses import dataclass, field
from enum import IntEnum

from ownership.infer.structure.shapes import Slot
from ownership.infer.walk.values import Event, Ref, Sharing, Symbol
from ownership.ir.types import Field, Location
from ownership.solver.linear import Linear
from ownership.spec.annotations.words import Said
from ownership.spec.vocabulary import Path


class Release(IntEnum):
    """How strongly a release shows that the slot it came from owns."""

    REPLACED = 0  # a callee released it and put another there, which is the callee's evidence
    PLAIN = 1
    WITH_HOLDER = 2  # as a destroyer does


@dataclass
class Observations:
    released: set[Symbol] = field(default_factory=set)
    freed: set[Symbol] = field(default_factory=set)  # those of them that are then gone
    given_up: set[Symbol] = field(default_factory=set)  # those that it passes to be released, rather than stored
    released_late: set[Symbol] = field(
        default_factory=set
    )  # those that it releases after a callee has taken them from their cells
    released_from: dict[Slot, Release] = field(default_factory=dict)
    unmatched: dict[Symbol, Event] = field(default_factory=dict)  # released before their slot's family was known
    freed_blindly: dict[Slot, str] = field(default_factory=dict)  # as blocks of a family, their type unknown
    emptied: set[str] = field(default_factory=set)  # records whose members it, or a callee, checks as it frees them
    examined: set[Symbol] = field(default_factory=set)  # objects of which it reads some part
    published: set[Symbol] = field(default_factory=set)  # objects whose address it puts in memory
    lodged: set[Symbol] = field(default_factory=set)  # those that it puts in a field or global that was there before
    in_statics: set[Symbol] = field(default_factory=set)  # those that it puts in a member of a static variable
    looked_into: set[Slot] = field(default_factory=set)  # slots of which it reads an element
    popped: dict[Ref, Event] = field(default_factory=dict)  # places that an end pointer has stepped back over
    removed_from: set[Slot] = field(default_factory=set)  # slots of which it takes an element out
    passed_over: dict[Symbol, Event] = field(default_factory=dict)  # elements that it names, and leaves in place
    found_null: dict[tuple[Symbol, Slot], Event] = field(default_factory=dict)  # containers with a null element
    shrunk: set[Slot] = field(default_factory=set)  # a callee takes elements out
    looked_up: set[tuple[Symbol, Slot]] = field(default_factory=set)  # the containers that a callee peeked into
    indices: dict[tuple[int, Slot], list[int]] = field(default_factory=dict)  # constant ones, read in each loop
    stores: set[tuple[Location, Linear]] = field(default_factory=set)  # and what each does to its object's balance
    homes: dict[Symbol, set[Slot]] = field(default_factory=dict)  # the slots that it stores each object in
    tested: set[Symbol] = field(default_factory=set)  # values that it compares with a constant
    shared: dict[Path, Sharing] = field(default_factory=dict)  # the new outputs that it also leaves somewhere else
    unevenly_drained: set[Path] = field(default_factory=set)  # containers that only some paths of one case drain
    statuses: set[Symbol] = field(default_factory=set)  # the signed numbers that calls gave
    vague_exits: set[Location] = field(default_factory=set)  # returns of a value whose sign is not known
    families: set[tuple[Slot, str]] = field(default_factory=set)  # of the allocations that it puts in each slot
    picks: bool = False  # whether it, or a callee, releases one element of a container that is passed by value
    written: set[Field] = field(default_factory=set)
    stirred: set[Slot] = field(default_factory=set)  # slots that it fills where its signature cannot say
    unlinked: set[Slot] = field(default_factory=set)  # intrusive lists that it, or a callee, takes a node off
    shortened_lists: dict[int, dict[Ref, Location]] = field(default_factory=dict)  # their heads, for each loop
    drains: bool = False  # whether it frees nodes where they stand in a list, having read their links
    unlinks_afar: bool = False  # whether a callee takes nodes off a list
    shortened: dict[Field, Event] = field(default_factory=dict)  # numbers that it reduces, which may be lengths
    handed_back: dict[Path, Location] = field(default_factory=dict)  # where each new output is allocated
    counted_down: dict[Symbol, Event] = field(default_factory=dict)  # members of which it gives up a reference
    keys: dict[Symbol, bool] = field(default_factory=dict)  # indices that are keys, and whether each is plainly new
    sites: dict[Path, Location] = field(default_factory=dict)  # where it releases or sets each member of its object
    typed: set[Path] = field(default_factory=set)  # the new outputs whose types it chose
    named: dict[str, Symbol] = field(default_factory=dict)  # the first object that each variable holds
    promised: dict[Symbol, tuple[Path, Said]] = field(default_factory=dict)  # what goes to an annotated output
    calls: dict[tuple[Location, str], set[Symbol]] = field(default_factory=dict)  # what each callee is given

    def note_store(self, symbol: Symbol, event: Event, amount: Linear) -> None:
        self.stores.add((event.at, amount))
        if event.slot:
            self.homes.setdefault(symbol, set()).add(event.slot.find())

    def note_release(self, slot: Slot, kind: Release) -> None:
        self.released_from[slot] = max(kind, self.released_from.get(slot, kind))
