"""A pool on this machine. Each member starts as a copy of this process, and is then sent what is new on the store."""

from collections import Counter, deque
from collections.abc import Container, Sequence

from ownership.isolation.errors import SetupError, WorkerError
from ownership.isolation.forks import Fork, answered
from ownership.schedule.store import Note
from ownership.schedule.tasks import Analysis, Trace

MOST_TRIES = 2
"""Of a function that was alone with a process when that died."""


class ForkedPool:
    def __init__(self, analysis: Analysis, jobs: int) -> None:
        self._analysis, self._jobs = analysis, jobs
        self._informed: dict[Fork, int] = {}  # how much of the log each has
        self._deaths: Counter[str] = Counter()

    def perform(self, batches: Sequence[list[str]]) -> dict[str, Trace]:
        waiting, log = deque(batches), self._analysis.store.log
        busy: dict[Fork, list[str]] = {}
        traces: dict[str, Trace] = {}
        while waiting or busy:
            while waiting and (member := self._idle(busy) or self._new()):
                busy[member] = waiting.popleft()
                member.start((log[self._informed[member] :], busy[member]))
                self._informed[member] = len(log)
            if not busy:
                traces |= self._work(([], waiting.popleft()))
            for member in answered(busy) if busy else ():
                batch = busy.pop(member)
                try:
                    traces |= member.result()
                except WorkerError as error:
                    del self._informed[member]
                    self._deaths.update(batch if len(batch) == 1 else ())
                    waiting += ([name] for name in batch if self._deaths[name] < MOST_TRIES)
                    traces |= {name: self._analysis.lost(name, str(error)) for name in batch}  # unless a try ends well
        return traces

    def close(self) -> None:
        while self._informed:
            self._informed.popitem()[0].close()

    def _idle(self, busy: Container[Fork]) -> Fork | None:
        return next((each for each in self._informed if each not in busy), None)

    def _new(self) -> Fork | None:
        """If the system has no more processes to give, fewer will do."""
        if len(self._informed) >= self._jobs:
            return None
        try:
            member = Fork(self._work)
        except SetupError:
            self._jobs = len(self._informed)
            return None
        self._informed[member] = len(self._analysis.store.log)
        return member

    def _work(self, order: tuple[list[Note], list[str]]) -> dict[str, Trace]:
        news, names = order
        self._analysis.store.post(news)
        return {name: self._analysis.perform(name) for name in names}
