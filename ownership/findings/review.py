"""What a baseline says of a warning."""

from enum import StrEnum

from msgspec import Struct


class State(StrEnum):
    NEW = "new"
    KNOWN = "known"  # the baseline lists it


class Verdict(StrEnum):
    FALSE_POSITIVE = "false-positive"
    INTENDED = "intended"
    BUG = "bug"


class Review(Struct, frozen=True):
    state: State
    verdict: Verdict | None = None  # once it is triaged; a new warning has one only if it was fixed and is back
    note: str = ""
    entry: str = ""  # the id under which the baseline lists it, which differs if its code was edited

    @property
    def is_dismissed(self) -> bool:
        return self.verdict in (Verdict.FALSE_POSITIVE, Verdict.INTENDED)
