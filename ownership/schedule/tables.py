"""The kinds of table in a result store. The writable ones differ in what a second write to the same key does.

A table's `apply` carries out a posted write, and returns whether that changed the table.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Any, Generic, TypeVar

from ownership.schedule.packing import Codec, digest, digest_of
from ownership.schedule.store import Key, ResultStore, Table

Subject = TypeVar("Subject")
Value = TypeVar("Value")

_ANY = ""  # the key that is read to learn whether a table is empty


def _itself(value: Any) -> Any:
    return value


class _WritableTable(Table, Generic[Subject]):
    """A table that tasks write to. It is indexed by *subjects*, which the function `key` turns into keys."""

    def __init__(self, store: ResultStore, key: Callable[[Subject], Hashable]) -> None:
        super().__init__(store)
        self._key = key
        self._posted: dict[Any, Any] = {}
        self._pending: dict[Hashable, Any] = {}  # the current task's writes, which are not yet posted

    def reset_task(self) -> None:
        self.keys_read.clear()
        self._pending.clear()

    def posted_keys(self) -> list[Any]:
        """All the keys. A task must not call this, since its trace could not record that other keys are absent."""
        assert self._store.current_task is None
        return [key for key in self._posted if key != _ANY]

    def _read(self, subject: Subject) -> Hashable:
        self.keys_read[key := self._key(subject)] = None
        return key

    def _write(self, key: Hashable, data: bytes | None) -> None:
        """Add a write to the current task's record. Outside a task, post it at once."""
        if not isinstance(key, (int, str)):  # any other key means nothing to other tasks, so it is never posted
            return
        if record := self._store.current_task:
            record.writes.append((self._number, key, data))
        else:
            self._store.post([(self._number, key, data)])
            self._pending.clear()


class Flags(_WritableTable[Subject]):
    """A set that only grows."""

    def __init__(self, store: ResultStore, key: Callable[[Subject], Hashable] = _itself) -> None:
        super().__init__(store, key)

    def __contains__(self, subject: Subject) -> bool:
        self.keys_read[key := self._key(subject)] = None
        return key in self._posted or key in self._pending

    def __bool__(self) -> bool:
        self.keys_read[_ANY] = None
        return bool(self._posted or self._pending)

    def add(self, subject: Subject) -> None:
        if (key := self._key(subject)) not in self._pending:
            self._pending[key] = None
            self._write(key, None)

    def update(self, subjects: Iterable[Subject]) -> None:
        for subject in subjects:
            self.add(subject)

    def isdisjoint(self, subjects: Iterable[Subject]) -> bool:
        return not any([subject in self for subject in subjects])  # noqa: C419 (all are read, whatever their order)

    def apply(self, key: Key, data: bytes | None) -> bool:
        is_new = key not in self._posted
        self._posted[key] = self._posted[_ANY] = None
        return is_new

    def fingerprint(self, key: Key) -> bytes:
        return b"1" if key in self._posted else b""


class Lists(_WritableTable[Subject], Generic[Subject, Value]):
    """A list for each key, in the order of posting. Of the values with the same `identity`, only the first is kept."""

    def __init__(
        self,
        store: ResultStore,
        codec: Codec[Value],
        key: Callable[[Subject], Hashable] = _itself,
        identity: Callable[[Value], Hashable] = _itself,
    ) -> None:
        super().__init__(store, key)
        self._codec, self._identity = codec, identity
        self._fingerprints: dict[Key, bytes] = {}

    def __getitem__(self, subject: Subject) -> list[Value]:
        key = self._read(subject)
        posted = self._posted.get(key, {})
        if key not in self._pending:
            return list(posted.values())
        return [*posted.values(), *(value for name, value in self._pending[key].items() if name not in posted)]

    def __contains__(self, subject: Subject) -> bool:
        key = self._read(subject)
        return key in self._posted or key in self._pending

    def add(self, subject: Subject, *values: Value) -> None:
        key = self._key(subject)
        for value in values:
            if (name := self._identity(value)) not in (pending := self._pending.setdefault(key, {})):
                pending[name] = value
                self._write(key, self._codec.pack(value))

    def apply(self, key: Key, data: bytes | None) -> bool:
        assert data is not None
        value, posted = self._codec.unpack(data), self._posted.setdefault(key, {})
        if (name := self._identity(value)) in posted:
            return False
        posted[name], self._fingerprints[key] = value, digest(self.fingerprint(key) + data)
        return True

    def fingerprint(self, key: Key) -> bytes:
        return self._fingerprints.get(key, b"")


