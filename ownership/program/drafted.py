"""What inference must know of the records of containers that have drafts. Unlike a spec, a draft hides no member."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ownership.ir.types import Field


class Holder(NamedTuple):
    name: str
    links: tuple[tuple[Field, ...], ...]  # the members that lead to its nodes


@dataclass
class DraftedRecords:
    records: set[str] = field(default_factory=set)
    holders: dict[str, Holder] = field(default_factory=dict)  # those that drop their elements as they end
    elements: set[Field] = field(default_factory=set)
    nodes: set[str] = field(default_factory=set)
    routines: set[str] = field(default_factory=set)
    surgeons: set[str] = field(default_factory=set)  # the routines that free a node, or only rearrange them
    cursors: set[Field] = field(default_factory=set)  # the members by which an iterator points into its container
    relinked: set[str] = field(default_factory=set)  # nodes, of which a routine removes one and returns another
    generic: set[Field] = field(default_factory=set)  # hold a container for users who may not agree on its elements
