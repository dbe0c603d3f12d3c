"""Draw the warnings of a blind round for labelling, or score the verdicts in `rounds.tsv`."""

import argparse
import csv
import random
from collections import Counter
from pathlib import Path
from typing import Any

import projects
import reports
from pool import ROUNDS

VERDICTS_FILE = Path(__file__).resolve().parents[1] / "rounds.tsv"
COLUMNS = ["round", "project", "id", "kind", "rank", "place", "verdict", "cause", "reason"]
VERDICTS = ["real", "false", "deliberate", "unsure"]
PER_PROJECT = 8
AT_LEAST = 30


def main(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="measure.py round", description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    drawing = commands.add_parser("draw", help="check a round's projects, and write sheet.md and drawn.tsv")
    drawing.add_argument("round", type=int, choices=ROUNDS)
    drawing.add_argument("folder", type=Path, help="where to write; reports that are already there are reused")
    drawing.add_argument("extra", nargs="*", default=[], help="further projects, if too few warnings were drawn")
    commands.add_parser("score", help="print the share of each round's warnings that are real")
    args = parser.parse_args(arguments)
    if args.command == "score":
        score(VERDICTS_FILE)
    elif unknown := [name for name in args.extra if name not in projects.PROJECTS]:
        parser.error(f"unknown project: {', '.join(unknown)}")
    else:
        draw(args.round, list(dict.fromkeys(ROUNDS[args.round] + args.extra)), args.folder)
    return 0


def draw(number: int, names: list[str], folder: Path) -> None:
    """Adding a project at the end leaves what is drawn from the others as it was."""
    folder.mkdir(parents=True, exist_ok=True)
    chance = random.Random(number)
    sheet, rows = [f"# Round {number}\n"], []
    for name in names:
        # Sorting by id keeps the report's own order out of the draw, and a sample comes shuffled.
        warnings = sorted(_warnings(name, folder), key=lambda warning: warning["id"])
        drawn = chance.sample(warnings, min(PER_PROJECT, len(warnings)))
        print(f"{name}: {len(drawn)} drawn of {len(warnings)}", flush=True)
        if drawn:
            sheet += [f"## {name}\n", f"Paths are relative to `{projects.root(name)}`.\n", *map(_entry, drawn)]
        rows += [[str(number), name, w["id"], w["kind"], w["rank"], _place(w), "", "", ""] for w in drawn]
    (folder / "sheet.md").write_text("\n".join(sheet))
    (folder / "drawn.tsv").write_text("".join("\t".join(row) + "\n" for row in [COLUMNS, *rows]))
    print(f"{len(rows)} drawn. Give the labeller only {folder / 'sheet.md'}, as the other files show the ranks.")
    if len(rows) < AT_LEAST:
        print(f"That is fewer than {AT_LEAST}: draw again with extra projects.")


def _warnings(name: str, folder: Path) -> list[dict[str, Any]]:
    """The project's warnings. Files that could not be analysed are named, and do not stop the round."""
    if not (report := reports.load(name, folder)):
        report = reports.make(name, partial=True)
        reports.save(report, folder)
    for failed in report.content["coverage"]["files_failed"]:
        print(f"{name}: {failed['file']} was not analysed: {failed['reason']}")
    return report.content["warnings"]


def _entry(warning: dict[str, Any]) -> str:
    """What a labeller sees. The notes on the path are left out with the rank, which they would betray."""
    lines = [
        f"### {warning['id']}\n",
        f"- kind: {warning['kind']}",
        f"- message: {warning['message']}",
        f"- place: {_place(warning)}",
        f"- function: {warning['function'] or '-'}",
        f"- origin: {_place(warning['origin']) if warning['origin'] else '-'}",
        *(f"- violation: {_place(violation)}: {violation['message']}" for violation in warning["violations"]),
    ]
    return "\n".join(lines) + "\n"


def _place(place: dict[str, Any]) -> str:
    return f"{place['file']}:{place['line']}"


def score(file: Path) -> None:
    """The share is of all drawn warnings, so deliberate and unsure ones count against it."""
    rows = _load(file)
    for number in sorted({row["round"] for row in rows}, key=int):
        own = [row for row in rows if row["round"] == number]
        print(f"round {number}: {_tally(own)}")
        for rank in sorted({row["rank"] for row in own}):
            print(f"  {rank}: {_tally([row for row in own if row['rank'] == rank])}")


def _load(file: Path) -> list[dict[str, str]]:
    """The labelled rows. The header may be repeated, so that a round's table can be appended whole."""
    if not file.exists():
        raise SystemExit(f"{file} does not exist")
    lines = [line for line in file.read_text().splitlines() if line.strip() and not line.startswith("#")]
    table = csv.DictReader(lines, COLUMNS, restval="", delimiter="\t", quoting=csv.QUOTE_NONE)
    rows = [row for row in table if row["round"] != "round"]
    for row in rows:
        if row["verdict"] not in VERDICTS:
            raise SystemExit(f"{file}: {row['project']} {row['id']} needs one of the verdicts {', '.join(VERDICTS)}")
    return rows


def _tally(rows: list[dict[str, str]]) -> str:
    counts = Counter(row["verdict"] for row in rows)
    each = ", ".join(f"{counts[verdict]} {verdict}" for verdict in VERDICTS)
    return f"{each}; {counts['real'] / len(rows):.0%} of {len(rows)} are real"
