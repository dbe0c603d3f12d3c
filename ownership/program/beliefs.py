"""What inference has concluded of a program, for other analyses to build on."""

from dataclasses import dataclass, field

from ownership.ir.types import Location
from ownership.spec.vocabulary import Signature


@dataclass
class Beliefs:
    signatures: dict[str, Signature] = field(default_factory=dict)  # of the functions that have no spec
    handovers: set[Location] = field(default_factory=set)  # stores into a field or an element that owns
    doubted: set[str] = field(default_factory=set)  # functions that do not keep to their signatures on every path
