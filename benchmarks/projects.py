"""Check whole projects, and print coverage, warnings, time and memory as a Markdown table.

    python benchmarks/projects.py BUILD...

Each BUILD is a folder with a compile_commands.json. Time is also given as a multiple of parsing
and lowering alone, measured in the same run, which carries over to other machines.
"""

import json
import sys
import tempfile
from pathlib import Path

from usage import usage_of

LOWER_ONLY = """
import sys
from pathlib import Path
from ownership.driver.pool import lower_all
from ownership.driver.settings import quiet
from ownership.frontend.commands import find_inputs
from ownership.spec.loader import load
lower_all(find_inputs([], Path(sys.argv[1]), []).commands, load().library, None, quiet)
"""
COLUMNS = ("project", "files", "failed", "functions", "skipped", "warnings", "seconds", "x lowering", "MB")


def row(build: Path) -> tuple[object, ...]:
    floor, _ = usage_of("-c", LOWER_ONLY, str(build))
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "report.json")
        options = ("--no-cache", "--keep-runs=0", "--exit-zero", "--format", "json", "-o", str(output))
        seconds, memory = usage_of("-m", "ownership", "check", "-p", str(build), *options)
        report = json.loads(output.read_text())
    coverage = report["coverage"]
    return (
        build.name,
        coverage["files"],
        len(coverage["files_failed"]),
        coverage["functions"],
        len(coverage["functions_skipped"]),
        len(report["warnings"]),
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
