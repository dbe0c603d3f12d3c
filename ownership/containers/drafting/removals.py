"""The signs, on one way through a routine, that elements leave a container."""

from collections.abc import Iterator
from dataclasses import dataclass

from ownership.containers.design import Design
from ownership.containers.drafting.habits import Habits, inserts, receiver
from ownership.containers.roots import links
from ownership.containers.tracing.facts import Exit, Fact, Saw
from ownership.containers.tracing.values import FRESH, SEVERAL, Element, Given, Inner, Root
from ownership.ir.types import Field
from ownership.spec.vocabulary import RETURN


@dataclass
class Removals:
    design: Design
    habits: Habits
    containers: dict[Root, str]
    root: Root
    leaders: dict[Root, Root]
    own: Exit  # with only the facts about this container
    whole: Exit
    is_bounded: bool  # a parameter ends its loops early

    def is_every(self, fact: Fact) -> bool:
        return fact.repeated and not fact.chosen and not (self.is_bounded and not self._frees_storage())

    def outputs(self, field: Field) -> Iterator[tuple[Root, Fact]]:
        result = self.own.result
        if (
            isinstance(result, Element)
            and result.cell.field == field
            and self.leaders.get(result.cell.root) == self.root
        ):
            yield RETURN, Fact(Saw.OUTPUT, result.cell.root, field, (RETURN, result.cell.index))
        for fact in self.own.of(Saw.OUTPUT):
            if fact.field == field and isinstance(fact.detail, tuple):
                yield fact.detail[0], fact

    @property
    def _hands_out(self) -> bool:
        return any(any(self.outputs(field)) for field in self.design.variables)

    @property
    def _grows(self) -> bool:
        return any(fact.detail == FRESH for fact in self.own.of(Saw.LINK))

    def overwritten(self, field: Field) -> Fact | None:
        """A parameter is stored, and the old element is dealt with, or nothing shows that the place is new."""
        own = self.own
        stores = [fact for fact in own.of(Saw.STORE) if fact.field == field and isinstance(fact.detail, Given)]
        released = any(fact.field == field and not receiver(fact).answers for fact in own.of(Saw.CALL))
        is_new = own.of(Saw.STEP) or own.of(Saw.VACANCY) or any(FRESH in pair for pair in links([own]))
        is_new = is_new or any(map(self.habits.occupies, own.of(Saw.ASSIGN)))
        in_place = any(fact.root != FRESH for fact in stores)
        evicts = in_place or any(fact.root != FRESH for fact in own.of(Saw.RELEASE))
        is_replaced = ((released or any(self.outputs(field))) and evicts) or (in_place and not is_new)
        return stores[0] if stores and is_replaced else None

    def removal(self) -> tuple[Fact, bool] | None:
        """What shows that entries leave, and whether all do."""
        if inserts(self.own) or self._rebuilds():
            return None
        if ended := self._frees_storage() or next(iter(self.zeroed() or self._wiped()), None):
            return ended, True
        signs = sorted(self._signs_of_removal(), key=lambda fact: (not self.is_every(fact), not fact.repeated))
        return (signs[0], self.is_every(signs[0])) if signs else None

    def _signs_of_removal(self) -> list[Fact]:
        own, design, habits = self.own, self.design, self.habits
        signs = [fact for fact in own.of(Saw.RELEASE) if fact.root != FRESH and fact.detail in design.nodes]
        if not signs and self._hands_out_entry():
            return []
        signs += [fact for fact in own.of(Saw.STEP) if self._shrinks(fact)]
        signs += [fact for fact in own.of(Saw.STORE) if isinstance(fact.detail, int) and fact.root >= 0]
        signs += [fact for fact in own.of(Saw.ASSIGN) if fact.field in habits.sizes and isinstance(fact.detail, Given)]
        signs += [fact for fact in own.of(Saw.ASSIGN) if fact.root >= 0 and habits.vacates(fact)]
        if signs or habits.sizes or not self._hands_out:
            return signs
        # With no size to go by, a node that is relinked as its element is handed out is being kept for reuse.
        return [
            fact for fact in own.of(Saw.RELINK) if fact.field and fact.field.record in design.nodes and not fact.chosen
        ]

    def _shrinks(self, step: Fact) -> bool:
        """The size falls, or a ring's head moves past the element that is handed out."""
        design, habits = self.design, self.habits
        if step.field is None or step.field.record not in design.core:
            return False
        if step.detail in (-1, -SEVERAL):
            return step.field in (habits.sizes or habits.counters)
        outputs = (fact.detail for field in design.variables for _, fact in self.outputs(field))
        return step.field not in habits.rewound and any(
            isinstance(each, tuple) and each[1] == step.field for each in outputs
        )

    def _frees_storage(self) -> Fact | None:
        storage = {"*", *self.design.core} - self.design.nodes
        freed = (fact for fact in self.own.of(Saw.RELEASE) if fact.root != FRESH and fact.detail in storage)
        return None if self._grows else next(freed, None)

    def zeroed(self) -> list[Fact]:
        """A ring also goes back to its start as its last element leaves."""
        counters, own = self.habits.counters, self.own
        zeroed = [fact for fact in own.of(Saw.ASSIGN) if fact.field in counters and fact.detail == 0 and fact.root >= 0]
        return [] if own.of(Saw.STEP) or self._hands_out or self._hands_out_entry() else zeroed

    def _wiped(self) -> list[Fact]:
        """Zeros over an entry drop one element, so only a holder that is its own entry counts."""
        design = self.design
        return [] if design.nodes or design.entry not in design.holders else self.own.of(Saw.WIPE)

    def _rebuilds(self) -> bool:
        """What it frees is the old storage of elements that stay, or a copy that it could not finish."""
        own = self.own
        copies = any(isinstance(fact.detail, Element) and fact.root == FRESH for fact in self.whole.of(Saw.STORE))
        shrinks = self._hands_out or any(fact.detail in (-1, -SEVERAL) for fact in own.of(Saw.STEP)) or self.zeroed()
        return (copies or (self._grows and not own.of(Saw.CALL))) and not shrinks

    def _hands_out_entry(self) -> bool:
        """An entry that is unlinked and returned, or copied out, keeps its element."""
        design, containers, result = self.design, self.containers, self.own.result
        entries = {design.entry, *design.nodes}
        is_returned = isinstance(result, Inner) and not result.whole and containers.get(RETURN) in entries
        copied = (fact for fact in self.own.of(Saw.LINK) if isinstance(fact.detail, int) and fact.detail >= 0)
        return is_returned or any(
            containers.get(fact.root) in entries - set(design.holders) and not design.nodes for fact in copied
        )
