"""What a check of specs found, as text, as JSON and in summary."""

import json
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import NamedTuple

from ownership.findings.result import Coverage
from ownership.report.display import Style, counted, harmless, styled
from ownership.report.excerpt import excerpt_of
from ownership.report.json import coverage_fields, position
from ownership.report.summary import render_gaps
from ownership.report.text import diagnostic, quotation
from ownership.spec.checking.problems import Fault, Problem
from ownership.spec.errors import SpecError
from ownership.spec.loader import read_text


class Checked(NamedTuple):
    problems: list[Problem]
    declarations: int = 0
    coverage: Coverage | None = None  # None if no code was read. Its functions are the bodies that were compared
    uncompared: Mapping[str, str] = {}  # the names that were not compared with a body, each with the reason


def as_text(checked: Checked, colour: bool = False) -> str:
    lines_of = cache(_lines_of)
    lines = (line for each in checked.problems for line in _lines(each, lines_of(each.at.file), colour))
    return "".join(f"{line}\n" for line in lines)


def as_json(checked: Checked) -> str:
    problems = [
        {
            "kind": each.fault,
            "name": each.name or None,
            "message": each.message,
            **position(each.at),
            "notes": [{**position(note.at), "message": note.message} for note in each.notes],
        }
        for each in checked.problems
    ]
    coverage = checked.coverage and coverage_fields(checked.coverage)
    report = {"version": 1, "problems": problems, "declarations": checked.declarations, "coverage": coverage}
    report["uncompared"] = [{"name": name, "reason": reason} for name, reason in checked.uncompared.items()]
    return json.dumps(report, indent=2) + "\n"


def summary(checked: Checked, colour: bool = False) -> str:
    coverage, declarations = checked.coverage, counted(checked.declarations, "declaration")
    found = counted(len(checked.problems), "problem") if checked.problems else "No problems"
    if coverage is not None:
        scope = render_gaps(coverage, colour)
        scope += "".join(harmless(f"Not compared: {name}: {why}.") + "\n" for name, why in checked.uncompared.items())
        scope += f"Checked {declarations} against {counted(coverage.files, 'file')}"
        scope += f", and {coverage.functions:,} against a body."
        found += "" if coverage.complete else ", but some code was not analysed"
        found += ", so undeclared names are not reported" if coverage.files_failed else ""
    elif any(each.fault is Fault.INVALID for each in checked.problems):
        scope = "Checked only syntax and types, since the specs do not load."
    else:
        scope = f"Checked only the syntax and types of {declarations}; name sources or headers to check more."
    return f"{scope}\n{styled(f'{found}.', Style.STRONG, colour)}\n"


def _lines(problem: Problem, spec: list[str], colour: bool) -> Iterator[str]:
    at, message = problem.at, styled(harmless(problem.message), Style.STRONG, colour)
    yield diagnostic(at, Style.ERROR, f"{message} [{problem.fault}]", colour)
    if at.line <= len(spec):
        line = spec[at.line - 1]
        yield from quotation(at, excerpt_of(line.encode(), len(line[: at.column - 1].encode())), colour)
    for note in problem.notes:
        yield diagnostic(note.at, Style.NOTE, harmless(note.message), colour)


def _lines_of(file: str) -> list[str]:
    """A spec may be in any of several encodings. One that came through a pipe cannot be read again."""
    try:
        return read_text(Path(file)).split("\n") if Path(file).is_file() else []
    except SpecError:
        return []
