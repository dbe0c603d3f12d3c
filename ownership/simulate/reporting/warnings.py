"""Make one warning for each bad value, however many paths and steps meet it, with the claims to replay for it."""

from collections import defaultdict
from collections.abc import Container, Hashable, Iterable

from ownership.findings.claims import Claim, Suspect
from ownership.findings.warning import Kind, Warning
from ownership.simulate import limits
from ownership.simulate.model import Candidate, Fault, LatentFault
from ownership.simulate.reporting import wording
from ownership.simulate.reporting.grounds import deciding_assumptions, grounds, safe_edges
from ownership.simulate.run import SimulationRun
from ownership.symbolic.faults import KINDS, Breach

# The kinds that are shown by default even if no replay confirms them.
_SHOWN_IF_LIKELY = frozenset({Kind.INVALID_FREE, Kind.RESOURCE_STATE})


def candidates_of(run: SimulationRun) -> list[Candidate]:
    """The best candidate for each cause and step: one with grounds if any, and then with the fewest assumptions."""
    on_step: dict[Hashable, list[Candidate]] = defaultdict(list)
    safe: dict[Hashable, int] = {}
    for fault in run.faults:
        if (group := (fault.cause, fault.harmed, fault.last_edge)) not in safe:
            safe[group] = safe_edges(run, fault)
        found = grounds(run, fault, safe[group])
        if isinstance(found, LatentFault):
            run.latent_faults.append(found)
        on_step[fault.cause, fault.use.at].append(Candidate(fault, found is True, isinstance(found, LatentFault)))
    return [min(candidates, key=_weakness) for candidates in on_step.values()]


def _weakness(candidate: Candidate) -> tuple[bool, bool, int]:
    return not candidate.is_grounded, not candidate.awaits_caller, len(candidate.fault.use.assumptions)


def warnings_of(candidates: Iterable[Candidate], triggered: Container[Hashable]) -> list[Suspect]:
    """Group candidates into one warning for each cause. Causes of one kind that fail at one step share a warning."""
    by_cause: dict[Hashable, list[Candidate]] = defaultdict(list)
    for fault, is_grounded, awaits_caller in candidates:
        candidate = Candidate(fault, is_grounded or (awaits_caller and fault.cause in triggered))
        if candidate.is_grounded or _is_worth_a_mention(fault):
            by_cause[fault.cause].append(candidate)
    by_step: dict[Hashable, Suspect] = {}
    groups = (sorted(group, key=_order) for group in by_cause.values())
    for group in sorted(groups, key=lambda group: _order(group[0])):
        is_grounded = group[0].is_grounded
        faults = [candidate.fault for candidate in group if candidate.is_grounded == is_grounded]
        warning = _warning(faults)
        claims = tuple(_claim(fault, is_grounded) for fault in faults[: limits.MAX_VIOLATIONS])
        by_step.setdefault((warning.kind, warning.at), Suspect(warning, claims))
    return list(by_step.values())


def _is_worth_a_mention(fault: Fault) -> bool:
    """Whether to keep a fault that has no grounds. A kind that is shown by default needs an exact path.

    `INSIDE` is exempt: it takes a loop to move a pointer inside its block, and a widened path is never exact. That
    does not hold if a callee is given it so, since that may step back to a header before it frees it.
    """
    breach = fault.culprit.breach
    is_moved = breach is Breach.INSIDE and not fault.use.is_given_inside
    is_credible = fault.is_exact or is_moved or KINDS[breach] not in _SHOWN_IF_LIKELY
    # With a `premise`, the value is bad only for some input, which no caller was seen to pass.
    return is_credible and not fault.culprit.premise


def _order(candidate: Candidate) -> tuple[bool, bool, bool, object]:
    """The sort key that picks a warning's lead: grounded, a use before a return, a path's first fault, by place."""
    fault = candidate.fault
    return not candidate.is_grounded, fault.culprit.breach is Breach.RETURNS_FREED, fault.harmed, fault.use.at


def _claim(fault: Fault, is_grounded: bool) -> Claim:
    """The claim for one fault. The branches that its path did not take are `unusual`, to guide the replay."""
    use, waypoints = fault.use, [note.at for note in fault.culprit.birth.notes]
    own = (assumption for assumption in use.assumptions if assumption.function is use.function)
    taken = {(assumption.at, assumption.holds) for assumption in own if assumption.block is not None}
    inner = use.inner
    while inner:
        waypoints.append(inner.at)
        inner = inner.inner
    return Claim(
        function=use.function.name,
        kind=KINDS[fault.culprit.breach],
        note=wording.violation(fault),
        is_simulated=True,
        unusual=tuple(sorted({(at, not holds) for at, holds in taken} - taken)),
        waypoints=tuple(waypoints),
        is_confirmable=is_grounded,
        story=wording.path(fault, deciding_assumptions(fault)),
        echo=wording.innermost(fault),
    )


def _warning(faults: list[Fault]) -> Warning:
    lead, deciding = faults[0], deciding_assumptions(faults[0])
    notes = [note for fault in faults for note in (wording.violation(fault), wording.innermost(fault))]
    violations = tuple(dict.fromkeys(filter(None, notes)))[: limits.MAX_VIOLATIONS]
    origin = next(iter(lead.culprit.origin.notes), None) if lead.culprit.origin else None
    return Warning(
        kind=KINDS[lead.culprit.breach],
        message=violations[0].message,
        at=violations[0].at,
        function=lead.use.function.name,
        origin=origin,
        violations=violations,
        path=tuple(note for note in wording.path(lead, deciding) if note != origin),
        conditions=len(deciding),
    )
