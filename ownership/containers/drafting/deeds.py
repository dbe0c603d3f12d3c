"""What one way through a routine does to the elements of each container, in the words of a manual."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

from ownership.containers.design import Design
from ownership.containers.drafting.habits import Habits, inserts, receiver
from ownership.containers.fates import Fate
from ownership.containers.roots import joined, links
from ownership.containers.tracing.facts import Exit, Fact, Receiver, Saw
from ownership.containers.tracing.values import FRESH, LOCAL, Cell, Element, Given, Inner, Root, Vague
from ownership.ir.types import Field
from ownership.spec.vocabulary import RETURN


class Does(Enum):
    """The comments say what a deed's `other` is."""

    START = "start"  # it holds nothing yet
    PUT = "put"  # the parameter
    CONSUME = "consume"  # the parameter, which is released since it cannot be put
    COPY = "copy"  # the container that all of the elements come from
    SELECT = "select"  # the container that some of them come from
    DUPLICATE = "duplicate"
    PEEK = "peek"  # the parameter through which it is handed out, or RETURN
    TAKE = "take"  # likewise
    RETURN_TO = "return to"  # the parameter that the removed element was found to be
    OVERWRITE = "overwrite"  # an element that may not be there
    DROP = "drop"
    DROP_ALL = "drop all"
    GIVE_UP = "give up"  # the container that now has all of its nodes
    CALL = "call"  # the receiver
    CALL_ALL = "call all"  # likewise
    LOSE = "lose"


class Deed(NamedTuple):
    does: Does
    root: Root
    field: Field
    other: Root | Receiver | None = None


Deeds = dict[Deed, Fact]
"""Each with the fact that shows it."""


@dataclass
class Reader:
    """Reads the exits of one routine."""

    design: Design
    habits: Habits
    containers: dict[Root, str]
    leaders: dict[Root, Root]  # for each root, the one that stands for its container
    taken_in: set[int]  # the parameters that are elements

    def deeds(self, each: Exit, is_bounded: bool) -> Deeds:
        leaders, pairs = dict(self.leaders), links([each])
        for own in (FRESH, LOCAL):  # what is not linked in on this way is thrown away
            if joined(own, pairs).isdisjoint(self.containers):
                leaders.pop(own, None)
        found: Deeds = {}
        for root in sorted(set(leaders.values())):
            facts = frozenset(fact for fact in each.facts if leaders.get(fact.root) == root)
            found |= _Container(self, root, leaders, Exit(each.result, facts), each, is_bounded).deeds()
        for fact in each.of(Saw.OFFER):
            if isinstance(fact.detail, int) and fact.detail in self.taken_in:
                found[Deed(Does.CONSUME, LOCAL, min(self.design.variables), fact.detail)] = fact
        return found


