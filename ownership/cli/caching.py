"""The cache of a command that reads code."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ownership.cli.options import RUNS_FOLDER
from ownership.cli.terminal import note
from ownership.driver.cache.entries import CACHE_FOLDER, Cache
from ownership.review.files import cause


def folder_of(runs: Path | None, is_wanted: bool) -> Path | None:
    return (runs or Path(RUNS_FOLDER)) / CACHE_FOLDER if is_wanted else None


@contextmanager
def cache_in(folder: Path | None) -> Iterator[Cache | None]:
    """That it cannot be written is no reason to withhold the results."""
    yield (cache := Cache(folder) if folder else None)
    if cache:
        cache.trim()
        if cache.failure:
            note(f"cannot write the cache in {cache.folder}: {cause(cache.failure)}")
