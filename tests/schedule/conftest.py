import json
import subprocess
import sys
from pathlib import Path

import pytest

CORPUS = Path(__file__).resolve().parents[2] / "corpus"

# Even a small program is shared out, and `{before}` may plant a fault.
SCRIPT = """
import os, signal, sys, time
from ownership.schedule import runner, tasks
runner.WORTH_A_POOL = 1
signal.signal(signal.SIGINT, signal.default_int_handler)  # a job in the background inherits it ignored
{before}
from ownership.__main__ import start
start()
"""


@pytest.fixture(autouse=True)
def _in_a_fresh_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def start():
    """A function that starts `check` in a new process, since a process with threads, like this one, does not fork."""

    def start(*arguments, before="", **options):
        usual = ("check", "--no-cache", "--keep-runs=0", "--all", "--format=json")
        command = [sys.executable, "-c", SCRIPT.format(before=before), *usual, *map(str, arguments)]
        return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **options)

    return start


@pytest.fixture
def report(start):
    def report(*arguments, before=""):
        output, errors = start(*arguments, before=before).communicate()
        assert output, errors
        return json.loads(output)

    return report


@pytest.fixture
def program():
    """Unrelated files, as one program with warnings from each analysis."""
    return [
        CORPUS / name for name in ("prefix", "simulation/null.c", "simulation/freed.c", "simulation/stl.cpp", "classes")
    ]
