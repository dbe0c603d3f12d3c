"""The result store: the tables through which one analysis's tasks communicate, and a record of each task's accesses."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from ownership.schedule.packing import digest

Key = str | int
"""A key that tasks can share. A key of any other type is private to its task, and is never recorded or posted."""

Read = tuple[int, Key]  # a table's number, and a key
Write = tuple[int, Key, bytes | None]
"""A table's number, a key, and the packed value. With None, a set gains the key and a table of values loses it."""


class TaskRecord(NamedTuple):
    reads: list[Read]  # collected from the tables when the task ends
    writes: list[Write]  # each writable table appends to this, through `current_task`, as the task writes


class Table(ABC):
    def __init__(self, store: "ResultStore") -> None:
        self._store, self._number = store, len(store.tables)
        self.keys_read: dict[Hashable, None] = {}  # by the current task, in order
        store.tables.append(self)

    @abstractmethod
    def fingerprint(self, key: Key) -> bytes:
        """Bytes that change whenever a task that reads `key` could see a difference."""

    def apply(self, key: Key, data: bytes | None) -> bool:
        """Apply a posted write, and return whether it changed the table. Read-only tables need not override this."""
        raise NotImplementedError

    def reset_task(self) -> None:
        self.keys_read.clear()


class ResultStore:
    def __init__(self) -> None:
        self.tables: list[Table] = []
        self.log: list[Write] = []  # the writes that changed a table; posting them brings a copy up to date
        self.current_task: TaskRecord | None = None
        self.is_archived = False  # whether its traces are compared with those of other runs

    def post(self, writes: Iterable[Write]) -> None:
        tables = self.tables
        self.log += [write for write in writes if tables[write[0]].apply(write[1], write[2])]

    def fingerprint(self, reads: Iterable[Read]) -> bytes:
        tables = self.tables
        return digest(b";".join([tables[number].fingerprint(key) for number, key in reads]))

    @contextmanager
    def recording(self) -> Iterator[TaskRecord]:
        """Record the reads and writes of one task. The store is unchanged until those writes are posted."""
        self._reset_task()
        self.current_task = record = TaskRecord([], [])
        try:
            yield record
            for number, table in enumerate(self.tables):
                if table.keys_read:
                    record.reads.extend([(number, key) for key in table.keys_read if isinstance(key, (int, str))])
        finally:
            self.current_task = None
            self._reset_task()

    def _reset_task(self) -> None:
        for table in self.tables:
            table.reset_task()
