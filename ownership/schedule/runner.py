"""Run waves of tasks: replay the tasks whose traces are still valid, and share the rest among the workers."""

from collections.abc import Iterator, Sequence
from types import TracebackType
from typing import Self

from ownership.ir.units import Function, Skipped
from ownership.isolation.forks import can_fork
from ownership.schedule.forked import ForkedPool
from ownership.schedule.resources import Resources, WorkerPool
from ownership.schedule.tasks import Analysis, Trace
from ownership.schedule.traces import TraceCache
from ownership.tuning import keep_all

WORTH_A_POOL = 1000
"""The least size of a wave, in IR operations, for which workers are started. Once they run, a twentieth will do."""
_BATCHES_PER_JOB = 6  # more would even the load out further, but each costs a round trip


def size_of(function: Function) -> int:
    return sum(len(block.operations) + 1 for block in function.blocks)


class Runner:
    def __init__(self, analysis: Analysis, resources: Resources, revisits: bool = True) -> None:
        """`revisits` says that a function may be run twice. If not, traces are kept only for the archive."""
        self._analysis, self._resources = analysis, resources
        self._traces = TraceCache(analysis, resources.archive) if revisits or resources.archive else None
        keep_all()  # spare the garbage collector from scanning the program
        self._pool: WorkerPool | None = None
        self.skipped: dict[str, Skipped] = {}  # the functions whose latest task was skipped

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, where: TracebackType | None) -> None:
        if self._pool:
            self._pool.close()
        if self._traces and error is None:
            self._traces.save()

    def run(self, names: Sequence[str]) -> None:
        """Run one wave, the tasks of the named functions, and post their writes in the order of `names`."""
        traces = {name: trace for name in names if self._traces and (trace := self._traces.recall(name))}
        for name, trace in self._performed([name for name in names if name not in traces]).items():
            traces[name] = trace
            if self._traces:
                self._traces.keep(name, trace)
        for name in names:
            self._analysis.store.post(traces[name].writes)
            self.skipped.pop(name, None)
            if skipped := traces[name].skipped:
                self.skipped[name] = skipped

    def _performed(self, names: list[str]) -> dict[str, Trace]:
        jobs, functions = self._resources.jobs, self._analysis.program.functions
        if len(names) > 1 and (jobs > 1 or self._resources.start_pool):
            sizes = {name: self._analysis.effort * size_of(functions[name]) for name in names}
            if sum(sizes.values()) >= WORTH_A_POOL // (20 if self._pool else 1) and (pool := self._started_pool()):
                return pool.perform(list(_batches(sizes, jobs * _BATCHES_PER_JOB)))
        return {name: self._analysis.perform(name) for name in names}

    def _started_pool(self) -> WorkerPool | None:
        if self._pool is None and self._resources.start_pool:
            self._pool = self._resources.start_pool(self._analysis)
        elif self._pool is None and can_fork():
            self._pool = ForkedPool(self._analysis, self._resources.jobs)
        return self._pool


def _batches(sizes: dict[str, int], count: int) -> Iterator[list[str]]:
    """Split a wave into shrinking batches, largest functions first, so that the workers finish together."""
    batch, size, left = [], 0, sum(sizes.values())
    for name in sorted(sizes, key=sizes.__getitem__, reverse=True):
        batch.append(name)
        size += sizes[name]
        if size >= max(left // count, WORTH_A_POOL // 40) or size == left:
            yield batch
            batch, size, left = [], 0, left - size
