"""SARIF and GitLab's report. `benchmarks/sarif.py` tries the first against its schema and CodeChecker."""

import json
import os
from pathlib import Path

import pytest
from msgspec.structs import replace

from ownership import Coverage, FailedFile, Kind, Location, Note, Rank, Result, Skipped, Warning
from ownership.findings.review import Review, State, Verdict
from ownership.report import github
from ownership.report.formats import Format, cautions, render
from ownership.report.steps import steps_of


@pytest.fixture
def warning(tmp_path, monkeypatch):
    """In a repository, of which the current folder is a part."""
    for folder in (".git", "src", "build"):
        (tmp_path / folder).mkdir()
    monkeypatch.chdir(tmp_path / "build")
    file = tmp_path / "src" / "é #1.c"
    file.write_text('p = make();\nputs("\U0001f600é"); drop(p);\n', encoding="utf-8")
    at = Location(str(file), 2, 17)
    return Warning(
        id="3f9c1a7e02b4",
        kind=Kind.LEAK,
        rank=Rank.CONFIRMED,
        message="'p' leaks",
        at=at,
        function="run",
        origin=Note(Location(str(file), 1, 5), "it is allocated here"),
        violations=(Note(at, "'p' leaks"), Note(Location("/usr/include/a b.h", 9, 3), "and here")),
        path=(Note(Location(str(file), 2, 1), "when 'c == '{''"),),
    )


def run_of(*warnings, **coverage):
    [run] = json.loads(render(Result(list(warnings), Coverage(**coverage)), Format.SARIF))["runs"]
    return run


def artifact(location):
    return location["physicalLocation"]["artifactLocation"]


def test_a_result_has_one_location_in_the_repository(warning, tmp_path):
    run = run_of(warning)
    [result] = run["results"]
    [location] = result["locations"]
    assert run["originalUriBaseIds"] == {"SRCROOT": {"uri": f"{tmp_path.as_uri()}/"}}
    assert artifact(location) == {"uri": "src/%C3%A9%20%231.c", "uriBaseId": "SRCROOT"}
    assert run["columnKind"] == "utf16CodeUnits"
    assert location["physicalLocation"]["region"] == {"startLine": 2, "startColumn": 14, "endLine": 2, "endColumn": 21}
    assert result["partialFingerprints"] == {"ownershipId/v1": warning.id}
    assert run["tool"]["driver"]["rules"][result["ruleIndex"]]["id"] == result["ruleId"] == "leak"
    assert [artifact(each) for each in result["relatedLocations"]] == [{"uri": "file:///usr/include/a%20b.h"}]
    assert "baselineState" not in result


def test_the_code_flow_ends_at_the_warning(warning):
    [[thread]] = [flow["threadFlows"] for flow in run_of(warning)["results"][0]["codeFlows"]]
    assert [each["location"]["message"]["text"] for each in thread["locations"]] == [
        "it is allocated here",
        "when 'c == '{{''",
        "'p' leaks",
    ]


def test_steps_stay_in_the_order_of_execution(warning):
    def lines(each):
        return [step.at.line for step in steps_of(each)]

    origin, early, late = (Note(warning.at._replace(line=line), "") for line in (20, 10, 90))
    simulated = replace(warning, at=warning.at._replace(line=30), origin=origin, path=(late, early, origin, early))
    assert lines(simulated) == [90, 10, 20, 10, 30]
    assert lines(replace(simulated, path=(late, early))) == [20, 90, 10, 30]


def test_rules_are_within_githubs_limits(warning):
    rules = {each["id"]: each for each in run_of()["tool"]["driver"]["rules"]}
    assert list(rules) == list(Kind)
    assert rules["leak"]["properties"]["tags"] == ["security", "external/cwe/cwe-401"]
    for rule in rules.values():
        assert 0 < len(rule["fullDescription"]["text"]) <= 1000
        assert len(rule["properties"]["tags"]) <= 10
        assert "wrong(" in rule["help"]["markdown"]


