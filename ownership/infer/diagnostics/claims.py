"""A violation as a claim that value flow can test."""

from msgspec.structs import replace

from ownership.findings.claims import Claim, Found, Made, Passed, Route, Spent, Subject
from ownership.findings.warning import Kind, Note, Rank
from ownership.infer.diagnostics import wording
from ownership.infer.diagnostics.violations import Violation
from ownership.infer.function import Solved
from ownership.infer.structure import variables
from ownership.infer.walk.ledger import Rule, alternatives_of, slot_behind
from ownership.infer.walk.values import Origin, Verb
from ownership.ir.units import Duty

_EMPTYING = (Verb.OVERWRITE, Verb.FREE_HOLDER, Verb.REMOVE)


def claim_of(solved: Solved, violation: Violation, note: Note) -> Claim:
    frame, reason = solved.frame, violation.reason
    trails = frame.ledger.edge_sets(violation.entry)
    routes = tuple(Route(*end, tuple(sorted(frame.flow.edges_in(trail)))) for end, trail in trails.items())
    subject, shortest = _subject(violation), frame.flow.edges_in(frame.ledger.first_edge_set(violation.entry))
    claim = Claim(
        frame.function.name,
        note,
        routes,
        tuple(sorted(shortest)),
        subject,
        violation.is_leak,
        open=violation.rank is Rank.LIKELY,
        cause=_cause(violation),
    )
    if violation.rank is Rank.ESCAPE and isinstance(subject, Made) and _lost_only_sight(solved, violation):
        sure = violation._replace(reason=replace(reason, escape=None), culprit=reason.event)
        return claim._replace(open=True, plain=Note(reason.event.at, wording.message(sure)))
    if violation.rank is Rank.ESCAPE and _is_unexplained_release(solved, violation):
        return claim._replace(subject=Spent(), open=True, plain=Note(note.at, wording.released_again(violation)))
    return claim


def _cause(violation: Violation) -> int | None:
    """A callee that overwrites a member leaks it at every call, and is better mended once."""
    culprit = violation.culprit
    slot = culprit.slot.find() if culprit.verb is Verb.OVERWRITE and culprit.callee and culprit.slot else None
    return slot.variable if slot and variables.is_permanent(slot.variable) else None


def _is_unexplained_release(solved: Solved, violation: Violation) -> bool:
    """Whether what is released came from a callee that may have released it, or from a caller's plain array."""
    reason, knowledge = violation.reason, solved.frame.knowledge
    if violation.kind is not Kind.DOUBLE_FREE or reason.assumed or reason.escape or reason.symbol is None:
        return False
    if reason.rule is Rule.SLOT_REMOVED:
        return reason.symbol in solved.frame.parameters and solved.frame.function.duty is Duty.NONE
    return reason.rule is Rule.BALANCE and any(
        each.returned_by in knowledge.dangling for each in alternatives_of(reason.symbol)
    )


def _lost_only_sight(solved: Solved, violation: Violation) -> bool:
    """Whether an object may have gone elsewhere on some paths, and nothing else is in doubt."""
    reason, slot = violation.reason, slot_behind(violation.reason)
    if slot and reason.symbol and reason.symbol.address and solved.frame.knowledge.fields.is_unmanaged(slot):
        return False  # a callee left it where no ownership is followed
    return violation.is_leak and reason.escape is not None and not (reason.assumed or violation.excused)


def _subject(violation: Violation) -> Subject | None:
    reason, symbol = violation.reason, violation.reason.symbol
    is_misplaced = violation.breach and not (violation.is_leak and violation.breach.itself)  # wherever it ends up
    counted = any(event.verb is Verb.RETAIN for event in reason.history)
    if symbol is None or counted or is_misplaced or reason.rule not in (Rule.BALANCE, Rule.FREED_ONCE):
        return None
    if any(each.popped_from for each in alternatives_of(symbol)):  # value flow sees no element being born
        return None
    taken_back = violation.is_leak and any(
        event.slot and event.verb in _EMPTYING for event in (reason.event, *reason.history)
    )
    if not taken_back and all(
        each.origin is Origin.ALLOCATED and not (each.address and each.address.steps)
        for each in alternatives_of(symbol)
    ):
        return Made(tuple(sorted({each.at for each in alternatives_of(symbol)})))
    if symbol.path and not symbol.path.steps:
        return Passed(symbol.path.root)
    field = symbol.address.steps[-1] if symbol.address and symbol.address.steps else None
    if violation.is_leak and violation.culprit.verb in _EMPTYING and symbol.address and field == symbol.address.field:
        return Found(symbol.address.field) if symbol.address.field and not symbol.address.indexed else None
    return None
