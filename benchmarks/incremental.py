"""Time runs through the cache as shares of a cold one, and print a Markdown table.

    python benchmarks/incremental.py [--edits N] [--seed N] BUILD...

Each BUILD is a folder with a compile_commands.json. An edit adds a statement to one line of a function that is drawn at
random, and is taken back afterwards. With --verify, each result is also compared with that of a run without the cache.
"""

import argparse
import json
import random
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

CALL = re.compile(rb"^[ \t]+\w[\w:.>-]*\(.*\);(?=\r?$)", re.MULTILINE)
LEAK = b" __builtin_malloc(1);"
SETTLING_SECONDS = 2  # the cache keeps nothing of a file that may have changed during the run


def checked(build: Path, *options: str) -> tuple[float, object]:
    arguments = ("-p", str(build), "--no-config", "--exit-zero", "--format", "json", *options)
    start = time.perf_counter()
    done = subprocess.run([sys.executable, "-m", "ownership", "check", *arguments], capture_output=True, check=True)
    return time.perf_counter() - start, json.loads(done.stdout)


@contextmanager
def edited(build: Path, choices: random.Random) -> Iterator[None]:
    entries = json.loads((build / "compile_commands.json").read_text())
    files = sorted(Path(each["directory"], each["file"]) for each in entries)
    file, end = choices.choice([(file, each.end()) for file in files for each in CALL.finditer(file.read_bytes())])
    original = file.read_bytes()
    try:
        file.write_bytes(original[:end] + LEAK + original[end:])
        time.sleep(SETTLING_SECONDS)
        yield
    finally:
        file.write_bytes(original)


def row(build: Path, edits: int, choices: random.Random, verify: bool) -> tuple[str, ...]:
    with tempfile.TemporaryDirectory() as runs:
        cold, _ = checked(build, "--runs", runs)
        unchanged, _ = checked(build, "--runs", runs)
        times = []
        for _ in range(edits):
            with edited(build, choices):
                seconds, report = checked(build, "--runs", runs)
                if verify and report != checked(build, "--no-cache", "--keep-runs", "0")[1]:
                    raise SystemExit(f"{build}: the cache changed the result")
            times.append(seconds)
    shares = (f"{each:.1f} s, {each / cold:.0%}" for each in (unchanged, statistics.median(times), max(times)))
    return build.name, f"{cold:.1f} s", *shares


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("builds", nargs="+", type=Path, metavar="BUILD")
    parser.add_argument("--edits", type=int, default=5)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--verify", action="store_true")
    arguments = parser.parse_args()
    print("| project | cold | nothing changed | median edit | slowest edit |\n" + "|---" * 5 + "|")
    for build in arguments.builds:
        cells = row(build.resolve(), arguments.edits, random.Random(arguments.seed), arguments.verify)
        print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
