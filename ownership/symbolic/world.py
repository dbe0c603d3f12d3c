"""What the machine knows of the program as a whole."""

from functools import cached_property, reduce
from operator import or_

from ownership.ir.operations import Global
from ownership.ir.types import Field
from ownership.program.calls import CallGraph
from ownership.program.constants import constant_globals, constant_tables
from ownership.program.footprints import Written
from ownership.program.link import Program
from ownership.program.sealing import sealed_members
from ownership.schedule.facts import Aspect, Facts
from ownership.schedule.store import ResultStore
from ownership.schedule.tables import Derived
from ownership.spec.vocabulary import Signature
from ownership.symbolic.arithmetic import WHOLE
from ownership.symbolic.contracts.members import Members
from ownership.symbolic.terms import ANYTHING, BARE, Index, Step, place_mask


class World:
    """The program, and the tables that every path of an analysis may consult.

    With `unchecked_allocation`, using the result of an allocation without a test for null is a fault. `outside`
    describes what else an analysis knows of a function, such as how often callers test its result, so that cached tasks
    notice a change in it.
    """

    def __init__(self, program: Program, calls: CallGraph, unchecked_allocation: bool, outside: Aspect) -> None:
        self.program, self.calls, self.unchecked_allocation = program, calls, unchecked_allocation
        self.constants = constant_globals(program)
        self.members = Members(program)
        # The entries of constant arrays and records, by the global's name and the steps to each.
        self.tables = {(name, self._steps(steps)): value for (name, steps), value in constant_tables(program).items()}
        self.spec_summaries: dict[int, tuple[Signature, object]] = {}
        self._writes = calls.footprints.masks(_mask_of)
        self.exposed = reduce(or_, map(_mask_of, calls.footprints.exposed), 0) & ~ANYTHING
        self.store = ResultStore()
        self.facts = Facts(self.store, program, calls, outside=outside)
        self._sealed = Derived(self.store, lambda member: member in self._sealed_members)

    @cached_property
    def _sealed_members(self) -> set[str]:
        return set(map(ascii, sealed_members(self.program, self.calls)))

    def is_sealed(self, step: Step) -> bool:
        """Whether a step is to a member from which unread code can take nothing."""
        return isinstance(step, Field) and self._sealed[ascii(step)]

    def _steps(self, steps: tuple[Field | int, ...]) -> tuple[Step, ...]:
        """Convert a path into a constant table to the steps of a term, which omit those that do not move an address."""
        is_at_start = self.program.layout.is_at_start
        moving = (step for step in steps if (step != 0 if isinstance(step, int) else not is_at_start(step)))
        # A number is a constant index in whole elements.
        return tuple(
            Index(symbol=None, constant=step, stride=WHOLE) if isinstance(step, int) else step for step in moving
        )

    def writes(self, name: str) -> int:
        """The places that a function or its callees are seen to write, as a mask.

        Every place's mask has the bit `ANYTHING`, and a write with that bit would reach all memory, so it is left out.
        """
        self.facts.interfaces.consult(name)  # this records that the task depends on the function
        return self._writes.get(name, 0) & ~ANYTHING


def _mask_of(place: Written) -> int:
    """The mask of a written place. None is a write that names no member or global, such as `*p = 0`."""
    return BARE if place is None else place_mask(place.name if isinstance(place, Global) else place)
