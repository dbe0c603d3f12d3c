"""What inference has learnt of the whole program so far. It is all that one function's task knows of the others."""

from dataclasses import dataclass, field
from operator import attrgetter

from ownership.infer.decisions import FieldOwnership
from ownership.infer.structure import outline
from ownership.infer.structure.inference import Structure
from ownership.infer.structure.shapes import Slot
from ownership.infer.summary import Summary, SummaryCodec
from ownership.infer.tables import Allocations, Numbers, Releases, SlotTraits, slot_codecs
from ownership.ir.operations import Call
from ownership.ir.types import Field, Location
from ownership.ir.units import Duty
from ownership.program.sealing import sealed_members
from ownership.schedule.facts import Facts
from ownership.schedule.store import ResultStore
from ownership.schedule.tables import Derived, Flags, Latest
from ownership.spec.annotations.words import Said

Detached = tuple[tuple[int, Field], ...]


@dataclass
class StatedOwnership:
    """What specs and annotations say of members and globals."""

    owns: dict[Slot, bool] = field(default_factory=dict)
    annotations: dict[Slot, Said] = field(default_factory=dict)  # where the source itself says it
    borrowed: set[Slot] = field(default_factory=set)  # by a spec; these own only if the program releases from them


class Knowledge:
    def __init__(self, structure: Structure) -> None:
        self.structure = structure
        self.store = store = ResultStore()
        self.facts = Facts(store, structure.program, structure.graph, self._shapes_in, self._slots_of)
        codec = slot_codecs(structure.shapes)
        summary_codec = SummaryCodec(Summary, attrgetter("variable"), structure.shapes.slot_numbered)

        self.stated = StatedOwnership()
        self.fields = FieldOwnership(store, self.stated.owns)
        self.traits = SlotTraits(store)
        self.numbers = Numbers(store, codec)
        self.allocations = Allocations(store, codec)
        self.releases = Releases(store, codec)
        self.summaries: Latest[str, Summary] = Latest(store, summary_codec)
        # The arguments that each function takes off their lists: the position of each, and its link.
        self.detached: Latest[str, Detached] = Latest(store, codec(Detached))
        self.dangling: Flags[str] = Flags(store)  # functions that hand back an object that they have released
        self.popping_classes: Flags[str] = Flags(store)  # have a method that takes a pointer out and returns it

        self._specified: dict[str, Summary | None] = {}
        deleters = (function for function in structure.program.functions.values() if function.duty is Duty.DELETE)
        self._is_generated = Derived(store, {ascii(deleter.at) for deleter in deleters}.__contains__)
        self._is_sealed = Derived(
            store, set(map(ascii, sealed_members(structure.program, structure.graph))).__contains__
        )

    def is_sealed(self, member: Field) -> bool:
        """Whether unread code can take nothing from a member."""
        return self._is_sealed[ascii(member)]

    def is_mixed(self, slot: Slot) -> bool:
        """Whether a slot is part of a container that owns its elements for some of its users, and not for others.

        Either a flag decides it, or it is behind a `void *` and the field evidence conflicts.
        """
        return slot in self.traits.optional or (slot.generic and self.fields.is_contested(slot))

    def is_in_source(self, at: Location) -> bool:
        """Whether a location is a statement of the program, and not that of a deleter which the front end made."""
        return not self._is_generated[ascii(at)]

    def summary(self, name: str) -> Summary | None:
        """What a caller should assume of a function: its spec if it has one, and else what was inferred."""
        self.facts.interfaces.consult(name)  # records the read, for the cache
        if name not in self._specified:
            spec = self.structure.program.spec(name)
            self._specified[name] = Summary(spec) if spec else None
        return self._specified[name] or self.summaries.get(name)

    def _shapes_in(self, name: str) -> object:
        """A function's shapes as plain values, for the cache to compare."""
        function_shapes = self.structure.functions.get(name)
        sliced = self.structure.sliced
        return function_shapes and (
            outline.of_function(function_shapes),
            [sliced.get(id(call)) for call in function_shapes.function.every(Call)],
        )

    def _slots_of(self, name: str) -> object:
        function_shapes = self.structure.functions.get(name)
        return function_shapes and function_shapes.scheme.names
