"""The records and functions by which a program implements one container.

An *element* is a pointer that the container keeps for its user. Given `struct node { struct node *next; void *item; }`
and `struct list { struct node *head; }`, `item` is an *element field*, `node` is the *entry* record and a *node*, and
`list` is the *holder*: in this package, the record through which elements are inserted. A *routine* is a function that
works on the container without knowing what the elements are.
"""

from dataclasses import dataclass, field

from ownership.containers.tracing.facts import FunctionTrace
from ownership.ir.types import Field


@dataclass
class Implementation:
    element_fields: dict[Field, str]  # each with the name of its type variable
    generic: bool  # some element field is a `void *`
    nodes: set[str]  # the records that are allocated once per element; none if the entries lie in an array
    holders: list[str]  # the records through which elements are inserted; the first names the container
    core: set[str]  # every record that leads from a holder to an element
    records: set[str]  # the core records and the iterators
    generic_members: set[Field]  # the members of other records through which any kind of element passes
    is_class: bool = False  # its routines are the methods of a C++ class
    iterators: set[str] = field(default_factory=set)  # the classes that stand for its positions
    routines: dict[str, FunctionTrace] = field(default_factory=dict)
    helpers: set[str] = field(default_factory=set)  # called by routines, with no container among their parameters
    doubts: list[str] = field(default_factory=list)  # the reasons, shown to the user, not to apply its drafts

    def doubt(self, reason: str) -> None:
        if reason not in self.doubts:
            self.doubts.append(reason)

    @property
    def functions(self) -> set[str]:
        """The names of its routines and helpers."""
        return {*self.routines, *self.helpers}

    @property
    def containing_records(self) -> set[str]:
        """The holders that are not themselves nodes: `list`, but not `node`."""
        return set(self.holders) - self.nodes

    @property
    def entry(self) -> str:
        """The record that has the element fields."""
        return min(self.element_fields).record
