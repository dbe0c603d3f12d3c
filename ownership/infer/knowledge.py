"""What inference has learnt of the whole program so far."""

from collections import defaultdict
from dataclasses import dataclass, field

from ownership.infer.structure.inference import Structure
from ownership.infer.structure.shapes import Slot
from ownership.infer.walk.values import Event
from ownership.ir.types import Field, Location
from ownership.spec.vocabulary import Signature


@dataclass(frozen=True)
class Summary:
    """What a caller needs of a function."""

    signature: Signature
    stirred: frozenset[Slot] = frozenset()  # slots that it writes beyond the reach of the signature's paths


@dataclass
class Knowledge:
    structure: Structure
    summaries: dict[str, Summary] = field(default_factory=dict)
    decided: dict[int, int] | None = None  # the variables of program-wide slots; None while evidence is gathered
    contested: set[int] = field(default_factory=set)  # those decided against some of the evidence
    counters: set[Field] = field(default_factory=set)  # reference counts
    handles: set[Slot] = field(default_factory=set)  # hold numbers that own, such as descriptors
    allocations: dict[Slot, Location] = field(default_factory=dict)  # for each slot, one that reaches it
    releases: dict[Slot, Event] = field(default_factory=dict)  # likewise; the subject is the function
    families: dict[Slot, set[str]] = field(default_factory=lambda: defaultdict(set))  # of all that do

    def summary(self, name: str) -> Summary | None:
        spec = self.structure.program.spec(name)
        return Summary(spec) if spec else self.summaries.get(name)
