"""What `specs/naming.toml` says of the words in a function's name."""

import re
import tomllib
from enum import StrEnum
from functools import cache

from ownership.data import data_path
from ownership.ir.types import plain_name

# A name such as `PQclear` may be split after its capitals, or before the last of them.
_SPLITS = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])"), re.compile(r"[a-z]+")
_LONGEST_PREFIX = 3  # letters that are joined to a word, as in `gzclose`; one may follow it, as in `strfreev`
_SHORTEST_JOINED = 4  # a shorter word ends too many others, as `end` does `send`


class Hint(StrEnum):
    MAKE = "make"
    RELEASE = "release"
    END = "end"
    RETAIN = "retain"
    KEEP = "keep"
    LOOK = "look"


@cache
def hints_of(function: str) -> frozenset[Hint]:
    """An accessor such as `get_free_space` does nothing else."""
    name = plain_name(function).rpartition("::")[2]
    words = {word.lower() for split in _SPLITS for word in split.findall(name)}
    inner = {word[start:end] for word in words for start in range(_LONGEST_PREFIX + 1) for end in (None, -1)}
    words |= {word for word in inner if len(word) >= _SHORTEST_JOINED}
    hints = frozenset(hint for hint, meant in _words().items() if not words.isdisjoint(meant))
    return frozenset({Hint.LOOK}) if Hint.LOOK in hints and Hint.MAKE not in hints else hints


@cache
def _words() -> dict[Hint, list[str]]:
    table = tomllib.loads(data_path("specs/naming.toml").read_text(encoding="utf-8"))
    return {Hint(name): words for name, words in table.items()}
