"""Check whole projects, and print coverage, warnings, time and memory as a Markdown table.

    python benchmarks/projects.py BUILD...

Each BUILD is a folder with a compile_commands.json. Time is also given as a multiple of parsing
and lowering alone, measured in the same run, which carries over to other machines.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

LOWER_ONLY = """
import sys
from pathlib import Path
from ownership.driver.pool import lower_all
from ownership.driver.settings import quiet
from ownership.frontend.commands import find_inputs
from ownership.spec.loader import load
lower_all(find_inputs([], Path(sys.argv[1]), []).commands, load().library, None, quiet)
"""
COLUMNS = ("project", "files", "failed", "functions", "skipped", "default", "hidden", "seconds", "x lowering", "MB")


def timed(*arguments: str) -> tuple[float, float]:
    """Wall time, and the peak memory of the largest process in megabytes."""
    start = time.perf_counter()
    process = subprocess.Popen([sys.executable, *arguments], stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if os.waitstatus_to_exitcode(status) != 0:
        raise SystemExit(f"failed: {' '.join(arguments)}")
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def row(build: Path) -> tuple[object, ...]:
    floor, _ = timed("-c", LOWER_ONLY, str(build))
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "report.json")
        options = ("--no-cache", "--all", "--exit-zero", "--format", "json", "-o", str(output))
        seconds, memory = timed("-m", "ownership", "check", "-p", str(build), *options)
        report = json.loads(output.read_text())
    coverage, ranks = report["coverage"], Counter(warning["rank"] for warning in report["warnings"])
    return (
        build.name,
        coverage["files"],
        len(coverage["files_failed"]),
        coverage["functions"],
        len(coverage["functions_skipped"]),
        ranks["confirmed"] + ranks["likely"],
        ranks["escape"] + ranks["refuted"],
        f"{seconds:.0f}",
        f"{seconds / floor:.1f}",
        f"{memory:.0f}",
    )


if __name__ == "__main__":
    if len(sys.argv) < 2:
        raise SystemExit(__doc__)
    print("|", " | ".join(COLUMNS), "|")
    print("|" + "---|" * len(COLUMNS))
    for argument in sys.argv[1:]:
        print("|", " | ".join(map(str, row(Path(argument).resolve()))), "|", flush=True)
