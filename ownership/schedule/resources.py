"""What a run has to work with."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol, TypeVar

from ownership.schedule.tasks import Analysis, Trace

Value = TypeVar("Value")


class Archive(Protocol):
    """Lasts between runs. Its keys need not stand for the specs, or for our own code."""

    def get(self, key: str, type_: type[Value]) -> Value | None: ...

    def put(self, key: str, value: object) -> None: ...


class WorkerPool(Protocol):
    """Processes that each have a copy of one analysis."""

    def perform(self, batches: Sequence[list[str]]) -> dict[str, Trace]:
        """On the store as it now stands."""

    def close(self) -> None: ...


class Resources(NamedTuple):
    jobs: int = 1
    archive: Archive | None = None
    start_pool: Callable[[Analysis], WorkerPool] | None = None  # in place of this machine's cores

    @property
    def is_self_contained(self) -> bool:
        """Whether nothing need leave this process."""
        return self.jobs == 1 and self.archive is None and self.start_pool is None


ALONE = Resources()
