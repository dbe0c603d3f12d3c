"""The evidence that a violation needs in order to be shown, and the order of those that are."""

import json
import shutil
import sqlite3
from collections import Counter
from contextlib import closing
from pathlib import Path

import pytest

import ownership
from ownership import Kind, Location, Note
from ownership.findings.beliefs import Belief, Provenance, Topic
from ownership.findings.claims import Claim
from ownership.ranking.rank import FEWEST_CALLERS, MOST_ESCAPES
from ownership.ranking.support import Standing, Support
from ownership.witness import limits

PRELUDE = """void *malloc(__SIZE_TYPE__); void free(void *); void *memcpy(void *, const void *, __SIZE_TYPE__);
int ask(int); void mystery(void *);
"""
MAKE = "char *make(void) { char *p = malloc(1); return p; }\n"
WRAP = "char *wrap(void) { return make(); }\n"
FREES = "void frees#(void) { char *p = make(); free(p); }\n"
DROPS = "void drops#(void) { char *p = make(); ask(p != 0); }\n"
HIDES = "void hides#(void) { mystery(malloc(1)); }\n"
SLIPS = "void slips(void) { char *p = make(); if (ask(0)) return; free(p); }\n"
MEMBER = """struct box { char *text; };
struct box *box_new(void) { struct box *b = malloc(sizeof *b); if (b) b->text = malloc(1); return b; }
void box_free(struct box *b) { free(b->text); free(b); }
void box_clear(struct box *b) { free(b->text); b->text = 0; }
void box_drop(struct box *b) { free(b); }
"""


def times(count, function):
    return "".join(function.replace("#", str(number)) for number in range(count))


def ranks(warnings):
    return {member.function: member.rank for each in warnings for member in each.members or [each]}


@pytest.fixture
def write(tmp_path):
    def write(source):
        (file := tmp_path / "t.c").write_text(PRELUDE + source)
        return file

    return write


@pytest.fixture
def check(write):
    return lambda source, **options: ownership.check(write(source), jobs=1, **options).warnings


@pytest.fixture
def no_replay(monkeypatch):
    """No claim is witnessed or refuted, and no belief is evident, so that the support for beliefs alone decides."""
    monkeypatch.setattr("ownership.infer.analysis._evident", lambda *_: frozenset())
    monkeypatch.setattr(limits, "CLAIMS", 0)


def test_a_belief_that_most_callers_contradict_gives_way(check, no_replay):
    source = MAKE + times(1, FREES) + times(5, DROPS)
    assert check(source) == []
    [group] = check(source, all=True)
    assert ranks([group]) == {f"drops{n}": "escape" for n in range(5)}
    assert group.evidence.reasons == (
        "only 1 of 6 callers release or keep what 'make' gives them, so that belief gives way",
    )


def test_a_witness_outweighs_any_number_of_callers(check):
    assert ranks(check(MAKE + times(1, FREES) + times(5, DROPS))) == {f"drops{n}": "confirmed" for n in range(5)}


def test_doubt_passes_through_a_wrapper(check, no_replay):
    source = MAKE + WRAP + (times(FEWEST_CALLERS, FREES) + SLIPS).replace("make", "wrap")
    assert ranks(check(source)) == {"slips": "likely"}
    source += times(5, DROPS)
    assert check(source) == []
    [group] = check(source, all=True)
    [slip] = (each for each in group.members if each.function == "slips")
    assert slip.evidence.reasons == ("what is believed of 'wrap' comes from a belief about 'make' that gave way",)


def test_the_sole_exception_to_a_belief_is_likely_and_says_why(write, run, no_replay, tmp_path, monkeypatch):
    monkeypatch.setenv("OWNERSHIP_RUNS", str(tmp_path / "runs"))
    file = write(MAKE + times(7, FREES) + times(1, DROPS))
    status, output, _ = run("check", "-j1", "--no-cache", "--format=json", file)
    [warning] = json.loads(output)["warnings"]
    reason = "7 of 8 callers release or keep what 'make' gives them"
    assert (status, warning["function"], warning["rank"], warning["reasons"]) == (1, "drops0", "likely", [reason])
    story = run("explain", warning["id"])[1]
    assert reason in story.partition("Why it is ranked 'likely'")[2]


def test_an_exception_on_some_paths_must_be_the_only_one(check, no_replay):
    source = MAKE + times(7, FREES) + SLIPS
    assert ranks(check(source)) == {"slips": "likely"}
    assert ranks(check(source + SLIPS.replace("slips", "too"), all=True)) == {"slips": "escape", "too": "escape"}


def test_an_exception_needs_enough_callers_that_agree(check, no_replay):
    [warning] = check(MAKE + SLIPS, all=True)
    assert warning.rank == "escape"
    assert warning.evidence.reasons[0].startswith("only ")


