"""The entry point for Python callers."""

import os
import shlex
from collections.abc import Iterable
from pathlib import Path

from ownership.driver.checking import run_check
from ownership.driver.errors import Error
from ownership.driver.kinds import chosen_kinds
from ownership.driver.settings import MAX_PATHS, Drafting, Settings
from ownership.findings.result import Result

AnyPath = str | os.PathLike[str]


def check(
    paths: AnyPath | Iterable[AnyPath] = (),
    *,
    build: AnyPath | None = None,
    specs: AnyPath | Iterable[AnyPath] = (),
    flags: str | Iterable[AnyPath] = (),
    all: bool = False,
    jobs: int | None = None,
    drafts: bool = True,
    enable: str | Iterable[str] = (),
    disable: str | Iterable[str] = (),
    unchecked_allocation: bool = False,
    implicit_annotations: bool = False,
    max_paths: int = MAX_PATHS,
) -> Result:
    """Do what `ownership check` does, and print nothing. The files in the result are absolute.

    Raises `Error` if nothing can be checked. A file that does not parse is no such error: it is
    listed in the result's coverage, so look at `coverage.complete` before trusting an empty result.
    """
    database, drafting = None if build is None else Path(build), Drafting.APPLY if drafts else Drafting.OFF
    kinds = chosen_kinds(*([given] if isinstance(given, str) else given for given in (enable, disable)))
    settings = Settings(
        _paths(paths),
        database,
        _paths(specs),
        _words(flags),
        jobs,
        drafting,
        kinds,
        unchecked_allocation,
        implicit_annotations,
        max_paths,
    )
    return run_check(settings, all)


def _paths(given: AnyPath | Iterable[AnyPath]) -> list[Path]:
    return [Path(given)] if isinstance(given, str | os.PathLike) else list(map(Path, given))


def _words(flags: str | Iterable[AnyPath]) -> list[str]:
    try:
        return shlex.split(flags) if isinstance(flags, str) else [os.fspath(flag) for flag in flags]
    except ValueError as error:
        raise Error(f"cannot split the flags: {error}") from None
