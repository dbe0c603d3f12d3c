"""What one way through a routine does to the elements of each container, in the words of a manual."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum
from itertools import permutations
from typing import NamedTuple

from ownership.containers.design import Design
from ownership.containers.drafting.habits import Habits, inserts, receiver
from ownership.containers.roots import joined, links
from ownership.containers.tracing.facts import Exit, Fact, Receiver, Saw
from ownership.containers.tracing.values import FRESH, LOCAL, SEVERAL, Element, Given, Inner, Root, Vague
from ownership.ir.types import Field
from ownership.spec.vocabulary import RETURN


class Does(Enum):
    """The comments say what a deed's `other` is."""

    START = "start"  # it holds nothing yet
    FIND_EMPTY = "find empty"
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
        if FRESH not in leaders and joined(FRESH, pairs) - {FRESH, LOCAL}:  # they are handed out in a plain array
            copied = (fact for fact in each.of(Saw.STORE) if fact.root == FRESH)
            cells = ((fact.detail.cell, fact) for fact in copied if isinstance(fact.detail, Element))
            found |= {
                Deed(Does.LOSE, leaders[cell.root], cell.field): fact for cell, fact in cells if cell.root in leaders
            }
        for fact in each.of(Saw.LINK):  # some record that is no known iterator now leads to the elements
            if fact.root >= 0 and fact.root not in self.containers and fact.detail in self.containers:
                found |= {Deed(Does.LOSE, leaders[fact.detail], field): fact for field in self.design.variables}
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
        """A routine that sets a container up looks at nothing that was there, and is given no part of it."""
        own, reader = self.own, self.reader
        given = [root for root in reader.containers if root != RETURN and self.leaders[root] == self.root]
        if own.of(Saw.READ) or len(given) > 1 or reader.containers[self.root] not in reader.design.holders:
            return None
        if not given:
            return Fact(Saw.LINK, RETURN)
        zeroed = self._zeroed() if reader.habits.is_inline else []
        signs = [*own.of(Saw.WIPE), *own.of(Saw.RELINK), *own.of(Saw.LINK), *zeroed]
        return signs[0] if signs and not (inserts(own) or own.of(Saw.FREE)) else None

    def _handovers(self) -> Deeds:
        """One holder's nodes are linked into another, and it is left empty or freed."""
        own, design = self.own, self.reader.design
        kinds = set(design.holders) - design.nodes
        holders = {root for root, record in self.reader.containers.items() if root != RETURN and record in kinds}
        emptied = {fact.root for fact in (*self._zeroed(), *own.of(Saw.WIPE), *own.of(Saw.FREE), *own.of(Saw.RELINK))}
        moves = {(fact.root, fact.detail): fact for fact in own.of(Saw.LINK)}
        zeroed = {
            fact.root for fact in own.of(Saw.ASSIGN) if fact.field in self.reader.habits.counters and fact.detail == 0
        }
        return {
            Deed(Does.GIVE_UP, source, field, target): moves[target, source]
            for target, source in permutations(holders, 2)
            if (target, source) in moves and source in (zeroed if (source, target) in moves else emptied)
            for field in design.variables
        }

    def _departures(self, field: Field, removal: tuple[Fact, bool] | None) -> Iterator[tuple[Deed, Fact]]:
        overwritten, outputs = self._overwritten(field), list(self._outputs(field))
        leaves, every = removal or (overwritten, False)
        same = next((fact.detail for fact in self.own.of(Saw.IDENTITY) if fact.field == field), None)
        for target, fact in outputs:
            yield Deed(Does.TAKE if leaves else Does.PEEK, self.root, field, target), leaves or fact
        if leaves is None:
            return
        if every:
            yield Deed(Does.DROP_ALL, self.root, field), leaves
        elif removal and isinstance(same, int):
            yield Deed(Does.RETURN_TO, self.root, field, same), leaves
        elif not outputs:
            is_maybe = overwritten and (overwritten.chosen or not self.reader.habits.counters)
            yield Deed(Does.OVERWRITE if is_maybe else Does.DROP, self.root, field), leaves
        is_range = leaves.repeated and not leaves.chosen and Fact(Saw.BOUND) in self.whole.facts
        if not every and (is_range or (leaves.saw is Saw.STEP and leaves.detail == -SEVERAL)):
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

    @property
    def _hands_out(self) -> bool:
        return any(any(self._outputs(field)) for field in self.reader.design.variables)

    @property
    def _grows(self) -> bool:
        return any(fact.detail == FRESH for fact in self.own.of(Saw.LINK))

    def _overwritten(self, field: Field) -> Fact | None:
        """A parameter is stored, and the old element is dealt with, or nothing shows that the place is new."""
        own = self.own
        stores = [fact for fact in own.of(Saw.STORE) if fact.field == field and isinstance(fact.detail, Given)]
        released = any(fact.field == field and not receiver(fact).answers for fact in own.of(Saw.CALL))
        is_new = own.of(Saw.STEP) or own.of(Saw.VACANCY) or any(FRESH in pair for pair in links([own]))
        in_place = any(fact.root != FRESH for fact in stores)
        evicts = in_place or any(fact.root != FRESH for fact in own.of(Saw.FREE))
        is_replaced = ((released or any(self._outputs(field))) and evicts) or (in_place and not is_new)
        return stores[0] if stores and is_replaced else None

    def _removal(self) -> tuple[Fact, bool] | None:
        """What shows that entries leave, and whether all do."""
        if inserts(self.own) or self._rebuilds():
            return None
        if ended := self._frees_storage() or next(iter(self._zeroed() or self._wiped()), None):
            return ended, True
        signs = sorted(self._signs_of_removal(), key=lambda fact: (not self._is_every(fact), not fact.repeated))
        return (signs[0], self._is_every(signs[0])) if signs else None

    def _signs_of_removal(self) -> list[Fact]:
        own, design, habits = self.own, self.reader.design, self.reader.habits
        signs = [fact for fact in own.of(Saw.FREE) if fact.root != FRESH and fact.detail in design.nodes]
        if not signs and self._hands_out_entry():
            return []
        signs += [fact for fact in own.of(Saw.STEP) if self._shrinks(fact)]
        signs += [fact for fact in own.of(Saw.STORE) if isinstance(fact.detail, int) and fact.root >= 0]
        signs += [fact for fact in own.of(Saw.ASSIGN) if fact.field in habits.sizes and isinstance(fact.detail, Given)]
        if signs or habits.sizes or not self._hands_out:
            return signs
        # With no size to go by, a node that is relinked as its element is handed out is being kept for reuse.
        return [
            fact for fact in own.of(Saw.RELINK) if fact.field and fact.field.record in design.nodes and not fact.chosen
        ]

    def _shrinks(self, step: Fact) -> bool:
        """The size falls, or a ring's head moves past the element that is handed out."""
        design, habits = self.reader.design, self.reader.habits
        if step.field is None or step.field.record not in design.core:
            return False
        if step.detail in (-1, -SEVERAL):
            return step.field in (habits.sizes or habits.counters)
        outputs = (fact.detail for field in design.variables for _, fact in self._outputs(field))
        return step.field not in habits.rewound and any(
            isinstance(each, tuple) and each[1] == step.field for each in outputs
        )

    def _frees_storage(self) -> Fact | None:
        storage = {"*", *self.reader.design.core} - self.reader.design.nodes
        freed = (fact for fact in self.own.of(Saw.FREE) if fact.root != FRESH and fact.detail in storage)
        return None if self._grows else next(freed, None)

    def _zeroed(self) -> list[Fact]:
        """A ring also goes back to its start as its last element leaves."""
        counters, own = self.reader.habits.counters, self.own
        zeroed = [fact for fact in own.of(Saw.ASSIGN) if fact.field in counters and fact.detail == 0 and fact.root >= 0]
        return [] if own.of(Saw.STEP) or self._hands_out or self._hands_out_entry() else zeroed

    def _wiped(self) -> list[Fact]:
        """Zeros over an entry drop one element, so only a holder that is its own entry counts."""
        design = self.reader.design
        return [] if design.nodes or design.entry not in design.holders else self.own.of(Saw.WIPE)

    def _rebuilds(self) -> bool:
        """What it frees is the old storage of elements that stay, or a copy that it could not finish."""
        own = self.own
        copies = any(isinstance(fact.detail, Element) and fact.root == FRESH for fact in self.whole.of(Saw.STORE))
        shrinks = self._hands_out or any(fact.detail in (-1, -SEVERAL) for fact in own.of(Saw.STEP)) or self._zeroed()
        return (copies or (self._grows and not own.of(Saw.CALL))) and not shrinks

    def _hands_out_entry(self) -> bool:
        """An entry that is unlinked and returned, or copied out, keeps its element."""
        design, containers, result = self.reader.design, self.reader.containers, self.own.result
        entries = {design.entry, *design.nodes}
        is_returned = isinstance(result, Inner) and not result.whole and containers.get(RETURN) in entries
        copied = (fact for fact in self.own.of(Saw.LINK) if isinstance(fact.detail, int) and fact.detail >= 0)
        return is_returned or any(
            containers.get(fact.root) in entries - set(design.holders) and not design.nodes for fact in copied
        )
