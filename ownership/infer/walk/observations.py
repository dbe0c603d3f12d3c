"""What a function does on any of its paths. The walk records it, for the signature, the fields and the warnings."""

from dataclasses import dataclass, field
from enum import IntEnum

from ownership.infer.structure.shapes import Slot
from ownership.infer.walk.values import Event, Ref, Sharing, Symbol, Value
from ownership.ir.operations import Operation
from ownership.ir.types import Field, Location
from ownership.solver.linear import Linear
from ownership.spec.annotations.words import Said
from ownership.spec.vocabulary import Path
from ownership.symbolic.ranges import Range


class ReleaseKind(IntEnum):
    """How strongly a release shows that the slot it came from owns."""

    REPLACED = 0  # a callee released it and put another there, which is the callee's evidence
    PLAIN = 1
    WITH_HOLDER = 2  # its holder is freed too, as by a destroyer


@dataclass
class SeenReleases:
    """What the function releases, or passes to a callee that takes ownership."""

    objects: set[Symbol] = field(default_factory=set)  # all that it releases or passes on
    freed: set[Symbol] = field(default_factory=set)  # the objects that no longer exist afterwards
    always_taken: set[Symbol] = field(default_factory=set)  # passed to a callee that always takes them
    offered: dict[Symbol, set[Location]] = field(default_factory=dict)  # to callees that may refuse, and are not asked
    after_overwrite: set[Symbol] = field(default_factory=set)  # released after a callee overwrote their cells
    disputed: set[Symbol] = field(default_factory=set)  # passed to a callee whose exits differ on taking them
    counted_down: dict[Symbol, tuple[Value, Location]] = field(default_factory=dict)  # what is left of a number in each
    miscounted: dict[Location, bool] = field(default_factory=dict)  # decrements that release too late, or else early
    decremented: dict[Symbol, Event] = field(default_factory=dict)  # members whose reference counts it reduces
    slots: dict[Slot, ReleaseKind] = field(default_factory=dict)  # the slots that the objects came from
    unknown_family: dict[Symbol, Event] = field(default_factory=dict)  # to be checked when the walk is over
    untyped_blocks: dict[Slot, str] = field(default_factory=dict)  # hold blocks of no known type, with their family
    freed_records: set[str] = field(default_factory=set)  # the records that it, or a callee, frees
    sites: dict[Path, Location] = field(default_factory=dict)  # where it releases or overwrites each input
    # For a member and a number beside it, that number's ranges where the member is left, and where it is released.
    tag_values: dict[tuple[Slot, Field], tuple[list[Range], list[Range]]] = field(default_factory=dict)
    from_copy: bool = False  # it, or a callee, releases one element of a container that is passed by value

    def note_slot(self, slot: Slot, kind: ReleaseKind) -> None:
        """Record a release from a slot, keeping the strongest kind."""
        self.slots[slot] = max(kind, self.slots.get(slot, kind))


@dataclass
class SeenWrites:
    """What the function writes to memory."""

    fields: set[Field] = field(default_factory=set)  # the members that it stores to
    in_memory: set[Symbol] = field(default_factory=set)  # the objects whose addresses it stores anywhere
    stored_elsewhere: set[Symbol] = field(default_factory=set)  # stored in memory that existed before the call
    destinations: dict[Symbol, set[Slot]] = field(default_factory=dict)  # where each object is handed over
    families: set[tuple[Slot, str]] = field(default_factory=set)  # of the allocations that it puts in each slot
    counted: set[Linear] = field(default_factory=set)  # the balances of the inputs that it adds a reference to
    modified: set[Slot] = field(default_factory=set)  # the slots that it fills where its signature cannot say
    # The members that may have owned when it switched their tags off, with the value that it gave the tag.
    disowned: dict[tuple[Ref, Value], Location] = field(default_factory=dict)
    initial_counts: dict[Ref, Value] = field(default_factory=dict)  # the reference counts that a constructor sets


