"""The baseline file: the warnings that a team has seen, and what it decided about them."""

import json
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import msgspec
from msgspec import Struct
from msgspec.structs import astuple, replace

from ownership.driver.errors import Error
from ownership.findings.result import Coverage, Gap
from ownership.review.documents import parsed
from ownership.review.entries import Entry, Exemption
from ownership.review.files import cause, native, replace_file, taking_turns, try_replacing
from ownership.review.merging import merged, refuse_conflicts
from ownership.review.owners import Releaser

VERSION = 1


class Baseline(Struct, kw_only=True, omit_defaults=True, forbid_unknown_fields=True):
    """Its paths are absolute here. In the file they are relative to its folder."""

    version: int
    options: tuple[str, ...] = ()  # those that add warnings, and were on when it was written
    not_analysed: tuple[Exemption, ...] = ()
    owners: dict[str, str] = {}  # for each member that owned, `FILE:FUNCTION` of one release from it
    warnings: list[Entry]

    @property
    def releasers(self) -> dict[str, Releaser]:
        return {name: Releaser.parsed(text) for name, text in self.owners.items()}

    def absorb(self, other: "Baseline", sources: str) -> None:
        self.options += other.options
        self.not_analysed += other.not_analysed
        self.owners = other.owners | self.owners
        self.warnings = merged([*other.warnings, *self.warnings])
        refuse_conflicts(self.warnings, sources)

    def accepted(self, coverage: Coverage) -> frozenset[Gap]:
        return frozenset(gap for gap in coverage.gaps if any(each.covers(gap) for each in self.not_analysed))


def read(file: Path, may_conflict: bool = False) -> Baseline:
    try:
        content = file.read_bytes()
    except FileNotFoundError:
        raise Error(f"there is no baseline {file}; make it with 'ownership check --write-baseline {file}'") from None
    except OSError as error:
        raise Error(f"cannot read the baseline {file}: {cause(error)}") from None
    try:
        baseline = _with_paths(_parsed(content), partial(_absolute, _folder(file)))
    except (ValueError, RecursionError, msgspec.ValidationError) as error:
        raise Error(f"cannot use {file} as a baseline: {error}\nthe file was left as it is") from None
    if not may_conflict:
        refuse_conflicts(baseline.warnings, str(file))
    return replace(baseline, warnings=merged(baseline.warnings))


def check_writable(file: Path) -> None:
    with _reporting_failure(file):
        if file.exists():
            _read_to_replace(file)
        try_replacing(file)


@contextmanager
def editing(file: Path, may_conflict: bool = False) -> Iterator[Baseline]:
    """What the file holds now, or an empty baseline, which is written back if nothing goes wrong."""
    with _reporting_failure(file), taking_turns(file):
        baseline = _read_to_replace(file, may_conflict) if file.exists() else Baseline(version=VERSION, warnings=[])
        yield baseline
        stored = _with_paths(baseline, partial(_relative, _folder(file)))
        stored.warnings.sort(key=lambda each: (each.file, each.function, each.id))
        stored.not_analysed = tuple(sorted(set(stored.not_analysed), key=astuple))
        text = json.dumps(msgspec.to_builtins(stored), indent=2, ensure_ascii=False)
        replace_file(file, f"{text}\n".encode(errors="backslashreplace"))


def _read_to_replace(file: Path, may_conflict: bool = False) -> Baseline:
    if not file.is_file():
        raise Error(f"cannot write the baseline {file}: it is not an ordinary file")
    return read(file, may_conflict)


def _parsed(content: bytes) -> Baseline:
    data = parsed(content, VERSION)
    if "coverage" in data:
        raise ValueError("it is a report in JSON; make a baseline with --write-baseline")
    if "verdicts" in data:
        raise ValueError("it holds verdicts from the HTML page; merge them with 'ownership triage --from'")
    return msgspec.convert(data, Baseline)


def _with_paths(baseline: Baseline, change: Callable[[str], str]) -> Baseline:
    entries = [
        replace(e, file=change(e.file), related=tuple(sorted(map(change, e.related)))) for e in baseline.warnings
    ]
    exemptions = tuple(replace(each, file=change(each.file)) for each in baseline.not_analysed)
    owners = {name: str(each._replace(file=change(each.file))) for name, each in sorted(baseline.releasers.items())}
    return replace(baseline, warnings=entries, not_analysed=exemptions, owners=owners)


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
