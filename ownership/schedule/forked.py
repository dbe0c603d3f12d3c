"""A worker pool on this machine. Each worker is forked from this process, and is then sent the store's later writes."""

from collections import Counter, deque
from collections.abc import Container, Sequence

from ownership.isolation.errors import SetupError, WorkerError
from ownership.isolation.forks import Fork, answered
from ownership.schedule.store import Write
from ownership.schedule.tasks import Analysis, Trace

_MAX_ATTEMPTS = 2  # a function is skipped once this many workers have died with it as their whole batch


class ForkedPool:
    def __init__(self, analysis: Analysis, jobs: int) -> None:
        self._analysis, self._jobs = analysis, jobs
        self._log_positions: dict[Fork, int] = {}  # how much of the store's log each worker has been sent
        self._deaths: Counter[str] = Counter()

    def perform(self, batches: Sequence[list[str]]) -> dict[str, Trace]:
        waiting, log = deque(batches), self._analysis.store.log
        busy: dict[Fork, list[str]] = {}
        traces: dict[str, Trace] = {}
        while waiting or busy:
            while waiting and (worker := self._idle(busy) or self._new()):
                busy[worker] = waiting.popleft()
                worker.start((log[self._log_positions[worker] :], busy[worker]))
                self._log_positions[worker] = len(log)
            if not busy:  # no worker could be forked, so this process does the work
                traces |= self._work(([], waiting.popleft()))
            for worker in answered(busy) if busy else ():
                batch = busy.pop(worker)
                try:
                    traces |= worker.result()
                except WorkerError as error:
                    del self._log_positions[worker]
                    # A death is blamed on a function only if it ran alone, so a batch is retried one by one.
                    self._deaths.update(batch if len(batch) == 1 else ())
                    waiting += ([name] for name in batch if self._deaths[name] < _MAX_ATTEMPTS)
                    traces |= {name: self._analysis.lost(name, str(error)) for name in batch}  # until a retry succeeds
        return traces

    def close(self) -> None:
        while self._log_positions:
            self._log_positions.popitem()[0].close()

    def _idle(self, busy: Container[Fork]) -> Fork | None:
        return next((worker for worker in self._log_positions if worker not in busy), None)

    def _new(self) -> Fork | None:
        """Fork a worker, or return None if the pool is full. If the system refuses, the pool stays at its size."""
        if len(self._log_positions) >= self._jobs:
            return None
        try:
            worker = Fork(self._work)
        except SetupError:
            self._jobs = len(self._log_positions)
            return None
        self._log_positions[worker] = len(self._analysis.store.log)
        return worker

    def _work(self, request: tuple[list[Write], list[str]]) -> dict[str, Trace]:
        writes, names = request
        self._analysis.store.post(writes)
        return {name: self._analysis.perform(name) for name in names}
