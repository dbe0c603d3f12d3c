"""`-o` never replaces a file that the command reads, or that holds a person's work."""

import json
import os
from pathlib import Path

import pytest

FILES = {
    "a.c": '#include "table"\nvoid *malloc(__SIZE_TYPE__);\nvoid f(void) { malloc(1); }\n',
    "table": "int n;\n",
    "flags": "-DA\n",
    "unused.h": "int m;\n",
    "settings": 'baseline = "next"\nspec = "notes.txt"\nbuild = "commands"\njobs = 1\n',
    "ownership.toml": "jobs = 1\n",
    "notes.txt": "borrows g;\n",
    "mine.own": "borrows h;\n",
    "commands": json.dumps([{"directory": ".", "file": "a.c", "command": "cc @flags"}]),
    "old/compile_commands.json": json.dumps([{"directory": ".", "file": "b.c", "command": "cc"}]),
    "next": '{"version": 1, "warnings": []}',
    "other.json": '{\n<<<<<<< HEAD\n"version": 1, "warnings": [{"verdict": "bug"',
}


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("OWNERSHIP_RUNS")
    Path("old").mkdir()
    for name, text in FILES.items():
        Path(name).write_text(text)
        os.utime(name, (0, 0))  # old enough to be cached


def is_refused(run, command, target):
    before = Path(target).read_bytes()
    status, _, errors = run(*command.split(), "-o", target)
    return (status, f"will not overwrite {target}" in errors, Path(target).read_bytes()) == (2, True, before)


@pytest.mark.parametrize(
    "command", ["check", "census", "signatures", "spec suggest", "spec check mine.own -p commands"]
)
def test_no_command_replaces_any_of_them(run, command):
    assert [name for name in FILES if not is_refused(run, f"{command} --config settings", name)] == []


def test_after_a_run(run):
    run("check", "--config", "settings")
    assert is_refused(run, "check --config settings", "table")
    for target in ("a.c", "settings", "notes.txt", "commands", "next"):
        assert is_refused(run, "report --config settings", target)
        assert is_refused(run, "report --list --config settings", target)
    for command in ("check", "census", "report"):
        assert is_refused(run, command, ".ownership/runs.sqlite")


@pytest.mark.parametrize("link", [os.link, os.symlink])
@pytest.mark.parametrize("name", ["a.c", "settings", "notes.txt", "other.json"])
def test_under_another_name(run, link, name):
    link(name, "out.txt")
    assert is_refused(run, "census --config settings", "out.txt")


def test_a_source_that_is_a_link(run):
    os.symlink("flags", "b.c")
    assert is_refused(run, "census a.c", "b.c")


@pytest.mark.parametrize(
    "command",
    [*(f"check --format {each}" for each in ("text", "json", "html", "sarif", "gitlab")), "census --format json"],
)
def test_an_earlier_report_is_replaced(run, command):
    assert 2 not in [run(*command.split(), "a.c", "-o", "out.json")[0] for _ in range(2)]


def test_signatures_are_made_again_but_an_edited_draft_is_kept(run):
    for command in ("signatures a.c -o library.own", "spec suggest a.c -o draft.own"):
        assert [run(*command.split())[0] for _ in range(2)] == [0, 0]
    Path("a.c").write_text("void g(char *p) {}\n")
    assert run("signatures", "a.c", "-o", "library.own")[0] == 0
    assert is_refused(run, "check a.c", "library.own")
    Path("draft.own").write_text(Path("draft.own").read_text() + "borrows k;\n")
    assert is_refused(run, "spec suggest a.c", "draft.own")
