"""The ranks against AddressSanitizer, on small random programs whose every input is tried.

To try other programs, or more of them:

    python benchmarks/witnesses.py --seed 1000 --programs 500
"""

import os

import pytest
import sanitizer
from small.claims import Claim
from small.generator import generate
from small.program import Batch, Program, batches
from small.runs import run_all
from small.trial import Trial, try_all

from ownership import Kind, Rank

PROGRAMS = 200
KINDS = [Kind.LEAK, Kind.DOUBLE_FREE, Kind.USE_AFTER_FREE, Kind.NULL_DEREFERENCE]

KNOWN_C = """\
static int *kept_0;
static void drop_0(int *p) {
    free(p);
}
int run_0(int a, int b) {
    int *p = malloc(16), *q = 0;
    if (!p) abort();
    kept_0 = malloc(16);
    if (!kept_0) {
        return 0;
    }
    if (a == 1) {
        drop_0(p);
        p[2] = 1;
        kept_0 = 0;
    }
    if (a == 2) {
        p = 0;
    }
    if (b == 3) {
        q[2] = 1;
    }
    drop_0(p);
    free(kept_0);
    return 0;
}"""
KNOWN_STALE = """\
int run_0(int a, int b) {
    int **p = malloc(16);
    if (!p) abort();
    p[1] = malloc(16);
    free(p);
    free(p[1]);
    return 0;
}"""
KNOWN_CPP = """\
struct box_0 { long id; int *item; ~box_0(); };
box_0::~box_0() {
    delete[] item;
}
int run_0(int a, int b) {
    box_0 local = {0, new int[4]};
    int *p = new int[4];
    if (a == 1) {
        throw 1;
    }
    if (a == 2) {
        delete[] local.item;
    }
    delete[] p;
    return 0;
}"""


@pytest.fixture(scope="module", autouse=True)
def _needs_the_sanitizer():
    if reason := sanitizer.why_unusable():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@pytest.fixture(scope="module")
def trials():
    return [trial for batch in batches(list(map(generate, range(PROGRAMS))), 100) for trial in try_all(batch)]


def require_none(offenders):
    """Name each seed, and print the shortest programs."""
    if offenders:
        seeds = ", ".join(str(trial.program.seed) for trial in offenders)
        shortest = sorted(offenders, key=lambda trial: len(trial.program.lines))[:3]
        pytest.fail("\n\n".join([f"seeds {seeds}", *map(Trial.describe, shortest)]), pytrace=False)


def test_some_run_shows_each_confirmed_warning(trials):
    require_none([trial for trial in trials if trial.unwitnessed()])


def test_no_run_shows_a_refuted_warning(trials):
    require_none([trial for trial in trials if trial.contradicted()])


@pytest.mark.parametrize("kind", KINDS)
def test_enough_warnings_are_confirmed(trials, kind):
    """Otherwise a checker could pass by confirming nothing."""
    assert sum(trial.counts()["confirmed", kind] for trial in trials) >= PROGRAMS / 40


def known(text, suffix, folder):
    """A trial of a program that is not generated. Its listing has one line before the text."""
    program = Program(0, suffix, "ab", tuple(text.splitlines()))
    (runs,) = run_all(Batch([program]), folder)
    return Trial(program, runs, [])


def test_runs_go_on_past_a_fault_and_try_failed_allocations(tmp_path):
    shown = {run.inputs: set(run.faults) for run in reversed(known(KNOWN_C, ".c", tmp_path).runs)}
    used, crashed = (Kind.USE_AFTER_FREE, (15,)), (Kind.NULL_DEREFERENCE, (22,))
    assert shown["a=0, b=0"] == set()
    assert shown["a=0, b=0, allocation 2 fails"] == {(Kind.LEAK, (7,))}
    assert shown["a=1, b=0"] == {used, (Kind.DOUBLE_FREE, (24, 4)), (Kind.LEAK, (9,))}
    assert shown["a=0, b=3"] == {crashed}
    assert shown["a=2, b=3"] == {crashed, (Kind.LEAK, (7,))}


def test_runs_follow_exceptions_and_destructors(tmp_path):
    assert set(known(KNOWN_CPP, ".cpp", tmp_path).faults()) == {(Kind.LEAK, (8,)), (Kind.DOUBLE_FREE, (16, 4))}


def test_a_block_that_only_freed_memory_refers_to_has_leaked(tmp_path):
    assert set(known(KNOWN_STALE, ".c", tmp_path).faults()) == {(Kind.LEAK, (5,)), (Kind.USE_AFTER_FREE, (7,))}


def test_a_wrong_rank_is_noticed(tmp_path):
    def claim(kind, rank, line, origin=0):
        return Claim(kind, rank, rank is Rank.CONFIRMED, line, 1, "", frozenset({line}), frozenset({origin}))

    trial = known(KNOWN_C, ".c", tmp_path)
    right = [claim(Kind.DOUBLE_FREE, Rank.CONFIRMED, 24), claim(Kind.LEAK, Rank.CONFIRMED, 19, origin=7)]
    right += [claim(Kind.DOUBLE_FREE, Rank.REFUTED, 25), claim(Kind.LEAK, Rank.REFUTED, 26, origin=7)]
    unwitnessed = [claim(Kind.DOUBLE_FREE, Rank.CONFIRMED, 14), claim(Kind.LEAK, Rank.CONFIRMED, 19, origin=3)]
    contradicted = [claim(Kind.USE_AFTER_FREE, Rank.REFUTED, 15), claim(Kind.LEAK, Rank.REFUTED, 16, origin=9)]
    trial.claims = [*right, *unwitnessed, *contradicted]
    assert trial.unwitnessed() == unwitnessed
    assert list(trial.contradicted()) == contradicted
