"""What a check found, and how much of the program it saw."""

from typing import NamedTuple

from msgspec import Struct

from ownership.findings.causes import Cause
from ownership.findings.warning import Warning
from ownership.ir.types import Location
from ownership.ir.units import FailedFile as FailedFile
from ownership.ir.units import Skipped

Gap = FailedFile | Skipped


class Unused(NamedTuple):
    at: Location
    name: str


class Crossing(NamedTuple):
    """An unknown function, and at how many calls an owned object goes into it or comes out."""

    function: str
    calls: int


class Coverage(Struct, frozen=True, kw_only=True):
    """The counts are of what was analysed. They describe the whole program, however narrow the report."""

    files: int = 0
    files_failed: tuple[FailedFile, ...] = ()
    files_left_out: tuple[FailedFile, ...] = ()  # in the project, but no part of the C and C++ that is built
    functions: int = 0
    functions_skipped: tuple[Skipped, ...] = ()
    functions_unused: tuple[Unused, ...] = ()  # templates and headers' inline functions that the program never uses
    functions_specified: tuple[str, ...] = ()  # their bodies were not checked, because a spec is trusted instead
    functions_unknown: tuple[str, ...] = ()  # called, with neither a body nor a spec
    ownership_unknown: tuple[Crossing, ...] = ()  # those of them that ownership flows through, the most first
    containers_drafted: tuple[str, ...] = ()  # followed by specs that were drafted from their routines

    @property
    def gaps(self) -> tuple[Gap, ...]:
        return *self.files_failed, *self.functions_skipped

    @property
    def complete(self) -> bool:
        return not self.gaps


class Result(Struct, frozen=True):
    warnings: list[Warning]  # the most important first
    coverage: Coverage
    hidden: int = 0  # how many more there are in the ranks that were not asked for
    sources: dict[str, bytes] = {}  # the text of files as they were analysed; a report reads any other from the disk
    left_out: dict[str, int] = {}  # how many more were found and are not listed, by the cause
    unlisted: tuple[Warning, ...] = ()  # those that the baseline, the filters or their ranks keep off the list
    accepted: frozenset[Gap] = frozenset()  # those of the coverage's gaps that a baseline accepts
    causes: list[Cause] = []  # of the warnings, the hidden ones included; the one with the most comes first

    @property
    def unaccepted(self) -> list[Gap]:
        return [each for each in self.coverage.gaps if each not in self.accepted]


class Fixed(NamedTuple):
    """A warning of the baseline that is gone."""

    file: str
    function: str
    message: str


class Tally(Struct, frozen=True, kw_only=True):
    """How a run compares with its baseline, and how many warnings were left out of it."""

    baseline: str = ""
    new: int = 0
    known: int = 0
    fixed: tuple[Fixed, ...] = ()
    unchecked: int = 0  # in the baseline, and beyond what the run looked at
    ignored: int = 0  # by comments
    excluded: int = 0  # by patterns
    elsewhere: int = 0  # outside the PATHs
    unchanged: int = 0  # outside the diff
    filtered: int = 0  # by the options of `report`


class Written(NamedTuple):
    """What became of a baseline."""

    file: str
    entries: int
    added: int
    dropped: int
    kept: int  # fixed, but with a verdict or a note
    disowned: tuple[str, ...] = ()  # the owners that it no longer lists
