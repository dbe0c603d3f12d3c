"""Text, JSON and the summary, from warnings made by hand."""

import json

import pytest
from msgspec.structs import replace

from ownership import Coverage, FailedFile, Kind, Location, Note, Rank, Result, Skipped, Warning
from ownership.report import json as json_report
from ownership.report import summary, text
from ownership.report.display import shown_path
from ownership.report.excerpt import Sources


@pytest.fixture(autouse=True)
def _in_a_temporary_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def warning(tmp_path):
    file = tmp_path / "scene.c"
    file.write_text("\n" * 87 + "    nodes.clear();\n")
    at, message = Location(str(file), 88, 5), "clearing 'nodes' leaks its elements"
    return Warning(
        id="3f9c1a7e02b4",
        kind=Kind.LEAK,
        rank=Rank.LIKELY,
        message=message,
        at=at,
        function="reset",
        origin=Note(Location(str(file), 41, 21), "one is allocated here"),
        violations=(Note(at, message), Note(Location("/elsewhere/b.c", 9, 1), "and here")),
        path=(Note(Location(str(file), 86, 9), "when 'dirty' is true"),),
    )


def test_text_reads_like_a_compiler(warning):
    assert text.render(Result([warning], Coverage())).splitlines() == [
        "scene.c:88:5: warning: clearing 'nodes' leaks its elements [leak, likely]",
        "   88 |     nodes.clear();",
        "      |     ^~~~~~~~~~~~~",
        "scene.c:41:21: note: one is allocated here",
        "scene.c:86:9: note: when 'dirty' is true",
        "/elsewhere/b.c:9:1: note: and here",
        "      = id 3f9c1a7e02b4",
    ]


def test_names_can_neither_style_nor_forge_output(warning):
    odd = replace(warning, message="[bold]p[/bold]\x1b[2J\n\u202e", at=Location("/gone/\udcff\r.c", 1, 1))
    first, second, *_ = text.render(Result([odd], Coverage())).splitlines()
    assert first == "/gone/<U+DCFF><U+000D>.c:1:1: warning: [bold]p[/bold]<U+001B>[2J<U+000A><U+202E> [leak, likely]"
    assert "note:" in second
    assert json.loads(json_report.render(Result([odd], Coverage())).encode())["warnings"][0]["file"] == odd.at.file


@pytest.mark.parametrize(
    ("source", "column", "shown", "underline"),
    [
        (b'f(a, ")", g(b)); h();', 1, 'f(a, ")", g(b)); h();', "^~~~~~~~~~~~~~~"),
        (b"p->a[i].b = q;", 1, "p->a[i].b = q;", "^~~~~~~~~"),
        (b"*out = q;", 1, "*out = q;", "^~~~"),
        (b"return (p);", 1, "return (p);", "^~~~~~"),
        (b"}", 1, "}", "^"),
        (b"x = f(a,\n b);", 5, "x = f(a,", "    ^~~~"),
        (b"\tx;\tf(\tp);\r\n", 5, "        x;      f(      p);", "                ^~~~~~~~~~"),
        ("/*字é*/ f();".encode(), 11, "/*字é*/ f();", "        ^~~"),
        (b"/*\xe9*/ f();", 7, "/*\ufffd*/ f();", "      ^~~"),
        (b"/*\x1b*/ f();", 7, "/*<U+001B>*/ f();", "             ^~~"),
        (b"\xef\xbb\xbfx f();", 6, "x f();", "  ^~~"),
        (b"x", 9, "x", " ^"),
    ],
)
def test_excerpts(tmp_path, source, column, shown, underline):
    (tmp_path / "a.c").write_bytes(source)
    assert Sources().excerpt(Location("a.c", 1, column)) == (shown, underline)


def test_a_very_long_line_is_clipped(tmp_path):
    (tmp_path / "a.c").write_text("x;" * 5000 + "free(p);" + "y;" * 5000)
    shown, underline = Sources().excerpt(Location("a.c", 1, 10001))
    assert len(shown) < 400
    assert shown[underline.index("^") : len(underline)] == "free(p)"


def test_only_paths_under_the_working_directory_are_relative(tmp_path):
    assert shown_path(f"{tmp_path}/src/a.c") == "src/a.c"
    assert shown_path(f"{tmp_path}2/a.c") == f"{tmp_path}2/a.c"


@pytest.fixture
def coverage(tmp_path):
    return Coverage(
        files=1,
        files_failed=(FailedFile(f"{tmp_path}/bad.c", "'x.h' file not found", "pass -I"),),
        functions=1200,
        functions_skipped=(Skipped("odd", Location(f"{tmp_path}/a.c", 3, 6), "too large"),),
        functions_unknown=("mystery",),
    )


def test_json(warning, coverage):
    assert json.loads(json_report.render(Result([warning], coverage))) == {
        "version": 1,
        "warnings": [
            {
                "id": "3f9c1a7e02b4",
                "kind": "leak",
                "rank": "likely",
                "message": warning.message,
                "file": "scene.c",
                "line": 88,
                "column": 5,
                "function": "reset",
                "origin": {"file": "scene.c", "line": 41},
                "violations": [
                    {"file": "scene.c", "line": 88, "message": warning.message},
                    {"file": "/elsewhere/b.c", "line": 9, "message": "and here"},
                ],
                "path": [{"file": "scene.c", "line": 86, "message": "when 'dirty' is true"}],
                "reasons": [],
                "container": None,
                "signatures": [],
                "constraints": [],
                "cause": None,
            }
        ],
        "causes": [],
        "coverage": {
            "files": 1,
            "files_failed": [{"file": "bad.c", "reason": "'x.h' file not found", "hint": "pass -I"}],
            "files_left_out": [],
            "functions": 1200,
            "functions_skipped": [{"function": "odd", "file": "a.c", "line": 3, "reason": "too large"}],
            "functions_unused": [],
            "functions_specified": [],
            "functions_unknown": ["mystery"],
            "ownership_unknown": [],
            "containers_drafted": [],
        },
    }


def test_summary(warning, coverage):
    assert summary.render(Result([warning], coverage, hidden=2)).splitlines() == [
        "bad.c: error: not analysed: 'x.h' file not found",
        "  hint: pass -I",
        "a.c:3:6: note: skipped 'odd': too large",
        "Analysed 1,200 functions in 1 file; 1 file failed; 1 function skipped.",
        "No body or spec for 1 called function: mystery.",
        "1 warning shown; --all would show 2 more.",
    ]
