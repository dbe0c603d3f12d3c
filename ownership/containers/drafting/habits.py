"""What all the routines together show of a container's members: which counts the elements, which destroys them."""

from ownership.containers.design import Design
from ownership.containers.fates import Fate
from ownership.containers.source import Source, is_single
from ownership.containers.tracing.facts import Exit, Fact, Receiver, Saw
from ownership.containers.tracing.values import Given
from ownership.ir.types import Field, TypeKind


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
        self._stepped = {fact.field for fact, _ in steps}
        self.counters = {fact.field for fact, inserting in steps if inserting}  # what moves when an element is added
        raised = {fact.field for fact, inserting in steps if inserting and fact.detail == 1}
        self.sizes = raised & {fact.field for fact, inserting in steps if not inserting and fact.detail == -1}
        self.rewound = {field for each in exits for field in _zeroed_alone(each)} - self.counters
        self.is_inline = all(source.type_of(field).kind is TypeKind.ARRAY for field in design.variables) or any(
            source.type_of(field).innermost.record == design.entry and field.record in design.core
            for field in source.referrers.get(design.entry, ())
            if not design.has_nodes
        )
        self._given = {fact.field for each in exits for fact in each.of(Saw.ASSIGN) if isinstance(fact.detail, Given)}
        self.switches: dict[Field, Field] = {}  # for a kind of element, the flag that says whether it is released
        for trace in design.routines.values():
            self._find_switches(trace.exits)
        self.hooks: dict[Field, Field] = {}  # and the member that holds its destroyer
        for each in exits:
            self._find_hooks(each)
        # A routine that itself releases one element as it leaves is the container's destroyer too.
        single = (fact for each in exits for fact in each.of(Saw.CALL) if not fact.repeated or fact.chosen)
        releasing = {fact.field for fact in single if isinstance(receiver(fact).who, Fate)}
        self.destroyed = {*self.hooks, *self.switches, *releasing}

    def _find_hooks(self, each: Exit) -> None:
        drops = each.of(Saw.FREE) or each.of(Saw.STEP) or each.of(Saw.STORE) or each.of(Saw.ASSIGN)
        for fact in each.of(Saw.CALL):
            who = receiver(fact).who
            if isinstance(who, Field) and fact.field and self._is_per_entry(who):
                self._doubt(f"each element has a function of its own, in '{who.name}'")
            elif isinstance(who, Field) and fact.field and drops and not receiver(fact).answers:
                if self.hooks.setdefault(fact.field, who) != who:
                    self._doubt(f"both '{who.name}' and '{self.hooks[fact.field].name}' may destroy the elements")

    def _find_switches(self, exits: list[Exit]) -> None:
        """A number that is the same on every way to a release, and that no routine counts with."""
        for element in self._design.variables:
            releasing = [each for each in exits if any(_is_release(fact, element) for fact in each.of(Saw.CALL))]
            gates = [{(fact.field, fact.detail) for fact in each.of(Saw.GATE)} for each in releasing]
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


def _is_release(fact: Fact, element: Field) -> bool:
    return fact.field == element and isinstance(receiver(fact).who, Fate)


def _zeroed_alone(each: Exit) -> list[Field | None]:
    """A position that can be set back by itself is a cursor, and no ring's head."""
    changes = [fact for saw in (Saw.ASSIGN, Saw.STEP, Saw.RELINK, Saw.STORE) for fact in each.of(saw)]
    return [changes[0].field] if len(changes) == 1 and (changes[0].saw, changes[0].detail) == (Saw.ASSIGN, 0) else []
