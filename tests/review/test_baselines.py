"""Baselines and verdicts."""

import json
import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from ownership.findings.review import Verdict
from ownership.review.triage import record

FILE = Path("baseline.json")
COMPARE, RECORD = ("check", "--baseline", FILE), ("check", "--write-baseline", FILE)


def entries(file=FILE):
    return {each["function"]: each for each in json.loads(file.read_text(encoding="utf-8"))["warnings"]}


@pytest.fixture
def recorded(write, shown):
    write("src/a.c", "one", "two")
    write("lib/b.c", "three")
    assert shown(*RECORD) == []
    assert "Wrote 3 warnings to baseline.json: 3 added, 0 dropped" in shown.summary


def test_the_file_is_sorted_relative_and_the_same_after_code_moves(recorded, write, shown):
    before = FILE.read_text()
    assert [(name, each["file"]) for name, each in entries().items()] == [
        ("three", "lib/b.c"),
        ("one", "src/a.c"),
        ("two", "src/a.c"),
    ]
    assert json.loads(before)["version"] == 1
    write("src/a.c", "\n\n", "two", "one")
    shown(*RECORD)
    assert FILE.read_text() == before


def test_new_known_and_fixed_in_a_moved_checkout(recorded, write, shown, project, monkeypatch):
    monkeypatch.chdir(shutil.move(project, project.with_name("moved")))
    write("src/a.c", "added", "one")
    assert shown(*COMPARE) == ["added"]
    assert "src/a.c: note: fixed in 'two': 'p' leaks" in shown.summary
    assert "Against baseline.json: 1 new, 2 known, 1 fixed.\n" in shown.summary


@pytest.mark.parametrize("change", ["edited", "moved"])
def test_an_entry_follows_a_warning_whose_id_changes(write, shown, run, change):
    write("a.c", "static void f(void) { char *p = malloc(1); }")
    shown(*RECORD)
    old = entries()["f"]["id"]
    run("triage", old, "--as", "intended")
    if change == "moved":
        os.rename("a.c", "b.c")
    else:
        write("a.c", "static void f(void) { char *p = malloc(2); }")
    assert shown(*COMPARE) == []
    assert "0 new, 1 known, 0 fixed." in shown.summary
    assert shown("report", "--state", "intended") == ["f"]
    shown(*RECORD)
    assert (entries()["f"]["id"] != old, entries()["f"]["verdict"]) == (True, "intended")


def test_another_way_to_lose_a_known_object_is_new(write, shown, run):
    function = "int f(int a) {{ char *p = malloc(1);\nif (a) return 1;\n{}\nfree(p); return 0; }}"
    write("a.c", function.format(""))
    shown(*RECORD)
    write("a.c", function.format("if (rand()) return 2;"))
    report = run(*COMPARE)[1]
    assert "new: it shows at 2 places, and the baseline knows of 1" in report
    assert report.startswith("a.c:4:13: warning: 'p' leaks at this return") and "a.c:3:8: note: 'p' leaks" in report
    run("triage", entries()["f"]["id"], "--as=intended")
    assert shown(*COMPARE) == []


def test_a_warning_that_joins_a_group_is_new_by_itself(write, shown, run):
    callee = "static int put(char *p) { if (rand()) return 0; free(p); return 1; }"
    callers = [f"void {name}(void) {{ put(malloc(1)); }}" for name in "abcd"]
    for count in (2, 3):
        write("a.c", callee, *callers[:count])
        shown(*RECORD)
        write("a.c", callee, *callers[: count + 1])
        assert shown(*COMPARE) == ["abcd"[count]]
        assert "0 fixed" in shown.summary
    assert shown("check") == ["a"]
    run("triage", shown.ids["a"], "--as", "bug", "--baseline", FILE)
    assert [each["verdict"] for each in entries().values()] == ["bug"] * 4


