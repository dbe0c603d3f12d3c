"""One worker process, as its parent sees it.

It is a plain subprocess. Those of `multiprocessing` either fork, which is unsafe beside threads, or run the caller's
script again; and its pools fail as a whole when one worker crashes.
"""

import atexit
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Pipe, wait
from typing import Any

from ownership.ir.debugging import debugging
from ownership.isolation import service
from ownership.isolation.errors import SetupError, WorkerError
from ownership.isolation.limits import MEMORY, TIME

_TICK_SECONDS = 0.5
_running: set["Worker"] = set()  # an interrupt may come before a worker's owner has hold of it


class Worker:
    def __init__(self, *modules: str) -> None:
        """It imports the `modules` at once."""
        self.seconds_left = 0.0
        self.busy = False
        self._function: Callable[[Any], object] | None = None
        try:
            self.connection, theirs = Pipe()
            with theirs, uninterrupted():
                self._process = _spawn(theirs.fileno(), modules)
                _running.add(self)
        except OSError as error:
            raise SetupError(f"cannot start a worker process: {os.strerror(error.errno or 0).lower()}") from None

    @property
    def is_ready(self) -> bool:
        return not self.busy and self._process.poll() is None

    def start(self, function: Callable[[Any], object], argument: object) -> None:
        """The function, with all that is bound to it, is sent only if it is not the last call's."""
        self.busy, self.seconds_left = True, TIME.amount
        with suppress(ConnectionError):  # its death is noticed when the answer is read
            if function is not self._function:
                self.connection.send(service.Task(function, MEMORY.amount, dict(os.environ), _current_folder()))
                self._function = function
            self.connection.send(argument)

    def result(self) -> Any:
        """What the call returns or raises."""
        finished([self])
        if not self.connection.poll():
            self.close()
            raise WorkerError(f"took more than {TIME.amount} seconds", f"{TIME.variable} sets that limit")
        try:
            answer = self.connection.recv()
        except (EOFError, OSError):
            status = self._process.wait()
            self.close()
            raise post_mortem(status) from None
        self.busy = False
        if isinstance(answer, Exception):
            raise answer
        return answer

    def close(self) -> None:
        with self._process, self.connection:
            self._process.kill()
        _running.discard(self)


@atexit.register
def _close_all() -> None:
    for worker in list(_running):
        worker.close()


os.register_at_fork(after_in_child=_running.clear)


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Ctrl-C takes effect only afterwards."""
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def finished(workers: Collection[Worker]) -> list[Worker]:
    """Wait until some have answered, died or run out of time. Time spent suspended, as by Ctrl-Z, does not count."""
    while not (late := [each for each in workers if each.seconds_left <= 0]):
        before = time.monotonic()
        ready = wait([each.connection for each in workers], _TICK_SECONDS)
        for each in workers:
            each.seconds_left -= min(time.monotonic() - before, _TICK_SECONDS)
        if ready:
            return [each for each in workers if each.connection in ready]
    return late


def _spawn(descriptor: int, modules: tuple[str, ...]) -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        [sys.executable, "-P", "-c", f"from {service.__name__} import main; main()", str(descriptor), *modules],
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},  # to import what we do
        pass_fds=[descriptor],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=None if debugging() else subprocess.DEVNULL,
    )


def post_mortem(status: int) -> WorkerError:
    if status == service.OUT_OF_MEMORY:
        return WorkerError("ran out of memory", f"it may take {MEMORY.amount} MB; {MEMORY.variable} sets that limit")
    cause = signal.strsignal(-status) if status < 0 else f"exit status {status}"
    starved = -status in (signal.SIGKILL, signal.SIGABRT)
    hint = "it may have run out of memory" if starved else "set OWNERSHIP_DEBUG=1 to see more"
    return WorkerError(f"crashed ({cause})", hint)


def _current_folder() -> str:
    try:
        return os.getcwd()
    except FileNotFoundError:
        return os.sep
