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


def test_qt_may_be_installed_anywhere():
    header = Path("kit/QtCore/qglobal.h")
    header.parent.mkdir(parents=True)
    header.write_text("struct QObject { QObject(QObject *); };\nstruct QTimer : QObject { QTimer(QObject * = 0); };\n")
    Path("a.cpp").write_text(
        "#include <QtCore/qglobal.h>\n"
        "void child(QObject &parent) { QTimer *timer = new QTimer(&parent); }\n"
        "void orphan() { QTimer *timer = new QTimer; }\n"
    )
    result = ownership.check("a.cpp", flags=["-Ikit"], jobs=1)
    assert [warning.function for warning in result.warnings] == ["orphan"]
    assert not result.coverage.functions_unknown
