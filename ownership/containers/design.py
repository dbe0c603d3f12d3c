"""A container as a program implements it."""

from dataclasses import dataclass, field

from ownership.containers.tracing.facts import Trace
from ownership.ir.types import Field


@dataclass
class Design:
    variables: dict[Field, str]  # the members that hold elements, with their type variables
    generic: bool  # one of them is a `void *`
    nodes: set[str]  # the records of which there is one block for each element; none if they lie in an array
    holders: list[str]  # the records through which elements are put in; the first gives the container its name
    core: set[str]  # every record on the way from a holder to an element
    records: set[str]  # those, and the iterators
    shared_by: set[Field]  # the members of other records through which any kind of element passes
    routines: dict[str, Trace] = field(default_factory=dict)
    helpers: set[str] = field(default_factory=set)  # called by routines, with no container among their parameters
    doubts: list[str] = field(default_factory=list)  # why its drafts are not to be trusted unread

    @property
    def inside(self) -> set[str]:
        """The functions that implement it."""
        return {*self.routines, *self.helpers}

    @property
    def entry(self) -> str:
        """The record that holds the elements."""
        return min(self.variables).record
