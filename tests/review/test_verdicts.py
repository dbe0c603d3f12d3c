"""A verdict stays on its defect, passes to no other, and goes only when a person asks."""

import json
import os
from pathlib import Path

import pytest

FILE = Path("baseline.json")
COMPARE, RECORD = ("check", "--baseline", FILE), ("check", "--write-baseline", FILE)
NOTE = "an hour of work"
SOURCE = """
char *strdup(const char *);
static char *make(void) { return malloc(1); }
static int f(int x, int y) {
    char *p = malloc(1);
    if (y == 9) { free(p); return 9; }
    if (x) return 1;
    free(p);
    return 0;
}
int g(int x) { return f(x, rand()) + !make; }
"""
BY_CALLEE = SOURCE.replace("p = malloc(1)", "p = make()")
BY_GOTO = SOURCE.replace("return 1;", "goto out;").replace("return 0;", "out: return 0;")
BY_OMISSION = SOURCE.replace("if (x) return 1;\n", "if (x)")
TWICE = SOURCE.replace("return 1;", "free(p);")


def edited(source, *changes):
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        assert old in source
        source = source.replace(old, new)
    return source


def entries(file=FILE):
    return json.loads(file.read_text())["warnings"]


def triaged():
    return [
        (each["file"], each["function"], each.get("fixed", False)) for each in entries() if each.get("note") == NOTE
    ]


@pytest.fixture
def judged(write, shown, run):
    def judged(source=SOURCE, verdict="false-positive"):
        write("src/a.c", source)
        shown(*RECORD)
        [entry] = entries()
        assert run("triage", entry["id"], "--as", verdict, "--note", NOTE)[0] == 0
        return entry["id"]

    return judged


SAME = {
    "function renamed": (SOURCE, " f(", " f2("),
    "old name in a comment": (SOURCE, " f(", " f2(", "int g", "/* was f() { */ int g"),
    "named like a member": (SOURCE.replace("    if (x)", "struct { int f; } s; s.f = 0; if (x)"), " f(", " f2("),
    "no longer static": (SOURCE, "static int f(", "int f2(", " f(", " f2("),
    "variables renamed": (SOURCE, "(x", "(flag", "int x", "int flag", "*p", "*text", "(p)", "(text)"),
    "callee renamed too": (BY_CALLEE, "make", "create", " f(", " f2("),
    "renamed after its callee was edited": (BY_CALLEE, "malloc(1)", "malloc(2)", " f(", " f2("),
    "edits elsewhere": (SOURCE, "y == 9", "y > 8", "    if (x)", "    int n = 0;\n\n    if (y) n++;\n    if (x)"),
    "another result": (SOURCE, "return 1;", "{\n rand();\n return -1;\n }"),
    "another size": (SOURCE, "p = malloc(1)", "p = malloc(sizeof(int) + y)"),
    "put in a block": (BY_OMISSION, "    char *p", "if (y) { char *p", "return 0;", "return 0; } return 2;"),
    "edits around a goto": (BY_GOTO, "y == 9", "y > 8", "    free(p);\n", "if (y) rand();\nfree(p);\n"),
    "edits around a double free": (TWICE, "y == 9", "y > 8", "malloc(1);\n", "malloc(2);\n"),
}


@pytest.mark.parametrize("change", SAME.values(), ids=SAME)
def test_the_same_defect_keeps_its_verdict(judged, write, shown, change):
    judged(change[0])
    write("src/a.c", edited(*change))
    for command in (COMPARE, RECORD):
        assert shown(*command) == []
        assert "0 new, 1 known, 0 fixed." in shown.summary
        [function] = shown("report", "--state", "false-positive")
    assert (len(entries()), triaged()) == (1, [("src/a.c", function, False)])


DIFFERENT = {
    "all of it": (SOURCE, "    if (x) return 1;", 'free(p); p = strdup("new"); if (x > 7) return 1;'),
    "another allocator": (SOURCE, "p = malloc(1)", 'p = strdup("new")'),
    "a later allocation": (SOURCE, "    if (x)", "free(p); p = malloc(2); if (x)"),
    "another exit": (SOURCE, "if (x) return 1;", "if (x) { free(p); return 1; } if (y) return 2;"),
    "another goto": (BY_GOTO, "if (x)", "if (y)"),
    "the release is gone": (BY_OMISSION, "if (x)    free(p);", ""),
    "another first release": (TWICE, "if (x)", "if (y)"),
    "another function": (SOURCE, " f(", " f2(", "return 0;", "return rand();"),
    "another callee": (
        BY_CALLEE,
        "= make()",
        "= dup()",
        "static int",
        'char *dup(void) { return strdup(""); } static int',
    ),
}


