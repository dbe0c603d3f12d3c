"""The baseline file: the warnings that a team has seen, and what it decided about them."""

import json
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import msgspec
from msgspec import Struct
from msgspec.structs import replace

from ownership.driver.errors import Error
from ownership.findings.evidence import Source
from ownership.findings.identity import placeless, subject
from ownership.findings.review import Review, State, Verdict
from ownership.findings.selection import places
from ownership.findings.warning import Kind, Note, Rank, Warning
from ownership.frontend.languages import is_source
from ownership.review.files import cause, native, replace_file, taking_turns, try_replacing
from ownership.text import decode

VERSION = 1


class Entry(Struct, frozen=True, kw_only=True, omit_defaults=True, forbid_unknown_fields=True):
    """It has no line number, so that it changes only when its warning does."""

    id: str
    file: str
    function: str
    kind: Kind
    rank: Rank
    message: str
    places: int = 1  # at how many its object is lost or misused
    related: tuple[str, ...] = ()  # the other source files that it rests on
    verdict: Verdict | None = None
    note: str = ""


class Baseline(Struct, kw_only=True, omit_defaults=True, forbid_unknown_fields=True):
    """Its paths are absolute here. In the file they are relative to its folder."""

    version: int
    options: tuple[str, ...] = ()  # those that add warnings, and were on when it was written
    warnings: list[Entry]

    def absorb(self, other: "Baseline") -> None:
        self.options += other.options
        self.warnings = _distinct([*other.warnings, *self.warnings])


def entry_of(warning: Warning, earlier: Entry | None = None) -> Entry:
    """With the verdict of the entry that it replaces."""
    bodies = (each.at for each in warning.evidence.signatures if each.at and each.source is Source.INFERRED)
    files = {at.file for at in (*places(warning), *bodies) if is_source(at.file)}
    return Entry(
        id=warning.id,
        file=warning.at.file,
        function=placeless(warning.function),
        kind=warning.kind,
        rank=warning.rank,
        message=placeless(warning.message),
        places=_count_places(warning, warning.message),
        related=tuple(files - {warning.at.file}),
        verdict=earlier.verdict if earlier else None,
        note=earlier.note if earlier else "",
    )


def review_of(warning: Warning, entry: Entry | None) -> Review:
    """One more way to lose the same object joins the old warning, and must not hide there."""
    if entry is None:
        return Review(State.NEW)
    if (count := _count_places(warning, entry.message)) > entry.places:
        note = f"it shows at {count} places, and the baseline knows of {entry.places}"
        return Review(State.NEW, note=note, entry=entry.id)
    return Review(State.KNOWN, entry.verdict, entry.note, entry.id)


def _count_places(warning: Warning, message: str) -> int:
    """At how many places a warning speaks of what `message` does."""
    notes = (Note(warning.at, warning.message), *warning.violations)
    return len({each.at for each in notes if subject(each.message) == subject(message)})


def read(file: Path) -> Baseline:
    try:
        content = file.read_bytes()
    except FileNotFoundError:
        raise Error(f"there is no baseline {file}; make it with 'ownership check --write-baseline {file}'") from None
    except OSError as error:
        raise Error(f"cannot read the baseline {file}: {cause(error)}") from None
    try:
        baseline = _parsed(content)
        entries = [_with_paths(each, partial(_absolute, _folder(file))) for each in baseline.warnings]
    except (ValueError, RecursionError, msgspec.ValidationError) as error:
        raise Error(f"cannot use {file} as a baseline: {error}\nthe file was left as it is") from None
    return replace(baseline, warnings=_distinct(entries))  # a merge may have listed an id twice


def check_writable(file: Path) -> None:
    with _reporting_failure(file):
        if file.exists():
            _read_to_replace(file)
        try_replacing(file)


@contextmanager
def editing(file: Path) -> Iterator[Baseline]:
    """What the file holds now, or an empty baseline, which is written back if nothing goes wrong."""
    with _reporting_failure(file), taking_turns(file):
        baseline = _read_to_replace(file) if file.exists() else Baseline(version=VERSION, warnings=[])
        yield baseline
        entries = [_with_paths(each, partial(_relative, _folder(file))) for each in baseline.warnings]
        entries.sort(key=lambda each: (each.file, each.function, each.id))
        text = json.dumps(msgspec.to_builtins(replace(baseline, warnings=entries)), indent=2, ensure_ascii=False)
        replace_file(file, f"{text}\n".encode(errors="backslashreplace"))


def _read_to_replace(file: Path) -> Baseline:
    if not file.is_file():
        raise Error(f"cannot write the baseline {file}: it is not an ordinary file")
    return read(file)


def _parsed(content: bytes) -> Baseline:
    if not content.strip():
        raise ValueError("it is empty")
    if b"\n<<<<<<< " in b"\n" + content:
        raise ValueError("it has the marks of an unresolved merge")
    try:
        data = json.loads(decode(content))
    except json.JSONDecodeError as error:
        raise ValueError(f"it is not JSON at line {error.lineno}, column {error.colno}: {error.msg.lower()}") from None
    if not isinstance(data, dict) or not isinstance(version := data.get("version"), int) or version < 1:
        raise ValueError("its 'version' is missing, or is not a whole number")
    if version > VERSION:
        raise ValueError(f"it has version {version}, and this ownership reads up to {VERSION}; upgrade ownership")
    if "coverage" in data:
        raise ValueError("it is a report in JSON; make a baseline with --write-baseline")
    return msgspec.convert(data, Baseline)


def _distinct(entries: list[Entry]) -> list[Entry]:
    """Of those that share an id, the last that has a verdict, or else the last."""
    return list({each.id: each for each in sorted(entries, key=lambda each: each.verdict is not None)}.values())


def _with_paths(entry: Entry, change: Callable[[str], str]) -> Entry:
    return replace(entry, file=change(entry.file), related=tuple(sorted(map(change, entry.related))))


def _absolute(folder: Path, path: str) -> str:
    return os.path.realpath(folder / native(path))


def _relative(folder: Path, path: str) -> str:
    return os.fsencode(os.path.relpath(path, folder)).decode(errors="surrogateescape")


def _folder(file: Path) -> Path:
    return Path(os.path.realpath(file)).parent


@contextmanager
def _reporting_failure(file: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise Error(f"cannot write the baseline {file}: {cause(error)}") from None
