"""`--scheduler`, with real worker processes on loopback."""

import json
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

# The first worker to be given a task of this kind dies in it.
DYING_WORKER = """
import os, signal
from ownership.driver.cluster import pool, parsing

def dying(real, kind):
    def call(*arguments):
        if os.path.exists(kind):
            try:
                os.rename(kind, f"{kind} was fatal")
                os.kill(os.getpid(), signal.SIGKILL)
            except FileNotFoundError:
                pass
        return real(*arguments)
    return call

parsing.isolated = dying(parsing.isolated, "parsing")
pool._Replica.perform = dying(pool._Replica.perform, "analysing")
"""

# Not in this process, where importing Dask would change how every exception is pickled.
AWAIT_WORKERS = """
import sys, time, distributed
with distributed.Client(scheduler_file="s.json", timeout=120) as client:
    while len(client.nthreads()) < int(sys.argv[1]):
        time.sleep(0.1)
"""


@pytest.fixture
def cluster():
    """A function that starts a scheduler with `count` workers, and returns the scheduler's address."""
    with ExitStack() as stack:

        def launch(module, *arguments):
            options = (
                "--host=127.0.0.1",
                "--no-dashboard",
                "--dashboard-address=127.0.0.1:0",
                "--scheduler-file=s.json",
            )
            command = [sys.executable, "-m", f"distributed.cli.{module}", *options, *arguments]
            stack.callback(stack.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL)).kill)

        def with_workers(count):
            Path("dying_worker.py").write_text(DYING_WORKER)
            launch("dask_scheduler", "--port=0")
            for _ in range(count):
                launch("dask_worker", "--no-nanny", "--nthreads=1", "--local-directory=.", "--preload=dying_worker.py")
            subprocess.run([sys.executable, "-c", AWAIT_WORKERS, str(count)], check=True, timeout=120)
            return json.loads(Path("s.json").read_text())["address"]

        yield with_workers


def test_the_report_is_the_same_though_workers_are_killed(report, program, cluster):
    address, expected = cluster(4), report("-j1", *program)
    for kind in ("parsing", "analysing"):
        Path(kind).touch()
    assert report("--scheduler", address, *program) == expected
    assert sorted(each.name for each in Path().glob("* was fatal")) == ["analysing was fatal", "parsing was fatal"]


@pytest.mark.parametrize(
    ("before", "workers", "cause"),
    [
        ("", None, "cannot reach the scheduler at nonsense://"),
        ("sys.modules['distributed'] = None", None, "--scheduler needs Dask Distributed"),
        ("from ownership.driver.cluster import connection as c; c._PATIENCE_SECONDS = 3", 0, "has no workers"),
        (
            "from ownership.driver.cache import keys; keys.source_key = lambda: 'other'",
            1,
            "another version of ownership",
        ),
    ],
)
def test_a_cluster_that_cannot_be_used_is_an_error(start, cluster, before, workers, cause):
    Path("a.c").write_text("void f(void) {}")
    process = start("--scheduler", "nonsense://" if workers is None else cluster(workers), before=before)
    output, errors = process.communicate()
    assert (process.returncode, output) == (2, "")
    assert cause in errors


def test_a_checkout_cannot_choose_the_cluster(run):
    Path("ownership.toml").write_text('scheduler = "nonsense://"')
    status, _, errors = run("check")
    assert status == 2
    assert "'scheduler' is taken only from the command line" in errors
