"""The census as a table or as JSON, and a slice as Graphviz dot."""

import json
import os
from collections import Counter
from collections.abc import Iterator, Sequence

from ownership.findings.census import Class, Picture, Site
from ownership.findings.result import Coverage
from ownership.report.display import harmless, shown_place
from ownership.report.json import coverage_fields, position

_COLOURS = {"released": "palegreen", "handed over": "palegreen", "returned": "lightblue"}


def as_text(sites: Sequence[Site]) -> str:
    """The classes that call for a look come first."""
    classes = list(Class)
    lines = [
        f"{shown_place(each.at)}: {each.class_}{f' ({each.detail})' if each.detail else ''}:"
        f" '{harmless(each.allocator)}' in '{harmless(each.function)}'"
        for each in sorted(sites, key=lambda each: classes.index(each.class_))
    ]
    totals = [f"{count:7,}  {count / (len(sites) or 1):4.0%}  {name}" for name, count in _totals(sites).items()]
    return "\n".join([*lines, *[""] * bool(lines), *totals, f"{len(sites):7,}        allocation sites"]) + "\n"


def as_json(sites: Sequence[Site], coverage: Coverage) -> str:
    listed = [
        {
            **position(each.at),
            "function": each.function,
            "allocator": each.allocator,
            "class": each.class_,
            "detail": each.detail,
        }
        for each in sites
    ]
    report = {"version": 1, "sites": listed, "totals": _totals(sites), "coverage": coverage_fields(coverage)}
    return json.dumps(report, indent=2) + "\n"


def _totals(sites: Sequence[Site]) -> dict[str, int]:
    counts = Counter(each.class_ for each in sites)
    return {each.value: counts[each] for each in Class}


def as_dot(pictures: Sequence[Picture]) -> str:
    body = (line for number, picture in enumerate(pictures) for line in _slice(picture, f"s{number}_"))
    return "\n  ".join(["digraph slice {", "node [shape=box, style=filled, fillcolor=white];", *body]) + "\n}\n"


def _slice(picture: Picture, prefix: str) -> Iterator[str]:
    for number, step in enumerate(picture.steps):
        place = f"{step.function}, {os.path.basename(step.at.file)}:{step.at.line}"
        label = "\\n".join(_escaped(line) for line in (step.label, place, step.end) if line)
        colour = _COLOURS.get(step.end, "lightgrey") if step.end else "white" if number else "gold"
        yield f'{prefix}{number} [label="{label}", fillcolor={colour}];'
    yield from (f"{prefix}{one} -> {prefix}{other};" for one, other in picture.edges)


def _escaped(text: str) -> str:
    return harmless(text).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")
