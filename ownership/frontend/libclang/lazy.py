"""Details that are fetched on first use."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from functools import cached_property as lazy
else:

    class lazy:
        """Python 3.11's `cached_property` takes a lock, which costs more than most of libclang's answers."""

        def __init__(self, fetch: Callable[[Any], Any]) -> None:
            self._fetch, self._name = fetch, fetch.__name__

        def __get__(self, instance: object, owner: type | None = None) -> Any:
            setattr(instance, self._name, value := self._fetch(instance))
            return value


__all__ = ["lazy"]
