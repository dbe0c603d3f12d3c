"""Worker processes, and what happens when they or their parent die."""

import os
import signal
import subprocess
import sys

import pytest

from ownership import FailedFile
from ownership.driver import worker
from ownership.driver.inputs import read_inputs
from ownership.driver.pool import lower_all
from ownership.driver.settings import Settings, quiet
from ownership.ir.models import Library


class Fatal:
    """A command that kills the worker that reads it."""

    file, flags = "fatal.c", ()

    def __reduce__(self):
        return signal.raise_signal, (signal.SIGKILL,)


@pytest.fixture
def commands(tmp_path):
    for name in "abc":
        (tmp_path / f"{name}.c").write_text(f"int {name}(int *p) {{ return *p; }}\n")
    return read_inputs(Settings([tmp_path])).commands


def test_a_crash_costs_only_its_file(commands):
    lowered = lower_all([Fatal(), commands[0], Fatal(), *commands[1:]], worker.Models(Library(), frozenset()), 2, quiet)
    assert [each.file for each in lowered if isinstance(each, FailedFile)] == ["fatal.c", "fatal.c"]
    assert "crashed" in lowered[0].reason
    assert [each for each in lowered if not isinstance(each, FailedFile)] == lower_all(
        commands, worker.Models(Library(), frozenset()), 1, quiet
    )


def test_a_fault_in_the_front_end_costs_only_its_file(commands, monkeypatch):
    monkeypatch.delenv("OWNERSHIP_DEBUG", raising=False)
    monkeypatch.setattr("ownership.frontend.unit.lower", lambda *_: 1 // 0)
    assert (
        "internal error: ZeroDivisionError"
        in worker.Lowering(worker.Models(Library(), frozenset()))(commands[0]).reason
    )


def test_an_interrupt_leaves_nothing_behind(tmp_path):
    os.mkfifo(tmp_path / "never.h")
    (tmp_path / "a.c").write_text('#include "never.h"\n')
    (tmp_path / "b.c").write_text("int b;\n")
    command = [sys.executable, "-m", "ownership", "check", "a.c", "b.c", "-j2", "-o", "out.txt"]
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job would pass on "ignore"
    run = subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, start_new_session=True)
    signal.signal(signal.SIGINT, inherited)
    with (tmp_path / "never.h").open("w"):  # opens once a worker is reading it
        os.killpg(run.pid, signal.SIGINT)
        _, errors = run.communicate()
    assert (run.returncode, errors.strip()) == (130, b"")
    assert sorted(file.name for file in tmp_path.iterdir()) == ["a.c", "b.c", "never.h"]
    with pytest.raises(ProcessLookupError):
        os.killpg(run.pid, 0)


INTERRUPTED_AS_A_WORKER_STARTS = """
import signal
from ownership.__main__ import start
from ownership.isolation import process
spawn = process._spawn
def spawn_and_interrupt(*arguments):
    child = spawn(*arguments)
    child.send_signal(signal.SIGSTOP)  # it cannot end by itself
    signal.raise_signal(signal.SIGINT)
    return child
process._spawn = spawn_and_interrupt
signal.signal(signal.SIGINT, signal.default_int_handler)
start()
"""


def test_a_worker_that_is_only_starting_is_not_left_behind(tmp_path):
    (tmp_path / "a.c").write_text("int a;\n")
    command = [sys.executable, "-c", INTERRUPTED_AS_A_WORKER_STARTS, "check", "a.c"]
    run = subprocess.Popen(command, cwd=tmp_path, start_new_session=True)
    assert run.wait() == 130
    with pytest.raises(ProcessLookupError):
        os.killpg(run.pid, signal.SIGKILL)
