"""Code that a baseline accepts as not analysed, and what reports say of all that they leave out."""

import json
from pathlib import Path

import pytest

UNREAD = "() { int all[1]; for (load(); int each : all) {} }"


@pytest.fixture(autouse=True)
def settings(project):
    Path("ownership.toml").write_text('baseline = "baseline.json"\njobs = 1\n')


def invocation(run):
    [found] = json.loads(run("report", "--format=sarif")[1])["runs"][0]["invocations"]
    return found["executionSuccessful"], [each["level"] for each in found["toolExecutionNotifications"]]


@pytest.mark.parametrize("name", ["gen/bad.c", "gen"])
def test_an_accepted_file_is_listed_and_does_not_fail_the_run(write, run, name):
    write("gen/bad.c", "#error")
    assert run("check", "--write-baseline", "baseline.json")[0] == 3
    assert invocation(run) == (False, ["error"])
    assert run("accept", name, "--note", "generated")[0] == 0
    assert invocation(run) == (True, ["note"])
    status, output, summary = run("check", "--write-baseline", "baseline.json", "--format=json")
    assert (status, json.loads(output)["coverage"]["files_failed"][0]["accepted"]) == (0, True)
    assert "gen/bad.c: note: accepted as not analysed" in summary
    assert json.loads(Path("baseline.json").read_text())["not_analysed"] == [{"file": name, "note": "generated"}]
    assert run("forget", name)[0] == 0
    assert run("report")[0] == 3


def test_only_what_is_named_is_accepted(write, run):
    write("bad.c", "#error")
    write("good.c", "int n;")
    run("check", "--write-baseline", "baseline.json")
    assert [run("accept", name)[0] for name in ("good.c", "", "f", "bad.c")] == [2, 2, 2, 0]
    write("good.c", "#error")
    assert run("check")[0] == 3


@pytest.mark.parametrize("name", ["ns::one", "a.cc:ns::one"])
def test_an_accepted_function(run, name):
    source = f"void load();\nnamespace ns {{ void one{UNREAD} }}\n"
    Path("a.cc").write_text(source)
    assert run("check", "--write-baseline", "baseline.json", "--", "-std=c++20")[0] == 3
    assert run("accept", name)[0] == 0
    assert run("report")[0] == 0
    Path("a.cc").write_text(source + f"void two{UNREAD}\n")
    status, _, summary = run("check", "--", "-std=c++20")
    assert (status, "accepted as skipped 'ns::one'" in summary, "note: skipped 'two'" in summary) == (3, True, True)


def test_an_accepted_failure_does_not_keep_warnings_from_being_fixed(write, run):
    write("bad.c", "#error")
    write("a.c", "one")
    run("check", "--write-baseline", "baseline.json")
    run("accept", "bad.c")
    write("a.c", "int n;")
    assert "1 fixed" in run("check")[2]


def test_a_report_says_what_it_leaves_out(write, run):
    write("a.c", "known")
    run("check", "--write-baseline", "baseline.json")
    write("b.c", "added")
    run("check")
    _, output, summary = run("report", "--kind=double-free", "--format=json")
    assert json.loads(output)["left_out"] == {"filters": 2}
    assert summary.endswith("No warnings shown.\n")
    assert json.loads(run("report", "--state=bug", "--format=json")[1])["left_out"] == {"baseline": 1, "filters": 1}
    for format in ("html", "sarif"):
        assert "Left out: 1 known to the baseline." in run("report", "--format", format)[1]
