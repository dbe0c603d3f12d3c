"""Measure this project, or a peer, on the same work. See docs/measurements.md."""

import argparse
import sys
from pathlib import Path

import bugs
import completeness
import measures
import precision
import projects
import rounds
import scorecard
from analysers import ANALYSERS, AnalyserFailed


def main() -> int:
    if sys.argv[1:2] == ["scorecard"]:
        return scorecard.main(sys.argv[2:])
    if sys.argv[1:2] == ["round"]:
        return rounds.main(sys.argv[2:])
    parser = argparse.ArgumentParser(description=__doc__, epilog="`scorecard` and `round` have their own --help.")
    parser.add_argument(
        "measure",
        choices=[
            "scorecard",
            "round",
            "bugs",
            "cases",
            "completeness",
            "juliet",
            "mutants",
            "noise",
            "precision",
            "speed",
            "path",
        ],
    )
    parser.add_argument(
        "on",
        nargs="+",
        help="a folder of clones, then ids of bugs; folders of cases; Juliet's root, then CWE numbers; or projects",
    )
    parser.add_argument("--tool", choices=ANALYSERS, default="ownership")
    parser.add_argument("--sample", type=int, help="cases per CWE (100), mutants per project (20), or warnings (60)")
    parser.add_argument("--listed", type=Path, default=bugs.BUGS, help="the file of real bugs")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--at-least", type=float, default=float("-inf"), help="exit 1 below this figure")
    parser.add_argument("--at-most", type=float, default=float("inf"), help="exit 1 above this figure")
    args = parser.parse_args()
    analyse = ANALYSERS[args.tool]
    match args.measure:
        case "path":
            print(*map(projects.root, args.on), sep="\n")
            return 0
        case "scorecard" | "round":
            parser.error(f"{args.measure} must be the first argument")
        case "bugs":
            figure = bugs.measure(analyse, Path(args.on[0]), args.on[1:], args.listed)
            print(figure)
        case "cases":
            figure = measures.cases(analyse, [Path(folder) for folder in args.on])
        case "completeness":
            figure = completeness.measure(args.on)
        case "juliet":
            cwes = [int(cwe) for cwe in args.on[1:]] or list(measures.JULIET_KINDS)
            figure = measures.juliet(analyse, Path(args.on[0]), cwes, args.sample or 100, args.seed)
        case "mutants":
            figure = measures.mutants(analyse, args.on, args.sample or 20, args.seed)
        case "noise":
            figure = measures.noise(analyse, args.on)
        case "precision":
            figure = precision.measure(analyse, args.on, args.sample or 60, args.seed)
        case "speed":
            figure = measures.speed(analyse, args.on)
    print(f"{args.measure}, {args.tool}: {float(figure):.1f}")
    return 0 if args.at_least <= float(figure) <= args.at_most else 1


if __name__ == "__main__":
    try:
        sys.exit(main())
    except AnalyserFailed as error:
        sys.exit(f"the analyser failed: {error}")
