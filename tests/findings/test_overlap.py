"""One defect gives one warning, whichever analyses see it."""

import pytest

from ownership import Kind, Location, Note, Rank, Warning
from ownership.findings.grouping import grouped, members
from ownership.findings.overlap import INFERRED, SIMULATED, reconciled

EVERY_KIND = frozenset(Kind)


def warning(source, text, file="a.c"):
    """From "KIND RANK LINE...". Its message and its path name the analysis."""
    kind, rank, *lines = text.split()
    notes = tuple(Note(Location(file, int(line), 1), source) for line in lines)
    return Warning(
        kind=Kind(kind), rank=Rank(rank), message=source, at=notes[0].at, function="f", violations=notes, path=notes
    )


def test_every_kind_has_an_analysis():
    assert INFERRED | SIMULATED == EVERY_KIND


@pytest.mark.parametrize(
    ("inferred", "simulated", "kept"),
    [
        ("resource-state confirmed 5", "resource-state confirmed 5", ["inferred"]),
        ("resource-state likely 5", "resource-state likely 5", ["inferred"]),
        ("resource-state escape 5", "resource-state confirmed 5", ["simulated"]),
        ("resource-state escape 5", "resource-state likely 5", ["inferred", "simulated"]),
        ("resource-state confirmed 5", "resource-state confirmed 6", ["inferred", "simulated"]),
        ("double-free likely 5", "double-free confirmed 5", ["simulated"]),
        ("double-free likely 5", "double-free confirmed 6", ["inferred"]),  # the second owner, and its release
        ("double-free confirmed 5", "invalid-free confirmed 5", ["simulated"]),
        ("double-free confirmed 5", "use-after-free confirmed 4 5", ["simulated"]),  # the use comes first
        ("double-free confirmed 5", "use-after-free confirmed 5", ["inferred"]),  # a destroyer is called twice
        ("double-free confirmed 5", "use-after-free likely 4 5", ["inferred"]),
        ("invalid-free confirmed 5", "stack-escape confirmed 5", ["inferred"]),
        ("leak confirmed 5", "use-after-free confirmed 5", ["inferred", "simulated"]),
    ],
)
def test_which_is_kept(inferred, simulated, kept):
    pair = {"inferred": warning("inferred", inferred), "simulated": warning("simulated", simulated)}
    assert reconciled([pair["inferred"]], [pair["simulated"]], EVERY_KIND) == [pair[each] for each in kept]


def test_a_double_free_that_only_the_simulation_sees_needs_a_witness():
    witnessed = warning("simulated", "double-free confirmed 5")
    assert reconciled([], [witnessed, warning("simulated", "double-free likely 6")], EVERY_KIND) == [witnessed]


def test_a_disabled_kind_displaces_nothing():
    inferred = warning("inferred", "double-free confirmed 5")
    simulated = warning("simulated", "use-after-free confirmed 4 5")
    assert reconciled([inferred], [simulated], EVERY_KIND - {Kind.USE_AFTER_FREE}) == [inferred]


def test_the_same_line_of_another_file_is_another_defect():
    inferred = warning("inferred", "resource-state confirmed 5")
    simulated = warning("simulated", "resource-state confirmed 5", file="b.c")
    assert reconciled([inferred], [simulated], EVERY_KIND) == [inferred, simulated]


def test_only_the_twin_leaves_its_group():
    twin, *others = (warning("inferred", f"double-free confirmed {line}") for line in (5, 6, 7, 8))
    simulated = warning("simulated", "invalid-free confirmed 5")
    group, added = reconciled(grouped((each, "one cause") for each in (twin, *others)), [simulated], EVERY_KIND)
    assert (members([group]), added) == (others, simulated)
