"""The files on disk, as one run sees them.

Files are told apart by content alone. Times serve only to notice an edit during the run, after which nobody can say
which content was read.
"""

import os
import stat
import time
from collections.abc import Iterable
from functools import cache
from hashlib import sha256
from typing import NamedTuple

from ownership.findings.code import read_source
from ownership.frontend.directives import Wanted, wanted_by

_SECOND = 10**9


class Content(NamedTuple):
    real_path: str
    digest: bytes
    wanted: Wanted


class Disk:
    """It looks at each file and folder once."""

    def __init__(self) -> None:
        self._started = time.time_ns()
        self._real_folder = cache(os.path.realpath)
        self._names_in = cache(_names_in)
        self.content = cache(self._content)
        self.find = cache(self._find)

    def is_steady(self, files: Iterable[str]) -> bool:
        """Whether all are plain files, which have not been touched since the run began."""
        try:
            statuses = (each for file in files for each in (os.stat(file), os.lstat(file)))
            return all(_is_plain(each) and _changed_by(each) < self._started for each in statuses)
        except OSError:
            return False

    def _content(self, file: str) -> Content:
        text = read_source(file)
        return Content(self._real(file), sha256(text).digest() if os.path.isfile(file) else b"", wanted_by(text))

    def _find(self, folders: tuple[str, ...], name: str) -> tuple[str, ...]:
        """Every file that the name might mean, since `#include_next` looks past the first."""
        head = name.partition("/")[0].casefold()
        paths = (os.path.join(folder, name) for folder in folders if head in self._names_in(folder))
        return tuple(self._real(path) for path in paths if os.path.isfile(path))

    def _real(self, file: str) -> str:
        folder, name = os.path.split(file)
        return os.path.realpath(file) if os.path.islink(file) else os.path.join(self._real_folder(folder), name)


def _names_in(folder: str) -> frozenset[str]:
    """What a path from that folder can start with. Some file systems ignore case."""
    try:
        names = os.listdir(folder)
    except OSError:
        names = []
    return frozenset(map(str.casefold, ("", ".", "..", *names)))


def _is_plain(status: os.stat_result) -> bool:
    return stat.S_ISREG(status.st_mode) or stat.S_ISLNK(status.st_mode)


def _changed_by(status: os.stat_result) -> int:
    """No program can set this time back. A file system that keeps only seconds may round it down by two."""
    return status.st_ctime_ns if status.st_ctime_ns % _SECOND else status.st_ctime_ns + 2 * _SECOND
