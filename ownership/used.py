"""The files that a command reads or is told of, none of which its output may replace."""

import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

_files: set[str] = set()


def add(files: Iterable[str | Path | None]) -> None:
    _files.update(map(str, filter(None, files)))


def every() -> frozenset[str]:
    return frozenset(_files)


def clear() -> None:
    _files.clear()


def includes(file: Path) -> bool:
    """Under any of its names. It need not exist yet."""
    if not file.exists():
        return os.path.realpath(file) in (os.path.realpath(each) for each in _files if not os.path.exists(each))
    for each in _files:
        with suppress(OSError):
            if os.path.samefile(file, each):
                return True
    return False
