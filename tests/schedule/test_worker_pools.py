"""The analyses on several cores."""

import os
import signal
import time
from pathlib import Path

import psutil
import pytest

# The task for the function `fatal` runs `fault`, unless it is in the main process.
PLANTED = """
first, real = os.getpid(), tasks.Analysis.perform
def perform(self, name):
    if name == "fatal" and type(self).__name__ == "{analysis}" and os.getpid() != first:
        {fault}
    return real(self, name)
tasks.Analysis.perform = perform
"""
LEAKS = "void *malloc(__SIZE_TYPE__);\n" + "".join(
    f"void {name}(void) {{ malloc(1); }}\n" for name in ("a", "fatal", "z")
)
DIE = "os.kill(os.getpid(), signal.SIGKILL)"


def skipped(report):
    return {each["function"]: each["reason"] for each in report["coverage"]["functions_skipped"]}


def test_the_report_is_the_same_for_any_number_of_jobs(report, program):
    alone = report("-j1", *program)
    assert {"leak", "use-after-free", "null-dereference"} <= {each["kind"] for each in alone["warnings"]}
    assert report("-j2", *program) == alone
    assert report("-j5", *program) == alone


def test_a_death_costs_only_its_function(report):
    Path("a.c").write_text(LEAKS)
    found = report("-j2", before=PLANTED.format(analysis="Inferrer", fault=DIE))
    assert skipped(found) == {"fatal": "the process that was analysing it crashed (Killed)"}
    assert sorted(each["function"] for each in found["warnings"]) == ["a", "z"]


def test_a_function_is_tried_again_after_a_death(report):
    Path("a.c").write_text(LEAKS)
    once = f"os.path.exists('died') or (open('died', 'w'), {DIE})"
    assert report("-j2", before=PLANTED.format(analysis="Inferrer", fault=once)) == report("-j1")
    assert Path("died").exists()


def test_the_death_of_the_simulation_is_not_taken_for_a_clean_result(report):
    Path("a.c").write_text(LEAKS)
    found = report("-j2", before=PLANTED.format(analysis="Simulator", fault=DIE))
    assert skipped(found) == dict.fromkeys(("a", "fatal", "z"), "the process that was simulating it crashed (Killed)")
    assert len(found["warnings"]) == 3


def test_a_run_goes_on_when_the_system_has_no_process_to_give(report):
    Path("a.c").write_text(LEAKS)
    refusal = "def fork(): raise BlockingIOError(11, 'no')\nos.fork = fork"
    assert report("-j4", before=refusal) == report("-j1")


@pytest.mark.parametrize("analysis", ["Inferrer", "Simulator"])
@pytest.mark.parametrize(("number", "status"), [(signal.SIGINT, 130), (signal.SIGKILL, -signal.SIGKILL)])
def test_no_process_is_left_behind(start, analysis, number, status):
    Path("a.c").write_text(LEAKS)
    os.mkfifo("busy")
    hang = PLANTED.format(analysis=analysis, fault="open('busy', 'w').close(); time.sleep(600)")
    with start("-j4", before=hang, start_new_session=True) as process:
        Path("busy").read_text()
        family = psutil.Process(process.pid).children(recursive=True)
        (os.killpg if number == signal.SIGINT else os.kill)(process.pid, number)
        try:
            assert (process.wait(60), "Traceback" in process.stderr.read()) == (status, False)
        finally:
            process.kill()
    deadline = time.monotonic() + 60
    while any(map(is_alive, family)):
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_an_interrupt_that_lands_in_a_finaliser_is_not_lost(start):
    Path("a.c").write_text(LEAKS)
    finalised = "type('T', (), {'__del__': lambda self: signal.raise_signal(signal.SIGINT)})(); time.sleep(600)"
    fault = PLANTED.format(analysis="Inferrer", fault=finalised).replace(" and os.getpid() != first", "")
    with start("-j1", before=fault) as process:
        try:
            assert (process.wait(60), "Traceback" in process.stderr.read()) == (130, False)
        finally:
            process.kill()


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
