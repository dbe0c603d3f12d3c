"""The numbers of slots' variables. Every process and every run gives a slot the same, so they can say which is meant.

A slot has two, and the first is even. The three kinds lie in bands of their own.
"""

from collections.abc import Iterator
from hashlib import blake2b
from itertools import count

_NAMED, _OF_GROUPS, _OF_TRIALS = 0, 1 << 61, 3 << 61


def of_name(name: str, label: str) -> int:
    """The order of variables breaks the solver's ties. It goes by the label, which has no folder in it."""
    return _NAMED + 2 * (_hashed(label, bits=30) << 30 | _hashed(name, bits=30))


def of_group(name: str) -> Iterator[int]:
    return count(_OF_GROUPS + 2 * _hashed(name, bits=60), 2)


def of_trial() -> Iterator[int]:
    return count(_OF_TRIALS, 2)


def is_lasting(variable: int) -> bool:
    """Whether it means the same outside the walk that met it."""
    return variable < _OF_TRIALS


def _hashed(text: str, bits: int) -> int:
    return int.from_bytes(blake2b(ascii(text).encode(), digest_size=8).digest()) >> 64 - bits
