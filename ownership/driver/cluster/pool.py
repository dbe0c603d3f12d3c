"""A worker pool on a cluster. Each worker rebuilds the analysis from its recipe, and is then sent new writes."""

import pickle
import threading
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from ownership.driver.cluster.connection import Connection, TaskKillsWorkersError
from ownership.schedule.store import Write
from ownership.schedule.tasks import Analysis, Trace


class _Request(NamedTuple):
    start: int  # the position of `writes` in the store's log
    writes: list[Write]
    names: list[str]


class _Replica:
    """A worker's copy of the analysis. Only the recipe is pickled, so a replica that Dask moves starts afresh."""

    def __init__(self, recipe: Callable[[], Analysis]) -> None:
        self._recipe = recipe
        self._lock = threading.Lock()
        self._analysis: Analysis | None = None
        self._log_position = 0

    def __reduce__(self) -> tuple[Any, ...]:
        return _Replica, (self._recipe,)

    def perform(self, request: _Request) -> dict[str, Trace] | None:
        """Post the request's writes and run its tasks. Return None if the writes do not continue this copy's log."""
        with self._lock:
            if not request.start <= self._log_position <= request.start + len(request.writes):
                return None
            self._analysis = self._analysis or self._recipe()
            self._analysis.store.post(request.writes[self._log_position - request.start :])
            self._log_position = request.start + len(request.writes)
            return {name: self._analysis.perform(name) for name in request.names}


class ClusterPool:
    def __init__(self, cluster: Connection, analysis: Analysis) -> None:
        self._cluster, self._analysis = cluster, analysis
        self._replica = cluster.share(_Replica(analysis.recipe()))
        self._log_positions: dict[str, int] = {}  # how much of the log each worker is believed to have

    def perform(self, batches: Sequence[list[str]]) -> dict[str, Trace]:
        """Send each worker one Dask task for the wave, since scheduling one takes longer than most functions do."""
        workers = self._cluster.workers()
        traces: dict[str, Trace] = {}
        shares = ([name for batch in batches[first :: len(workers)] for name in batch] for first in range(len(workers)))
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
        """Send `worker` the tasks, with the writes that it lacks. With no `worker`, send the whole log to any."""
        log, start = self._analysis.store.log, self._log_positions.get(worker or "", 0)
        if worker:
            self._log_positions[worker] = len(log)
        request = pickle.dumps(_Request(start, log[start:], names))  # or Dask would search it for futures
        return self._cluster.submit(_perform, self._replica, request, worker=worker)


def _perform(replica: _Replica, request: bytes) -> dict[str, Trace] | None:
    return replica.perform(pickle.loads(request))
