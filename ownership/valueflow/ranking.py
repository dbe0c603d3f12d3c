"""Rank each warning by the verdicts on its claims."""

from collections.abc import Iterable

from msgspec.structs import replace

from ownership.findings.claims import Claim, Suspect
from ownership.findings.warning import Note, Rank, Warning
from ownership.valueflow.judge import Answer, Judge, Verdict
from ownership.valueflow.world import World

MOST_CLAIMS = 12
"""Of one warning. The rest stay undecided."""


def judged(suspects: Iterable[Suspect], world: World, thorough: bool) -> list[Warning]:
    """An escape is hidden whether or not it is refuted, so only a `thorough` run tries that."""
    judge = Judge(world)
    return [_ranked(each, judge, thorough) for each in suspects]


def _ranked(suspect: Suspect, judge: Judge, thorough: bool) -> Warning:
    warning, escape = suspect.warning, suspect.warning.rank is Rank.ESCAPE
    verdicts = [
        (
            claim,
            judge.verdict(claim) if number < MOST_CLAIMS and (thorough or claim.open) else Verdict(Answer.UNDECIDED),
        )
        for number, claim in enumerate(suspect.claims)
    ]
    standing = [(claim, verdict) for claim, verdict in verdicts if verdict.answer is not Answer.REFUTED]
    if verdicts and not standing:
        return replace(warning, rank=Rank.REFUTED)
    shown = [(claim, verdict) for claim, verdict in standing if verdict.answer is Answer.CONFIRMED and claim.open]
    if escape and not shown:
        return warning
    gone = {claim.note for claim, _ in verdicts} - {claim.note for claim, _ in (shown if escape else standing)}
    notes = [note for note in warning.violations if note not in gone]
    if not shown:
        return _led_by(warning, notes)
    claim, verdict = shown[0]
    if escape:  # its words spoke of a doubt that is now settled
        return replace(_led_by(warning, [_plainly(each) for each, _ in shown]), rank=Rank.CONFIRMED, path=verdict.path)
    if notes[0] in {each.note for each, _ in standing}:
        notes = [claim.note, *(note for note in notes if note != claim.note)]
    return replace(_led_by(warning, notes), rank=Rank.CONFIRMED, path=(*verdict.path, *warning.path))


def _plainly(claim: Claim) -> Note:
    return claim.plain or claim.note


def _led_by(warning: Warning, notes: list[Note]) -> Warning:
    return replace(warning, at=notes[0].at, message=notes[0].message, violations=tuple(dict.fromkeys(notes)))
