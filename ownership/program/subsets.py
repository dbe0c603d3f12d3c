"""Sets that are drawn from one large stock, as bits. A union takes a step for each word, and not for each member."""

from collections.abc import Hashable, Iterable, Iterator
from itertools import compress
from typing import Generic, TypeVar

Member = TypeVar("Member", bound=Hashable)

_DIGITS = bytes.maketrans(b"01", b"\0\1")


class Stock(Generic[Member]):
    """Numbers whatever is put in one of its subsets."""

    def __init__(self) -> None:
        self.numbers: dict[object, int] = {}
        self.members: list[Member] = []

    def bit(self, member: Member) -> int:
        if member not in self.numbers:
            self.numbers[member] = len(self.members)
            self.members.append(member)
        return 1 << self.numbers[member]

    def subset(self, members: Iterable[Member] = ()) -> "Subset[Member]":
        return Subset(self, sum(map(self.bit, dict.fromkeys(members))))


class Subset(Generic[Member]):
    __slots__ = ("_stock", "bits")

    def __init__(self, stock: Stock[Member], bits: int) -> None:
        self._stock, self.bits = stock, bits

    def __contains__(self, member: object) -> bool:
        number = self._stock.numbers.get(member)
        return number is not None and self.bits >> number & 1 == 1

    def __iter__(self) -> Iterator[Member]:
        return compress(self._stock.members, f"{self.bits:b}".encode().translate(_DIGITS)[::-1])

    def __len__(self) -> int:
        return self.bits.bit_count()

    def __or__(self, other: "Subset[Member]") -> "Subset[Member]":
        return Subset(self._stock, self.bits | other.bits)