@pytest.mark.parametrize(
    ("source", "arguments"),
    [
        ("#error", ""),
        ("#ifdef OFF\nvoid three(void) { char *p = malloc(1); }\n#endif", ""),
        ("void three(void) {}", "src"),
        ("void three(void) {}", "src -p build"),
        ("void three(void) {}", "--disable leak"),
        ("void three(void) {}", "--exclude lib"),
        ("void three(void) {}", "--include src/"),
        ("void three(void) {}", "--spec three.own"),
        ("void three(void) { char *p = malloc(1); mystery(p); }", ""),
        ("void three(void) { char *p = malloc(2); mystery(p); }", ""),
        (None, "src"),
    ],
)
def test_what_was_not_looked_at_is_not_fixed_and_stays(recorded, write, shown, project, source, arguments):
    write("lib/b.c", source) if source else os.remove("lib/b.c")
    Path("three.own").write_text("void three();")
    if "-p" in arguments.split():
        Path("build").mkdir()
        commands = [{"directory": str(project), "file": each, "command": "cc"} for each in ("src/a.c", "lib/b.c")]
        Path("build/compile_commands.json").write_text(json.dumps(commands))
    before = FILE.read_text()
    assert shown(*COMPARE, *RECORD[1:], *arguments.split()) == []
    assert " 0 fixed" in shown.summary
    assert FILE.read_text() == before


def test_a_warning_is_not_fixed_by_leaving_out_its_cause(write, shown):
    write("make.c", "char *make(void) { return malloc(1); }")
    write("use.c", "char *make(void);", "void use(void) { *make() = 0; }")
    shown(*RECORD)
    write("use.c", "void use(void) {}")
    shown(*COMPARE, "use.c")
    assert "0 fixed; 1 not checked by this run." in shown.summary


@pytest.mark.parametrize("option", ["--all", "--unchecked-allocation"])
def test_a_warning_is_not_fixed_by_leaving_out_an_option(write, shown, option):
    write("a.c", "void f(void) { mystery(malloc(1)); }" if option == "--all" else "f")
    shown(*RECORD, option)
    write("a.c", "void f(void) {}")
    shown(*COMPARE)
    assert "0 fixed" in shown.summary
    shown(*COMPARE, option)
    assert "0 fixed" not in shown.summary


def test_annotated_code_can_be_silenced_and_fixed(write, shown):
    header, prototype = Path("a.h"), "void f(/*@only@*/ {} char *p);{}\n"
    header.write_text(prototype.format("/*@temp@*/", ""))
    write("a.c", '#include "a.h"', "void f(char *p) { free(p); }", "void g(/*@only@*/ char *p) {}")
    assert shown("check") == ["f", "g"]
    shown(*RECORD)
    header.write_text(prototype.format("/*@temp@*/", " // ownership-ignore[annotation] why"))
    assert shown("check") == ["g"]
    header.write_text(prototype.format("", ""))
    write("a.c", '#include "a.h"', "void f(char *p) { free(p); }", "void g(/*@only@*/ char *p) { free(p); }")
    shown(*COMPARE)
    assert "0 new, 0 known, 2 fixed." in shown.summary


def test_rewriting_drops_what_is_fixed_and_keeps_verdicts(recorded, write, shown, run):
    note = "-Ignore: it's «fine»\n\"; DROP TABLE runs"
    assert run("triage", entries()["one"]["id"][:5].upper(), "--as", "false-positive", "--note", note)[0] == 0
    run("triage", entries()["one"]["id"], "--as", "intended")
    write("src/a.c", "added", "one", "void two(void) {}")
    os.remove("lib/b.c")
    shown(*RECORD)
    assert "1 added, 2 dropped as fixed" in shown.summary
    assert {name: (each.get("verdict"), each.get("note")) for name, each in entries().items()} == {
        "added": (None, None),
        "one": ("intended", note),
    }


def test_one_baseline_may_be_compared_and_another_written(recorded, write, shown, run):
    run("triage", entries()["one"]["id"], "--as", "bug")
    write("c.c", "added")
    assert shown(*COMPARE, "--write-baseline", "lib/next.json") == ["added"]
    copied = entries(Path("lib/next.json"))
    assert (len(copied), copied["one"]["verdict"], copied["one"]["file"]) == (4, "bug", "../src/a.c")
    assert len(entries()) == 3


def test_triage_adds_a_new_warning(recorded, write, shown, run):
    write("c.c", "added", "other")
    shown(*COMPARE)
    assert run("triage", shown.ids["added"], "--as", "bug")[0] == 0
    assert shown("report") == shown(*COMPARE) == ["other"]


def test_triage_needs_no_run(recorded, run):
    shutil.rmtree(".ownership")
    wanted = ("triage", entries()["one"]["id"], "--as", "bug")
    assert "name one with --baseline" in run(*wanted)[2]
    assert run(*wanted, "--baseline", FILE)[0] == 0
    assert entries()["one"]["verdict"] == "bug"


