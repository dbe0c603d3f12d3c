"""Spec files on disk to one set of specs."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from pathlib import Path

from msgspec.structs import replace

from ownership.spec import libraries
from ownership.spec.errors import SpecError
from ownership.spec.libraries import Libraries
from ownership.spec.parser import Source, parse_together
from ownership.spec.vocabulary import Specs
from ownership.text import decode


def load(files: Sequence[Path] = (), shipped: bool = True) -> Specs:
    """All the shipped specs, then each file in turn. A later declaration replaces an earlier one of the same name."""
    base = shipped_with(libraries.every()) if shipped else Specs()
    return parse_together(_sources(files), base).over(base)


def load_with(wanted: Libraries, files: Sequence[Path], shipped: Callable[[Libraries], Specs]) -> Specs:
    """As `load`, but with only the libraries that are wanted or that the files mention. `shipped` gives those."""
    sources = _sources(files)
    base = shipped(wanted | libraries.mentioned_in(each.text for each in sources))
    try:
        return parse_together(sources, base).over(base)
    except SpecError:  # a file may call any library's model, and a misspelt name may be close to any library's
        base = shipped(libraries.every())
        return parse_together(sources, base).over(base)


@cache
def shipped_with(wanted: Libraries) -> Specs:
    """The specs that every program gets, and those of these libraries."""
    if not wanted:
        return _shipped(libraries.files_of(""), Specs())
    return shipped_with(frozenset()).over(further(wanted, frozenset()))


@cache
def further(wanted: Libraries, loaded: Libraries) -> Specs:
    """The specs of the wanted libraries and of those that they need, except for the ones that are loaded."""
    missing = libraries.with_needs(wanted) - loaded
    files = [file for library in sorted(missing) for file in libraries.files_of(library)]
    return replace(_shipped(files, shipped_with(loaded)), libraries=missing)


def shipped_files() -> list[Path]:
    return [file for library in ("", *sorted(libraries.every())) for file in libraries.files_of(library)]


def _shipped(files: Sequence[Path], known: Specs) -> Specs:
    specs = parse_together(_sources(files, are_shipped=True), known)
    return replace(specs, shipped=frozenset(specs.signatures))


def _sources(files: Iterable[Path], are_shipped: bool = False) -> list[Source]:
    return [Source(read_text(file), str(file), are_shipped) for file in files]


def read_text(file: Path) -> str:
    try:
        text = decode(file.read_bytes())
    except OSError as error:
        raise SpecError(str(file), 1, 1, f"cannot read this spec file: {(error.strerror or '').lower()}") from None
    except ValueError as error:
        raise SpecError(str(file), 1, 1, f"cannot read this spec file: {error}") from None
    if "\0" in text:
        raise SpecError(str(file), 1, 1, "expected text in UTF-8 or UTF-16")
    return text.replace("\r\n", "\n").replace("\r", "\n")