def test_a_dissent_that_a_weak_belief_explains_is_not_held_against_a_sound_one():
    weak, sound = Belief(Topic.GIVES, "lookup"), Belief(Topic.OWNS, "box.text", 1)

    def dissent(function, *beliefs):
        note = Note(Location("t.c", 1, 1), "it leaks")
        return Claim(function=function, kind=Kind.LEAK, note=note, beliefs=beliefs, is_definite=True)

    dissents = [*(dissent(f"f{n}", weak, sound) for n in range(6)), dissent("wrong", sound)]
    support = Support(Provenance(Counter({sound: 4}), {}), dissents)
    assert support.of(weak) == Standing(weak, 0, 6, weak)
    assert support.of(sound) == Standing(sound, 4, 1, None)
    # With nothing else to blame, as many dissents do bring it down.
    alone = Support(Provenance(Counter({sound: 4}), {}), [dissent(f"f{n}", sound) for n in range(7)])
    assert alone.of(sound) == Standing(sound, 4, 7, sound)


def test_among_many_escapes_only_a_plain_violation_needs_no_witness(check, no_replay):
    source = (
        MEMBER
        + """void own(void) { malloc(1); }
        struct note { char *text; };
        void note_write(struct note *n) { free(n->text); n->text = malloc(1); }
        void note_clear(struct note *n) { if (n->text) n->text = 0; }
        """
    )
    plain = {"own": "likely"}
    assert ranks(check(source + times(MOST_ESCAPES, HIDES))) == plain | {"box_drop": "likely", "note_clear": "likely"}
    source += times(MOST_ESCAPES + 1, HIDES)
    assert ranks(check(source)) == plain
    [hidden] = (each for each in check(source, all=True) if each.function == "note_clear")
    assert f"loses track in {MOST_ESCAPES + 1} places" in hidden.evidence.reasons[0]


@pytest.mark.parametrize("escapes", [0, MOST_ESCAPES, MOST_ESCAPES + 1])
def test_ranks_are_the_same_with_and_without_all(check, escapes):
    source = MAKE + MEMBER + SLIPS + times(4, FREES) + times(escapes, HIDES)
    source += """static int off;
        void unsure(void) { char *p = make(); for (int i = 0; i < 9999; i++) ask(i); }
        void refuted(void) { char *p = make(); if (off) return; free(p); }
        void refuted_escape(void) { char *p = malloc(1); if (off) mystery(p); else free(p); }"""
    shown, everything = check(source), check(source, all=True)
    assert ranks(shown).items() >= {("slips", "confirmed"), ("unsure", "likely")}
    assert ranks(everything)["refuted"] == "refuted"
    assert shown == [each for each in everything if each.rank in ("confirmed", "likely")]


def test_a_leak_that_needs_an_allocation_to_fail_comes_later(check):
    warnings = check("""
        void exhausted(void) { char *p = malloc(1), *q = malloc(1); if (!q) return; free(p); free(q); }
        void plain(void) { char *p = malloc(1); if (ask(0) && ask(1) && ask(2)) return; free(p); }""")
    assert list(ranks(warnings).items()) == [("plain", "confirmed"), ("exhausted", "confirmed")]


def test_a_null_with_a_length_that_may_be_zero_comes_later(check):
    source = """
        void maybe(char *to, unsigned n) { char *from = 0; memcpy(to, from, n); }
        void never(char *to) { char *from = 0; memcpy(to, from, 0); }
        void surely(char *to) { char *from = 0; if (ask(0) && ask(1)) memcpy(to, from, 4); }"""
    assert list(ranks(check(source)).items()) == [("surely", "confirmed"), ("maybe", "confirmed")]


@pytest.fixture
def released(tmp_path, monkeypatch):
    """A project with the baseline and the run database of commit 23b2713, which ranked by doubts."""
    monkeypatch.chdir(shutil.copytree(Path(__file__).with_name("released"), tmp_path / "project"))
    monkeypatch.delenv("OWNERSHIP_RUNS")
    Path(".ownership").mkdir()
    with closing(sqlite3.connect(".ownership/runs.sqlite")) as database:
        database.executescript(Path("runs.sql").read_text())


def test_a_run_of_the_release_still_opens(released, run):
    warnings = json.loads(run("report", "--all", "--state=all", "--format=json")[1])["warnings"]
    expected = {"twice": "confirmed", "lost": "confirmed", "unsure": "confirmed", "hides": "escape"}
    assert {each["function"]: each["rank"] for each in warnings} == expected
    for each in warnings:
        status, story, _ = run("explain", each["id"])
        assert status == 0
        assert each["message"] in story
        assert "Why it is ranked" not in story  # it kept no reasons


def test_a_baseline_of_the_release_still_knows_its_warnings(released, run):
    assert run("check", "-j1", "--no-cache", "--baseline=baseline.json", "a.c")[0] == 0
    warnings = json.loads(run("report", "--state=known", "--format=json")[1])["warnings"]
    entries = json.loads(Path("baseline.json").read_text())["warnings"]
    assert len(entries) == 3
    assert {each["id"]: each["review"].get("verdict") for each in warnings} == {
        each["id"]: each.get("verdict") for each in entries
    }
