"""The checker's report on a whole project, made afresh or read from a folder.

A folder holds `NAME.json` for each project, as `ownership check --format json` writes it from the project's root. It
may also hold `times`, whose lines are `NAME WALL USER SYSTEM`, in seconds.
"""

import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import projects
from analysers import ownership_report
from measures import clocks


@dataclass(frozen=True)
class Report:
    project: str
    content: dict[str, Any]
    seconds: tuple[float, ...] | None  # wall, user and system time


def make(project: str, partial: bool = False) -> Report:
    """A cold run, which writes nothing in the project's tree. A `partial` report may lack files that failed."""
    units, root = projects.units(project), projects.root(project)
    start = clocks()
    content = ownership_report(units, root, "--no-cache", "--keep-runs=0", partial=partial)
    return Report(project, content, tuple(end - begin for begin, end in zip(start, clocks(), strict=True)))


def save(report: Report, folder: Path) -> None:
    (folder / f"{report.project}.json").write_text(json.dumps(report.content, indent=2))
    with (folder / "times").open("a") as times:
        print(report.project, *(f"{each:.2f}" for each in report.seconds or ()), file=times)


def load(project: str, folder: Path) -> Report | None:
    file, times = folder / f"{project}.json", folder / "times"
    if not file.exists():
        return None
    rows = re.findall(rf"^{re.escape(project)} (\S+) (\S+) (\S+)$", times.read_text(), re.M) if times.exists() else []
    return Report(project, json.loads(file.read_text()), tuple(map(float, rows[-1])) if rows else None)
