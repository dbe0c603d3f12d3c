"""What the last release stored still opens whole.

Commit 23b2713 wrote `baseline.json`, `runs/` and `buffer.own` in `released/`, which was then `/tmp/project`. Each note
names the kind and the place of the warning that it was written for.
"""

import json
import shutil
from pathlib import Path

import pytest

BASELINE = Path("baseline.json")


@pytest.fixture(autouse=True)
def released(project):
    shutil.copytree(Path(__file__).with_name("released"), project, dirs_exist_ok=True)


def written():
    return sorted((each["note"], each["verdict"]) for each in json.loads(BASELINE.read_text("utf-8"))["warnings"])


def reported(run, *arguments):
    """The notes and verdicts of a run's warnings, each of which must be on the warning that it names."""
    warnings = json.loads(run("report", "--state=all", "--format=json", *arguments)[1])["warnings"]
    for each in warnings:
        place = f"src/{Path(each['file']).name}:{each['line']}"
        assert (each["review"]["state"], each["review"]["note"]) == ("known", f"«{each['kind']}» at {place}")
    return sorted((each["review"]["note"], each["review"]["verdict"]) for each in warnings)


def test_each_verdict_is_on_its_warning_before_and_after_a_rewrite(run):
    before = written()
    assert len(before) == 10
    for arguments in ((), ("--write-baseline", BASELINE), ()):
        status, _, summary = run("check", *arguments)
        assert (status, "0 new, 10 known, 0 fixed.\n" in summary) == (0, True)
        assert reported(run) == written() == before


def test_the_runs_open_and_take_more(run):
    assert len(run("report", "--list")[1].splitlines()) == 2
    assert reported(run, "--run=1") == reported(run, "--run=2") == written()
    assert "delete points;" in run("explain", "361493e016ec")[1]
    for format in ("text", "html", "sarif", "gitlab"):
        assert "361493e016ec" in run("report", "--state=all", "--format", format)[1]
    run("check", "--write-baseline", BASELINE)
    assert reported(run, "--run=2") == reported(run, "--run=3") == written()


def test_a_verdict_given_on_a_kept_run_stays_in_this_checkout(run):
    assert run("triage", "361493e016ec", "--as", "intended")[0] == 0
    assert "/project/" not in BASELINE.read_text("utf-8")
    assert "0 new, 10 known, 0 fixed.\n" in run("check")[2]


def test_a_verdict_follows_a_renamed_file(run):
    Path("src/main.c").rename("src/start.c")
    assert "0 new, 10 known, 0 fixed.\n" in run("check")[2]


def test_another_leak_does_not_inherit(shown):
    source = Path("src/main.c")
    source.write_text(source.read_text().replace('fopen("log", "r")', "fopen(malloc(0), 0)"))
    assert "stream" in shown("check")


def test_saved_signatures_stand_in_for_the_library(shown):
    assert shown("check", "--no-config", "client", "--spec", "buffer.own") == ["careless"]
    assert "No body or spec" not in shown.summary
