"""For the parts of a program that remember their answers."""

from abc import ABC, abstractmethod
from typing import Any


class Remembering(ABC):
    """Its caches cannot be pickled, so a copy on another machine starts with empty ones."""

    @abstractmethod
    def _start_caches(self) -> None: ...

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if not hasattr(value, "cache_info")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._start_caches()
