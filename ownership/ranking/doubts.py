"""Which of the things that a warning rests on is the most doubtful, and so is its cause."""

from collections import Counter
from collections.abc import Iterable, Sequence

from ownership.findings.beliefs import Belief, Position
from ownership.findings.claims import Claim, Suspect
from ownership.findings.warning import Rank
from ownership.ranking.rank import FEWEST_CALLERS
from ownership.ranking.support import Support


class Doubts:
    def __init__(self, suspects: Iterable[Suspect], support: Support) -> None:
        self._support = support
        beliefs = ({belief for claim in each.claims for belief in claim.beliefs} for each in suspects)
        self._warnings = Counter(belief for each in beliefs for belief in each)

    def behind(self, claims: Sequence[Claim], rank: Rank) -> list[Position]:
        """The most doubtful first. That is where the object went out of sight, unless a witness has followed it.

        A belief that the program amply bears out is not in doubt: its warnings are simply the exceptions.
        """
        doubts = list(dict.fromkeys(doubt for claim in claims for doubt in claim.doubts if rank is not Rank.REFUTED))
        lost = [each.position for each in doubts if not each.belief and rank is not Rank.CONFIRMED]
        odds = sorted((self._odds(each.belief), each.position) for each in doubts if each.belief)
        return [*lost, *(position for ratio, position in odds if ratio < FEWEST_CALLERS)]

    def _odds(self, belief: Belief) -> float:
        """How many functions bear a belief out, for each warning that rests on it."""
        standing = self._support.of(belief)
        return -1 if standing.gave_way else standing.agreeing / self._warnings[belief]
