"""The corpus is only as strict as the code that compares it with the warnings."""

import expectations
import pytest

from ownership import Kind, Location, Note, Rank, Warning


def leak(*lines, rank=Rank.LIKELY):
    return Kind.LEAK, rank, lines


def compare(folder, text, reported):
    source = folder / "a.c"
    source.write_text(text)
    warnings = []
    for kind, rank, lines in reported:
        notes = tuple(Note(Location(str(source), line, 1), "lost") for line in lines)
        warnings.append(Warning(kind=kind, rank=rank, message="lost", at=notes[0].at, function="f", violations=notes))
    return expectations.differences(expectations.read([source]), warnings)


@pytest.mark.parametrize(
    ("text", "reported"),
    [
        ("// expect: leak", [leak(1)]),
        ("// expect: leak, leak escape", [leak(1), leak(1, rank=Rank.ESCAPE)]),
        ("// expect: leak\n// also", [leak(1, 2)]),
        ("// escapes: unchecked", [leak(1, rank=Rank.ESCAPE)]),
        ("// known miss: leak of a cycle", []),
        ("// known false: leak the flags agree", [leak(1)]),
    ],
)
def test_agreement(tmp_path, text, reported):
    assert compare(tmp_path, text, reported) == []


@pytest.mark.parametrize(
    ("text", "reported", "complaint"),
    [
        ("// expect: leak", [], "missing"),
        ("// expect: leak", [leak(1), leak(1)], "unexpected"),
        ("", [leak(1, rank=Rank.ESCAPE)], "unexpected"),
        ("// escapes: unchecked", [leak(1)], "unexpected"),
        ("// expect: leak // escapes: unchecked", [leak(1, rank=Rank.ESCAPE)], "missing"),
        ("// expect: leak", [leak(1, 2)], "unmarked violation"),
        ("// expect: leak\n// also", [leak(1)], "no warning has a further violation"),
        ("// known miss: leak of a cycle", [leak(1)], "no longer missed"),
        ("// known false: leak the flags agree", [], "no longer reported"),
    ],
)
def test_disagreement(tmp_path, text, reported, complaint):
    [problem] = compare(tmp_path, text, reported)
    assert complaint in problem


@pytest.mark.parametrize("text", ["// expect: laek", "// expect:", "// expect: leak maybe", "// known miss: leak"])
def test_a_misspelt_expectation_is_an_error(tmp_path, text):
    with pytest.raises(ValueError, match=r"a\.c:1"):
        compare(tmp_path, text, [])


def test_options_become_keyword_arguments():
    text = "// options: --implicit-annotations --max-paths=4\nint x;\n// options: --disable=leak,annotation\n"
    assert expectations.options(text) == {"implicit_annotations": True, "max_paths": 4, "disable": "leak,annotation"}
