"""The cores, archive and worker pool that a run may use."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol, TypeVar

from ownership.schedule.tasks import Analysis, Trace

Value = TypeVar("Value")


class Archive(Protocol):
    """A key-value store that lasts between runs. It accounts for the specs and our own code, so keys need not."""

    def get(self, key: str, type_: type[Value]) -> Value | None: ...

    def put(self, key: str, value: object) -> None: ...


class WorkerPool(Protocol):
    """Processes that each have a copy of one analysis."""

    def perform(self, batches: Sequence[list[str]]) -> dict[str, Trace]:
        """Run the task of each named function against the store as it is now, and return their traces."""

    def close(self) -> None: ...


class Resources(NamedTuple):
    jobs: int = 1
    archive: Archive | None = None
    start_pool: Callable[[Analysis], WorkerPool] | None = None  # in place of this machine's cores

    @property
    def is_self_contained(self) -> bool:
        """Whether all results stay in this process, so that they need not be packed."""
        return self.jobs == 1 and self.archive is None and self.start_pool is None


ALONE = Resources()