def test_a_long_result_is_cut_to_what_github_keeps(warning):
    notes = tuple(Note(warning.at, str(number)) for number in range(2000))
    [result] = run_of(replace(warning, path=notes, violations=notes))["results"]
    steps = result["codeFlows"][0]["threadFlows"][0]["locations"]
    assert (len(steps), len(result["relatedLocations"])) == (1000, 100)
    assert steps[-1]["location"]["message"]["text"] == warning.message


@pytest.mark.parametrize(
    ("review", "state", "justifications"),
    [
        (Review(State.NEW), "new", []),
        (Review(State.KNOWN), "unchanged", []),
        (Review(State.KNOWN, Verdict.BUG, "soon"), "unchanged", []),
        (Review(State.KNOWN, Verdict.INTENDED), "unchanged", ["intended"]),
        (Review(State.KNOWN, Verdict.FALSE_POSITIVE, "pooled"), "unchanged", ["false-positive: pooled"]),
    ],
)
def test_reviews(warning, review, state, justifications):
    [result] = run_of(replace(warning, review=review))["results"]
    assert (result["baselineState"], [each["justification"] for each in result["suppressions"]]) == (
        state,
        justifications,
    )


def test_what_was_not_analysed_is_notified(warning, tmp_path):
    failed = FailedFile(os.fsdecode(bytes(tmp_path) + b"/\xff.c"), "'x.h' file not found", "pass -I")
    run = run_of(files_failed=(failed,), functions_skipped=(Skipped("odd", warning.at, "too large"),))
    notifications = run["invocations"][0]["toolExecutionNotifications"]
    assert [
        (each["level"], each["message"]["text"], artifact(*each["locations"])["uri"]) for each in notifications
    ] == [
        ("error", "not analysed: 'x.h' file not found; pass -I", "%FF.c"),
        ("warning", "skipped 'odd': too large", "src/%C3%A9%20%231.c"),
    ]


def test_a_run_from_outside_names_files_from_their_own_repository(warning, tmp_path_factory, monkeypatch):
    monkeypatch.chdir(tmp_path_factory.mktemp("elsewhere"))
    [issue] = json.loads(render(Result([warning], Coverage()), Format.GITLAB))
    assert Path(issue["location"]["path"]).parent == Path("src")


def test_gitlab(warning):
    others = [replace(warning, kind=Kind.DOUBLE_FREE), replace(warning, kind=Kind.DOUBLE_FREE, rank=Rank.ESCAPE)]
    first, *rest = json.loads(render(Result([warning, *others], Coverage()), Format.GITLAB))
    assert first == {
        "description": "'p' leaks",
        "check_name": "leak",
        "fingerprint": "3f9c1a7e02b4",
        "severity": "major",
        "location": {"path": "src/é #1.c", "lines": {"begin": 2}},
    }
    assert [each["severity"] for each in rest] == ["critical", "info"]


@pytest.mark.parametrize(
    ("count", "most_bytes", "caution"),
    [
        (2, 10_000_000, ""),
        (2, 20_000, ""),  # only its size after gzip counts
        (2, 1_000, "GitHub refuses a file of more than 0.001 MB after gzip"),
        (3, 10_000_000, "GitHub keeps only the 2 most severe results, and this SARIF has 3"),
        (4, 10_000_000, "GitHub refuses more than 3 results, and this SARIF has 4"),
    ],
)
def test_githubs_limits_are_told(warning, monkeypatch, count, most_bytes, caution):
    for name, limit in {"MOST_SHOWN": 2, "MOST_RESULTS": 3, "MOST_BYTES": most_bytes}.items():
        monkeypatch.setattr(github, name, limit)
    result = Result([warning] * count, Coverage())
    told = cautions(result, Format.SARIF, render(result, Format.SARIF))
    assert [each[: len(caution)] for each in told] == [caution] * bool(caution)
