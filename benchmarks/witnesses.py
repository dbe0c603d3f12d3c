"""Hold the ranks against AddressSanitizer, on small random programs whose every input is tried.

Some run must show each confirmed warning, and none may show a refuted one. Each program that breaks this is printed,
and the exit status is then 1. Program number n has the seed SEED + n, so `--seed S --programs 1` tries one alone.
"""

import argparse
import os
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests" / "generated"))

from small.generator import generate
from small.program import batches
from small.trial import try_all

BATCH = 100
COLUMNS = ["confirmed", "unwitnessed", "refuted", "contradicted", "faults", "missed"]
LEGEND = """\
unwitnessed: confirmed, and no run shows it
contradicted: refuted, and a run shows it
missed: a fault that a run shows, and that draws no default warning"""


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--programs", type=int, default=5000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    args = parser.parse_args()
    if args.seed < 0 or args.programs < 1 or args.jobs < 1:
        parser.error("--programs and --jobs must be positive, and --seed may not be negative")
    start, counts, offenders = time.perf_counter(), Counter(), []
    programs = [generate(seed) for seed in range(args.seed, args.seed + args.programs)]
    with ProcessPoolExecutor(args.jobs) as pool:
        for trials in pool.map(try_all, batches(programs, BATCH)):
            for trial in trials:
                counts += trial.counts()
                if trial.unwitnessed() or trial.contradicted():
                    offenders.append(trial.program.seed)
                    print(trial.describe(), end="\n\n", flush=True)
    print_table(counts)
    print(
        f"{args.programs} programs in {time.perf_counter() - start:.0f} s; {len(offenders)} offend:", *sorted(offenders)
    )
    return 1 if offenders else 0


def print_table(counts: Counter) -> None:
    kinds = sorted({kind for _, kind in counts})
    rows = [[kind, *(counts[column, kind] for column in COLUMNS)] for kind in kinds]
    total = ["all", *(sum(counts[column, kind] for kind in kinds) for column in COLUMNS)]
    for name, *cells in (["", *COLUMNS], *rows, total):
        print(f"{name:18}", *(f"{cell:>12}" for cell in cells))
    print(LEGEND)


if __name__ == "__main__":
    sys.exit(main())
