"""A violation as a claim that value flow can test."""

from ownership.findings.claims import Claim, Found, Made, Passed, Route
from ownership.findings.warning import Note, Rank
from ownership.infer.diagnostics import wording
from ownership.infer.diagnostics.violations import Violation, sources
from ownership.infer.function import Solved
from ownership.infer.walk.ledger import Rule
from ownership.infer.walk.values import Origin, Verb

_EMPTYING = (Verb.OVERWRITE, Verb.FREE_HOLDER)


def claim_of(solved: Solved, violation: Violation, note: Note) -> Claim:
    frame, reason = solved.frame, violation.reason
    trails = frame.ledger.trails(violation.entry)
    routes = tuple(Route(block, frame.own.flow.edges_in(trail)) for block, trail in trails.items())
    subject = _subject(violation)
    claim = Claim(frame.function.name, note, routes, subject, violation.is_leak, open=violation.rank is Rank.LIKELY)
    if violation.rank is Rank.ESCAPE and isinstance(subject, Made) and _lost_only_sight(violation):
        sure = violation._replace(reason=reason._replace(doubt=None), culprit=reason.event)
        return claim._replace(open=True, plain=Note(reason.event.at, wording.message(sure)))
    return claim


def _lost_only_sight(violation: Violation) -> bool:
    """Whether an object may have gone elsewhere on some paths, and nothing else is in doubt."""
    reason = violation.reason
    return violation.is_leak and reason.doubt is not None and not (reason.assumed or violation.excused)


def _subject(violation: Violation) -> Made | Passed | Found | None:
    reason, symbol = violation.reason, violation.reason.symbol
    counted = any(event.verb is Verb.RETAIN for event in reason.history)
    if symbol is None or counted or reason.rule not in (Rule.BALANCE, Rule.FREED_ONCE):
        return None
    if all(each.origin is Origin.ALLOCATED and not each.address for each in sources(symbol)):
        return Made(frozenset(each.at for each in sources(symbol)))
    if symbol.path and not symbol.path.steps:
        return Passed(symbol.path.root)
    field = symbol.address.steps[-1] if symbol.address and symbol.address.steps else None
    if violation.is_leak and violation.culprit.verb in _EMPTYING and symbol.address and field == symbol.address.field:
        return Found(symbol.address.field) if symbol.address.field and not symbol.address.indexed else None
    return None