@pytest.mark.parametrize("change", DIFFERENT.values(), ids=DIFFERENT)
def test_a_different_defect_is_new_and_the_verdict_waits(judged, write, shown, change):
    judged(change[0])
    write("src/a.c", edited(*change))
    assert len(shown(*COMPARE)) == 1
    assert shown("report", "--state", "false-positive") == []
    assert shown(*RECORD) == shown("report", "--state", "false-positive") == []
    assert (len({each["id"] for each in entries()}), triaged()) == (2, [("src/a.c", "f", True)])
    write("src/a.c", change[0])
    shown(*RECORD)
    assert (len(entries()), triaged()) == (1, [("src/a.c", "f", False)])


def test_a_function_and_its_file_are_renamed_together(judged, write, shown):
    judged()
    os.remove("src/a.c")
    write("lib/b.c", edited(SOURCE, " f(", " f2("))
    shown(*RECORD)
    assert (len(entries()), triaged()) == (1, [("lib/b.c", "f2", False)])


def test_a_renamed_class_keeps_its_verdicts(shown, run):
    source = "struct A { void f(A *); };\nvoid A::f(A *other) { int *p = new int; }\n"
    Path("a.cc").write_text(source)
    shown(*RECORD)
    run("triage", entries()[0]["id"], "--as", "bug", "--note", NOTE)
    Path("a.cc").write_text(source.replace("A", "B"))
    shown(*RECORD)
    assert triaged() == [("a.cc", "B::f", False)]


@pytest.mark.parametrize("path", ["src", "src/0"])
def test_a_new_file_of_the_same_name_takes_nothing(judged, write, shown, run, path):
    judged()
    write("src/0/a.c", edited(SOURCE, "int g", "int g2"))
    for command in ((*COMPARE, path), ("report",)):
        assert [each["file"] for each in json.loads(run(*command, "--format=json")[1])["warnings"]] == ["src/0/a.c"]
    shown(*RECORD, path)
    assert (len(entries()), triaged()) == (2, [("src/a.c", "f", False)])
    assert shown(*COMPARE) == []


def test_triage_of_a_namesake_leaves_the_older_verdict(judged, write, shown, run):
    judged()
    write("src/0/a.c", edited(SOURCE, "int g", "int g2"))
    shown(*COMPARE)
    run("triage", shown.ids["f"], "--as", "bug")
    assert [(each["file"], each["verdict"]) for each in entries()] == [
        ("src/0/a.c", "bug"),
        ("src/a.c", "false-positive"),
    ]


def test_the_twin_that_is_left_does_not_take_the_verdict_of_the_other(write, shown, run):
    write("a.c", "void f(void) {\nmalloc(1);\nrand();\nmalloc(1);\n}")
    shown(*RECORD)
    for entry, verdict in zip(entries(), ("bug", "intended"), strict=True):
        run("triage", entry["id"], "--as", verdict)
    write("a.c", "void f(void) {\nmalloc(1);\nrand();\n}")
    assert shown(*COMPARE) == ["f"]


def test_a_verdict_does_not_spread_to_another_place(judged, write, shown, run):
    id_ = judged()
    write("src/a.c", edited(SOURCE, "    free(p);\n", "if (y) return 2; free(p);"))
    assert shown(*RECORD) == shown(*COMPARE) == ["f"]
    assert f"the baseline knows of 1, as 'false-positive', \"{NOTE}\"" in run("report")[1]
    run("triage", id_, "--as", "false-positive")
    assert (shown(*COMPARE), triaged()) == ([], [("src/a.c", "f", False)])


@pytest.mark.parametrize("hidden", ["if (x) return 1;", "if (y) return 2;", "if (x) return 1; if (y) return 2;"])
def test_a_run_with_other_flags_loses_nothing(judged, shown, hidden):
    source = edited(SOURCE, "if (x) return 1;", "if (x) return 1; if (y) return 2;")
    judged(edited(source, hidden, f"\n#ifndef NDEBUG\n{hidden}\n#endif\n"), "bug")
    before = FILE.read_text()
    assert shown(*RECORD, "--", "-DNDEBUG") == []
    assert (FILE.read_text(), shown(*COMPARE)) == (before, [])


