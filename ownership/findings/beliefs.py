"""What inference has concluded without being told, and the functions that bear each conclusion out."""

from collections import Counter
from enum import StrEnum
from typing import NamedTuple

from msgspec import Struct


class Topic(StrEnum):
    """What is believed of a function, or of a field, a global or their elements."""

    GIVES = "gives"  # the caller of this function owns what it hands back
    LENDS = "lends"  # it does not
    TAKES = "takes"  # this function takes over an argument, or something that the argument holds
    DROPS = "drops"  # this function overwrites or frees a holder, and leaves what was in it to the caller
    OWNS = "owns"  # this slot owns what it holds
    BORROWS = "borrows"  # it does not


class Belief(Struct, frozen=True, order=True, array_like=True):
    """Something that was inferred. What a spec or an annotation says is taken as true, and is no belief."""

    topic: Topic
    subject: str  # the function or the slot, as the source names it
    slot: int = 0  # the slot's variable, since two records may have one name


class Position(Struct, frozen=True, order=True, array_like=True):
    """A pointer whose ownership a line of spec can state: a function's argument or outputs, or a slot."""

    function: str = ""  # its linked name
    parameter: int = -1  # or else the outputs
    slot: int = 0


class Doubt(Struct, frozen=True, array_like=True):
    """A position that a violation depends on, and what is believed of it. With no belief, the object is lost there."""

    position: Position
    belief: Belief | None = None


class Provenance(NamedTuple):
    """Where a program's beliefs come from, and how widely they hold."""

    agreeing: Counter[Belief]  # how many functions rely on each for an object that they get right
    grounds: dict[str, list[Belief]]  # for a function, the beliefs from which its own signature was derived
    evident: frozenset[Belief] = frozenset()  # those that a function's own code shows, whichever slots own

    @staticmethod
    def empty() -> "Provenance":
        return Provenance(Counter(), {})
