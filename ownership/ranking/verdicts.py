"""Rank each warning by the verdicts on its claims. Only a witness confirms one, and only a proof refutes one."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence

from msgspec.structs import replace

from ownership.findings.claims import UNDECIDED, Answer, Claim, Suspect, Verdict
from ownership.findings.evidence import Action, Move
from ownership.findings.grouping import grouped
from ownership.findings.selection import is_shown
from ownership.findings.warning import Note, Rank, Warning


def ranked(
    suspects: Sequence[Suspect], verdicts: Mapping[Claim, Verdict], is_never_freed: Callable[[Claim], bool]
) -> list[Warning]:
    """The warnings with their ranks, merged where they have one cause. A suspect is a warning with its claims.

    The answer `KEPT` says that lasting memory still points to the object. That excuses a leak, unless nothing ever
    frees what that memory holds.
    """

    def verdict_on(claim: Claim) -> Verdict:
        verdict = verdicts.get(claim, UNDECIDED)
        return UNDECIDED if verdict.answer is Answer.KEPT and is_never_freed(claim) else verdict

    results = [_ranked(warning, {claim: verdict_on(claim) for claim in claims}) for warning, claims in suspects]
    warnings = grouped((warning, cause if is_shown(warning) else None) for warning, cause in results)
    # An escape that is confirmed may turn out to say what another warning does.
    return list({(each.at, each.kind, each.rank, each.function, each.message): each for each in warnings}.values())


def _ranked(warning: Warning, verdicts: dict[Claim, Verdict]) -> tuple[Warning, Hashable]:
    """The warning with its rank, and its cause if others may share that.

    It is refuted if all its claims are, and confirmed if one has a witness. It becomes an escape, which is a warning in
    doubt, if the object is kept in all that stand. The notes of refuted claims are dropped.
    """
    standing = [claim for claim, verdict in verdicts.items() if verdict.answer is not Answer.REFUTED]
    witnessed = next((claim for claim in standing if verdicts[claim].answer is Answer.WITNESSED), None)
    if verdicts and not standing:
        return replace(warning, rank=Rank.REFUTED), None
    if verdicts and all(verdicts[claim].answer is Answer.KEPT for claim in standing):
        return replace(warning, rank=Rank.ESCAPE), None
    if warning.rank is Rank.ESCAPE and not witnessed:
        return warning, None
    refuted = _notes_of(verdicts) - _notes_of(standing)
    warning = _led_by(warning, [note for note in warning.violations if note not in refuted])
    # A note that no claim makes, such as one on a member that many warnings share, always stays first.
    lead = next((claim for claim in standing if claim.note == warning.violations[0]), None)
    if lead and not lead.is_simulated:  # inference's claims are in the order of its walk, and the first leads
        lead = standing[0]
        warning = _led_by(warning, [lead.note, *warning.violations])
    if witnessed is None:
        story = () if lead is None or lead.is_simulated else lead.story  # a simulated warning has its path already
        return replace(warning, path=(*story, *warning.path), conditions=0), standing[0].cause if standing else None
    if warning.rank is Rank.ESCAPE:  # `plain` is the claim's note without the doubt, which is now settled
        warning = _led_by(_settled(warning, witnessed), [witnessed.plain or witnessed.note])
    elif lead and lead.note != witnessed.note:  # the witnessed violation leads instead, but the id stays
        warning = _led_by(replace(warning, named_after=lead.note), [witnessed.note, *warning.violations])
    verdict = verdicts[witnessed]
    # Failing the claim's own, the cause is a callee that did not take the object, and whose result is ignored.
    cause = verdict.ignored if witnessed.cause is None else witnessed.cause
    return _confirmed(warning, witnessed, verdict), cause


def _notes_of(claims: Iterable[Claim]) -> set[Note | None]:
    """Each claim's own note, and its *echo*, which is the same violation as it shows inside a callee."""
    return {note for claim in claims for note in (claim.note, claim.echo)}


def _confirmed(warning: Warning, claim: Claim, witness: Verdict) -> Warning:
    """The witness becomes the warning's path, and the notes that say why something is believed follow it."""
    own = tuple(note for note in (claim.story if claim.is_simulated else warning.path) if note != warning.origin)
    if claim.is_simulated and witness.is_as_claimed:  # the simulation has told this very path
        return replace(warning, kind=claim.kind, rank=Rank.CONFIRMED, path=own)
    told = {note.at for note in witness.path}
    # A note that starts with "when" is a condition of the analysis's own path, which the witness replaces.
    beliefs = (note for note in own if note.at not in told and not note.message.startswith("when "))
    origin = witness.origin or warning.origin
    path = (*witness.path, *beliefs)
    path = path[1:] if path[:1] == (origin,) else path
    return replace(
        warning, kind=claim.kind, rank=Rank.CONFIRMED, origin=origin, path=path, conditions=witness.conditions
    )


def _settled(warning: Warning, claim: Claim) -> Warning:
    """An escape without its doubt: an object that seemed to escape is simply lost."""
    flow = tuple(move for move in warning.evidence.flow if move.action is not Action.ESCAPED)
    if claim.is_leak:
        lost = Move((claim.plain or claim.note).at, Action.LOST)
        flow = (*(move for move in flow if move.action is not Action.LOST), lost)
    return replace(warning, path=(), evidence=replace(warning.evidence, flow=flow))


def _led_by(warning: Warning, notes: list[Note]) -> Warning:
    return replace(warning, at=notes[0].at, message=notes[0].message, violations=tuple(dict.fromkeys(notes)))
