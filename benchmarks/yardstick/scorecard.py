"""The figures that a change to the engine may move, on one page. $OWNERSHIP names the executable."""

import argparse
import io
import sys
from collections import Counter
from contextlib import redirect_stdout
from pathlib import Path
from typing import NamedTuple

import bugs
import labels
import measures
import projects
import reports
from analysers import ownership
from reports import Report

CASES = Path(__file__).resolve().parents[1] / "cases"
FROM_REPORTS = ["labels", "noise", "time"]
TITLES = {"bugs": "real bugs", "mutants": "seeded defects", "pairs": "pairs"}
PARTS = [*FROM_REPORTS, *TITLES]


class Plan(NamedTuple):
    projects: list[str]
    mutated: list[str]
    mutants: int  # for each project
    pairs: slice
    bugs: list[str]  # none means all


FULL = Plan(
    list(projects.LABELLED), ["cjson", "jansson", "libyaml", "gentoo", "leveldb", "taglib"], 20, slice(None), []
)
QUICK = Plan(
    ["libcbor", "jsoncpp", "libebml", "libuv", "c-ares", "libzip", "ninja"],
    ["cjson", "jansson"],
    4,
    slice(None, None, 4),
    [
        "profanity-buffer-remove",
        "profanity-pending-presence",
        "libzip-hash-revert",
        "libzip-dirent-buffer",
        "pkgconf-pkg-why",
        "sway-read-line",
        "geos-quadtree-remove",
        "poco-memory-pool",
    ],
)


def main(arguments: list[str]) -> int:
    args = _parse(arguments)
    plan = QUICK if args.quick else FULL
    if args.projects:
        plan = plan._replace(projects=args.projects, mutated=args.projects)
    if args.save:
        args.save.mkdir(parents=True, exist_ok=True)
    found = _reports(plan.projects, args) if set(args.parts) & set(FROM_REPORTS) else []
    for part in (part for part in PARTS if part in args.parts):
        if part in TITLES:
            *details, summary = _measured(part, plan, args).splitlines()
            print(f"{TITLES[part]}: {summary}", *(details if args.verbose else []), sep="\n", flush=True)
        elif found:
            {"labels": _print_labels, "noise": _print_noise, "time": _print_time}[part](found, args.verbose)
        else:
            print(f"{part}: not run, for there are no reports")
    return 0


def _parse(arguments: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="measure.py scorecard", description=__doc__)
    parser.add_argument("projects", nargs="*", help="check and mutate only these")
    parser.add_argument("--parts", type=lambda text: text.split(","), default=PARTS, help=f"of {','.join(PARTS)}")
    parser.add_argument("--quick", action="store_true", help="a fixed subset, which takes about two minutes")
    parser.add_argument("-v", "--verbose", action="store_true", help="list each project, and what went wrong")
    parser.add_argument("--clones", type=Path, help="the folder with OWNER+NAME/repo for each of the real bugs")
    parser.add_argument("--sample", type=int, help=f"mutants per project ({FULL.mutants}; quick, {QUICK.mutants})")
    parser.add_argument("--seed", type=int, default=1, help="for the mutants")
    folders = parser.add_mutually_exclusive_group()
    folders.add_argument("--save", type=Path, metavar="FOLDER", help="keep the reports and scores here")
    folders.add_argument("--load", type=Path, metavar="FOLDER", help="score what was kept here, and run nothing")
    args = parser.parse_intermixed_args(arguments)
    for what, given, known in (("part", args.parts, PARTS), ("project", args.projects, projects.PROJECTS)):
        if unknown := [name for name in given if name not in known]:
            parser.error(f"no such {what}: {', '.join(unknown)}; choose from {', '.join(known)}")
    for folder in filter(None, (args.load, args.clones)):
        if not folder.is_dir():
            parser.error(f"{folder} is not a folder")
    return args


def _reports(names: list[str], args: argparse.Namespace) -> list[Report]:
    found = []
    for name in names:
        if not args.load:
            print(f"checking {name}", file=sys.stderr)
        if report := reports.load(name, args.load) if args.load else reports.make(name):
            found.append(report)
            if args.save:
                reports.save(report, args.save)
    absent = [name for name in names if all(report.project != name for report in found)]
    print(f"projects: {len(found)}" + (f"; no report on {', '.join(absent)}" if absent else ""))
    return found


def _measured(part: str, plan: Plan, args: argparse.Namespace) -> str:
    """The rows that a measure prints, and then a line with its score."""
    if args.load:
        file = args.load / f"{part}.txt"
        return file.read_text() if file.exists() else "not run, for no score was saved"
    if part == "bugs" and not args.clones:
        return "not run, for --clones was not given"
    with redirect_stdout(io.StringIO()) as output:
        if part == "bugs":
            print(bugs.measure(ownership, args.clones, plan.bugs))
        elif part == "mutants":
            print(
                f"{measures.mutants(ownership, plan.mutated, args.sample or plan.mutants, args.seed)}, seed {args.seed}"
            )
        else:
            print(measures.cases(ownership, sorted(CASES.glob("*/*/"))[plan.pairs]))
    if args.save:
        (args.save / f"{part}.txt").write_text(output.getvalue())
    return output.getvalue()


def _print_labels(found: list[Report], verbose: bool) -> None:
    warnings = {report.project: report.content["warnings"] for report in found}
    ranks = {label: labels.rank(label, warnings[label.project]) for label in labels.load() if label.project in warnings}
    print(f"{'labelled':10}", *(f"{column:>10}" for column in ("total", "shown", *labels.RANKS)))
    for verdict in ("false", "real"):
        counts = Counter(rank for label, rank in ranks.items() if label.verdict == verdict)
        cells = counts.total(), counts.total() - counts[labels.NOT_SHOWN], *(counts[rank] for rank in labels.RANKS)
        print(f"  {verdict:8}", *(f"{cell:10}" for cell in cells))
    for label, rank in sorted(ranks.items(), key=lambda item: item[0].verdict) if verbose else ():
        if label.verdict == ("false" if rank == "confirmed" else "real"):
            why = label.cause if label.verdict == "false" else label.reason
            print(f"  {label.verdict}, {rank}: {label.project} {label.place} {label.kind} {label.id}: {why}")


def _print_noise(found: list[Report], verbose: bool) -> None:
    def rate(group: list[Report]) -> str:
        ranks = Counter(warning["rank"] for report in group for warning in report.content["warnings"])
        size = sum(projects.kilolines(projects.units(report.project)) for report in group)
        return f"{ranks.total() / size:.2f} ({ranks.total()} on {size:.0f}k lines, {ranks['confirmed']} confirmed)"

    print(f"warnings per 1,000 lines: {rate(found)}")
    for report in found if verbose else ():
        print(f"  {report.project}: {rate([report])}")
    if skipped := sum(len(report.content["coverage"]["functions_skipped"]) for report in found):
        print(f"  functions skipped: {skipped}")


def _print_time(found: list[Report], verbose: bool) -> None:
    def spent(group: list[Report]) -> str:
        wall, user, system = map(sum, zip(*(report.seconds for report in group), strict=True))
        return f"{wall:.1f} s wall, {user + system:.1f} s CPU"

    if not all(report.seconds for report in found):
        print("time, cold: not run, for some times were not saved")
        return
    print(f"time, cold: {spent(found)}", flush=True)
    for report in found if verbose else ():
        print(f"  {report.project}: {spent([report])}")
