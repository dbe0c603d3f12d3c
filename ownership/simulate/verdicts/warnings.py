"""One warning for each bad value, however many paths and steps run into it."""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from typing import NamedTuple

from ownership.findings.warning import Note, Rank, Warning
from ownership.simulate.machine.run import Run
from ownership.simulate.model import KINDS, Breach, Fault
from ownership.simulate.verdicts import wording
from ownership.simulate.verdicts.strength import deciding_turns, is_confirmed, safe_edges

_MOST_VIOLATIONS = 8


class Verdict(NamedTuple):
    fault: Fault
    confirmed: bool
    awaits_caller: bool


def verdicts_on(run: Run) -> list[Verdict]:
    """The best for each step: confirmed if any is, and then with the fewest conditions."""
    best: dict[Hashable, Verdict] = {}
    safe: dict[Hashable, int] = {}
    for fault in run.faults:
        if (group := (fault.cause, fault.harmed, fault.exhausted, fault.last_edge)) not in safe:
            safe[group] = safe_edges(run, fault)
        premises = len(run.premises)
        confirmed = is_confirmed(run, fault, safe[group])
        verdict, key = Verdict(fault, confirmed, len(run.premises) > premises), (fault.cause, fault.use.step.at)
        best[key] = min(
            best.get(key, verdict),
            verdict,
            key=lambda each: (not each.confirmed, not each.awaits_caller, len(each.fault.use.trail)),
        )
    return list(best.values())


def warnings_of(verdicts: Iterable[Verdict]) -> list[Warning]:
    """Several values that fail at one step are one defect too."""
    by_cause: dict[Hashable, list[Verdict]] = defaultdict(list)
    for verdict in verdicts:
        by_cause[verdict.fault.cause].append(verdict)
    by_step: dict[Hashable, Warning] = {}
    for group in sorted((sorted(each, key=_order) for each in by_cause.values()), key=lambda each: _order(each[0])):
        warning = _warning(group)
        by_step.setdefault((warning.kind, warning.at), warning)
    return list(by_step.values())


def _order(verdict: Verdict) -> tuple[bool, bool, object]:
    return not verdict.confirmed, verdict.fault.culprit.breach is Breach.RETURNS_FREED, verdict.fault.use.step.at


def _warning(group: list[Verdict]) -> Warning:
    fault, confirmed, _ = group[0]
    culprit, turns = fault.culprit, deciding_turns(fault)
    first, *others = (
        Note(each.fault.use.step.at, wording.message(each.fault)) for each in group if each.confirmed == confirmed
    )
    origin = culprit.origin.notes[0] if culprit.origin and culprit.origin.notes else None
    return Warning(
        kind=KINDS[culprit.breach],
        rank=Rank.CONFIRMED if confirmed else Rank.LIKELY,
        message=first.message,
        at=first.at,
        function=fault.use.function.name,
        origin=origin,
        violations=tuple(dict.fromkeys(filter(None, (first, wording.innermost(fault), *others))))[:_MOST_VIOLATIONS],
        path=tuple(note for note in wording.path(fault, turns) if note != origin),
        conditions=len(turns) if confirmed else 0,
    )
