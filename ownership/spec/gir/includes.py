"""The namespaces that a file includes, directly or not."""

import os
import re
import sysconfig
from itertools import islice
from pathlib import Path

from ownership.spec.gir.errors import GirError
from ownership.spec.gir.model import Namespace
from ownership.spec.gir.reader import read_namespace

_FOLDER = "gir-1.0"
_TITLE = re.compile(r"\w[\w.+-]{0,100}")  # no path, so that a file cannot send the search elsewhere


def read_includes(namespace: Namespace, file: Path) -> tuple[list[Namespace], list[str]]:
    """Those that could be read, and a note on each of the others."""
    folders = _folders(file)
    found, notes = [], []
    titles = list(dict.fromkeys([namespace.title, *namespace.includes]))
    for title in islice(titles, 1, None):  # the list grows meanwhile
        candidates = [folder / f"{title}.gir" for folder in folders] if _TITLE.fullmatch(title) else []
        if (path := next(filter(os.path.isfile, candidates), None)) is None:
            notes.append(f"cannot find the included {title}.gir; put it beside {file.name}, or set GI_GIR_PATH")
            continue
        try:
            found.append(read_namespace(path))
        except GirError as error:
            notes.append(f"cannot use the included {error.place}: {error.message}")
            continue
        titles += [each for each in dict.fromkeys(found[-1].includes) if each not in titles]
    return found, notes


def _folders(file: Path) -> list[Path]:
    """Beside the file, then where GObject-introspection's own tools look."""
    shared = [*_listed("XDG_DATA_DIRS"), Path("/usr/local/share"), Path("/usr/share")]
    # Debian keeps the files that differ between processors, GLib's among them, with the libraries.
    native = Path("/usr/lib", sysconfig.get_config_var("MULTIARCH") or "")
    return [file.parent, *_listed("GI_GIR_PATH"), *(each / _FOLDER for each in (*shared, native))]


def _listed(variable: str) -> list[Path]:
    return [Path(each) for each in os.environ.get(variable, "").split(os.pathsep) if each]
