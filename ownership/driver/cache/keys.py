"""Digests that name entries."""

import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from hashlib import sha256
from pathlib import Path

import ownership
from ownership.data import data_path

Key = str


def key_of(*parts: object) -> Key:
    """Each part must print the same in every run, which a set does not."""
    return sha256(ascii(parts).encode()).hexdigest()


def build_key() -> Key:
    """Stands for this program, and for the variables that change what it does."""
    variables = {name: value for name, value in os.environ.items() if name.startswith("OWNERSHIP_")}
    variables.pop("OWNERSHIP_RUNS", None)
    return key_of(_code_key(), sorted(variables.items()))


@cache
def source_key() -> Key:
    """Our version would not do, since that stays the same as a checkout is edited."""
    package = Path(ownership.__file__).parent
    files = [*sorted(package.rglob("*.py")), *sorted(data_path("specs").rglob("*.*")), data_path("spec_grammar.lark")]
    return key_of([(file.name, sha256(file.read_bytes()).digest()) for file in files if file.is_file()])


@cache
def _code_key() -> Key:
    return key_of(source_key(), sorted(set(_installed())), sys.version, sys.getfilesystemencoding())


def _installed() -> Iterator[str]:
    """Each package with its version. `importlib.metadata` takes a fifth of a second to tell."""
    for folder in sys.path:
        with suppress(OSError):
            yield from (name for name in os.listdir(folder) if name.endswith((".dist-info", ".egg-info")))
