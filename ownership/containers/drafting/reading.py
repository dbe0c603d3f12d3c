"""What one way through a routine does to the elements of each container."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import permutations

from ownership.containers.design import Design
from ownership.containers.drafting.deeds import Deed, Deeds, Does
from ownership.containers.drafting.habits import Habits, inserts, receiver
from ownership.containers.drafting.removals import Removals
from ownership.containers.roots import joined, links
from ownership.containers.tracing.facts import Exit, Fact, Saw
from ownership.containers.tracing.values import FRESH, LOCAL, SEVERAL, Element, Given, Root, Vague
from ownership.ir.types import Field
from ownership.spec.vocabulary import RETURN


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
            own_exit = Exit(each.result, facts)
            found |= _Container(
                self.design, self.habits, self.containers, root, leaders, own_exit, each, is_bounded
            ).deeds()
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


class _Container(Removals):
    """One container, on one way."""

    def deeds(self) -> Deeds:
        found = dict(self._arrivals())
        found |= {Deed(Does.LOSE, self.root, fact.field): fact for fact in self.own.of(Saw.LOSS) if fact.field}
        if started := self._start():
            filled = {deed.field for deed in found}
            fields = (field for field in self.design.variables if field not in filled)
            return found | {Deed(Does.START, self.root, field): started for field in fields}
        found |= self._handovers()
        for fact in self.own.of(Saw.CALL):
            does = Does.CALL_ALL if self.is_every(fact) else Does.CALL
            found |= {Deed(does, self.root, fact.field, receiver(fact)): fact} if fact.field else {}
        moved = any(deed.does is Does.GIVE_UP for deed in found)
        for field in self.design.variables:
            found |= dict(self._departures(field, None if moved else self.removal()))
        return found

    def _arrivals(self) -> Iterator[tuple[Deed, Fact]]:
        for fact in self.own.of(Saw.STORE):
            value, field = fact.detail, fact.field or min(self.design.variables)
            if isinstance(value, Given):
                yield Deed(Does.PUT, self.root, field, value.position), fact
            elif value is Vague.DUPLICATE:
                yield Deed(Does.DUPLICATE, self.root, field), fact
            elif isinstance(value, Element) and (other := self.leaders.get(value.cell.root, self.root)) != self.root:
                yield Deed(Does.COPY if self.is_every(fact) else Does.SELECT, self.root, field, other), fact

    def _start(self) -> Fact | None:
        """A routine that sets a container up looks at nothing that was there, and is given no part of it."""
        own = self.own
        given = [root for root in self.containers if root != RETURN and self.leaders[root] == self.root]
        if own.of(Saw.READ) or len(given) > 1 or self.containers[self.root] not in self.design.holders:
            return None
        if not given:
            return Fact(Saw.LINK, RETURN)
        zeroed = self.zeroed() if self.habits.is_inline else []
        signs = [*own.of(Saw.WIPE), *own.of(Saw.RELINK), *own.of(Saw.LINK), *zeroed]
        return signs[0] if signs and not (inserts(own) or own.of(Saw.RELEASE)) else None

    def _handovers(self) -> Deeds:
        """One holder's nodes are linked into another, and it is left empty or freed."""
        own, design = self.own, self.design
        kinds = set(design.holders) - design.nodes
        holders = {root for root, record in self.containers.items() if root != RETURN and record in kinds}
        emptied = {fact.root for fact in (*self.zeroed(), *own.of(Saw.WIPE), *own.of(Saw.RELEASE), *own.of(Saw.RELINK))}
        moves = {(fact.root, fact.detail): fact for fact in own.of(Saw.LINK)}
        zeroed = {fact.root for fact in own.of(Saw.ASSIGN) if fact.field in self.habits.counters and fact.detail == 0}
        return {
            Deed(Does.GIVE_UP, source, field, target): moves[target, source]
            for target, source in permutations(holders, 2)
            if (target, source) in moves and source in (zeroed if (source, target) in moves else emptied)
            for field in design.variables
        }

    def _departures(self, field: Field, removal: tuple[Fact, bool] | None) -> Iterator[tuple[Deed, Fact]]:
        overwritten, outputs = self.overwritten(field), list(self.outputs(field))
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
            is_maybe = overwritten and (overwritten.chosen or not self.habits.counters)
            yield Deed(Does.OVERWRITE if is_maybe else Does.DROP, self.root, field), leaves
        is_range = leaves.repeated and not leaves.chosen and Fact(Saw.BOUND) in self.whole.facts
        if not every and (is_range or (leaves.saw is Saw.STEP and leaves.detail == -SEVERAL)):
            yield Deed(Does.LOSE, self.root, field), leaves  # it may be all of them
