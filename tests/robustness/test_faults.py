"""A crash, a hang or a full disk costs as little as it can, and what it costs is named."""

import json
import os
import resource
import select
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from ownership.infer import fields, function
from ownership.isolation.calls import each_isolated, isolated
from ownership.isolation.errors import WorkerError
from ownership.solver import solve
from ownership.solver.linear import ONE, Constraint, Linear

HEAP = "void *malloc(__SIZE_TYPE__); void free(void *);\n"
LEAK = HEAP + "void plain(void) { malloc(1); }\n"


class Fatal:
    """A function that kills the worker that receives it."""

    def __reduce__(self):
        return signal.raise_signal, (signal.SIGSEGV,)


def ranks(report):
    return {each["function"]: each["rank"] for each in report["warnings"]}


def failed(report):
    return {each["file"]: each["reason"] for each in report["coverage"]["files_failed"]}


def skipped(report):
    return {each["function"]: each["reason"] for each in report["coverage"]["functions_skipped"]}


def test_a_crash_in_clang_costs_only_its_file(check, write):
    write("a.c", "#pragma clang __debug crash\n")
    write("b.c", LEAK)
    report = check("--no-cache")
    assert failed(report).keys() == {"a.c"}
    assert "the process that was parsing it crashed" in failed(report)["a.c"]
    assert ranks(report) == {"plain": "confirmed"}


def test_a_hang_in_clang_fails_its_file(check, write, monkeypatch):
    os.mkfifo("never.h")
    write("a.c", '#include "never.h"\n')
    monkeypatch.setenv("OWNERSHIP_MAX_SECONDS", "1")
    report = check("--no-cache", "a.c")
    assert report["status"] == 3
    assert "the process that was parsing it took more than 1 second" in failed(report)["a.c"]


def test_a_call_that_takes_too_much_memory_costs_only_itself():
    (_, greedy), (_, modest) = each_isolated(eval, ["bytes(1 << 60)", "1 + 1"], jobs=1)
    assert (str(greedy), modest) == ("ran out of memory", 2)


def test_workers_leave_when_their_parent_is_killed():
    os.mkfifo("never")
    script = (
        "from ownership.isolation.calls import isolated; from pathlib import *; isolated(Path.read_text, Path('never'))"
    )
    with subprocess.Popen([sys.executable, "-c", script]) as parent, open("never", "w") as pipe:
        parent.kill()
        readers = select.poll()
        readers.register(pipe, select.POLLERR)
        assert readers.poll(60_000), "a worker is still reading"


def test_a_crash_in_z3_costs_one_verdict_and_is_not_cached(check, write, monkeypatch):
    write("a.c", LEAK + "void hard(int n) { char *p = malloc(1); if (n * 3 == 21) return; free(p); }\n")
    with monkeypatch.context() as patch:
        patch.setattr("ownership.solver.satisfy._ask_z3", Fatal())
        report = check()
    assert ranks(report) == {"plain": "confirmed", "hard": "likely"}
    assert skipped(report).keys() == {"hard"}
    assert "the solver crashed" in skipped(report)["hard"]
    again = check()
    assert (ranks(again), skipped(again)) == ({"plain": "confirmed", "hard": "confirmed"}, {})


def test_a_crash_in_highs_spares_the_caller(monkeypatch):
    monkeypatch.setattr(solve, "_ask_highs", Fatal())
    monkeypatch.setattr(solve.enumeration, "cheapest", lambda part: None)
    monkeypatch.setattr(solve, "dominant", lambda part: ())
    with pytest.raises(WorkerError, match="crashed"):
        solve.solve([Constraint(Linear.of(0), 1, 7001), Constraint(Linear.of(0).minus(ONE), 1, 7002)])
    assert isolated(abs, -1) == 1


@pytest.mark.parametrize(
    ("error", "reason"),
    [(WorkerError("crashed", ""), "the solver crashed"), (MemoryError(), "analysing it ran out of memory")],
)
def test_a_failure_to_solve_costs_one_function_and_is_not_cached(check, write, monkeypatch, error, reason):
    def signature_of(frame, *rest, real=function.signature_of):
        if frame.function.name == "hard":
            raise error
        return real(frame, *rest)

    write("a.c", LEAK + "void hard(void) { free(malloc(1)); }\n")
    with monkeypatch.context() as patch:
        patch.setattr(function, "signature_of", signature_of)
        report = check()
    assert (ranks(report), skipped(report)) == ({"plain": "confirmed"}, {"hard": reason})
    assert not skipped(check())


def test_a_failure_to_decide_on_fields_names_the_functions_that_use_them(check, write, monkeypatch):
    def crash(constraints):
        raise WorkerError("crashed", "")

    write("a.c", LEAK + "struct box { char *p; };\nvoid drop(struct box *b) { free(b->p); free(b); }\n")
    monkeypatch.setattr(fields, "solve", crash)
    report = check("--no-cache")
    assert ranks(report) == {"plain": "confirmed"}
    assert skipped(report) == {"drop": "the solver crashed while deciding which fields own"}


def test_when_no_file_can_grow_the_results_are_printed(write, monkeypatch):
    write("a.c", LEAK)
    write("out.json", "the last results")
    monkeypatch.delenv("OWNERSHIP_RUNS")
    done = subprocess.run(
        [sys.executable, "-m", "ownership", "check", "--format=json", "-o", "out.json"],
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0)),
    )
    assert (done.returncode, ranks(json.loads(done.stdout))) == (2, {"plain": "confirmed"})
    for message in ("cannot write the cache", "this run was not kept", "cannot write out.json: file too large"):
        assert message in done.stderr
    assert Path("out.json").read_text() == "the last results"
    assert sorted(os.listdir()) == [".ownership", "a.c", "out.json"]


def test_a_baseline_that_cannot_be_written_does_not_cost_the_results(run, write, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    write("a.c", LEAK)
    monkeypatch.setattr(os, "fsync", full)
    status, output, errors = run("check", "--no-cache", "--write-baseline", "b.json")
    assert (status, os.listdir()) == (2, ["a.c"])
    assert "a.c:2:" in output
    assert "cannot write the baseline b.json: no space left on device" in errors
