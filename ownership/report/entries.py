"""What is in force for a name: spec text, under comments that say where it comes from."""

from collections.abc import Iterator, Sequence
from enum import Enum
from typing import NamedTuple

from ownership.ir.types import Location
from ownership.report.display import harmless, shown_path


class Source(Enum):
    """Each with its wording."""

    SHIPPED = "shipped, at {at}"
    USER = "from your spec, at {at}"
    CONVENTION = "a guess from its name, by the pattern at {at}"
    ANNOTATED = "from its annotations, at {at}"
    DRAFTED = "drafted from the body at {at}"
    INFERRED = "inferred from the body at {at}"
    UNKNOWN = "unknown"


class Entry(NamedTuple):
    name: str
    source: Source
    at: Location | None = None
    text: str = ""  # in the spec language
    notes: tuple[str, ...] = ()


def render(entries: Sequence[Entry]) -> str:
    return "\n".join("".join(f"{harmless(line)}\n" for line in _lines(entry)) for entry in entries)


def line_of(at: Location) -> str:
    return f"{shown_path(at.file)}:{at.line}"


def _lines(entry: Entry) -> Iterator[str]:
    yield f"// {entry.name}: {entry.source.value.format(at=entry.at and line_of(entry.at))}"
    yield from (f"// {note}" for note in entry.notes)
    yield from entry.text.expandtabs(4).splitlines()
