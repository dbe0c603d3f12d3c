"""The labelled warnings of `labels.tsv`, and the rank that a report now gives each."""

import csv
from dataclasses import dataclass
from pathlib import Path
from typing import Any

LABELS = Path(__file__).resolve().parents[1] / "labels.tsv"
NOT_SHOWN = "not shown"
RANKS = ["confirmed", "likely", NOT_SHOWN]


@dataclass(frozen=True)
class Label:
    project: str
    id: str
    kind: str
    place: str  # FILE:LINE, from the project's root
    verdict: str
    cause: str
    reason: str


def load() -> list[Label]:
    lines = [line for line in LABELS.read_text().splitlines() if not line.startswith("#")]
    rows = csv.DictReader(lines, delimiter="\t", quoting=csv.QUOTE_NONE)
    return [Label(**{name: value for name, value in row.items() if name != "rank"}) for row in rows]


def rank(label: Label, warnings: list[dict[str, Any]]) -> str:
    """The rank of the warning with the label's id. Failing that, the best of those with its kind and its place."""
    same = [warning for warning in warnings if warning["id"] == label.id]
    same = same or [
        warning for warning in warnings if warning["kind"] == label.kind and label.place in _places(warning)
    ]
    return next((rank for rank in RANKS if any(warning["rank"] == rank for warning in same)), NOT_SHOWN)


def _places(warning: dict[str, Any]) -> set[str]:
    return {f"{place['file']}:{place['line']}" for place in (warning, *warning["violations"])}