@dataclass
class _Container:
    """One container, on one way."""

    reader: Reader
    root: Root
    leaders: dict[Root, Root]
    own: Exit  # with only the facts about this container
    whole: Exit
    is_bounded: bool  # a parameter ends its loops early

    def deeds(self) -> Deeds:
        found = dict(self._arrivals())
        found |= {Deed(Does.LOSE, self.root, fact.field): fact for fact in self.own.of(Saw.LOSS) if fact.field}
        if started := self._start():
            filled = {deed.field for deed in found}
            fields = (field for field in self.reader.design.variables if field not in filled)
            return found | {Deed(Does.START, self.root, field): started for field in fields}
        found |= self._handovers()
        for fact in self.own.of(Saw.CALL):
            if fact.field:
                found[
                    Deed(Does.CALL_ALL if self._is_every(fact) else Does.CALL, self.root, fact.field, receiver(fact))
                ] = fact
        moved = any(deed.does is Does.GIVE_UP for deed in found)
        for field in self.reader.design.variables:
            found |= dict(self._departures(field, None if moved else self._removal()))
        return found

    def _is_every(self, fact: Fact) -> bool:
        return fact.repeated and not fact.chosen and not (self.is_bounded and not self._frees_storage())

    def _arrivals(self) -> Iterator[tuple[Deed, Fact]]:
        for fact in self.own.of(Saw.STORE):
            value, field = fact.detail, fact.field or min(self.reader.design.variables)
            if isinstance(value, Given):
                yield Deed(Does.PUT, self.root, field, value.position), fact
            elif value is Vague.DUPLICATE:
                yield Deed(Does.DUPLICATE, self.root, field), fact
            elif isinstance(value, Element) and (other := self.leaders.get(value.cell.root, self.root)) != self.root:
                yield Deed(Does.COPY if self._is_every(fact) else Does.SELECT, self.root, field, other), fact

    def _start(self) -> Fact | None:
        """A routine that sets a container up looks at nothing that was there."""
        own, habits = self.own, self.reader.habits
        links_in = [
            fact for fact in own.of(Saw.LINK) if fact.detail not in (FRESH, LOCAL) or fact.root in (FRESH, LOCAL)
        ]
        if own.of(Saw.READ) or any(min(fact.root, _root(fact)) >= 0 or _root(fact) >= 0 for fact in links_in):
            return None
        if self.root == RETURN:
            return Fact(Saw.LINK, RETURN)
        if self.reader.containers[self.root] not in self.reader.design.holders or inserts(own) or own.of(Saw.FREE):
            return None
        zeroed = self._zeroed() if habits.is_inline else []
        return next(iter([*own.of(Saw.WIPE), *own.of(Saw.RELINK), *own.of(Saw.LINK), *zeroed]), None)

    def _handovers(self) -> Deeds:
        """One holder's nodes are linked into another, and it is left empty or freed."""
        design, containers = self.reader.design, self.reader.containers
        holders = {root for root, record in containers.items() if root >= 0 and record in design.holders}
        emptied = [*self._zeroed(), *self.own.of(Saw.WIPE), *self.own.of(Saw.FREE), *self.own.of(Saw.RELINK)]
        return {
            Deed(Does.GIVE_UP, _root(link), field, link.root): link
            for link in self.own.of(Saw.LINK)
            if {link.root, _root(link)} <= holders and containers[link.root] != design.entry
            if any(fact.root == _root(link) for fact in emptied)
            and Fact(Saw.LINK, _root(link), None, link.root) not in self.own.facts
            for field in design.variables
        }

    def _departures(self, field: Field, removal: tuple[Fact, bool] | None) -> Iterator[tuple[Deed, Fact]]:
        overwritten = self._overwritten(field)
        leaves = overwritten or (removal and removal[0])
        outputs = list(self._outputs(field))
        for target, fact in outputs:
            identities = (each.detail for each in self.own.of(Saw.IDENTITY) if each.field == field)
            if not (leaves and target == RETURN and any(isinstance(each, int) for each in identities)):
                yield Deed(Does.TAKE if leaves else Does.PEEK, self.root, field, target), leaves or fact
            else:
                outputs = []
        if not leaves or (outputs and not (removal and removal[1])):
            return
        same = next((each.detail for each in self.own.of(Saw.IDENTITY) if each.field == field), None)
        if removal and removal[1]:
            yield Deed(Does.DROP_ALL, self.root, field), leaves
        elif overwritten and (overwritten.chosen or not self.reader.habits.counters):
            yield Deed(Does.OVERWRITE, self.root, field), leaves
        else:
            yield Deed(Does.DROP, self.root, field), leaves
            if isinstance(same, int):
                yield Deed(Does.RETURN_TO, self.root, field, same), leaves
            if removal and removal[0].repeated and not removal[0].chosen and Fact(Saw.BOUND) in self.whole.facts:
                yield Deed(Does.LOSE, self.root, field), leaves  # it may be all of them

    def _outputs(self, field: Field) -> Iterator[tuple[Root, Fact]]:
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

    def _overwritten(self, field: Field) -> Fact | None:
        """A parameter is stored, and nothing shows that it went into a new place."""
        own = self.own
        stores = [fact for fact in own.of(Saw.STORE) if fact.field == field and isinstance(fact.detail, Given)]
        released = any(fact.field == field and not receiver(fact).answers for fact in own.of(Saw.CALL))
        is_new = own.of(Saw.STEP) or own.of(Saw.VACANCY) or FRESH in {each for pair in links([own]) for each in pair}
        in_place = any(fact.root != FRESH for fact in stores) and (any(self._outputs(field)) or released or not is_new)
        evicts = (released or any(self._outputs(field))) and any(fact.root != FRESH for fact in own.of(Saw.FREE))
        return stores[0] if stores and (in_place or evicts) else None

    def _removal(self) -> tuple[Fact, bool] | None:
        """What shows that entries leave, and whether all do."""
        own, design, habits = self.own, self.reader.design, self.reader.habits
        if inserts(own) or self._rebuilds():
            return None
        if ended := self._frees_storage() or next(iter([*self._zeroed(), *self._wiped()]), None):
            return ended, True
        signs = [
            fact for fact in own.of(Saw.FREE) if fact.root != FRESH and fact.detail == design.entry and design.has_nodes
        ]
        if not signs and self._hands_out_node():
            return None
        signs += [fact for fact in own.of(Saw.STEP) if self._shrinks(fact)]
        signs += [
            fact for fact in own.of(Saw.STORE) if isinstance(fact.detail, int) and fact.root not in (FRESH, LOCAL)
        ]
        if not signs and design.has_nodes and any(any(self._outputs(field)) for field in design.variables):
            recycled = (fact for fact in own.of(Saw.RELINK) if fact.field and fact.field.record == design.entry)
            signs = [fact for fact in recycled if not fact.chosen and not habits.sizes]
        signs += [
            fact for fact in own.of(Saw.ASSIGN) if fact.field in habits.counters and isinstance(fact.detail, Given)
        ]
        every = next((fact for fact in signs if self._is_every(fact)), None)
        return (every, True) if every else (min(signs, key=lambda fact: not fact.repeated), False) if signs else None

    def _shrinks(self, step: Fact) -> bool:
        design, habits = self.reader.design, self.reader.habits
        if step.field is None or step.field.record not in design.core:
            return False
        if step.detail == -1:
            return step.field in (habits.sizes or habits.counters)
        indices = {
            fact.detail[1]
            for field in design.variables
            for _, fact in self._outputs(field)
            if isinstance(fact.detail, tuple)
        }
        return step.field in indices - habits.rewound

    def _frees_storage(self) -> Fact | None:
        design = self.reader.design
        storage = {"*", *design.core} - ({design.entry} if design.has_nodes else set())
        regrown = any(fact.detail == FRESH for fact in self.own.of(Saw.LINK))
        freed = (fact for fact in self.own.of(Saw.FREE) if fact.root != FRESH and fact.detail in storage)
        return None if regrown else next(freed, None)

    def _zeroed(self) -> list[Fact]:
        counters = self.reader.habits.counters
        zeroed = [fact for fact in self.own.of(Saw.ASSIGN) if fact.field in counters and fact.detail == 0]
        # A ring goes back to its start as its last element leaves.
        others = self.own.of(Saw.STEP) or any(any(self._outputs(field)) for field in self.reader.design.variables)
        return [] if others or self._hands_out_node() else [fact for fact in zeroed if fact.root >= 0]

    def _wiped(self) -> list[Fact]:
        return [
            fact
            for fact in self.own.of(Saw.WIPE)
            if fact.root >= 0
            and not self.reader.design.has_nodes
            and self.reader.containers.get(fact.root) in self.reader.design.holders
            and self.reader.design.entry in self.reader.design.holders
        ]

    def _rebuilds(self) -> bool:
        """Its own elements move to new storage."""
        moved = (fact for fact in self.own.of(Saw.STORE) if isinstance(fact.detail, Element))
        regrown = any(fact.detail == FRESH for fact in self.own.of(Saw.LINK))
        return (
            regrown
            and (any(moved) or not self.own.of(Saw.CALL))
            and not any(any(self._outputs(f)) for f in self.reader.design.variables)
            and not any(fact.detail == -1 for fact in self.own.of(Saw.STEP))
        )

    def _hands_out_node(self) -> bool:
        """An entry that is unlinked and returned keeps its element."""
        design, containers, result = self.reader.design, self.reader.containers, self.own.result
        returned = isinstance(result, Inner | Cell) and not (isinstance(result, Inner) and result.whole)
        copied = any(containers.get(fact.root) == design.entry and _root(fact) >= 0 for fact in self.own.of(Saw.LINK))
        return (
            returned
            and containers.get(RETURN) not in design.holders[:1]
            or returned
            and design.holders[0] == design.entry
        ) or (copied and design.entry not in design.holders)


def _root(link: Fact) -> Root:
    assert isinstance(link.detail, int)
    return link.detail
