"""The runs that are kept, `report` and `explain`."""

import json
import os
import shutil
import sqlite3
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest

import ownership
from ownership.cli import examining
from ownership.report.formats import Format
from ownership.review.store import Store

DATABASE = Path(".ownership/runs.sqlite")
ROOT = Path(__file__).parents[2]


def query(statement):
    with closing(sqlite3.connect(DATABASE, isolation_level=None)) as database:
        return database.execute(statement).fetchall()


@pytest.mark.parametrize("form", list(Format))
def test_a_report_is_what_the_check_showed_though_the_source_is_gone(write, run, form):
    write(os.fsdecode(b"caf\xe9/a.c") if sys.platform == "linux" else "a.c", "one")
    write("broken.c", "#error")
    status, output, summary = run("check", "-j1", "--format", form)
    for file in list(Path().rglob("*.c")):
        file.unlink()
    again = run("report", "--format", form)
    assert again[:2] == (status, output)
    assert again[2].startswith("Run 1, of ")
    assert again[2].endswith(summary)


def test_filters(write, shown, monkeypatch):
    write("src/a.c", "leaks", "void twice(char *p) { free(p); free(p); }", "void hides(void) { mystery(malloc(1)); }")
    write("b.c", "other")
    shown("check")
    assert shown("report", "--kind", "double-free") == ["twice"]
    assert "Left out: 2 by filters." in shown.summary
    assert shown("report", "--kind", "leak,double-free", "--file", "src/") == ["leaks", "twice"]
    assert shown("report", "--rank", "escape") == ["hides"]
    assert shown("report", "--all", "--kind", "leak") == ["hides", "leaks", "other"]
    assert shown("report", "--container", "' OR 1=1 --") == []
    monkeypatch.chdir("src")
    assert shown("report", "--file", "./a.c") == ["leaks", "twice"]


def test_states_follow_triage(write, shown, run):
    write("a.c", "one", "two")
    shown("check", "--write-baseline", "b.json")
    write("b.c", "added")
    shown("check", "--baseline", "b.json")
    assert shown("report") == ["added"]
    assert shown("report", "--state", "known") == ["one", "two"]
    run("triage", shown.ids["one"], "--as", "bug", "--note", "see ticket")
    assert shown("report", "--state", "bug") == ["one"]
    assert shown("report", "--state", "untriaged") == ["added", "two"]
    assert shown("report", "--state", "all") == ["added", "one", "two"]
    assert f"= id {shown.ids['one']}, known, bug: see ticket\n" in run("report", "--state", "bug")[1]
    (bug,) = json.loads(run("report", "--state", "bug", "--format", "json")[1])["warnings"]
    assert bug["review"] == {"state": "known", "verdict": "bug", "note": "see ticket"}
    assert "did you mean 'known'?" in run("report", "--state", "knwon")[2]


def test_explain_and_containers(run, shown):
    shutil.copytree(ROOT / "examples/stack", "stack")
    assert shown("check", "--spec", "stack/stack.own") == ["print_last_copy"]
    assert shown("report", "--container", "cop*") == ["print_last_copy"]
    shutil.rmtree("stack")
    status, story, _ = run("explain", shown.ids["print_last_copy"][:4])
    assert status == 0
    for part in ("CWE-401", "strdup(", "How ownership flowed", "from your spec", "Constraints", "broken  stack/"):
        assert part in story
    assert "no warning of run 1 has the id '%'" in run("explain", "%")[2]


def test_only_the_last_runs_stay(write, shown, run):
    for name in ("one", "two", "three"):
        write("a.c", name)
        shown("check", "--keep-runs", 2)
    shown("check", "--keep-runs", 0)
    assert [line.split()[0] for line in run("report", "--list")[1].splitlines()] == ["3", "2"]
    assert shown("report", "--run", 2) == ["two"]
    assert "does not have that run" in run("report", "--run", 1)[2]
    assert query("SELECT run, function, kind, line FROM warnings") == [(2, "two", "leak", 5), (3, "three", "leak", 5)]
    assert query("SELECT count(*) FROM texts") == [(2,)]


def test_only_the_command_leaves_anything_and_that_ignores_itself(write, shown, run):
    write("a.c", "one")
    assert ownership.check(jobs=1).warnings
    assert "run 'ownership check' first" in run("report")[2]
    assert os.listdir() == ["a.c"]
    shown("check")
    assert Path(".ownership/.gitignore").read_text() == "*\n"
    shown("check", "--runs", ".")
    assert sorted(os.listdir()) == [".ownership", "a.c", "cache", "runs.sqlite"]


def test_runs_at_once_are_all_kept(write, shown):
    write("a.c", "one")
    shown("check")
    _, run = Store(DATABASE.parent).get()
    shutil.rmtree(DATABASE.parent)
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda _: Store(DATABASE.parent).add(run, [], keep=20), range(8)))
    assert query("SELECT run FROM warnings") == [(number,) for number in range(1, 9)]


def test_an_unwritable_place_costs_only_a_note(write, shown):
    write("a.c", "one")
    assert shown("check", "--runs", "a.c/runs") == ["one"]
    assert "note: this run was not kept: cannot use a.c/runs/runs.sqlite" in shown.summary


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda: DATABASE.write_text("not a database" * 20), "is damaged"),
        (lambda: os.truncate(DATABASE, 5000), "is damaged"),
        (lambda: query("PRAGMA user_version = 2"), "has version 2"),
        (lambda: query("PRAGMA application_id = 0"), "is another program's"),
    ],
)
def test_an_unfit_database_is_named_and_left(write, shown, run, damage, cause):
    write("a.c", "one")
    shown("check")
    damage()
    before = DATABASE.read_bytes()
    assert shown("check") == ["one"]
    assert f"this run was not kept: {DATABASE} {cause}" in shown.summary
    status, _, errors = run("report")
    assert (status, DATABASE.read_bytes()) == (2, before)
    assert f"{DATABASE} {cause}" in errors


def test_a_file_that_changes_during_the_run_is_named(write, shown, monkeypatch):
    def examine_and_edit(*arguments, examine=examining.examine):
        findings = examine(*arguments)
        write("a.c", "\n", "one")
        return findings

    write("a.c", "one")
    monkeypatch.setattr(examining, "examine", examine_and_edit)
    shown("check")
    assert "a.c changed during the run" in shown.summary