@pytest.mark.parametrize(("prefix", "advice"), [("zz", "no warning has the id 'zz'"), ("", "empty"), ("a", "2 ids")])
def test_triage_refuses_a_bad_id(run, prefix, advice):
    common = {"file": "a.c", "function": "f", "kind": "leak", "rank": "likely", "message": ""}
    FILE.write_text(before := json.dumps({"version": 1, "warnings": [{"id": id_, **common} for id_ in ("a1", "a2")]}))
    status, _, errors = run("triage", prefix, "--as", "bug", "--baseline", FILE)
    assert (status, FILE.read_text()) == (2, before)
    assert advice in errors


def test_verdicts_given_at_once_are_all_kept(recorded):
    with ThreadPoolExecutor() as pool:
        list(pool.map(lambda each: record(FILE, [each["id"]], Verdict.BUG, None, None), entries().values()))
    assert [each["verdict"] for each in entries().values()] == ["bug"] * 3


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "it is empty"),
        (b'{"version": 1,\n "warnings": [', "not JSON at line 2"),
        (b"<<<<<<< HEAD\n{}", "unresolved merge"),
        (b"[]", "'version' is missing"),
        (b'{"version": 2, "entries": {}}', "it has version 2"),
        (b'{"version": 1, "warnings": [], "coverage": {}}', "it is a report"),
        (b'{"version": 1, "warnings": [{"verdit": "bug"}]}', "verdit"),
        (b"\xff\xfe{\x00}", "not valid UTF-16"),
    ],
)
@pytest.mark.parametrize("command", [COMPARE, RECORD, ("triage", "a", "--as", "bug", "--baseline", FILE)])
def test_a_damaged_file_is_refused_and_left(run, command, content, cause):
    FILE.write_bytes(content)
    status, _, errors = run(*command)
    assert (status, FILE.read_bytes()) == (2, content)
    assert "cannot use baseline.json as a baseline" in errors
    assert cause in errors


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_is_read(recorded, shown, encoding):
    FILE.write_text(FILE.read_text(), encoding=encoding, newline="\r\n")
    assert shown(*COMPARE) == []


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--baseline absent.json", "there is no baseline absent.json"),
        ("--write-baseline absent/b.json", "cannot write the baseline absent/b.json"),
        ("--write-baseline .", "not an ordinary file"),
        ("--write-baseline b.json -o b.json", "will not overwrite b.json"),
    ],
)
def test_a_bad_place_is_refused_before_the_analysis(run, arguments, cause):
    assert cause in run("check", *arguments.split())[2]


def test_a_failed_write_leaves_the_old_file(recorded, write, run, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    before, names = FILE.read_text(), set(os.listdir())
    write("src/a.c", "added")
    monkeypatch.setattr(os, "fsync", full)
    assert "no space left" in run(*RECORD, "-j1")[2]
    assert (FILE.read_text(), set(os.listdir())) == (before, names)


def test_known_warnings_do_not_hide_code_that_was_not_analysed(recorded, write, run):
    write("broken.c", "#error")
    assert run(*COMPARE, "-j1")[0] == 3
    assert run("report")[0] == 3


FORGETFUL = (Path(__file__).parent / "released/src/pair.c").read_text().partition("\n")[2]


def test_a_verdict_follows_a_warning_that_another_violation_now_leads(write, shown):
    write("a.c", FORGETFUL)
    shown(*RECORD)
    stored = json.loads(FILE.read_text())
    [entry] = stored["warnings"]
    leading, other = ("first", "second") if "first" in entry["message"] else ("second", "first")
    entry.update(id="0" * 12, message=entry["message"].replace(leading, other), verdict="intended")
    FILE.write_text(json.dumps(stored))
    assert shown(*COMPARE) == []
    assert "0 new, 1 known, 0 fixed" in shown.summary
    shown(*RECORD)
    assert leading in entries()["drop"]["message"]
    assert entries()["drop"]["verdict"] == "intended"


def test_another_member_that_a_destroyer_forgets_is_new(write, shown, run):
    write("a.c", FORGETFUL.replace("{ free(p); }", "{ free(p->second); free(p); }"))
    shown(*RECORD)
    run("triage", entries()["drop"]["id"], "--as", "false-positive")
    write("a.c", FORGETFUL)
    assert shown(*COMPARE) == shown(*RECORD) == ["drop"]
