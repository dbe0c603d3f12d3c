"""A *violation* is a dropped constraint. This module finds its kind, and the event to blame.

It is *definite* unless it is an escape. A class's *deleter* (`Duty.DELETE`) is the function that the front end writes
for `delete`: it destroys an object, and frees it.
"""

from typing import NamedTuple

from ownership.findings.warning import Kind
from ownership.infer.diagnostics.breaches import Breach, breach_of
from ownership.infer.diagnostics.escapes import is_assumed, is_decided_by_flag, is_escape
from ownership.infer.function import Solved
from ownership.infer.structure.shapes import Slot
from ownership.infer.walk.frame import Frame
from ownership.infer.walk.ledger import Priority, Reason, Rule, alternatives_of, slot_behind, transfers
from ownership.infer.walk.values import NOT_HEAP, Event, Verb
from ownership.ir.types import Field, Location
from ownership.ir.units import Duty
from ownership.program.hierarchy import class_of


class Violation(NamedTuple):
    reason: Reason
    kind: Kind
    is_definite: bool
    component: int  # of the constraints that share variables with it
    excused: bool  # a tag or a flag in the object seems to decide whether it is released
    culprit: Event  # the event to blame
    entry: int  # its number in the ledger
    breach: Breach | None = None  # the annotation or the convention that it goes against
    is_counted: bool = False  # its object is of a family whose references are counted

    @property
    def is_stated(self) -> bool:
        """Whether it goes against an annotation. A convention binds no less, but the program never agreed to it."""
        return self.breach is not None and not self.breach.annotation.is_convention

    @property
    def is_leak(self) -> bool:
        return self.kind in (Kind.LEAK, Kind.RESOURCE_LEAK)

    @property
    def forgotten(self) -> Field | None:
        """The member of a class that still owned the leaked object when its holder ended, if that is the cause."""
        if not self.is_leak or self.culprit.verb is Verb.THROW or self.excused or self.reason.assumed:
            return None
        return None if self.reason.rule is Rule.ELEMENTS_RELEASED and self.reason.history else self.culprit.member

    @property
    def virtual(self) -> tuple[str, int] | None:
        """The virtual function, and the parameter, through which the object went to overriders that disagree."""
        calls = (event for event in self.reason.history if event.verb is Verb.DISPATCH)
        return next(((event.callee, event.position) for event in calls), None)

    @property
    def places(self) -> list[Location]:
        """Where it is reported: at the tests that seem to decide the release, or else at the event to blame."""
        return sorted(self.reason.flag_tests) if self.excused and self.reason.flag_tests else [self.culprit.at]


def violations_of(solved: Solved) -> list[Violation]:
    """A function's violations, with their kinds. A definite one hides an escape of its kind and place."""
    found = []
    for index, remainder in solved.remainders.items():
        constraint, reason = solved.entries[index]
        if constraint.priority == Priority.PREFERENCE or _is_handled_elsewhere(solved.frame, reason):
            continue
        is_leak = remainder > 0  # ownership is left over, and not spent twice
        breach = breach_of(solved.frame, reason, is_leak)
        excused = is_leak and not breach and is_decided_by_flag(solved.frame, reason)
        is_guess = constraint.priority == Priority.UNKNOWN
        is_unfollowed = is_assumed(solved.frame, reason, is_leak) or is_escape(solved.frame, reason, is_leak)
        is_definite = not (is_guess or excused or (is_unfollowed and not breach))
        is_counted = _is_counted(solved.frame, reason, breach)
        if breach and not (is_leak or breach.annotation.is_convention):
            kind = Kind.ANNOTATION
        else:
            kind = _kind(solved.frame, reason, is_leak, is_counted)
        culprit, component = _culprit(solved.frame, reason, is_leak), solved.solution.component[index]
        found.append(Violation(reason, kind, is_definite, component, excused, culprit, index, breach, is_counted))
    definite = {(item.kind, item.places[0]) for item in found if item.is_definite}
    return [item for item in found if item.is_definite or (item.kind, item.places[0]) not in definite]


def is_speculative(frame: Frame) -> bool:
    """Whether the function is a class's deleter that the program never calls. It shows what users would meet."""
    return frame.function.duty is Duty.DELETE and not frame.has_callers