class Firsts(Lists[Subject, Value]):
    """One value for each key: the first that was written."""

    def __init__(self, store: ResultStore, codec: Codec[Value], key: Callable[[Subject], Hashable] = _itself) -> None:
        super().__init__(store, codec, key, identity=lambda _: None)

    def get(self, subject: Subject) -> Value | None:
        key = self._read(subject)
        values = self._posted.get(key) or self._pending.get(key)
        return values[None] if values else None  # all values have the identity None, so a key has only one

    def apply(self, key: Key, data: bytes | None) -> bool:
        return key not in self._posted and super().apply(key, data)


class Latest(_WritableTable[Subject], Generic[Subject, Value]):
    """One value for each key: the last that was posted. Even the task that writes it sees it only after that."""

    def __init__(self, store: ResultStore, codec: Codec[Value], key: Callable[[Subject], Hashable] = _itself) -> None:
        super().__init__(store, key)
        self._codec = codec
        self._values: dict[Hashable, Value] = {}  # a cache of unpacked values
        self._fingerprints: dict[Key, bytes] = {}

    def get(self, subject: Subject) -> Value | None:
        self.keys_read[self._key(subject)] = None
        return self.peek(subject)

    def peek(self, subject: Subject) -> Value | None:
        """Get a value and record no read. A task may use it only through a `Derived` table, which records one."""
        if (key := self._key(subject)) not in self._values and key in self._posted:
            self._values[key] = self._codec.unpack(self._posted[key])
        return self._values.get(key)

    def __contains__(self, subject: Subject) -> bool:
        return self._read(subject) in self._posted

    def __setitem__(self, subject: Subject, value: Value | None) -> None:
        self._write(self._key(subject), None if value is None else self._codec.pack(value))

    def items(self, subjects: Iterable[Subject]) -> Iterator[tuple[Subject, Value]]:
        return ((subject, value) for subject in subjects if (value := self.get(subject)) is not None)

    def apply(self, key: Key, data: bytes | None) -> bool:
        if self._posted.get(key) == data:
            return False
        for known in (self._posted, self._values, self._fingerprints):
            known.pop(key, None)
        if data is not None:
            self._posted[key] = data
        return True

    def fingerprint(self, key: Key) -> bytes:
        if key not in self._fingerprints:
            self._fingerprints[key] = digest(self._posted[key]) if key in self._posted else b""
        return self._fingerprints[key]


class Derived(Table, Generic[Value]):
    """Small values that are computed at each read. A task depends on the value, and not on what it is computed from."""

    def __init__(self, store: ResultStore, answer: Callable[[Any], Value]) -> None:
        super().__init__(store)
        self._answer = answer

    def __getitem__(self, key: Key) -> Value:
        self.keys_read[key] = None
        return self._answer(key)

    def fingerprint(self, key: Key) -> bytes:
        return ascii(self._answer(key)).encode()


class Given(Table):
    """Parts of the program, which change only between runs. A task reads them directly, and calls `consult`."""

    def __init__(self, store: ResultStore, describe: Callable[[str], object]) -> None:
        super().__init__(store)
        self._describe = describe
        self._fingerprints: dict[Key, bytes] = {}

    def consult(self, key: str) -> None:
        self.keys_read[key] = None

    def fingerprint(self, key: Key) -> bytes:
        if not self._store.is_archived:  # within one run the program never changes
            return b""
        if key not in self._fingerprints:
            self._fingerprints[key] = digest_of(self._describe(str(key)))
        return self._fingerprints[key]
