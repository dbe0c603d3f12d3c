"""The one rule that sets a rank, and its reasons in words. A violation is hidden unless evidence speaks for it.

There are two kinds of evidence. A *witness* is a path through the real code. *Deviance* is that the rest of the program
bears out every belief behind a violation, so that this place is the exception.
"""

from collections.abc import Iterator
from typing import NamedTuple

from ownership.findings.beliefs import Belief, Topic
from ownership.findings.claims import Answer, Claim, Verdict
from ownership.findings.warning import Rank
from ownership.ranking.support import Standing

FEWEST_CALLERS = 3  # so many must bear out a belief about a function
MOST_ESCAPES = 10  # the model *fits* a program that has no more escapes than this
MOST_NEIGHBOURS = 1  # other unsettled warnings in one function; with more, the model does not follow it


class Grounds(NamedTuple):
    """All that the rank of one claim depends on."""

    claim: Claim
    verdict: Verdict  # the replay's
    standings: list[Standing]  # of the beliefs behind the claim
    neighbours: list[Claim]  # one for each other warning in its function that the replay has not settled
    escapes: int  # the places in the whole program where the model lost track


class Ruling(NamedTuple):
    rank: Rank
    reasons: tuple[str, ...]
    cause: Belief | None = None  # the belief that gave way, if that is why it is hidden


def ruling_on(grounds: Grounds) -> Ruling:
    """The rank of one claim, and why. The first test that applies decides, as in docs/internals/ranking.md."""
    claim, verdict, standings, neighbours, escapes = grounds
    answer = verdict.answer
    if answer is Answer.WITNESSED:
        return Ruling(Rank.CONFIRMED, ("a replay through the real code shows it",))
    if answer is Answer.REFUTED:
        return Ruling(Rank.REFUTED, ("every path was tried, and none shows it",))
    if answer is Answer.DISPUTED:
        return Ruling(Rank.ESCAPE, ("the code seems to release it once, in a way that the model does not follow",))
    if answer is Answer.FATAL:
        return Ruling(Rank.ESCAPE, ("every caller ends the program when it gets this result",))
    if answer is Answer.KEPT and not verdict.is_neglected:
        return Ruling(Rank.ESCAPE, ("on every path, memory that outlives the function still points to the object",))
    if not (claim.is_definite or verdict.is_plain):
        return Ruling(Rank.ESCAPE, ("ownership went where it cannot be followed, so there may be no defect",))
    if claim.is_stated:
        return Ruling(Rank.LIKELY, ("it goes against an annotation",))
    if claim.is_simulated:
        return Ruling(Rank.LIKELY, ("a simulated path shows it, and the replay neither found it nor ruled it out",))
    if claim.may_have_parent and not verdict.is_neglected:
        return Ruling(Rank.ESCAPE, ("it has no witness, and a parent may own such an object",))
    if verdict.is_neglected:  # so it matters only whether the object is the program's to release
        standings = [each for each in standings if each.belief.topic is Topic.GIVES and claim.made_at]
    elif claim.is_freed_twice:  # which is wrong whoever owns it
        standings = [each for each in standings if each.belief.topic is Topic.TAKES]
    for each in standings:
        if each.gave_way:
            return Ruling(Rank.ESCAPE, (_given_up(each, each.gave_way),), each.gave_way)
    is_seen_twice = answer is Answer.LATENT and bool(claim.made_at) and not claim.is_leak
    if needs_witness(claim, escapes) and not (is_seen_twice or verdict.is_neglected or verdict.is_plain):
        return Ruling(Rank.ESCAPE, (f"it has no witness, and the model loses track in {escapes} places",))
    if weak := [each for each in standings if not _is_borne_out(each, claim, verdict, escapes <= MOST_ESCAPES)]:
        return Ruling(Rank.ESCAPE, tuple(f"only {_tally(each)}" for each in weak))
    if verdict.is_neglected:
        return Ruling(Rank.LIKELY, ("no code in the program releases it from there", *_supports(standings)))
    if verdict.is_plain:  # so that a function may drop several objects from one slot
        neighbours = [each for each in neighbours if each.beliefs != claim.beliefs]
    if len(neighbours) > MOST_NEIGHBOURS:
        return Ruling(Rank.ESCAPE, (f"the model fails to fit its function in {len(neighbours)} other ways",))
    is_offset = any(not each.is_definite and each.is_leak != claim.is_leak for each in neighbours)
    if is_offset and answer is not Answer.LATENT:
        return Ruling(Rank.ESCAPE, ("what its function loses may be what it seems to release twice",))
    latent = ["a path through its function shows it, but no caller was seen to lead there"] * (answer is Answer.LATENT)
    return Ruling(Rank.LIKELY, (*latent, *_supports(standings)) or ("no belief speaks against it",))


