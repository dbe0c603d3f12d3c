"""A model that has been packed, as for another process or the cache, gives the same warnings."""

from pathlib import Path

import pytest

import ownership
from ownership.findings.overlap import INFERRED, SIMULATED

CORPUS = Path(__file__).resolve().parents[2] / "corpus"
INSIDE = "#include <stdlib.h>\nvoid inside(void) { char *p = malloc(2); if (p) free(p + 1); }\n"


def checked(file, jobs):
    return ownership.check(file, all=True, enable=sorted(SIMULATED - INFERRED), jobs=jobs)


@pytest.mark.parametrize("name", ["freed.c", "null.c", "ranks.c", "values.c", "stl.cpp"])
def test_the_corpus(name):
    packed = checked(CORPUS / "simulation" / name, jobs=2)
    assert packed.warnings
    assert packed == checked(CORPUS / "simulation" / name, jobs=1)


def test_a_fault_in_a_block_that_a_spec_made(tmp_path):
    (file := tmp_path / "a.c").write_text(INSIDE)
    result = ownership.check(file, jobs=2)
    assert [each.kind for each in result.warnings] == ["invalid-free"]
    assert result.coverage.complete
