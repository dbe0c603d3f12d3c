"""Rank each warning by the verdicts on its claims."""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence

from msgspec.structs import replace

from ownership.findings.claims import Claim, Suspect
from ownership.findings.evidence import Action, Move
from ownership.findings.grouping import grouped
from ownership.findings.selection import is_shown
from ownership.findings.warning import Note, Rank, Warning
from ownership.ir.units import Skipped
from ownership.schedule.resources import Resources
from ownership.valueflow.hearings import verdicts_on
from ownership.valueflow.judge import UNDECIDED, Answer, Verdict
from ownership.valueflow.world import World

MOST_CLAIMS = 12
"""Of one warning. The rest stay undecided."""

_Judged = tuple[Claim, Verdict]


def judged(
    suspects: Sequence[Suspect],
    world: World,
    thorough: bool,
    resources: Resources,
    progress: Callable[[int, int], None],
) -> tuple[list[Warning], list[Skipped]]:
    """An escape is hidden whether or not it is refuted, so only a `thorough` run tries that."""
    wanted = (claim for each in suspects for claim in each.claims[:MOST_CLAIMS] if thorough or claim.open)
    verdicts, skipped = verdicts_on(list(wanted), world, resources, progress)
    ranked = [_ranked(each.warning, list(_with_verdicts(each, verdicts))) for each in suspects]
    warnings = grouped((warning, cause if is_shown(warning) else None) for warning, cause in ranked)
    return _distinct(warnings), skipped


def _with_verdicts(suspect: Suspect, verdicts: Mapping[Claim, Verdict]) -> Iterator[_Judged]:
    for number, claim in enumerate(suspect.claims):
        yield claim, verdicts.get(claim, UNDECIDED) if number < MOST_CLAIMS else UNDECIDED


def _ranked(warning: Warning, verdicts: list[_Judged]) -> tuple[Warning, Hashable]:
    """The warning, and its cause if others may share it."""
    standing = [(claim, verdict) for claim, verdict in verdicts if verdict.answer is not Answer.REFUTED]
    shown = [(claim, verdict) for claim, verdict in standing if verdict.answer is Answer.CONFIRMED and claim.open]
    if verdicts and not standing:
        return replace(warning, rank=Rank.REFUTED), None
    if verdicts and all(verdict.answer is Answer.UNFOUNDED for _, verdict in standing):
        return replace(warning, rank=Rank.ESCAPE), None
    if warning.rank is Rank.ESCAPE and not shown:
        return warning, None
    refuted = {claim.note for claim, _ in verdicts} - {claim.note for claim, _ in standing}
    notes = [note for note in warning.violations if note not in refuted]
    if not shown:
        return _led_by(warning, notes), standing[0][0].cause if standing else None
    claim, (_, path) = shown[0]
    if warning.rank is Rank.ESCAPE:  # its words spoke of a doubt that is now settled
        warning, notes = _settled(warning, claim), [_plainly(each) for each, _ in shown]
    elif any(notes[0] == each.note for each, _ in standing):
        notes = [claim.note, *notes]
    confirmed = replace(_led_by(warning, notes), rank=Rank.CONFIRMED, path=(*path.notes, *warning.path))
    return replace(confirmed, conditions=len(path.notes)), path.ignored if claim.cause is None else claim.cause


def _distinct(warnings: list[Warning]) -> list[Warning]:
    """An escape that is confirmed may turn out to say what another warning does."""
    return list({(each.at, each.kind, each.rank, each.function, each.message): each for each in warnings}.values())


def _settled(warning: Warning, claim: Claim) -> Warning:
    """Without the doubt: an object that seemed to escape is simply lost."""
    flow = tuple(each for each in warning.evidence.flow if each.action is not Action.ESCAPED)
    if claim.lost:
        flow = (*(each for each in flow if each.action is not Action.LOST), Move(_plainly(claim).at, Action.LOST))
    return replace(warning, path=(), evidence=replace(warning.evidence, flow=flow))


def _plainly(claim: Claim) -> Note:
    return claim.plain or claim.note


def _led_by(warning: Warning, notes: list[Note]) -> Warning:
    return replace(warning, at=notes[0].at, message=notes[0].message, violations=tuple(dict.fromkeys(notes)))
