"""All that the tasks of one analysis know of each other, and a record of what each reads and notes."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from ownership.schedule.packing import digest

Key = str | int
"""A table may also have keys of other types, for things that no other task can name. Those stay in their task."""

Read = tuple[int, Key]
Note = tuple[int, Key, bytes | None]
"""Each starts with the number of its table."""


class Record(NamedTuple):
    reads: list[Read]
    notes: list[Note]


class Table(ABC):
    def __init__(self, store: "ResultStore") -> None:
        self._store, self._number = store, len(store.tables)
        self.asked: dict[Hashable, None] = {}  # by the task under way
        store.tables.append(self)

    @abstractmethod
    def fingerprint(self, key: Key) -> bytes:
        """Differs wherever a task could tell two values apart."""

    def accept(self, key: Key, data: bytes | None) -> bool:
        """Take in a note, and say whether it was news."""
        raise NotImplementedError

    def forget_task(self) -> None:
        self.asked.clear()


class ResultStore:
    def __init__(self) -> None:
        self.tables: list[Table] = []
        self.log: list[Note] = []  # posting it brings a copy of the store up to date
        self.under_way: Record | None = None
        self.is_archived = False  # whether its traces are compared with those of other runs

    def post(self, notes: Iterable[Note]) -> None:
        tables = self.tables
        self.log += [note for note in notes if tables[note[0]].accept(note[1], note[2])]

    def fingerprint(self, reads: Iterable[Read]) -> bytes:
        tables = self.tables
        return digest(b";".join([tables[number].fingerprint(key) for number, key in reads]))

    @contextmanager
    def recording(self) -> Iterator[Record]:
        """A task sees its own notes at once. The store is as it was afterwards."""
        self._forget_task()
        self.under_way = record = Record([], [])
        try:
            yield record
            for number, table in enumerate(self.tables):
                if table.asked:
                    record.reads.extend([(number, key) for key in table.asked if isinstance(key, (int, str))])
        finally:
            self.under_way = None
            self._forget_task()

    def _forget_task(self) -> None:
        for table in self.tables:
            table.forget_task()
