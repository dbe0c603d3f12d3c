"""Files that are replaced whole or not at all, and that others may be changing."""

import fcntl
import os
import shutil
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


def replace_file(file: Path, content: bytes) -> None:
    with _draft_of(file) as draft:
        with draft.open("xb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        if file.exists():
            shutil.copymode(file, draft)
        draft.replace(os.path.realpath(file))


def try_replacing(file: Path) -> None:
    """Fail now as `replace_file` would, rather than after a long analysis."""
    with _draft_of(file) as draft:
        draft.touch(exist_ok=False)


@contextmanager
def taking_turns(file: Path) -> Iterator[None]:
    """Wait for others who are changing the file. The lock is on its folder, since the file itself gets replaced."""
    folder = os.open(Path(os.path.realpath(file)).parent, os.O_RDONLY)
    try:
        with suppress(OSError):  # some network file systems have no locks
            fcntl.flock(folder, fcntl.LOCK_EX)
        yield
    finally:
        os.close(folder)


def edited_since(moment: float, files: Iterable[str]) -> Iterator[str]:
    """A time in the future shows only that some clock is wrong."""
    for file in files:
        with suppress(OSError):
            if moment < os.path.getmtime(file) <= time.time():
                yield file


def native(text: str) -> str:
    """A path or a flag that was written in UTF-8, with those bytes whatever the locale."""
    return os.fsdecode(text.encode(errors="surrogateescape"))


def is_same(one: Path | None, other: Path) -> bool:
    return one is not None and os.path.realpath(one) == os.path.realpath(other)


def cause(error: OSError) -> str:
    return (error.strerror or str(error)).lower()


@contextmanager
def _draft_of(file: Path) -> Iterator[Path]:
    """A fresh name beside the file, or beside the file that it links to, of which nothing is left afterwards."""
    draft = Path(os.path.realpath(file)).with_name(f".ownership-{os.urandom(6).hex()}.tmp")
    try:
        yield draft
    finally:
        draft.unlink(missing_ok=True)
