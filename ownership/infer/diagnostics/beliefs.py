"""The beliefs that a function relies on, for each object whose ownership it moves."""

from collections.abc import Iterable, Iterator
from functools import cached_property

from ownership.findings.beliefs import Belief, Doubt, Position, Topic
from ownership.infer.structure.shapes import Slot
from ownership.infer.walk.frame import Frame
from ownership.infer.walk.ledger import Reason, Rule, alternatives_of
from ownership.infer.walk.values import Event, Origin, Symbol, Verb
from ownership.ir.types import plain_name
from ownership.ir.units import Duty
from ownership.program.link import Program
from ownership.solver.linear import ZERO

_BY_CALLEE = {
    Verb.RELEASE: Topic.TAKES,
    Verb.STORE: Topic.TAKES,
    Verb.OFFER: Topic.TAKES,
    Verb.RETAIN: Topic.GIVES,
    Verb.OVERWRITE: Topic.DROPS,
    Verb.REMOVE: Topic.DROPS,
    Verb.EMPTY: Topic.DROPS,
    Verb.CALL_BACK: Topic.DROPS,
}
"""What is believed of a callee in which an event happens."""


class Reliance:
    """One function's use of beliefs. An object's *history* is every event that changed its balance, on any path."""

    def __init__(self, frame: Frame) -> None:
        self._frame = frame

    def behind(self, reason: Reason) -> tuple[Belief, ...]:
        """The beliefs without which a constraint would not have been made."""
        symbol, beliefs = reason.symbol, set(self._of(reason.symbol, (*reason.history, reason.event)))
        if symbol and self._is_left_untouched(symbol, reason):
            beliefs.add(Belief(Topic.TAKES, plain_name(self._frame.function.name)))
        return tuple(sorted(beliefs))

    def doubts(self, reason: Reason, beliefs: Iterable[Belief]) -> tuple[Doubt, ...]:
        """Where the object went out of sight, and then the positions that some beliefs behind it are about."""
        escape, uses = reason.escape, self._frame.seen.uses
        symbols = [reason.symbol, *reason.symbol.alternatives] if reason.symbol else []
        tables = (uses.targets, uses.unknown_targets)
        given = sorted({each for table in tables for symbol in symbols for each in table.get(symbol, ())})

        def arguments(callee: str) -> list[Position]:
            return [Position(name, position) for name, position in given if name and plain_name(name) == callee]

        def outputs(callee: str) -> list[Position]:
            if any(each.returned_by == callee and each.address and each.address.field for each in symbols):
                return []  # it is a member of an output, and goes by what that member owns
            called = self._frame.knowledge.structure.graph.callees[self._frame.function.name]
            return [Position(name) for name in sorted(called) if plain_name(name) == callee] or [Position(callee)]

        found = []
        if escape and escape.slot and self._is_inferred(slot := escape.slot.find()):
            found.append(Doubt(Position(slot=slot.variable)))
        elif escape and escape.callee:
            found += map(Doubt, arguments(escape.callee) + outputs(escape.callee) * (escape.verb is Verb.HAND_BACK))
        elif reason.rule is Rule.RESULT_OWNED:
            found += map(Doubt, outputs(reason.event.callee))
        for belief in beliefs:
            if belief.slot:
                found.append(Doubt(Position(slot=belief.slot), belief))
            elif belief.topic is not Topic.DROPS:
                positions = (arguments if belief.topic is Topic.TAKES else outputs)(belief.subject)
                found += (Doubt(each, belief) for each in positions)
        return tuple(found)

    def _is_left_untouched(self, symbol: Symbol, reason: Reason) -> bool:
        """Whether an input seems lost at an exit only because other paths take it, which is then a belief too.

        An argument that other paths of a plain function free is surely the function's to release.
        """
        frame = self._frame
        is_freed = symbol in frame.seen.releases.freed and frame.function.duty is Duty.NONE
        is_at_exit = reason.rule is Rule.BALANCE and reason.event.verb in (Verb.RETURN, Verb.THROW)
        return is_at_exit and symbol.path is not None and not reason.history and not (is_freed and not symbol.depth)

    def borne_out(self, violated: Iterable[Reason]) -> list[Belief]:
        """The beliefs behind the objects that have no violation.

        A wrapper that passes on its argument, or returns what it was given, fits any belief about its callee. So it
        is no evidence for one. A result that is released on some paths does show that it was the caller's.
        """
        wrong = {symbol for reason in violated for symbol in (reason.symbol, *alternatives_of(reason.symbol))}
        right = {symbol for symbol in self._objects if wrong.isdisjoint((symbol, *symbol.alternatives))}
        passed_on = {symbol for symbol in right if symbol in self._frame.parameters or self._is_output(symbol)}
        beliefs = self._of_all(right - passed_on) | {each for each in self._of_all(passed_on) if each.slot}
        released = (self._of(symbol, ()) for symbol in self._frame.seen.releases.objects & wrong)
        return sorted(beliefs.union(each for found in released for each in found if each.topic is Topic.GIVES))

    def grounds(self) -> list[Belief]:
        """The beliefs about callees behind the function's inputs and its new outputs, and so behind its signature."""
        visible = (symbol for symbol in self._objects if symbol.path or self._is_output(symbol))
        return sorted(belief for belief in self._of_all(visible) if not belief.slot)

    def shown(self, violated: Iterable[Reason]) -> dict[Topic, bool]:
        """Whether the function plainly gives its outputs and takes its arguments, for each that it does at all.

        Such an object is never in a slot, does not escape and has no violation, so only callees could be misjudged.
        """
        frame, wrong = self._frame, {symbol for reason in violated for symbol in alternatives_of(reason.symbol)}
        seen, taken = frame.seen, frame.seen.releases.objects.union(frame.seen.writes.in_memory)

        def is_plain(symbol: Symbol) -> bool:
            has_slot = symbol.slot or symbol.popped_from or any(each.slot for each in seen.histories.get(symbol, ()))
            return not (has_slot or symbol.sharing or symbol in wrong or symbol in seen.uses.escaped)

        found = {}
        if seen.outputs.allocations:
            is_new = all(each.origin is Origin.ALLOCATED or not each.pointer for each in seen.outputs.returned)
            found[Topic.GIVES] = is_new and not any(seen.outputs.sharing.values()) and all(map(is_plain, self._outputs))
        if arguments := taken.intersection(frame.parameters):
            found[Topic.TAKES] = arguments <= seen.releases.freed and all(map(is_plain, arguments))
        return found

    def borrowers(self) -> list[tuple[str, int]]:
        """The callees to which the function passes its new outputs, each with the argument's position."""
        tables = self._frame.seen.uses.targets, self._frame.seen.uses.unknown_targets
        return sorted({target for table in tables for symbol in self._outputs for target in table.get(symbol, ())})

    @cached_property
    def _outputs(self) -> list[Symbol]:
        """The new objects that it hands back themselves, and not in a member."""
        seen = self._frame.seen
        places = {at for path, at in seen.outputs.allocations.items() if len(path.steps) <= 1}
        made = (each for each in self._objects if each.origin is Origin.ALLOCATED)
        return [each for each in made if each in seen.outputs.returned or (each.allocated_at or each.at) in places]

    def _is_output(self, symbol: Symbol) -> bool:
        return (symbol.allocated_at or symbol.at) in self._frame.seen.outputs.allocations.values()

    @cached_property
    def _objects(self) -> set[Symbol]:
        allocated = (symbol for symbol in self._frame.symbols.values() if symbol.origin is Origin.ALLOCATED)
        return {*self._frame.seen.histories, *allocated}

    @cached_property
    def _inferred(self) -> set[str]:
        """The callees whose signatures this run inferred, with no annotation to go by.

        One that an earlier run printed counts as a spec: without the body, no witness could ever speak for it.
        """
        program, calls = self._frame.program, self._frame.seen.uses.calls
        callees = {name for _, name in calls if name in program.functions or program.spec(name) is None}
        return {plain_name(name) for name in callees if program.is_inferred(name) and not _is_stated(program, name)}

    def _of_all(self, symbols: Iterable[Symbol]) -> set[Belief]:
        histories = self._frame.seen.histories
        return {belief for symbol in symbols for belief in self._of(symbol, histories.get(symbol, ()))}

    def _of(self, symbol: Symbol | None, events: Iterable[Event]) -> Iterator[Belief]:
        """The beliefs about where an object came from, and about the callees and the slots of these events."""
        slots = []
        for source in alternatives_of(symbol):
            slots.append(source.slot)
            if source.returned_by in self._inferred:
                yield Belief(Topic.GIVES if source.origin is Origin.ALLOCATED else Topic.LENDS, source.returned_by)
        for event in events:
            slots.append(event.slot)
            if event.callee in self._inferred and (topic := _BY_CALLEE.get(event.verb)):
                yield Belief(topic, event.callee)
        for slot in {slot.find() for slot in slots if slot}:
            if self._is_inferred(slot):
                yield Belief(Topic.BORROWS if self._frame.owns(slot) == ZERO else Topic.OWNS, slot.label, slot.variable)

    def _is_inferred(self, slot: Slot) -> bool:
        """Whether a slot is program-wide, and nothing states whether it owns."""
        return bool(slot.name) and not slot.always_owns and slot not in self._frame.knowledge.stated.owns


def _is_stated(program: Program, name: str) -> bool:
    return program.contract(name) is not None or name in program.assumed.of