@dataclass
class SeenElements:
    """What the function does with the elements of arrays and containers."""

    read: set[Slot] = field(default_factory=set)  # it reads an element of these
    twins: dict[Symbol, set[Symbol]] = field(default_factory=dict)  # read at indices that may be equal
    looked_up: set[tuple[Symbol, Slot]] = field(default_factory=set)  # a callee lends it an element of these
    removed_from: set[Slot] = field(default_factory=set)  # it takes an element out of these
    left_in_place: dict[Symbol, Event] = field(default_factory=dict)  # read into a variable, and left alone
    found_null: dict[tuple[Symbol, Slot], Event] = field(default_factory=dict)  # the containers with a null element
    popped: dict[Ref, Event] = field(default_factory=dict)  # the cells that `*--stack->top` has stepped back to
    passed_over: dict[Ref, Event] = field(default_factory=dict)  # where an end pointer has moved to, either way
    reduced_lengths: dict[Field, Event] = field(default_factory=dict)  # numbers that it decrements or zeroes
    # By a loop's head and a slot, the operations that reach an element, each under its identity.
    accesses: dict[tuple[int, Slot], dict[int, Operation]] = field(default_factory=dict)
    keys: dict[Symbol, bool] = field(default_factory=dict)  # the keys of maps, and whether each is plainly new


@dataclass
class SeenLists:
    """What the function does with linked lists, of which most are intrusive."""

    unlinked: set[Slot] = field(default_factory=set)  # the lists that it, or a callee, takes a node off
    shortened: dict[int, dict[Ref, Location]] = field(default_factory=dict)  # by loop: heads of lists that lose a node
    detached: dict[Symbol, Field] = field(default_factory=dict)  # nodes of plain lists that it bypasses, with the link
    found_in: dict[Symbol, Slot] = field(default_factory=dict)  # detached nodes read from a list, with its links' slot
    tails_set: dict[tuple[Ref, Value], Location] = field(default_factory=dict)  # its own stores to tail pointers
    frees_in_place: bool = False  # it reads the link of a node, and frees the node without unlinking it


@dataclass
class SeenOutputs:
    """What the function hands back, as its result or through its parameters."""

    allocations: dict[Path, Location] = field(default_factory=dict)  # where each new output is allocated
    typed: set[Path] = field(default_factory=set)  # the new outputs that were allocated with a type
    sharing: dict[Path, Sharing] = field(default_factory=dict)  # where else each new output is stored
    annotated: dict[Symbol, tuple[Path, Said]] = field(default_factory=dict)  # those that go to an annotated output
    returned: set[Symbol] = field(default_factory=set)  # the objects that are its result on some path
    partly_drained: set[Path] = field(default_factory=set)  # containers whose elements only some exits release
    unknown_sign: set[Location] = field(default_factory=set)  # the returns of a value of unknown sign


@dataclass
class SeenUses:
    """The values that the function reads, tests, names and passes."""

    read: set[Symbol] = field(default_factory=set)  # the objects of which it reads some part
    read_after: dict[Symbol, set[int]] = field(default_factory=dict)  # for each input, the edges that led to its reads
    tested: set[Symbol] = field(default_factory=set)  # the values that it compares with a constant
    statuses: set[Symbol] = field(default_factory=set)  # the signed numbers that calls returned
    variables: dict[str, Symbol] = field(default_factory=dict)  # the first object that each variable holds
    calls: dict[tuple[Location, str], set[Symbol]] = field(default_factory=dict)  # the arguments of each call
    # Where each object goes: a callee and a position, or no name and the variable of a program-wide slot.
    targets: dict[Symbol, set[tuple[str, int]]] = field(default_factory=dict)
    unknown_targets: dict[Symbol, set[tuple[str, int]]] = field(default_factory=dict)  # likewise, with no body or spec
    escaped: set[Symbol] = field(default_factory=set)  # the objects that go out of the model's sight
    passed_to_unread: set[str] = field(default_factory=set)  # the records and named slots that unknown callees reach

    def note_read(self, value: Value, edges: int) -> None:
        """Record the edges of a path that reads `value`, if that is an input."""
        if type(value) is Ref and value.symbol.path:
            self.read_after.setdefault(value.symbol, set()).add(edges)


@dataclass
class Observations:
    releases: SeenReleases = field(default_factory=SeenReleases)
    writes: SeenWrites = field(default_factory=SeenWrites)
    elements: SeenElements = field(default_factory=SeenElements)
    lists: SeenLists = field(default_factory=SeenLists)
    outputs: SeenOutputs = field(default_factory=SeenOutputs)
    uses: SeenUses = field(default_factory=SeenUses)
    histories: dict[Symbol, set[Event]] = field(default_factory=dict)  # all that changes each object's balance
    stores: set[tuple[Location, Linear]] = field(default_factory=set)  # each store, and its change to a balance

    def note_store(self, symbol: Symbol, event: Event, amount: Linear) -> None:
        self.stores.add((event.at, amount))
        if event.slot:
            self.writes.destinations.setdefault(symbol, set()).add(event.slot.find())
