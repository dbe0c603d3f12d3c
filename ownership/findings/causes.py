"""The beliefs that warnings rest on. To settle one belief with a line of spec settles all of its warnings."""

from collections import defaultdict
from collections.abc import Iterable

from msgspec import Struct
from msgspec.structs import replace

from ownership.ir.types import Location

MOST_SUPPORT = 5  # places that are shown for one belief


class Support(Struct, frozen=True):
    """A place that bears a belief out."""

    at: Location
    message: str


class Settlement(Struct, frozen=True):
    """One way to settle a cause."""

    answer: str  # the word that `ownership settle` takes for it
    meaning: str  # when it is the right one, as a clause
    spec: str  # in the spec language


class Cause(Struct, frozen=True, kw_only=True, omit_defaults=True):
    """What is believed of one argument, output or member, where that is in doubt."""

    id: str  # of the pointer, so it stays while the belief changes
    belief: str  # as a sentence
    support: tuple[Support, ...] = ()  # the first few
    settlements: tuple[Settlement, ...] = ()

    # These are filled in only for a report.
    warnings: tuple[str, ...] = ()  # the ids of those that it shows
    hidden: int = 0  # how many more there are in the ranks that were not asked for

    @property
    def count(self) -> int:
        return len(self.warnings) + self.hidden


def tallied(warnings: Iterable[tuple[Cause, str | None]]) -> list[Cause]:
    """Each warning comes as its cause and its id, or None if it is hidden. The cause with the most is the first."""
    causes: dict[str, Cause] = {}
    ids: dict[str, list[str | None]] = defaultdict(list)
    for cause, id_ in warnings:
        causes.setdefault(cause.id, cause)
        ids[cause.id].append(id_)
    found = (
        replace(causes[id_], warnings=tuple(filter(None, each)), hidden=each.count(None)) for id_, each in ids.items()
    )
    return sorted(found, key=lambda each: (-each.count, each.hidden, each.id))
