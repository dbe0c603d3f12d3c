"""A cache for a process that checks one program again and again."""

from pathlib import Path
from typing import Any, cast

from ownership.driver.cache.encoding import Value
from ownership.driver.cache.entries import Cache
from ownership.driver.cache.keys import Key
from ownership.ir.units import Unit


class Resident(Cache):
    """It holds the entries of the last run in memory. A run changes what it gets, so each is handed out only once."""

    def __init__(self, folder: Path) -> None:
        super().__init__(folder)
        self._ready: dict[Key, object] = {}
        self._used: dict[Key, Any] = {}  # with the type of each

    def get(self, key: Key, type_: type[Value]) -> Value | None:
        self._used[key] = type_
        return cast(Value, self._ready.pop(key)) if key in self._ready else super().get(key, type_)

    def put(self, key: Key, value: object) -> None:
        self._ready.pop(key, None)
        if isinstance(value, Unit):
            self._used[key] = Unit
        super().put(key, value)

    def restock(self) -> None:
        """Read again what the last run used, while there is nothing else to do. Forget all else."""
        if self._used:
            used, self._used, self._ready = self._used, {}, {}
            self._ready = {key: Cache.get(self, key, type_) for key, type_ in used.items() if self.has(key)}
