"""Which warnings are shown by default."""

from ownership import Coverage, Kind, Location, Rank, Warning
from ownership.findings.selection import is_shown, result_of


def warning(kind, rank):
    return Warning(kind=kind, rank=rank, message="", at=Location("a.c", 1, 1), function="f")


def test_the_kinds_that_each_rank_shows():
    shown = {rank: {kind for kind in Kind if is_shown(warning(kind, rank))} for rank in Rank}
    assert shown == {
        "confirmed": set(Kind),
        "likely": {
            "double-free",
            "invalid-free",
            "mismatched-free",
            "resource-state",
            "leak",
            "resource-leak",
            "lost-release",
            "annotation",
        },
        "escape": set(),
        "refuted": set(),
    }


def test_a_hidden_likely_warning_is_counted_and_comes_after_all_that_are_shown():
    hidden, shown = warning(Kind.USE_AFTER_FREE, Rank.LIKELY), warning(Kind.LEAK, Rank.LIKELY)
    default, everything = (result_of([hidden, shown], Coverage(), all_ranks) for all_ranks in (False, True))
    assert (default.warnings, default.hidden) == ([shown], 1)
    assert (everything.warnings, everything.hidden) == ([shown, hidden], 0)
