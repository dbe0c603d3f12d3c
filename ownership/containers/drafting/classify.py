"""Classify the facts of one path through a routine as element effects on each of the routine's containers.

A *fact* is an event that the tracer saw on the path. Its *root* says whose memory it is about: a parameter's position
(0 or more), `RETURN`, `FRESH` for what the routine allocates, or `LOCAL` for its local records.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import permutations

from ownership.containers.drafting.effects import EffectKind, ElementEffect, ElementEffects
from ownership.containers.drafting.removals import RemovalDetector
from ownership.containers.drafting.roles import MemberRoles, inserts
from ownership.containers.implementation import Implementation
from ownership.containers.roots import component, linked_roots
from ownership.containers.tracing.facts import Event, Fact, PathSummary, element_call
from ownership.containers.tracing.values import FRESH, LOCAL, SEVERAL, Element, Input, Root, Untracked
from ownership.ir.types import Field
from ownership.spec.vocabulary import RETURN


@dataclass
class PathClassifier:
    """Classifies the paths of one routine."""

    impl: Implementation
    roles: MemberRoles
    containers: dict[Root, str]
    leaders: dict[Root, Root]  # for each root, the one that stands for its container
    element_inputs: set[int]  # the positions of the parameters that are stored as elements

    def effects(self, path: PathSummary, is_bounded: bool) -> ElementEffects:
        """The effects of a path. `is_bounded` says that a parameter may end its loops before the last element."""
        leaders, pairs = dict(self.leaders), linked_roots([path])
        for own in (FRESH, LOCAL):  # memory that this path links into no container is discarded
            if component(own, pairs).isdisjoint(self.containers):
                leaders.pop(own, None)
        found: ElementEffects = {}
        for root in sorted(set(leaders.values())):
            facts = frozenset(fact for fact in path.facts if leaders.get(fact.root) == root)
            own_path = PathSummary(path.result, facts)
            found |= _ContainerClassifier(
                self.impl, self.roles, self.containers, root, leaders, own_path, path, is_bounded
            ).effects()
        # Elements that are copied to a new array which is no container, as in `to_array(list)`, escape.
        if FRESH not in leaders and component(FRESH, pairs) - {FRESH, LOCAL}:
            for fact in path.of(Event.STORE):
                if fact.root == FRESH and isinstance(value := fact.detail, Element) and value.cell.root in leaders:
                    found[ElementEffect(EffectKind.ESCAPE, leaders[value.cell.root], value.cell.field)] = fact
        for fact in path.of(Event.LINK):  # some record that is no known iterator now leads to the elements
            if fact.root >= 0 and fact.root not in self.containers and fact.detail in self.containers:
                for field in self.impl.element_fields:
                    found[ElementEffect(EffectKind.ESCAPE, leaders[fact.detail], field)] = fact
        for fact in path.of(Event.DISPOSE):
            if isinstance(fact.detail, int) and fact.detail in self.element_inputs:
                found[ElementEffect(EffectKind.CONSUME, LOCAL, min(self.impl.element_fields), fact.detail)] = fact
        return found


class _ContainerClassifier(RemovalDetector):
    """Classifies what one path does to one container."""

    def effects(self) -> ElementEffects:
        found = dict(self._insertions())
        escapes = self.own.of(Event.ESCAPE)
        found |= {ElementEffect(EffectKind.ESCAPE, self.root, fact.field): fact for fact in escapes if fact.field}
        if started := self._initialisation():
            filled = {effect.field for effect in found}
            fields = (field for field in self.impl.element_fields if field not in filled)
            return found | {ElementEffect(EffectKind.INIT, self.root, field): started for field in fields}
        found |= self._splices()
        for fact in self.own.of(Event.CALL):
            kind = EffectKind.CALL_ALL if self.applies_to_all(fact) else EffectKind.CALL
            found |= {ElementEffect(kind, self.root, fact.field, element_call(fact)): fact} if fact.field else {}
        moved = any(effect.kind is EffectKind.SPLICE for effect in found)
        for field in self.impl.element_fields:
            found |= dict(self._removals(field, None if moved else self.removal()))
        return found

    def _insertions(self) -> Iterator[tuple[ElementEffect, Fact]]:
        for fact in self.own.of(Event.STORE):
            value, field = fact.detail, fact.field or min(self.impl.element_fields)
            if isinstance(value, Input):
                yield ElementEffect(EffectKind.PUT, self.root, field, value.position), fact
            elif value is Untracked.DUPLICATE:
                yield ElementEffect(EffectKind.DUPLICATE, self.root, field), fact
            elif isinstance(value, Element) and (other := self.leaders.get(value.cell.root, self.root)) != self.root:
                kind = EffectKind.COPY if self.applies_to_all(fact) else EffectKind.SELECT
                yield ElementEffect(kind, self.root, field, other), fact

    def _initialisation(self) -> Fact | None:
        """The fact that shows a path to set the container up, if any. Such a path reads nothing that was there."""
        own = self.own
        given = [root for root in self.containers if root != RETURN and self.leaders[root] == self.root]
        if own.of(Event.READ) or len(given) > 1 or self.containers[self.root] not in self.impl.holders:
            return None
        if not given:  # no parameter is this container, so the routine makes it and returns it
            return Fact(Event.LINK, RETURN)
        # `size = 0` sets a container up only if its entries are part of it, with no array to allocate.
        zeroed = self.zeroed() if self.roles.is_inline else []
        evidence = [*own.of(Event.ZERO_FILL), *own.of(Event.RELINK), *own.of(Event.LINK), *zeroed]
        return evidence[0] if evidence and not (inserts(own) or own.of(Event.FREE)) else None

    def _splices(self) -> ElementEffects:
        """The effects of linking one holder's nodes into another, and leaving the first empty or freed."""
        own, impl = self.own, self.impl
        holders = {root for root, name in self.containers.items() if root != RETURN and name in impl.containing_records}
        emptying = (*self.zeroed(), *own.of(Event.ZERO_FILL), *own.of(Event.FREE), *own.of(Event.RELINK))
        emptied = {fact.root for fact in emptying}
        moves = {(fact.root, fact.detail): fact for fact in own.of(Event.LINK)}
        # If the links go both ways, as in a doubly linked list, the source is the one whose counter is zeroed.
        zeroed = {fact.root for fact in own.of(Event.ASSIGN) if fact.field in self.roles.counters and fact.detail == 0}
        return {
            ElementEffect(EffectKind.SPLICE, source, field, target): moves[target, source]
            for target, source in permutations(holders, 2)
            if (target, source) in moves and source in (zeroed if (source, target) in moves else emptied)
            for field in impl.element_fields
        }

    def _removals(self, field: Field, removal: tuple[Fact, bool] | None) -> Iterator[tuple[ElementEffect, Fact]]:
        """The effects that hand out or remove the elements of `field`. `removal` is the result of `removal()`."""
        overwritten, outputs = self.overwritten(field), list(self.outputs(field))
        removed_by, every = removal or (overwritten, False)
        equal_input = next((fact.detail for fact in self.own.of(Event.EQUALS_INPUT) if fact.field == field), None)
        for target, fact in outputs:
            kind = EffectKind.TAKE if removed_by else EffectKind.PEEK
            yield ElementEffect(kind, self.root, field, target), removed_by or fact
        if removed_by is None:
            return
        if every:
            yield ElementEffect(EffectKind.DROP_ALL, self.root, field), removed_by
        elif removal and isinstance(equal_input, int):
            yield ElementEffect(EffectKind.REMOVE_INPUT, self.root, field, equal_input), removed_by
        elif not outputs:
            # After a search for a key, or with no counter to say that the cell is in use, it may have been empty.
            is_maybe = overwritten and (overwritten.matched or not self.roles.counters)
            yield ElementEffect(EffectKind.OVERWRITE if is_maybe else EffectKind.DROP, self.root, field), removed_by
        # A loop that a parameter ends, or `size -= n`, removes an unknown number of elements.
        is_range = removed_by.repeated and not removed_by.matched and Fact(Event.LOOP_BOUND) in self.full_path.facts
        if not every and (is_range or (removed_by.event is Event.STEP and removed_by.detail == -SEVERAL)):
            yield ElementEffect(EffectKind.ESCAPE, self.root, field), removed_by  # the range may be all the elements
