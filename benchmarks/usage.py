"""The time and memory that a command takes, with all its processes."""

import subprocess
import sys
import time
from contextlib import suppress
from typing import NamedTuple

import psutil

_SAMPLE_SECONDS = 0.5


class Usage(NamedTuple):
    seconds: float
    megabytes: float  # at the peak, with a page that processes share counted once


def usage_of(*arguments: str) -> Usage:
    """Of Python with these arguments."""
    start, peak = time.perf_counter(), 0
    with subprocess.Popen([sys.executable, *arguments], stderr=subprocess.DEVNULL) as process:
        while process.poll() is None:
            with suppress(psutil.Error, subprocess.TimeoutExpired):
                family = [first := psutil.Process(process.pid), *first.children(recursive=True)]
                peak = max(peak, sum(each.memory_full_info().pss for each in family))
                process.wait(_SAMPLE_SECONDS * max(1, peak >> 29))  # a sample costs more as they grow
    if process.returncode:
        raise SystemExit(f"failed: {' '.join(arguments)}")
    return Usage(time.perf_counter() - start, peak / 2**20)
