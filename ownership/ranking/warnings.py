"""Choose the claims that are worth a replay, and then give each warning the best rank of its claims."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from itertools import chain, starmap

from msgspec.structs import replace

from ownership.findings.beliefs import Position, Provenance
from ownership.findings.causes import Cause
from ownership.findings.claims import UNDECIDED, Answer, Claim, Suspect, Verdict
from ownership.findings.evidence import Action, Evidence, Move
from ownership.findings.grouping import grouped
from ownership.findings.selection import is_shown
from ownership.findings.warning import LEAKS, Note, Rank, Warning
from ownership.ranking.doubts import Doubts
from ownership.ranking.rank import Grounds, Ruling, needs_witness, ruling_on
from ownership.ranking.support import Support

_AT_RETURN, _AT_THROW = "at this return", "an exception is thrown here"


def prepared(suspects: Sequence[Suspect], provenance: Provenance, all_ranks: bool) -> list[Suspect]:
    """Mark how much of a replay each claim is worth. An escape whose beliefs give way is not searched."""
    support = Support(provenance, (claim for suspect in suspects for claim in suspect.claims))
    escapes = _escapes_among(suspects)

    def prepare(warning: Warning, claim: Claim) -> Claim:
        gives_way = any(support.of(belief).gave_way for belief in claim.beliefs)
        may_be_shown = not needs_witness(claim, escapes) and is_shown(replace(warning, rank=Rank.LIKELY))
        return replace(
            claim,
            is_confirmable=claim.is_confirmable and (claim.is_definite or not gives_way),
            is_doubtful=gives_way or not claim.is_definite,
            is_listed=all_ranks or may_be_shown,
        )

    guided = (suspect.guided() for suspect in suspects)
    return [Suspect(warning, tuple(prepare(warning, claim) for claim in claims)) for warning, claims in guided]


def ranked(
    suspects: Sequence[Suspect],
    provenance: Provenance,
    verdicts: Mapping[Claim, Verdict],
    cause_at: Callable[[Position], Cause | None],
) -> list[Warning]:
    """The warnings with their ranks, merged where they have one cause. A suspect is a warning with its claims."""
    escapes = _escapes_among(suspects)

    def verdict_on(claim: Claim) -> Verdict:
        return verdicts.get(claim, UNDECIDED)

    def is_settled(claims: Sequence[Claim]) -> bool:
        """Whether the replay has witnessed one of a warning's claims, or refuted them all.

        A proof against a claim that needs a witness is sought only under `--all`. It does not count here, or that
        option would change the ranks of other warnings.
        """
        answers = {verdict_on(claim).answer for claim in claims}
        is_always_proved = not any(needs_witness(claim, escapes) for claim in claims)
        return Answer.WITNESSED in answers or (answers == {Answer.REFUTED} and is_always_proved)

    unsettled = [suspect.claims for suspect in suspects if not is_settled(suspect.claims)]
    support = Support(provenance, chain.from_iterable(unsettled))
    doubts = Doubts(suspects, support)
    in_function: dict[str, list[Claim]] = defaultdict(list)
    for claims in unsettled:
        for function, claim in {claim.function: claim for claim in claims}.items():
            in_function[function].append(claim)

    def ruled(claim: Claim, own: Sequence[Claim]) -> tuple[Verdict, Ruling]:
        verdict, neighbours = verdict_on(claim), [each for each in in_function[claim.function] if each not in own]
        standings = list(map(support.of, claim.beliefs))
        return verdict, ruling_on(Grounds(claim, verdict, standings, neighbours, escapes))

    def rank(warning: Warning, claims: Sequence[Claim]) -> tuple[Warning, Hashable]:
        warning, shared = _ranked(warning, {each: ruled(each, claims) for each in claims})
        cause = next(filter(None, map(cause_at, doubts.behind(claims, warning.rank))), None)
        return replace(warning, evidence=replace(warning.evidence, cause=cause)), shared

    warnings = grouped(starmap(rank, suspects))
    # An escape that is confirmed may turn out to say what another warning does.
    return list({(each.at, each.kind, each.rank, each.function, each.message): each for each in warnings}.values())


def confirmed(executed: Iterable[Warning]) -> list[Warning]:
    """The warnings of executions, each of which is its own witness."""
    evidence = Evidence(reasons=("an execution through the real code runs into it",))
    return [replace(warning, rank=Rank.CONFIRMED, evidence=evidence) for warning in executed]


def _escapes_among(suspects: Sequence[Suspect]) -> int:
    return sum(not suspect.claims[0].is_definite for suspect in suspects)


def _ranked(warning: Warning, claims: dict[Claim, tuple[Verdict, Ruling]]) -> tuple[Warning, Hashable]:
    """The warning with the best rank of its claims, and its cause if others may share that.

    The notes of refuted claims are dropped, and a witness becomes the warning's path.
    """
    best = min(claims, key=lambda claim: list(Rank).index(claims[claim][1].rank))
    verdict, ruling = claims[best]
    named_after = warning.violations[0]
    warning = replace(warning, rank=ruling.rank, evidence=replace(warning.evidence, reasons=ruling.reasons))
    if ruling.rank in (Rank.ESCAPE, Rank.REFUTED):
        return warning, ruling.cause
    standing = [claim for claim in claims if claims[claim][1].rank is not Rank.REFUTED]
    refuted = _notes_of(claims) - _notes_of(standing)
    warning = _led_by(warning, [note for note in warning.violations if note not in refuted] or [best.note])
    # A note that no claim makes, such as one on a member that many warnings share, always stays first.
    lead = next((claim for claim in standing if claim.note == warning.violations[0]), None)
    if lead and not lead.is_simulated:  # inference's claims are in the order of its walk, and the first leads
        lead = standing[0]
        warning = _led_by(warning, [lead.note, *warning.violations])
    if ruling.rank is Rank.LIKELY:
        story = () if lead is None or lead.is_simulated else lead.story  # a simulated warning has its path already
        warning = _after(warning, lead.outcome if lead else "")
        return replace(warning, path=(*story, *warning.path), conditions=0), best.cause if is_shown(warning) else None
    if best.plain:  # the claim's note without the escape, which is now settled
        warning = _led_by(replace(_settled(warning, best), named_after=named_after), [best.plain])
    elif lead and lead.note != best.note:  # the witnessed violation leads instead, but the id stays
        warning = _led_by(replace(warning, named_after=lead.note), [best.note, *warning.violations])
    warning = _after(warning, best.outcome if best.outcome.endswith("throws") else verdict.outcome)
    # Failing the claim's own, the cause is a callee that did not take the object, and whose result is ignored.
    return _confirmed(warning, best, verdict), verdict.ignored if best.cause is None else best.cause


def _notes_of(claims: Iterable[Claim]) -> set[Note | None]:
    """Each claim's own note, and its *echo*, which is the same violation as it shows inside a callee."""
    return {note for claim in claims for note in (claim.note, claim.echo)}


