"""Spec files on disk to one set of specs."""

from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path

from ownership.data import data_path
from ownership.ir.types import plain_name
from ownership.spec.errors import SpecError
from ownership.spec.names import is_overload
from ownership.spec.parser import Source, parse_together
from ownership.spec.vocabulary import Specs
from ownership.text import decode


def load(files: Sequence[Path] = (), shipped: bool = True) -> Specs:
    """The shipped specs, then each file in turn. A later declaration replaces an earlier one of the same name."""
    return extended(_shipped() if shipped else Specs(), files)


def shipped_files() -> list[Path]:
    return sorted(data_path("specs").rglob("*.own"), key=lambda file: file.name)


@cache
def _shipped() -> Specs:
    specs = extended(Specs(), shipped_files(), are_shipped=True)
    specs.shipped = frozenset(specs.signatures)
    return specs


def extended(base: Specs, files: Iterable[Path], are_shipped: bool = False) -> Specs:
    added = parse_together([Source(read_text(file), str(file), are_shipped) for file in files], base)
    replaced = set(map(plain_name, added.signatures.keys() & base.signatures.keys()))
    # A name is replaced with all of its overloads.
    kept = {name: each for name, each in base.signatures.items() if not (is_overload(name) and each.name in replaced)}
    return Specs(
        kept | added.signatures,
        base.containers | added.containers,
        base.families | added.families,
        base.shipped - added.signatures.keys(),
        added.library.over(base.library),
        base.fields | {name: each.over(base.fields.get(name)) for name, each in added.fields.items()},
        added.inferred | (base.inferred - added.signatures.keys()),
        base.places + added.places,
    )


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
