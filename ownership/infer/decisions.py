"""Which program-wide slots own, as far as that is settled. `fields` decides it, and this module answers for it.

The *stage* is what is settled between sweeps. A task reads it only through small derived answers, so that it is run
again only if one of those changes.
"""

from msgspec import Struct
from msgspec.structs import replace

from ownership.infer.structure.shapes import Slot
from ownership.schedule.packing import Typed
from ownership.schedule.store import ResultStore
from ownership.schedule.tables import Derived, Latest
from ownership.solver.linear import ONE, ZERO, Linear

_NOW = "now"  # the key of a table that has only one entry


class Decisions(Struct, frozen=True):
    """What was decided of the program-wide slots, as sets of their variables."""

    owning: frozenset[int] = frozenset()
    contested: frozenset[int] = frozenset()  # decided against some weighty evidence
    unmanaged: frozenset[int] = frozenset()  # not owning, because what they hold follows no ownership at all


class Stage(Struct, frozen=True):
    candidates: frozenset[int] = frozenset()  # the fields and globals that may turn out to own
    decided: Decisions | None = None  # None while evidence is gathered
    open: frozenset[int] = frozenset()  # left undecided, for a library's users
    families: frozenset[tuple[int, str]] = frozenset()  # each slot's allocation families, in the latest sweep


class FieldOwnership:
    def __init__(self, store: ResultStore, stated: dict[Slot, bool]) -> None:
        self._stated = stated  # whether each of some slots owns, by a spec
        self._stage: Latest[str, Stage] = Latest(store, Typed(Stage))
        self._stage[_NOW] = Stage()
        self._are_decided = Derived(store, lambda _: self.stage.decided is not None)
        self._member_owns = Derived(store, lambda variable: self._owns(variable, is_member=True))
        self._elements_own = Derived(store, lambda variable: self._owns(variable, is_member=False))
        self._unmanaged = Derived(store, lambda variable: variable in self.decisions.unmanaged)
        self._contested = Derived(store, lambda variable: variable in self.decisions.contested)
        self._current_families = Derived(store, self._is_among_families)

    @property
    def stage(self) -> Stage:
        """Reading this is not recorded. A task whose result depends on it must call `depend_on_stage`."""
        return self._stage.peek(_NOW) or Stage()

    @property
    def decisions(self) -> Decisions:
        return self.stage.decided or Decisions()

    def advance(self, **changes: object) -> None:
        """Move to the next stage, which differs from this one by `changes`."""
        self._stage[_NOW] = replace(self.stage, **changes)

    @property
    def are_decided(self) -> bool:
        """A task that reads this is run again once the fields are decided, so put it last in a condition."""
        return self._are_decided[_NOW]

    def depend_on_stage(self) -> None:
        """Record that the current task must be run again once the fields are decided."""
        self._are_decided[_NOW]

    def amount(self, slot: Slot, offset: int) -> Linear:
        """Whether a slot owns (`offset` 0), or its destroyer releases (1): a constant, or a variable if undecided."""
        if slot.always_owns and not offset:
            return ONE
        if slot.never_owns:
            return ZERO
        if slot in self._stated and not offset:
            return ONE if self._stated[slot] else ZERO
        owns = (self._member_owns if slot.direct else self._elements_own)[slot.variable + offset]
        return Linear.of(slot.variable + offset) if owns is None else ONE if owns else ZERO

    def _owns(self, variable: int, is_member: bool) -> bool | None:
        """Whether a variable is 1 at this stage, or None if it is left for the constraints to decide.

        A slot's two variables are an even number and the next. While evidence is gathered, a member that is no
        candidate does not own.
        """
        stage, slot = self.stage, variable - variable % 2
        if slot in stage.open:
            return None
        if stage.decided is not None:
            return variable in stage.decided.owning
        return False if is_member and slot not in stage.candidates else None

    def is_unmanaged(self, slot: Slot) -> bool:
        return self._unmanaged[slot.variable]

    def is_contested(self, slot: Slot) -> bool:
        return self._contested[slot.variable]

    def is_family_current(self, slot: Slot, family: str | None) -> bool:
        """Whether the latest sweep, and not only an earlier one, saw an allocation of this family reach the slot."""
        return self._current_families[f"{slot.variable} {family}"]

    def _is_among_families(self, key: str) -> bool:
        variable, _, family = key.partition(" ")
        return (int(variable), family) in self.stage.families