def _confirmed(warning: Warning, claim: Claim, witness: Verdict) -> Warning:
    """The witness becomes the warning's path, and the notes that say why something is believed follow it."""
    warning = replace(warning, kind=claim.kind, is_marginal=witness.is_marginal)
    own = tuple(note for note in (claim.story if claim.is_simulated else warning.path) if note != warning.origin)
    if claim.is_simulated and witness.is_as_claimed:  # the simulation has told this very path
        return replace(warning, path=own)
    told = {note.at for note in witness.path}
    # A note that starts with "when" is a condition of the analysis's own path, which the witness replaces.
    beliefs = (note for note in own if note.at not in told and not note.message.startswith("when "))
    origin = witness.origin or warning.origin
    path = (*witness.path, *beliefs)
    path = path[1:] if path[:1] == (origin,) else path
    return replace(warning, origin=origin, path=path, conditions=witness.conditions)


def _settled(warning: Warning, claim: Claim) -> Warning:
    """The warning of an escape that has a witness: the object that seemed to escape is simply lost."""
    flow = tuple(move for move in warning.evidence.flow if move.action is not Action.ESCAPED)
    if claim.is_leak:
        lost = Move((claim.plain or claim.note).at, Action.LOST)
        flow = (*(move for move in flow if move.action is not Action.LOST), lost)
    return replace(warning, path=(), evidence=replace(warning.evidence, flow=flow))


def _after(warning: Warning, outcome: str) -> Warning:
    """A leak at a return or a throw says which callee's outcome leads there."""
    message = warning.message
    if not outcome or warning.kind not in LEAKS or not message.endswith((_AT_RETURN, _AT_THROW)):
        return warning
    is_thrower = message.endswith(_AT_THROW) and outcome.endswith("throws")
    message = message.replace(_AT_THROW, f"{outcome} here") if is_thrower else f"{message}, after {outcome}"
    return _led_by(warning, [Note(warning.at, message), *warning.violations[1:]])


def _led_by(warning: Warning, notes: list[Note]) -> Warning:
    return replace(warning, at=notes[0].at, message=notes[0].message, violations=tuple(dict.fromkeys(notes)))
