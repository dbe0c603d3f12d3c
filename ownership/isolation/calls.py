"""Run calls in workers. A worker is slow to start, so a few are kept for later calls, until this process ends."""

import os
from collections import deque
from collections.abc import Callable, Generator, Sequence
from contextlib import closing, suppress
from typing import TypeVar

from ownership.isolation.errors import SetupError, WorkerError
from ownership.isolation.process import Worker, finished

Argument = TypeVar("Argument")
Answer = TypeVar("Answer")

MOST_SPARES = 2
_spares: list[Worker] = []


def start_spares(count: int, module: str) -> None:
    """They import a module while this process does something else. If they cannot start, a later call will say why."""
    with suppress(SetupError):
        while len(_spares) < min(count, MOST_SPARES):
            _spares.append(Worker(module))


def isolated(function: Callable[[Argument], Answer], argument: Argument) -> Answer:
    """Raises what the function does, or `WorkerError`."""
    with closing(each_isolated(function, [argument], jobs=1)) as answers:
        _, answer = next(answers)
    if isinstance(answer, WorkerError):
        raise answer
    return answer


def each_isolated(
    function: Callable[[Argument], Answer],
    arguments: Sequence[Argument],
    jobs: int,
    meanwhile: Callable[[], object] | None = None,
) -> Generator[tuple[int, Answer | WorkerError], None, None]:
    """Each argument's index with its answer, as they come. Closing the generator stops the calls under way.

    `meanwhile` runs here, once the first calls have begun.
    """
    waiting = deque(enumerate(arguments))
    idle: list[Worker] = []
    busy: dict[Worker, int] = {}
    try:
        while waiting or busy:
            while waiting and len(busy) < jobs:
                worker = _ready_among(idle) or _ready_among(_spares) or Worker()
                busy[worker], argument = waiting.popleft()
                worker.start(function, argument)
            if meanwhile:
                meanwhile()
                meanwhile = None
            for worker in finished(busy):
                idle.append(worker)
                index = busy.pop(worker)
                try:
                    answer = worker.result()
                except WorkerError as error:
                    answer = error
                yield index, answer
    finally:
        for worker in (*busy, *idle):
            if worker.is_ready and len(_spares) < MOST_SPARES:
                _spares.append(worker)
            else:
                worker.close()


def _ready_among(workers: list[Worker]) -> Worker | None:
    with suppress(IndexError):  # another thread may take the last one
        while not (worker := workers.pop()).is_ready:
            worker.close()
        return worker
    return None


def dismiss_spares() -> None:
    while worker := _ready_among(_spares):
        worker.close()


os.register_at_fork(after_in_child=_spares.clear)
