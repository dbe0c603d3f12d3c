"""The share of warnings that are real defects, by the verdicts kept beside this folder."""

import csv
import random
from collections import defaultdict
from pathlib import Path

import projects
from analysers import Analyser

VERDICTS = Path(__file__).resolve().parents[1] / "verdicts.tsv"


def measure(analyse: Analyser, names: list[str], sample: int, seed: int) -> float:
    """A warning that has no verdict yet is listed, and counts as false."""
    verdicts: dict[tuple[str, str, int], list[str]] = defaultdict(list)
    with VERDICTS.open(newline="") as file:
        for row in csv.DictReader((line for line in file if not line.startswith("#")), delimiter="\t"):
            verdicts[row["project"], row["file"], int(row["line"])].append(row["verdict"])
    places = sorted(
        (name, str(file.relative_to(projects.root(name).resolve())), line)
        for name in names
        for (file, line), *_ in (finding.places for finding in analyse(projects.units(name)))
    )
    judged = [(place, verdicts[place].pop() if verdicts[place] else "no verdict") for place in places]
    drawn = random.Random(seed).sample(judged, min(sample, len(judged)))
    for (name, path, line), verdict in sorted(judged):
        if verdict != "real":
            print(f"  {verdict}: {name} {path}:{line}")
    for name in names:
        own = [verdict for place, verdict in judged if place[0] == name]
        print(f"{name}: {own.count('real')} real of {len(own)}")
    real = sum(verdict == "real" for _, verdict in drawn)
    print(f"drawn: {real} real of {len(drawn)}")
    return 100 * real / len(drawn) if drawn else 100.0
