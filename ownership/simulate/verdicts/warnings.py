"""One warning for each bad value, however many paths and steps run into it."""

from collections import defaultdict
from collections.abc import Container, Hashable, Iterable

from ownership.findings.claims import Claim, Suspect
from ownership.findings.warning import Kind, Note, Rank, Warning
from ownership.simulate.model import Fault, Premise, Verdict
from ownership.simulate.run import Recording
from ownership.simulate.verdicts import wording
from ownership.simulate.verdicts.strength import deciding_assumptions, grounds, safe_edges
from ownership.symbolic.faults import KINDS, Breach

_MOST_VIOLATIONS = 8
_SHOWN_IF_LIKELY = frozenset({Kind.INVALID_FREE, Kind.RESOURCE_STATE})


def verdicts_on(run: Recording) -> list[Verdict]:
    """The best for each step: confirmed if any is, and then with the fewest conditions."""
    on_step: dict[Hashable, list[Verdict]] = defaultdict(list)
    safe: dict[Hashable, int] = {}
    for fault in run.faults:
        if (group := (fault.cause, fault.harmed, fault.last_edge)) not in safe:
            safe[group] = safe_edges(run, fault)
        found = grounds(run, fault, safe[group])
        if isinstance(found, Premise):
            run.premises.append(found)
        on_step[fault.cause, fault.use.at].append(Verdict(fault, found is True, isinstance(found, Premise)))
    return [min(each, key=_weakness) for each in on_step.values()]


def _weakness(verdict: Verdict) -> tuple[bool, bool, int]:
    return not verdict.confirmed, not verdict.awaits_caller, len(verdict.fault.use.assumptions)


def warnings_of(verdicts: Iterable[Verdict], witnessed: Container[Hashable]) -> list[Suspect]:
    """Several values that fail at one step are one defect too."""
    by_cause: dict[Hashable, list[Verdict]] = defaultdict(list)
    for fault, confirmed, awaits_caller in verdicts:
        verdict = Verdict(fault, confirmed or (awaits_caller and fault.cause in witnessed))
        if verdict.confirmed or _is_worth_a_mention(fault):
            by_cause[fault.cause].append(verdict)
    by_step: dict[Hashable, Suspect] = {}
    for group in sorted((sorted(each, key=_order) for each in by_cause.values()), key=lambda each: _order(each[0])):
        faults, is_grounded = [each.fault for each in group if each.confirmed == group[0].confirmed], group[0].confirmed
        warning = _warning(faults)
        claims = tuple(_claim(fault, is_grounded) for fault in faults[:_MOST_VIOLATIONS])
        by_step.setdefault((warning.kind, warning.at), Suspect(warning, claims))
    return list(by_step.values())


def _is_worth_a_mention(fault: Fault) -> bool:
    """Of a fault that is not confirmed. Where that would be shown by default, its path must at least be exact.

    It takes a loop to move a pointer inside its block, and no path through that is.
    """
    breach = fault.culprit.breach
    return not fault.culprit.premise and (
        fault.free or breach is Breach.INSIDE or KINDS[breach] not in _SHOWN_IF_LIKELY
    )


def _order(verdict: Verdict) -> tuple[bool, bool, bool, object]:
    fault = verdict.fault
    return not verdict.confirmed, fault.culprit.breach is Breach.RETURNS_FREED, fault.harmed, fault.use.at


def _claim(fault: Fault, is_grounded: bool) -> Claim:
    use, waypoints = fault.use, [note.at for note in fault.culprit.birth.notes]
    tests = (each for each in use.assumptions if each.block is not None and each.function is use.function)
    taken = {(each.at, each.holds) for each in tests}
    inner = use.inner
    while inner:
        waypoints.append(inner.at)
        inner = inner.inner
    return Claim(
        function=use.function.name,
        kind=KINDS[fault.culprit.breach],
        note=Note(use.at, wording.message(fault)),
        is_simulated=True,
        unusual=tuple(sorted({(at, not holds) for at, holds in taken} - taken)),
        waypoints=tuple(waypoints),
        is_confirmable=is_grounded,
        story=wording.path(fault, deciding_assumptions(fault)),
        echo=wording.innermost(fault),
    )


def _warning(faults: list[Fault]) -> Warning:
    lead, deciding = faults[0], deciding_assumptions(faults[0])
    notes = [note for each in faults for note in (Note(each.use.at, wording.message(each)), wording.innermost(each))]
    violations = tuple(dict.fromkeys(filter(None, notes)))[:_MOST_VIOLATIONS]
    origin = next(iter(lead.culprit.origin.notes), None) if lead.culprit.origin else None
    return Warning(
        kind=KINDS[lead.culprit.breach],
        rank=Rank.LIKELY,
        message=violations[0].message,
        at=violations[0].at,
        function=lead.use.function.name,
        origin=origin,
        violations=violations,
        path=tuple(note for note in wording.path(lead, deciding) if note != origin),
        conditions=len(deciding),
    )
