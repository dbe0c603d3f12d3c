"""Warnings are grouped by the belief that they rest on, and the offered line settles them."""

import json
from pathlib import Path

import pytest

SOURCE = """
char *strdup(const char *);
char *intern(const char *text) { return strdup(text); }
int first(void) { char *p = intern("a"); return p != 0; }
int second(void) { char *p = intern("b"); return p != 0; }
int third(void) { char *p = intern("c"); return p != 0; }
void tidy(void) { free(intern("d")); }
void hidden(void) { mystery(malloc(1)); }
void hidden_too(void) { mystery(malloc(2)); }
"""
MEMBER = """
struct job { char *name; };
struct job *make(void) { struct job *job = malloc(sizeof *job); if (job) job->name = malloc(1); return job; }
void end(struct job *job) { free(job->name); free(job); }
void drop(void) { free(make()); }
"""


@pytest.fixture
def causes(run):
    def causes(*arguments):
        status, output, _ = run("causes", "--format=json", *arguments)
        assert status == 0
        return json.loads(output)["causes"]

    return causes


@pytest.fixture
def checked(write, shown, causes):
    write("a.c", SOURCE)
    assert shown("check") == ["first", "second", "third"]
    return causes()


def test_the_belief_with_the_most_warnings_comes_first(checked, shown, run):
    made, unknown = checked
    assert made["belief"] == "The caller owns the result of 'intern'."
    assert sorted(made["warnings"]) == sorted(shown.ids.values())
    assert [(each["line"], each["message"]) for each in made["support"]] == [
        (4, "it is allocated here"),
        (8, "'tidy' releases or keeps it"),
    ]
    assert (unknown["warnings"], unknown["hidden"]) == ([], 2)
    assert "3 of the warnings rest on one belief" in shown.summary
    _, text, _ = run("causes")
    assert f"ownership settle {made['id']} lends\n      assume intern lends return;\n" in text
    assert "2 hidden warnings rest on this" in text
    assert "assume intern lends return;" in run("explain", made["warnings"][0])[1]


def test_a_cause_is_a_filter_over_every_rank(checked, shown, run):
    assert shown("report", "--cause", checked[1]["id"][:4]) == ["hidden", "hidden_too"]
    status, _, errors = run("report", "--cause", "zz")
    assert status == 2 and "no cause of that run has the id 'zz'" in errors


def test_a_warning_with_a_verdict_no_longer_counts(checked, causes, run):
    run("triage", checked[0]["warnings"][0], "--as=intended", "--baseline=baseline.json")
    assert [len(each["warnings"]) for each in causes("--baseline=baseline.json", "--top=1")] == [2]


def test_settling_makes_a_spec_that_the_next_check_uses(checked, causes, shown, run):
    assert run("settle", checked[0]["id"], "lends")[0] == 0
    assert Path("ownership.own").read_text() == "assume intern lends return;\n"
    assert "first" not in shown("check")
    assert run("settle", checked[1]["id"], "borrows")[0] == 0
    assert {"hidden", "hidden_too"} <= set(shown("check"))
    assert Path("ownership.toml").read_text() == 'spec = ["ownership.own"]\n'
    assert {each["id"] for each in causes()}.isdisjoint(each["id"] for each in checked)


@pytest.mark.parametrize("answer", ["takes", "may_take"])
def test_an_unknown_function_gets_a_whole_spec(checked, shown, run, answer):
    run("settle", checked[1]["id"], answer)
    assert shown("check", "--all") == ["first", "second", "third"]


def test_a_member_is_settled_by_its_fields(write, shown, causes, run):
    write("a.c", MEMBER)
    assert shown("check") == ["drop"]
    [cause] = [each for each in causes() if "job.name" in each["belief"]]
    assert cause["belief"] == "'job.name' owns what it points to."
    assert "'end' releases from it" in [each["message"] for each in cause["support"]]
    assert [" ".join(each["spec"].split()) for each in cause["settlements"]] == [
        "fields job { own char *name; };",
        "fields job { ref char *name; };",
    ]
    run("settle", cause["id"], "owns")
    assert shown("check") == ["drop"]
    assert cause["id"] not in [each["id"] for each in causes()]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "latin-1"])
def test_the_line_joins_the_spec_that_the_check_used(write, shown, causes, run, encoding):
    write("a.c", SOURCE)
    Path("mine.own").write_bytes("// café\r\nborrows other; // no end of line".encode(encoding))
    shown("check", "--spec=mine.own")
    for _ in range(2):
        assert run("settle", causes()[0]["id"], "lends")[0] == 0
    text = "// café\r\nborrows other; // no end of line\r\nassume intern lends return;\r\n"
    assert Path("mine.own").read_bytes() == text.encode()
    assert not Path("ownership.toml").exists()


def test_nothing_is_added_that_would_not_load(checked, run):
    Path("mine.own").write_text("borrows mystery;\n")
    status, _, errors = run("settle", checked[1]["id"], "takes", "--into=mine.own")
    assert status == 2 and "nothing was added" in errors
    assert Path("mine.own").read_text() == "borrows mystery;\n"
    status, _, errors = run("settle", checked[0]["id"], "takes")
    assert status == 2 and "must be 'gives' or 'lends'" in errors


def test_one_verdict_may_cover_a_whole_cause(checked, shown, run):
    assert run("triage", "--cause", checked[1]["id"][:4], "--as=intended", "--baseline=baseline.json")[0] == 0
    assert shown("report", "--all", "--state=intended", "--baseline=baseline.json") == ["hidden", "hidden_too"]