@pytest.mark.parametrize(
    ("source", "arguments"),
    [
        ("#error", ""),
        (SOURCE, "b.c"),
        (SOURCE, "--enable double-free"),
        (SOURCE, "--exclude src"),
        (edited(SOURCE, "return 1;", "{ mystery(p); return 1; }"), ""),
        (edited(SOURCE, "f(x, rand())", "f(0, 0)"), "--all"),
        (edited(SOURCE, "return 1;", "return 1; // ownership-ignore[leak] why"), ""),
        ("", ""),
    ],
    ids=["failed", "other file", "other kind", "excluded", "hidden", "refuted", "ignored", "deleted"],
)
def test_a_verdict_outlasts_a_run_without_its_warning(judged, write, shown, source, arguments):
    judged()
    write("b.c", "int b;")
    write("src/a.c", source)
    shown(*RECORD, *arguments.split())
    write("src/a.c", SOURCE)
    shown(*COMPARE)
    assert shown("report", "--state", "false-positive") == ["f"]


def test_a_fixed_bug_that_comes_back_is_new(judged, write, shown, run):
    judged(verdict="bug")
    write("src/a.c", "int n;")
    shown(*RECORD)
    assert "keeps what you wrote on 1 fixed warning" in shown.summary
    shown(*COMPARE)
    assert "0 new, 0 known, 0 fixed.\n" in shown.summary
    write("src/a.c", SOURCE)
    assert f"new, bug: it was fixed, and is back; {NOTE}" in run(*COMPARE)[1]


def test_forgetting(judged, write, shown, run):
    judged()
    write("src/a.c", edited(SOURCE, " f(", " f2("))
    shown(*COMPARE)
    shown("report", "--state", "known")
    assert [run("forget", *words)[0] for words in ((), ("zz",), ("--fixed",))] == [2, 2, 0]
    assert triaged()
    assert NOTE in run("forget", shown.ids["f2"])[2]
    assert entries() == []
    judged()
    write("src/a.c", "int n;")
    shown(*RECORD)
    assert NOTE in run("forget", "--fixed")[2]
    assert entries() == []


def merge(**other):
    stored = json.loads(FILE.read_text())
    stored["warnings"].append(stored["warnings"][0] | other)
    FILE.write_text(json.dumps(stored))


@pytest.mark.parametrize("file", ["src/a.c", "src/renamed.c"])
def test_conflicting_verdicts_are_refused_until_one_is_chosen(judged, run, file):
    id_ = judged()
    merge(verdict="bug", note="it does leak", file=file)
    before = FILE.read_text()
    for command in (COMPARE, RECORD, ("report",)):
        status, _, errors = run(*command)
        assert (status, FILE.read_text()) == (2, before)
        assert f"{id_} in 'f' is 'false-positive', \"{NOTE}\" and 'bug', \"it does leak\"" in errors
    assert run("triage", id_, "--as", "bug")[0] == 0
    assert [(each["verdict"], each["note"]) for each in entries()] == [("bug", f"{NOTE}\nit does leak")]


def test_a_merge_keeps_both_notes(judged, shown):
    judged()
    merge(verdict=None, note="see the log")
    shown(*RECORD)
    assert [(each["verdict"], each["note"]) for each in entries()] == [("false-positive", f"{NOTE}\nsee the log")]


def test_a_field_that_a_merge_repeats_is_refused(judged, run):
    id_ = judged()
    FILE.write_text(FILE.read_text().replace('"verdict"', '"verdict": "bug", "verdict"'))
    assert f'{id_} has \'verdict\' twice, as "bug" and "false-positive"' in run(*RECORD)[2]


def test_two_baselines_are_merged_by_warning(judged, write, shown, run):
    judged()
    write("src/a.c", edited(SOURCE, " f(", " f2("))
    other = Path("next.json")
    shown("check", "--write-baseline", other)
    shown(*COMPARE, "--write-baseline", other)
    [entry] = entries(other)
    assert entry["note"] == NOTE
    run("triage", entry["id"], "--as", "bug", "--baseline", other)
    assert "conflicting verdicts in baseline.json and next.json" in run(*COMPARE, "--write-baseline", other)[2]


def test_an_interrupted_write_leaves_the_old_file(judged, write, run, monkeypatch):
    def interrupt(descriptor):
        raise KeyboardInterrupt

    judged()
    write("b.c", "added")
    before = FILE.read_text(), set(os.listdir())
    monkeypatch.setattr(os, "fsync", interrupt)
    assert run(*RECORD, "-j1")[0] == 130
    assert (FILE.read_text(), set(os.listdir())) == before