def needs_witness(claim: Claim, escapes: int) -> bool:
    """Whether no support could make a claim likely.

    Where the model does not fit, most violations are only further misfits. The *plain* ones rest on much less: the leak
    of the function's own allocation or of a local container's elements, and two releases in one function.
    """
    if not claim.is_definite or claim.is_stated or claim.is_simulated:
        return not claim.is_definite
    is_own = bool(claim.made_at) or claim.ends_variable
    is_plain = (is_own and not claim.offers) if claim.is_leak else claim.is_freed_twice
    return escapes > MOST_ESCAPES and not is_plain


def _is_borne_out(standing: Standing, claim: Claim, verdict: Verdict, fits: bool) -> bool:
    """Whether this place is the exception to a belief.

    Most false claims lie on a path that cannot be taken, and the replay's failure to find one speaks against a claim.
    So it must be the only dissent. Where the model fits, a majority is enough for a claim that is on every path, or is
    about a container's elements, which the replay often loses sight of.
    """
    belief, agreeing, dissenting, _, is_evident = standing
    needs_no_path = claim.is_freed_twice or (verdict.is_neglected and verdict.answer is not Answer.KEPT)
    is_of_member = belief.topic is Topic.TAKES and claim.field is not None and not claim.is_freed_twice
    if is_evident and not is_of_member and (dissenting <= 1 or needs_no_path):
        return True
    if claim.ends_variable and claim.is_untouched and belief.topic is Topic.OWNS and dissenting <= 1:
        return True  # the variable has new objects, whatever the member that shares its type does
    if fits and (claim.is_about_elements or not (claim.excluded or claim.unusual)):
        needs_agreement = bool(belief.slot) or not claim.is_about_elements
        return agreeing >= dissenting - 1 and (agreeing > 0 or not needs_agreement)
    if verdict.is_neglected and agreeing >= FEWEST_CALLERS * max(dissenting, 1):  # no path can excuse it
        return True
    if verdict.is_plain and verdict.answer is Answer.LATENT:
        return agreeing > dissenting or (agreeing > 0 and dissenting <= 1)
    is_shown_to_give = belief.topic is Topic.GIVES and verdict.answer is Answer.LATENT
    return dissenting <= 1 and (is_shown_to_give or agreeing >= (1 if belief.slot else FEWEST_CALLERS))


_AGREEMENTS = {
    Topic.GIVES: "release or keep what '{}' gives them",
    Topic.LENDS: "only borrow what '{}' gives them",
    Topic.TAKES: "leave to '{}' what they pass it",
    Topic.DROPS: "see to what '{}' drops",
    Topic.OWNS: "treat '{}' as an owner",
    Topic.BORROWS: "treat '{}' as no owner",
}


def _supports(standings: list[Standing]) -> Iterator[str]:
    """What speaks for each belief. A tally in which nobody agrees does not."""
    for each in standings:
        if each.agreeing:
            yield _tally(each)
        elif each.is_evident:
            yield f"the code of '{each.belief.subject}' shows what it {each.belief.topic.value}"


def _tally(standing: Standing) -> str:
    """As in "12 of 13 callers release or keep what 'make' gives them"."""
    belief, agreeing, dissenting, *_ = standing
    who = "functions" if belief.slot else "callers"
    return f"{agreeing} of {agreeing + max(dissenting, 1)} {who} {_AGREEMENTS[belief.topic].format(belief.subject)}"


def _given_up(standing: Standing, source: Belief) -> str:
    if source == standing.belief:
        return f"only {_tally(standing)}, so that belief gives way"
    return f"what is believed of '{standing.belief.subject}' comes from a belief about '{source.subject}' that gave way"
