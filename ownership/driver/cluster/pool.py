"""A pool on a cluster. Each worker makes the analysis again from its recipe, and is then sent the store's news."""

import pickle
import threading
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from ownership.driver.cluster.connection import Connection, TaskKillsWorkersError
from ownership.schedule.store import Note
from ownership.schedule.tasks import Analysis, Trace


class _Order(NamedTuple):
    start: int  # in the log, of the news
    news: list[Note]
    names: list[str]


class _Replica:
    """A worker's own copy. Dask may move it to another worker, which then gets a new one."""

    def __init__(self, recipe: Callable[[], Analysis]) -> None:
        self._recipe = recipe
        self._lock = threading.Lock()
        self._analysis: Analysis | None = None
        self._informed = 0

    def __reduce__(self) -> tuple[Any, ...]:
        return _Replica, (self._recipe,)

    def carry_out(self, order: _Order) -> dict[str, Trace] | None:
        """None if it has missed some news."""
        with self._lock:
            if not order.start <= self._informed <= order.start + len(order.news):
                return None
            self._analysis = self._analysis or self._recipe()
            self._analysis.store.post(order.news[self._informed - order.start :])
            self._informed = order.start + len(order.news)
            return {name: self._analysis.perform(name) for name in order.names}


class ClusterPool:
    def __init__(self, cluster: Connection, analysis: Analysis) -> None:
        self._cluster, self._analysis = cluster, analysis
        self._replica = cluster.share(_Replica(analysis.recipe()))
        self._informed: dict[str, int] = {}  # how much of the log each worker is believed to have

    def perform(self, batches: Sequence[list[str]]) -> dict[str, Trace]:
        """Each worker has one task a wave, since the scheduler takes longer over one than most functions do."""
        workers = self._cluster.workers()
        traces: dict[str, Trace] = {}
        shares = ([name for batch in batches[turn :: len(workers)] for name in batch] for turn in range(len(workers)))
        waiting = {self._submit(names, worker): names for worker, names in zip(workers, shares, strict=True) if names}
        while waiting:
            for future in self._cluster.finished(waiting):
                names = waiting.pop(future)
                try:
                    answer = self._cluster.result(future)
                except TaskKillsWorkersError:
                    answer = {name: self._analysis.lost(name, "died on several workers") for name in names}
                if answer is None:
                    waiting[self._submit(names, None)] = names
                traces |= answer or {}
        return traces

    def close(self) -> None:
        self._replica.release()

    def _submit(self, names: list[str], worker: str | None) -> Any:
        """With no `worker`, whichever takes it gets the whole log."""
        log, start = self._analysis.store.log, self._informed.get(worker or "", 0)
        if worker:
            self._informed[worker] = len(log)
        order = pickle.dumps(_Order(start, log[start:], names))  # or Dask would search it for futures
        return self._cluster.submit(_carry_out, self._replica, order, worker=worker)


def _carry_out(replica: _Replica, order: bytes) -> dict[str, Trace] | None:
    return replica.carry_out(pickle.loads(order))
