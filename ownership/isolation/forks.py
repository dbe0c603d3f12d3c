"""A copy of this process that answers calls. It starts at once, and has all that this one has without being sent it."""

import gc
import os
import signal
import threading
import traceback
from collections.abc import Callable, Collection
from contextlib import suppress
from multiprocessing.connection import Connection, Pipe, wait
from typing import Any, NoReturn

from ownership.isolation.errors import SetupError
from ownership.isolation.process import post_mortem, uninterrupted

_WATCH_SECONDS = 0.1


def can_fork() -> bool:
    """A copy has only the thread that made it, and would wait for ever on a lock that another one held."""
    return hasattr(os, "fork") and threading.active_count() == 1


class Fork:
    def __init__(self, function: Callable[[Any], object]) -> None:
        parent = os.getpid()
        try:
            self.connection, theirs = Pipe()
            with theirs, uninterrupted():  # the copy must never unwind our stack
                self._process: int | None = os.fork()
                if not self._process:
                    _serve(function, theirs, parent)
        except OSError as error:
            raise SetupError(f"cannot start a worker process: {os.strerror(error.errno or 0).lower()}") from None

    def start(self, argument: object) -> None:
        with suppress(ConnectionError):  # its death is noticed when the answer is read
            self.connection.send(argument)

    def result(self) -> Any:
        """What the call returns or raises. If the process has died, this raises `WorkerError`."""
        try:
            answered([self])
            answer = self.connection.recv()
        except (EOFError, OSError):
            raise post_mortem(self.close()) from None
        if isinstance(answer, Exception):
            raise answer
        return answer

    def close(self) -> int:
        """Gives its exit status."""
        process, self._process, status = self._process, None, 0
        self.connection.close()
        with suppress(ChildProcessError, ProcessLookupError):  # a host that ignores SIGCHLD has no children to wait for
            if process:
                os.kill(process, signal.SIGKILL)
                status = os.waitstatus_to_exitcode(os.waitpid(process, 0)[1])
        return status


def answered(forks: Collection[Fork]) -> list[Fork]:
    """Wait until some have answered or died."""
    while not (ready := wait([each.connection for each in forks], _WATCH_SECONDS)):
        pass  # a signal that came just before the wait, or to another thread, is handled here
    return [each for each in forks if each.connection in ready]


def _serve(function: Callable[[Any], object], connection: Connection, parent: int) -> NoReturn:
    try:
        gc.freeze()  # collecting would touch every page, and so copy it
        os.register_at_fork(after_in_child=connection.close)  # its own copies must not hide its death
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides when to stop
        signal.signal(signal.SIGALRM, lambda *_: os.getppid() == parent or os._exit(0))
        signal.setitimer(signal.ITIMER_REAL, _WATCH_SECONDS, _WATCH_SECONDS)
        while True:
            argument = connection.recv()
            try:
                answer = function(argument)
            except Exception as error:
                error.add_note(traceback.format_exc())
                answer = error
            connection.send(answer)
    finally:
        os._exit(1)