def _is_handled_elsewhere(frame: Frame, reason: Reason) -> bool:
    """Whether a member that a class's deleter leaves is released by a subclass, or checked where objects end."""
    slot, knowledge = slot_behind(reason), frame.knowledge
    if frame.function.duty is not Duty.DELETE:
        return False
    class_name = class_of(frame.function)
    # A subclass releases it. That is enough, unless this class or a base does so too, and so is responsible.
    if slot and any(class_name in frame.layout.lineage(other)[1:] for other in knowledge.releases.classes[slot]):
        return not any(other in frame.layout.lineage(class_name) for other in knowledge.releases.classes[slot])
    if not is_speculative(frame):
        return False
    # A deleter that is never called reports only its class's own members, and none that some code releases, unless
    # nothing else calls the destructor. With no destructor, `causes` decides about those that the class releases.
    member = reason.event.member
    if member is None or member.record != class_name:
        return True
    destructor = frame.program.hierarchy.destructors.get(class_name)
    if destructor is None:
        only_here = slot is not None and list(knowledge.releases.classes[slot]) == [class_name]
    else:
        only_here = knowledge.structure.graph.called[destructor.name] == 1
    return (slot in knowledge.releases.classes or slot in knowledge.releases.first) and not only_here


def tagged_slots(violations: list[Violation]) -> set[Slot]:
    """The slots that a function releases on only one side of a test."""
    excused = (violation.reason for violation in violations if violation.excused and violation.reason.flag_tests)
    return {slot for reason in excused if (slot := slot_behind(reason)) and not slot.intrusive}


def _culprit(frame: Frame, reason: Reason, is_leak: bool) -> Event:
    """The event to blame: for a double free the last transfer, and for a leak the drop of the last reference.

    But if no path releases an object that was taken out of memory, the mistake is in taking it out.
    """
    if reason.rule is not Rule.BALANCE:
        return reason.event
    if not is_leak:
        return (transfers(reason) or [reason.event])[-1]
    detached = [event for event in reason.history if event.verb in (Verb.OVERWRITE, Verb.REMOVE, Verb.FREE_HOLDER)]
    if (
        detached
        and not reason.event.member
        and not reason.escape
        and frame.seen.releases.objects.isdisjoint(alternatives_of(reason.symbol))
        and not _is_kept_elsewhere(frame, reason)
    ):
        return detached[-1]
    return reason.escape if reason.escape and reason.escape.verb is not Verb.REMOVE else reason.event


def _is_kept_elsewhere(frame: Frame, reason: Reason) -> bool:
    """Whether an element that was taken out of a container like `std::vector` is stored on some other path."""
    symbol, stored = reason.symbol, frame.seen.writes.in_memory
    return symbol is not None and symbol.slot is not None and symbol.slot.modelled and symbol in stored


def _is_counted(frame: Frame, reason: Reason, breach: Breach | None) -> bool:
    if reason.rule not in (Rule.BALANCE, Rule.SLOT_REMOVED) or reason.symbol is None:
        return False
    events = (reason.event, *reason.history)
    names = {reason.symbol.family, *(event.family for event in events if event.verb is not Verb.FREE_HOLDER)}
    slots = (event.slot for event in reason.history if event.verb is Verb.STORE and event.slot)
    names.update(name for slot in slots for name in frame.knowledge.allocations.families[slot.find()])
    families = [family for name in names if (family := frame.program.specs.families.get(name or ""))]
    return any(family.counted for family in families) or bool(breach and breach.annotation.is_convention)


def _kind(frame: Frame, reason: Reason, is_leak: bool, is_counted: bool) -> Kind:
    """The kind of warning. It is about a resource if all its families are, or with none known, if it is a number."""
    if reason.rule is Rule.SAME_FAMILY:
        return Kind.MISMATCHED_FREE
    symbol, slot = reason.symbol, slot_behind(reason)
    names = {event.family for event in (reason.event, *reason.history) if event.verb is not Verb.FREE_HOLDER}
    if reason.rule in (Rule.BALANCE, Rule.FREED_ONCE, Rule.PATHS_AGREE) and symbol:
        names.add(symbol.family)
    elif slot:
        names = set(frame.knowledge.allocations.families[slot])
    families = [family for name in names if (family := frame.program.specs.families.get(name or ""))]
    handle = symbol is not None and not symbol.pointer and reason.rule is Rule.BALANCE
    resource = all(family.resource for family in families) if families else handle
    if is_leak:
        return Kind.RESOURCE_LEAK if resource else Kind.LEAK
    if reason.rule in (Rule.BALANCE, Rule.FREED_ONCE) and symbol and symbol.origin in NOT_HEAP and not is_counted:
        return Kind.INVALID_FREE
    return Kind.RESOURCE_STATE if resource else Kind.DOUBLE_FREE
