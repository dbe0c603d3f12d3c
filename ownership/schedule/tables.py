"""The kinds of table on a store. They differ in what becomes of a second note under one key."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Any, Generic, TypeVar

from ownership.schedule.packing import Codec, digest, digest_of
from ownership.schedule.store import Key, ResultStore, Table

Subject = TypeVar("Subject")
Value = TypeVar("Value")

_ANY = ""  # the key that says whether a table has any other


def _itself(value: Any) -> Any:
    return value


class _Noted(Table, Generic[Subject]):
    def __init__(self, store: ResultStore, key: Callable[[Subject], Hashable]) -> None:
        super().__init__(store)
        self._key = key
        self._posted: dict[Any, Any] = {}
        self._own: dict[Hashable, Any] = {}  # the notes of the task under way

    def forget_task(self) -> None:
        self.asked.clear()
        self._own.clear()

    def posted_keys(self) -> list[Any]:
        """Not for a task, which could not tell that it rests on the keys that are missing."""
        assert self._store.under_way is None
        return [key for key in self._posted if key != _ANY]

    def _ask(self, subject: Subject) -> Hashable:
        self.asked[key := self._key(subject)] = None
        return key

    def _note(self, key: Hashable, data: bytes | None) -> None:
        """Outside a task, it is posted at once."""
        if not isinstance(key, (int, str)):
            return
        if record := self._store.under_way:
            record.notes.append((self._number, key, data))
        else:
            self._store.post([(self._number, key, data)])
            self._own.clear()


class Flags(_Noted[Subject]):
    """A set that only grows."""

    def __init__(self, store: ResultStore, key: Callable[[Subject], Hashable] = _itself) -> None:
        super().__init__(store, key)

    def __contains__(self, subject: Subject) -> bool:
        self.asked[key := self._key(subject)] = None
        return key in self._posted or key in self._own

    def __bool__(self) -> bool:
        self.asked[_ANY] = None
        return bool(self._posted or self._own)

    def add(self, subject: Subject) -> None:
        if (key := self._key(subject)) not in self._own:
            self._own[key] = None
            self._note(key, None)

    def update(self, subjects: Iterable[Subject]) -> None:
        for subject in subjects:
            self.add(subject)

    def isdisjoint(self, subjects: Iterable[Subject]) -> bool:
        return not any([subject in self for subject in subjects])  # noqa: C419 (all are read, whatever their order)

    def accept(self, key: Key, data: bytes | None) -> bool:
        is_news = key not in self._posted
        self._posted[key] = self._posted[_ANY] = None
        return is_news

    def fingerprint(self, key: Key) -> bytes:
        return b"1" if key in self._posted else b""


class Lists(_Noted[Subject], Generic[Subject, Value]):
    """Under each key, the values in the order of their noting. Of those with one `identity`, the first stays."""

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
        key = self._ask(subject)
        posted = self._posted.get(key, {})
        if key not in self._own:
            return list(posted.values())
        return [*posted.values(), *(value for name, value in self._own[key].items() if name not in posted)]

    def __contains__(self, subject: Subject) -> bool:
        key = self._ask(subject)
        return key in self._posted or key in self._own

    def add(self, subject: Subject, *values: Value) -> None:
        key = self._key(subject)
        for value in values:
            if (name := self._identity(value)) not in (own := self._own.setdefault(key, {})):
                own[name] = value
                self._note(key, self._codec.pack(value))

    def accept(self, key: Key, data: bytes | None) -> bool:
        assert data is not None
        value, posted = self._codec.unpack(data), self._posted.setdefault(key, {})
        if (name := self._identity(value)) in posted:
            return False
        posted[name], self._fingerprints[key] = value, digest(self.fingerprint(key) + data)
        return True

    def fingerprint(self, key: Key) -> bytes:
        return self._fingerprints.get(key, b"")


class Firsts(Lists[Subject, Value]):
    """Under each key, the first value that was noted."""

    def __init__(self, store: ResultStore, codec: Codec[Value], key: Callable[[Subject], Hashable] = _itself) -> None:
        super().__init__(store, codec, key, identity=lambda _: None)

    def get(self, subject: Subject) -> Value | None:
        key = self._ask(subject)
        values = self._posted.get(key) or self._own.get(key)
        return values[None] if values else None

    def accept(self, key: Key, data: bytes | None) -> bool:
        return key not in self._posted and super().accept(key, data)


class Latest(_Noted[Subject], Generic[Subject, Value]):
    """Under each key, the last value that was posted. Not even its own task sees one before that."""

    def __init__(self, store: ResultStore, codec: Codec[Value], key: Callable[[Subject], Hashable] = _itself) -> None:
        super().__init__(store, key)
        self._codec = codec
        self._values: dict[Hashable, Value] = {}  # those that have been unpacked
        self._fingerprints: dict[Key, bytes] = {}

    def get(self, subject: Subject) -> Value | None:
        self.asked[self._key(subject)] = None
        return self.peek(subject)

    def peek(self, subject: Subject) -> Value | None:
        """With no record. A task must also read what it makes of the value, from a `Derived` table."""
        if (key := self._key(subject)) not in self._values and key in self._posted:
            self._values[key] = self._codec.unpack(self._posted[key])
        return self._values.get(key)

    def __contains__(self, subject: Subject) -> bool:
        return self._ask(subject) in self._posted

    def __setitem__(self, subject: Subject, value: Value | None) -> None:
        self._note(self._key(subject), None if value is None else self._codec.pack(value))

    def items(self, subjects: Iterable[Subject]) -> Iterator[tuple[Subject, Value]]:
        return ((subject, value) for subject in subjects if (value := self.get(subject)) is not None)

    def accept(self, key: Key, data: bytes | None) -> bool:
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
    """Small answers that are worked out each time. A task rests on the answer, and not on what that came from."""

    def __init__(self, store: ResultStore, answer: Callable[[Any], Value]) -> None:
        super().__init__(store)
        self._answer = answer

    def __getitem__(self, key: Key) -> Value:
        self.asked[key] = None
        return self._answer(key)

    def fingerprint(self, key: Key) -> bytes:
        return ascii(self._answer(key)).encode()


class Given(Table):
    """Parts of the program. Tasks read them directly, and only say so here. They change only between runs."""

    def __init__(self, store: ResultStore, describe: Callable[[str], object]) -> None:
        super().__init__(store)
        self._describe = describe
        self._fingerprints: dict[Key, bytes] = {}

    def consult(self, key: str) -> None:
        self.asked[key] = None

    def fingerprint(self, key: Key) -> bytes:
        if not self._store.is_archived:
            return b""
        if key not in self._fingerprints:
            self._fingerprints[key] = digest_of(self._describe(str(key)))
        return self._fingerprints[key]
