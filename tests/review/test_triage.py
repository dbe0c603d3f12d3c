"""Verdicts on many warnings at once: by ids, by filters, and from the page's file."""

import json
import shutil
from pathlib import Path

import pytest

FILE, SAVED = Path("baseline.json"), Path("saved.json")
EXITS = "int exits(int x) { char *p = malloc(1); if (x == 1) return 1; free(p); return 0; }"


def judgements():
    entries = json.loads(FILE.read_text())["warnings"]
    return {each["function"]: (each["verdict"], each.get("note", "")) for each in entries if "verdict" in each}


@pytest.fixture
def ids(write, shown):
    write("src/a.c", "one", "two", EXITS)
    write("lib/b.c", "three")
    FILE.write_text('{"version": 1, "warnings": []}')
    shown("check", "--baseline", FILE)
    return shown.ids


@pytest.fixture
def merge(run, ids):
    def merge(*options, **verdicts):
        entries = [{"id": ids.get(function, function), **fields} for function, fields in verdicts.items()]
        SAVED.write_text(json.dumps({"version": 1, "verdicts": entries}))
        status, _, errors = run("triage", "--from", SAVED, *options)
        return status, errors

    return merge


def test_several_ids_are_recorded_together_or_not_at_all(ids, run):
    status, _, errors = run("triage", ids["one"], "zz", "--as", "bug")
    assert (status, judgements()) == (2, {})
    assert "no warning has the id 'zz'" in errors
    assert run("triage", ids["one"], ids["two"][:6], ids["one"][:6], "--as", "bug", "--note", "soon")[0] == 0
    assert judgements() == {"one": ("bug", "soon"), "two": ("bug", "soon")}


def test_a_filter_spares_verdicts_unless_their_state_is_named(ids, run):
    run("triage", ids["one"], "--as", "bug")
    assert run("triage", "--file", "src/", "--kind", "leak", "--as", "intended")[0] == 0
    assert judgements() == {"one": ("bug", ""), "two": ("intended", ""), "exits": ("intended", "")}
    assert "no warning passes these filters" in run("triage", "--file", "src/", "--as", "bug")[2]
    assert "it was 'bug'" in run("triage", "--state", "bug", "--as", "false-positive")[2]
    assert judgements()["one"] == ("false-positive", "")


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        ("--as bug", "say what to triage"),
        ("ab --kind leak --as bug", "in one way"),
        ("ab", "give the verdict"),
        ("--from saved.json --as bug", "leave out --as"),
        ("--from saved.json --baseline baseline.json", "cannot read saved.json: no such file"),
    ],
)
def test_an_unclear_command_is_refused(run, arguments, advice):
    status, _, errors = run("triage", *arguments.split())
    assert (status, FILE.exists()) == (2, False)
    assert advice in errors


def test_a_merge_overwrites_only_what_its_author_saw(ids, run, merge):
    run("triage", ids["one"], ids["two"], ids["three"], "--as", "bug", "--note", "theirs")
    seen = [{"verdict": "bug", "note": "theirs"}]
    verdicts = {
        "one": {"verdict": "intended", "note": "mine"},
        "two": {"verdict": "intended", "note": "mine", "replaces": seen},
        "three": {"verdict": "bug", "note": "mine"},
        "gone": {"verdict": "bug", "about": "c.c:3: 'q' leaks"},
    }
    status, errors = merge(**verdicts)
    expected = {"one": ("bug", "theirs"), "two": ("intended", "mine"), "three": ("bug", "theirs\nmine")}
    assert (status, judgements()) == (1, expected)
    assert f"which the page did not show; 'ownership triage {ids['one']} --as intended'" in errors
    assert "left out 'bug' for gone (c.c:3: 'q' leaks): the run has no such warning" in errors
    assert "Of 4 verdicts: 0 recorded, 2 there already, 2 left out." in merge(**verdicts)[1]
    assert judgements() == expected


def test_a_saved_verdict_does_not_widen_to_a_further_place(write, shown, merge):
    write("src/a.c", EXITS.replace("free(p)", "if (x == 2) return 2; free(p)"))
    shown("check", "--baseline", FILE)
    verdicts = {"exits": {"verdict": "intended", "places": 1}, "one": {"verdict": "bug"}}
    status, errors = merge(**verdicts)
    assert (status, judgements()) == (1, {})
    assert "it now shows at 2 places, and the page showed 1" in errors
    assert merge("--run", "1", **verdicts)[0] == 0
    assert (set(judgements()), shown("check", "--baseline", FILE)) == ({"exits", "one"}, ["exits", "three"])


def test_verdicts_on_no_known_warning_are_an_error(merge):
    shutil.rmtree(".ownership")
    status, errors = merge("--baseline", "next.json", one={"verdict": "bug"})
    assert (status, Path("next.json").exists()) == (2, False)
    assert "run 'ownership check' here first" in errors


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "it is empty"),
        ("<!DOCTYPE html>", "it is the page itself"),
        ('{"version": 1, "verdicts": [', "not JSON at line 1"),
        ('{"version": 2}', "it has version 2"),
        ('{"version": 1, "warnings": []}', "it is a baseline or a report"),
        ('{"version": 1, "verdicts": [{"id": "a", "verdict": "bug", "places": NaN}]}', "got `float`"),
        ('{"version": 1, "verdicts": []}', "it has no verdicts"),
        ('{"version": 1, "verdicts": [{"id": "a", "verdict": "fine"}]}', "'fine' - at `$.verdicts[0].verdict`"),
        ('{"version": 1, "verdicts": [{"id": "a", "verdict": "bug", "notes": ""}]}', "unknown field `notes`"),
        ('{"version": 1, "verdicts": [{"id": "a", "verdict": "bug"}, {"id": "a", "verdict": "intended"}]}', "a twice"),
    ],
)
def test_a_bad_file_is_refused(run, content, cause):
    SAVED.write_text(content)
    status, _, errors = run("triage", "--from", SAVED, "--baseline", FILE)
    assert (status, FILE.exists()) == (2, False)
    assert "cannot use saved.json as verdicts" in errors
    assert cause in errors


def test_a_file_of_verdicts_is_read_as_windows_saves_it_and_is_never_overwritten(ids, run):
    verdict = {"id": ids["one"], "verdict": "bug", "note": "für später"}
    text = json.dumps({"version": 1, "verdicts": [verdict]}, indent=2, ensure_ascii=False)
    SAVED.write_text(text, encoding="utf-16", newline="\r\n")
    assert "it is a file of verdicts" in run("report", "-o", SAVED)[2]
    assert "merge them with 'ownership triage --from'" in run("check", "--write-baseline", SAVED)[2]
    assert (run("triage", "--from", SAVED)[0], judgements()) == (0, {"one": ("bug", "für später")})


def test_sarif_for_github_has_no_dismissed_warning(ids, run):
    run("triage", ids["one"], "--as", "intended")
    run("triage", ids["two"], "--as", "bug")
    errors = run("report", "--state", "all", "--format", "sarif")[2]
    assert "would show 1 dismissed warning as open; for GitHub, use 'ownership report --state untriaged,bug'" in errors
    _, output, errors = run("report", "--state", "untriaged,bug", "--format", "sarif")
    found = {each["partialFingerprints"]["ownershipId/v1"] for each in json.loads(output)["runs"][0]["results"]}
    assert (found, "GitHub" in errors) == (set(ids.values()) - {ids["one"]}, False)
