"""What all the routines together show of a container's members: which counts the elements, which destroys them."""

from ownership.containers.design import Design
from ownership.containers.fates import Fate
from ownership.containers.source import Source, is_callback, is_single
from ownership.containers.tracing.facts import Exit, Fact, Receiver, Saw
from ownership.containers.tracing.values import FRESH, Given
from ownership.ir.types import Field, TypeKind, plain_name


def receiver(fact: Fact) -> Receiver:
    assert isinstance(fact.detail, Receiver)
    return fact.detail


def inserts(each: Exit) -> bool:
    return any(isinstance(fact.detail, Given) for fact in each.of(Saw.STORE))


class Habits:
    def __init__(self, source: Source, design: Design) -> None:
        self._source, self._design = source, design
        exits = [each for trace in design.routines.values() for each in trace.exits]
        steps = [(fact, inserts(each)) for each in exits for fact in each.of(Saw.STEP)]
        steps = [(fact, inserting) for fact, inserting in steps if fact.field and fact.field.record in design.core]
        self._stepped = {fact.field for fact, _ in steps}
        self.counters = {fact.field for fact, inserting in steps if inserting}  # what moves when an element is added
        raised = {fact.field for fact, inserting in steps if inserting and fact.detail == 1}
        lowered = {fact.field for fact, inserting in steps if not inserting and fact.detail == -1}
        self.sizes = (raised.intersection(*map(_raised, filter(self._adds, exits))) or raised) & lowered
        self.sizes = self.sizes or (raised if len(raised) == 1 else set())
        self._moving = {fact.field for fact, _ in steps if fact.detail in (1, -1)}
        self.rewound = {field for each in exits for field in _zeroed_alone(each)} - self.counters
        self._occupied = self._states(exits)
        self.is_inline = all(source.type_of(field).kind is TypeKind.ARRAY for field in design.variables) or any(
            source.type_of(field).innermost.record == design.entry and field.record in design.core
            for field in source.referrers.get(design.entry, ())
            if not design.nodes
        )
        self._given = {fact.field for each in exits for fact in each.of(Saw.ASSIGN) if isinstance(fact.detail, Given)}
        for field, held in source.fields(design.entry).items():
            if is_callback(held) and self._is_per_entry(field):
                self._doubt(f"each element has a function of its own, in '{field.name}'")
        if self.is_inline and not (self.counters or self._occupied or any(each.of(Saw.VACANCY) for each in exits)):
            self._doubt("nothing tells which of its entries are in use")
        for name, trace in design.routines.items():
            stored = {fact.detail.position for fact in trace.of(Saw.STORE) if isinstance(fact.detail, Given)}
            if any(fact.detail in stored for fact in trace.of(Saw.RETAIN)):
                self._doubt(f"'{plain_name(name)}' adds a reference to what it stores")
        self.switches: dict[Field, Field] = {}  # for a kind of element, the flag that says whether it is released
        for trace in design.routines.values():
            self._find_switches(trace.exits)
        self._hooks: dict[Field, Field] = {}  # and the member that holds its destroyer
        for each in exits:
            self._find_hooks(each)
            self._find_sharing(each)
        # A routine that itself releases one element as it leaves is the container's destroyer too.
        single = (fact for each in exits for fact in each.of(Saw.CALL) if not fact.repeated or fact.chosen)
        releasing = {fact.field for fact in single if isinstance(receiver(fact).who, Fate)}
        self.destroyers = self.switches | self._hooks
        self.destroyed = {*self.destroyers, *releasing}

    def _adds(self, each: Exit) -> bool:
        in_new_node = any(fact.root == FRESH for fact in each.of(Saw.STORE))
        return inserts(each) and (in_new_node if self._design.nodes else bool(each.of(Saw.STEP)))

    def _states(self, exits: list[Exit]) -> dict[Field, object]:
        """The members that say whether an entry is in use, with the value that an insertion gives them."""
        tested = {fact.field for each in exits for fact in each.of(Saw.GATE)}
        marks = (
            fact for each in exits if inserts(each) for fact in each.of(Saw.ASSIGN) if isinstance(fact.detail, int)
        )
        return {
            fact.field: fact.detail
            for fact in marks
            if fact.field and fact.field in tested and self._is_per_entry(fact.field)
        }

    def vacates(self, fact: Fact) -> bool:
        """Whether an assignment marks an entry as no longer in use."""
        return (
            fact.field in self._occupied and isinstance(fact.detail, int) and fact.detail != self._occupied[fact.field]
        )

    def occupies(self, fact: Fact) -> bool:
        return fact.field in self._occupied and fact.detail == self._occupied[fact.field]

    def is_measure(self, field: Field) -> bool:
        """Whether a member is zero or null just when there is no element."""
        target, nodes = self._source.type_of(field).target, self._design.nodes
        is_head = target is not None and target.record in nodes and field.record in set(self._design.holders) - nodes
        return is_head or (field in self.sizes and (len(self._moving) == 1 or self._is_total(field)))

    def _is_total(self, field: Field) -> bool:
        """It falls whichever end an element leaves by."""
        exits = (each for trace in self._design.routines.values() for each in trace.exits if not inserts(each))
        moves = ({fact.field for fact in each.of(Saw.STEP)} & self._moving for each in exits)
        return all(field in moved for moved in moves if moved)

    def shows_empty(self, gate: Fact) -> bool:
        """A ring is also empty when its two ends meet."""
        if isinstance(gate.detail, Field):
            return self._moving == {gate.field, gate.detail}
        return gate.field is not None and not gate.detail and self.is_measure(gate.field)

    def _find_hooks(self, each: Exit) -> None:
        drops = each.of(Saw.RELEASE) or each.of(Saw.STEP) or each.of(Saw.STORE) or each.of(Saw.ASSIGN)
        for fact in each.of(Saw.CALL):
            who = receiver(fact).who
            if not (isinstance(who, Field) and fact.field and drops) or receiver(fact).answers:
                continue
            if (first := self._hooks.setdefault(fact.field, who)) != who:
                self._doubt(f"both '{who.name}' and '{first.name}' may destroy the elements")

    def _find_sharing(self, each: Exit) -> None:
        """A node that counts its users may outlive its container."""
        tested = {fact.field for fact in each.of(Saw.GATE)}
        for fact in each.of(Saw.STEP) if each.of(Saw.RELEASE) else ():
            if fact.field and fact.field.record in self._design.nodes and fact.field in tested:
                self._doubt(f"'{fact.field.name}' decides when a node is freed")

    def _find_switches(self, exits: list[Exit]) -> None:
        """A number that is the same on every way to a release, and that no routine counts with."""
        for element in self._design.variables:
            releasing = [each for each in exits if any(_is_release(fact, element) for fact in each.of(Saw.CALL))]
            gates = [
                {(fact.field, fact.detail) for fact in each.of(Saw.GATE) if isinstance(fact.detail, bool)}
                for each in releasing
            ]
            for field, is_set in sorted(set.intersection(*gates), key=repr) if gates else ():
                if field is None or field in self._stepped or not self._is_setting(field):
                    continue
                if is_set and not self._is_per_entry(field):
                    self.switches[element] = field
                else:
                    self._doubt(f"'{field.name}' decides whether an element is released")

    def _is_setting(self, field: Field) -> bool:
        if self._is_per_entry(field):
            return field in self._given
        assigned = (fact for trace in self._design.routines.values() for fact in trace.of(Saw.ASSIGN))
        return field in self._given or not any(fact.field == field and fact.detail == 0 for fact in assigned)

    def _is_per_entry(self, field: Field) -> bool:
        return any(
            field.record == each.record and is_single(self._source.type_of(each)) for each in self._design.variables
        )

    def _doubt(self, reason: str) -> None:
        if reason not in self._design.doubts:
            self._design.doubts.append(reason)


def _raised(each: Exit) -> set[Field | None]:
    return {fact.field for fact in each.of(Saw.STEP) if fact.detail == 1}


def _is_release(fact: Fact, element: Field) -> bool:
    return fact.field == element and isinstance(receiver(fact).who, Fate)


def _zeroed_alone(each: Exit) -> list[Field | None]:
    """A position that can be set back by itself is a cursor, and no ring's head."""
    changes = [fact for saw in (Saw.ASSIGN, Saw.STEP, Saw.RELINK, Saw.STORE) for fact in each.of(saw)]
    return [changes[0].field] if len(changes) == 1 and (changes[0].saw, changes[0].detail) == (Saw.ASSIGN, 0) else []
