"""Heuristics that tell from a path's facts whether elements leave a container, and whether all of them do.

A fact's *root* says whose memory it is about: a parameter's position (0 or more), `RETURN`, or `FRESH` for what the
routine allocates. A fact is `repeated` in a loop, and `matched` after a test that picks out elements, as by a key.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from ownership.containers.drafting.roles import MemberRoles, inserts
from ownership.containers.implementation import Implementation
from ownership.containers.roots import linked_roots
from ownership.containers.tracing.facts import POINTER_ARRAY, Event, Fact, PathSummary, element_call
from ownership.containers.tracing.values import FRESH, SEVERAL, Element, Input, Interior, Root
from ownership.ir.types import Field
from ownership.spec.vocabulary import RETURN


@dataclass
class RemovalDetector:
    impl: Implementation
    roles: MemberRoles
    containers: dict[Root, str]
    root: Root
    leaders: dict[Root, Root]  # for each root, the one that stands for its container
    own: PathSummary  # the path, with only the facts about the container at `root`
    full_path: PathSummary
    is_bounded: bool  # a parameter ends its loops early

    def applies_to_all(self, fact: Fact) -> bool:
        """Whether a fact holds for every element: it is in a loop that no match or parameter cuts short."""
        return fact.repeated and not fact.matched and not (self.is_bounded and not self._frees_storage())

    def outputs(self, field: Field) -> Iterator[tuple[Root, Fact]]:
        """Each parameter (or `RETURN`) through which an element of `field` is handed out, with the fact."""
        cell = self.own.result.cell if isinstance(self.own.result, Element) else None
        if cell is not None and cell.field == field and self.leaders.get(cell.root) == self.root:
            yield RETURN, Fact(Event.OUTPUT, cell.root, field, (RETURN, cell.index))
        for fact in self.own.of(Event.OUTPUT):
            if fact.field == field and isinstance(fact.detail, tuple):
                yield fact.detail[0], fact

    @property
    def _hands_out(self) -> bool:
        return any(any(self.outputs(field)) for field in self.impl.element_fields)

    @property
    def _grows(self) -> bool:
        return any(fact.detail == FRESH for fact in self.own.of(Event.LINK))

    def overwritten(self, field: Field) -> Fact | None:
        """The store that replaces an element, if any: the old one is used, or nothing shows that the cell is new."""
        own = self.own
        stores = [fact for fact in own.of(Event.STORE) if fact.field == field and isinstance(fact.detail, Input)]
        released = any(fact.field == field and not element_call(fact).has_result for fact in own.of(Event.CALL))
        # The cell is new if a counter moves, the cell was null, a new node is linked, or an entry is marked in use.
        is_new = own.of(Event.STEP) or own.of(Event.NULL_CELL) or any(FRESH in pair for pair in linked_roots([own]))
        is_new = is_new or any(map(self.roles.occupies, own.of(Event.ASSIGN)))
        in_place = any(fact.root != FRESH for fact in stores)
        evicts = in_place or any(fact.root != FRESH for fact in own.of(Event.FREE))
        is_replaced = ((released or any(self.outputs(field))) and evicts) or (in_place and not is_new)
        return stores[0] if stores and is_replaced else None

    def removal(self) -> tuple[Fact, bool] | None:
        """The fact that best shows that entries are removed, and whether all are; or None if none is."""
        if inserts(self.own) or self._reallocates():
            return None
        if ended := self._frees_storage() or next(iter(self.zeroed() or self._zero_filled()), None):
            return ended, True
        facts = sorted(self._removal_facts(), key=lambda fact: (not self.applies_to_all(fact), not fact.repeated))
        return (facts[0], self.applies_to_all(facts[0])) if facts else None

    def _removal_facts(self) -> list[Fact]:
        """The facts that suggest a removal, such as `free(node)`, `size--`, `items[i] = NULL` or `e->used = 0`."""
        own, impl, roles = self.own, self.impl, self.roles
        facts = [fact for fact in own.of(Event.FREE) if fact.root != FRESH and fact.detail in impl.nodes]
        if not facts and self._hands_out_entry():
            return []
        facts += [fact for fact in own.of(Event.STEP) if self._shrinks(fact)]
        facts += [fact for fact in own.of(Event.STORE) if isinstance(fact.detail, int) and fact.root >= 0]
        facts += [fact for fact in own.of(Event.ASSIGN) if fact.field in roles.sizes and isinstance(fact.detail, Input)]
        facts += [fact for fact in own.of(Event.ASSIGN) if fact.root >= 0 and roles.vacates(fact)]
        if facts or roles.sizes or not self._hands_out:
            return facts
        # With no size to go by, a node that is relinked as its element is handed out is being kept for reuse.
        return [
            fact for fact in own.of(Event.RELINK) if fact.field and fact.field.record in impl.nodes and not fact.matched
        ]

    def _shrinks(self, step: Fact) -> bool:
        """Whether a step lowers the size, or moves a ring's head past an output, as in `return items[head++]`."""
        impl, roles = self.impl, self.roles
        if step.field is None or step.field.record not in impl.core:
            return False
        if step.detail in (-1, -SEVERAL):
            return step.field in (roles.sizes or roles.counters)
        outputs = (fact.detail for field in impl.element_fields for _, fact in self.outputs(field))
        indices = (output[1] for output in outputs if isinstance(output, tuple))
        return step.field not in roles.cursors and step.field in indices

    def _frees_storage(self) -> Fact | None:
        """The fact that the path frees the array or the holder, unless it also links in new storage."""
        storage = {POINTER_ARRAY, *self.impl.core} - self.impl.nodes
        freed = (fact for fact in self.own.of(Event.FREE) if fact.root != FRESH and fact.detail in storage)
        return None if self._grows else next(freed, None)

    def zeroed(self) -> list[Fact]:
        """The facts like `size = 0` that empty the container. A ring that rewinds as it pops does not count."""
        own, assignments = self.own, (fact for fact in self.own.of(Event.ASSIGN) if fact.root >= 0)
        zeroed = [fact for fact in assignments if fact.field in self.roles.counters and fact.detail == 0]
        return [] if own.of(Event.STEP) or self._hands_out or self._hands_out_entry() else zeroed

    def _zero_filled(self) -> list[Fact]:
        """The `memset`s that empty a holder which is its own entry. Zeroing any other entry drops only one element."""
        impl = self.impl
        return [] if impl.nodes or impl.entry not in impl.holders else self.own.of(Event.ZERO_FILL)

    def _reallocates(self) -> bool:
        """Whether the path only moves or copies elements to new storage, so that what it frees removes none."""
        own = self.own
        copies = any(isinstance(fact.detail, Element) and fact.root == FRESH for fact in self.full_path.of(Event.STORE))
        shrinks = self._hands_out or any(fact.detail in (-1, -SEVERAL) for fact in own.of(Event.STEP)) or self.zeroed()
        return (copies or (self._grows and not own.of(Event.CALL))) and not shrinks

    def _hands_out_entry(self) -> bool:
        """Whether the path returns a whole entry, or copies one out. The element then stays in that entry."""
        impl, containers, result = self.impl, self.containers, self.own.result
        entries = {impl.entry, *impl.nodes}
        is_returned = isinstance(result, Interior) and not result.whole and containers.get(RETURN) in entries
        copied = (fact for fact in self.own.of(Event.LINK) if isinstance(fact.detail, int) and fact.detail >= 0)
        return is_returned or any(
            containers.get(fact.root) in entries - set(impl.holders) and not impl.nodes for fact in copied
        )
