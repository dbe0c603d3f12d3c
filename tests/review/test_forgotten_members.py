"""Each member that a destructor does not release is a warning of its own."""

import json
from pathlib import Path

import pytest

SOURCE = """#include <stdlib.h>
struct Pair { void *left, *right; ~Pair(); };
Pair::~Pair() { %s }
void use() { Pair pair; pair.left = malloc(1); pair.right = malloc(2); }
"""
RELEASED = {
    "id": "749d422b994e",
    "file": "pair.cpp",
    "function": "Pair::~Pair",
    "kind": "leak",
    "rank": "confirmed",
    "message": "'Pair::~Pair' does not release what 'left' owns",
    "verdict": "intended",
}
"""As commit 23b2713 wrote it, when the id did not depend on the member."""


@pytest.fixture
def verdicts(run):
    """Of each member that is forgotten, or "new"."""

    def verdicts(source, *arguments):
        Path("pair.cpp").write_text(source)
        run("check", "-j1", "--baseline=b.json", *arguments)
        warnings = json.loads(run("report", "--state=all", "--format=json")[1])["warnings"]
        return {each["message"].split("'")[3]: each["review"].get("verdict") or "new" for each in warnings}

    return verdicts


@pytest.fixture(params=["released", "present"], autouse=True)
def left_is_intended(request, project, run):
    if request.param == "released":
        Path("b.json").write_text(json.dumps({"version": 1, "warnings": [RELEASED]}))
        return
    Path("pair.cpp").write_text(SOURCE % "free(right);")
    [warning] = json.loads(run("check", "-j1", "--format=json")[1])["warnings"]
    run("triage", warning["id"], "--as=intended", "--baseline=b.json")


def test_another_member_is_new(verdicts):
    assert verdicts(SOURCE % "free(left);") == {"right": "new"}


def test_the_verdict_stays_on_its_member(verdicts):
    assert verdicts(SOURCE % "") == {"left": "intended", "right": "new"}
    assert verdicts(SOURCE % "free(right);", "--write-baseline=b.json") == {"left": "intended"}
    assert verdicts(SOURCE % "free(right);") == {"left": "intended"}


def test_members_have_ids_of_their_own(shown):
    ids = set()
    for release in ("free(left);", "free(right);"):
        Path("pair.cpp").write_text(SOURCE % release)
        shown("check")
        ids.add(shown.ids["Pair::~Pair"])
    assert len(ids) == 2


def test_a_renamed_member_keeps_its_verdict(verdicts):
    assert verdicts(SOURCE.replace("left", "first") % "free(right);") == {"first": "intended"}
