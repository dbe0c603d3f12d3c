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
    bases: dict[str, str] = field(default_factory=dict)  # for a container class, the base that has its elements
    elements: set[Field] = field(default_factory=set)
    routines: set[str] = field(default_factory=set)
    cursors: set[Field] = field(default_factory=set)  # the members by which an iterator points into its container
    generic: set[Field] = field(default_factory=set)  # hold a container for users who may not agree on its elements
