"""The numbers of slots' variables. A slot gets the same in every process and run, so the number identifies it.

A slot has two variables: an even one for whether it owns, and the next for whether its destroyer releases. There are
three ranges: for named slots (fields and globals), for those of one group of functions that call each other, and for
the temporary ones of one walk.
"""

from collections.abc import Iterator
from hashlib import blake2b
from itertools import count

_NAMED, _OF_GROUPS, _TEMPORARY = 0, 1 << 61, 3 << 61


def of_name(name: str, label: str) -> int:
    """The variable of a named slot. Variables break the solver's ties, so they sort by label, which has no folder."""
    return _NAMED + 2 * (_hashed(label, bits=30) << 30 | _hashed(name, bits=30))


def of_group(name: str) -> Iterator[int]:
    return count(_OF_GROUPS + 2 * _hashed(name, bits=60), 2)


def temporary() -> Iterator[int]:
    return count(_TEMPORARY, 2)


def is_permanent(variable: int) -> bool:
    """Whether a variable means the same slot outside the walk that used it."""
    return variable < _TEMPORARY


def _hashed(text: str, bits: int) -> int:
    return int.from_bytes(blake2b(ascii(text).encode(), digest_size=8).digest()) >> 64 - bits
