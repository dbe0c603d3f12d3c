"""The project's files that no command compiles. Unless a compiled file includes them, they are named as left out."""

import os
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from ownership.frontend.builds.database import Database
from ownership.frontend.languages import extension_of, is_header, is_source
from ownership.ir.units import FailedFile


def walk(root: Path, strict: bool = True) -> Iterator[tuple[Path, list[str]]]:
    """Each folder with the names of its files. If `strict`, a folder that cannot be read is an error."""

    def refuse(error: OSError) -> None:
        raise error

    for folder, folders, names in os.walk(root, onerror=refuse if strict else None):
        folders[:] = sorted(name for name in folders if not name.startswith(".") and name != "CMakeFiles")
        yield Path(folder), sorted(name for name in names if not name.startswith("."))


def project_folders(database: Database) -> list[Path]:
    """The current folder or the database's, if that has all the sources. Else it is the least that has them."""
    files, build, here = [Path(each.file) for each in database.commands], database.folder.resolve(), Path.cwd()
    for folder in (here, build) if build.parent == here else (build,):
        if all(each.is_relative_to(folder) for each in files):
            return [folder]
    folders = sorted({each.parent for each in files if not each.is_relative_to(build)})
    common = Path(os.path.commonpath(folders))
    return [common] if len(common.parts) > 2 else folders  # not all of `/home`


def unlisted(roots: Sequence[Path], listed: Iterable[str], foreign: Iterable[str] = ()) -> tuple[FailedFile, ...]:
    """Each file under `roots` that is not listed, with the reason to give if nothing includes it either."""
    reasons = dict.fromkeys(foreign, "not C or C++")
    for folder, names in (each for root in roots for each in walk(root, strict=False)):
        for name in names:
            if reason := _reason(name):
                reasons.setdefault(os.path.realpath(folder / name), reason)
    return tuple(FailedFile(file, reasons[file]) for file in sorted(reasons.keys() - set(listed)))


def _reason(name: str) -> str | None:
    if is_source(name):
        return "not in the compilation database"
    if is_header(name):
        return "included by no analysed file"
    return "not C or C++" if extension_of(name) else None
