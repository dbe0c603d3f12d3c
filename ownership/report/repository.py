"""The folder that a report names files from, when it will be read somewhere else."""

import os
from pathlib import Path, PurePath

from ownership.findings.result import Result


def root_of(result: Result) -> Path:
    """The repository of the current folder. A run from outside the sources takes that of the files which it reports."""
    files = {each.at.file for each in result.warnings} | {each.file for each in result.coverage.files_failed}
    try:
        here = _repository(Path.cwd())
    except FileNotFoundError:  # the working directory was removed
        here = None
    if here and (not files or any(relative(file, here) for file in files)):
        return here
    return _repository(Path(os.path.commonpath([os.path.dirname(file) for file in files] or [os.sep])))


def relative(file: str, root: Path) -> str | None:
    """With forward slashes. None if the file is not under `root`."""
    path = PurePath(file)
    return path.relative_to(root).as_posix() if path.is_relative_to(root) else None


def _repository(folder: Path) -> Path:
    """A folder that is in none stands for itself."""
    return next((each for each in (folder, *folder.parents) if os.path.exists(each / ".git")), folder)
