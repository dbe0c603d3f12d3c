"""Lower files in worker processes.

The workers are plain subprocesses. Those of `multiprocessing` either fork, which is unsafe beside
threads, or run the caller's script again; and its pools fail as a whole when one worker crashes.
"""

import os
import signal
import subprocess
import sys
from collections.abc import Generator, Sequence
from contextlib import ExitStack, closing, suppress
from multiprocessing.connection import Pipe, wait

from ownership.driver import worker
from ownership.driver.settings import Progress
from ownership.findings.result import FailedFile
from ownership.frontend.commands import CompileCommand
from ownership.ir.debugging import debugging
from ownership.ir.models import Library


def lower_all(
    commands: Sequence[CompileCommand], library: Library, jobs: int | None, progress: Progress
) -> list[worker.Lowered]:
    """The results are in the order of the commands, however many jobs there are."""
    jobs = min(jobs or _cores(), len(commands))
    results: dict[int, worker.Lowered] = {}
    progress("Parsing", 0, len(commands))
    with closing(_in_workers(commands, library, jobs) if jobs > 1 else _in_process(commands, library)) as finished:
        for index, lowered in finished:
            results[index] = lowered
            progress("Parsing", len(results), len(commands))
    return [results[index] for index in range(len(commands))]


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _in_process(
    commands: Sequence[CompileCommand], library: Library
) -> Generator[tuple[int, worker.Lowered], None, None]:
    yield from enumerate(worker.lower(command, library) for command in commands)


def _in_workers(
    commands: Sequence[CompileCommand], library: Library, jobs: int
) -> Generator[tuple[int, worker.Lowered], None, None]:
    waiting = list(reversed(range(len(commands))))
    idle: list[_Worker] = []
    busy: dict[_Worker, int] = {}
    with ExitStack() as cleanup:
        while waiting or busy:
            while waiting and len(busy) < jobs:
                chosen = idle.pop() if idle else cleanup.enter_context(closing(_Worker(library)))
                busy[chosen] = waiting.pop()
                chosen.send(commands[busy[chosen]])
            ready = wait([each.connection for each in busy])
            for finished in [each for each in busy if each.connection in ready]:
                index = busy.pop(finished)
                try:
                    lowered = finished.connection.recv()
                    idle.append(finished)
                except (EOFError, OSError):
                    lowered = finished.post_mortem(commands[index])
                yield index, lowered


class _Worker:
    def __init__(self, library: Library) -> None:
        self.connection, theirs = Pipe()
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", worker.__name__, str(theirs.fileno())],
                env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},  # to import what we do
                pass_fds=[theirs.fileno()],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=None if debugging() else subprocess.DEVNULL,
            )
        self.send(library)

    def send(self, message: Library | CompileCommand) -> None:
        with suppress(ConnectionError):  # its death is noticed when the answer is read
            self.connection.send(message)

    def post_mortem(self, command: CompileCommand) -> FailedFile:
        status = self._process.wait()
        self.close()
        cause = signal.strsignal(-status) if status < 0 else f"exit status {status}"
        hint = "it may have run out of memory" if status == -signal.SIGKILL else "set OWNERSHIP_DEBUG=1 to see more"
        return FailedFile(command.file, f"the process that was parsing it crashed ({cause})", hint)

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        self.connection.close()
