"""What to analyse, and how to tell of progress."""

import os
from collections.abc import Callable, Sequence
from enum import Enum
from pathlib import Path
from typing import NamedTuple

from ownership.driver.cache.entries import Cache
from ownership.driver.errors import Error
from ownership.findings.warning import Kind

MAX_PATHS = 50
"""How many paths the simulation keeps apart at any point of a function."""

Progress = Callable[[str, int, int], None]
"""Called with the stage's name, how much of it is done, and how much there is."""


def quiet(stage: str, done: int, total: int) -> None:
    """Progress that nobody watches."""


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Drafting(Enum):
    """What to do about the program's own containers."""

    OFF = "off"
    FIND = "find"  # all of them, and analyse as if they had not been found
    APPLY = "apply"  # the drafts that can be trusted


class Settings(NamedTuple):
    paths: Sequence[Path] = ()
    build: Path | None = None
    specs: Sequence[Path] = ()
    flags: Sequence[str] = ()
    jobs: int | None = None  # by default, one for each core
    drafting: Drafting = Drafting.APPLY
    kinds: frozenset[Kind] = frozenset(Kind)
    unchecked_allocation: bool = False
    implicit_annotations: bool = False
    max_paths: int = MAX_PATHS
    scheduler: str | None = None  # the address of a Dask cluster that does the work
    cache: Cache | None = None

    @property
    def cores(self) -> int:
        return self.jobs or available_cores()

    def validate(self) -> None:
        if self.jobs is not None and self.jobs < 1:
            raise Error(f"jobs must be at least 1, not {self.jobs}")
        if self.max_paths < 1:
            raise Error(f"the limit on paths must be at least 1, not {self.max_paths}")
