"""Whole Qt programs, whose classes and members `uses/qt.cpp` has no room for."""

from pathlib import Path

import expectations
import harness
import pytest

import ownership

PROGRAMS = sorted(Path(__file__).parent.glob("programs/qt_*.cpp"))


@pytest.mark.parametrize("program", PROGRAMS, ids=lambda file: file.stem)
def test_a_program_draws_what_is_marked(program):
    flags = harness.Uses(harness.FOLDER / "qt.cpp", ("Qt5Widgets", "Qt5Network")).flags()
    result = ownership.check(program, flags=flags, jobs=1)
    assert result.coverage.complete, result.coverage
    assert expectations.differences(expectations.read([program]), result.warnings) == []
