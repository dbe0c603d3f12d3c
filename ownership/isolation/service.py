"""What a worker process runs: one thread answers calls, and the other ends the process if it must."""

import os
import resource
import select
import signal
import sys
import threading
import traceback
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from multiprocessing.connection import Connection
from typing import Any, NamedTuple

from ownership.tuning import between_steps, tune

OUT_OF_MEMORY = 70  # an exit status
_STACK_BYTES = 256 << 20  # Clang recurses once for each `else if`
_WATCH_SECONDS = 0.1


class Task(NamedTuple):
    """What to do with the arguments that follow. A worker outlives a run, so it is also told where the caller is."""

    function: Callable[[Any], object]
    megabytes: int
    environment: dict[str, str]
    folder: str


def _serve(connection: Connection, latest: deque[Task]) -> None:
    """The pipe is private, so values go as pickles.

    Those keep shared strings and types shared, which halves the memory that MessagePack would need, and they carry
    file names that are not UTF-8.
    """
    try:
        for module in sys.argv[2:]:
            with suppress(ImportError):  # the call that needs it will say so
                import_module(module)
        while True:
            message = connection.recv()
            if isinstance(message, Task):
                _move_to_caller(message)
                latest.append(message)
            else:
                connection.send(_answer(latest[0], message))
                between_steps()
    except MemoryError:
        os._exit(OUT_OF_MEMORY)
    except (EOFError, ConnectionError):
        pass
    except BaseException:
        traceback.print_exc()
    os._exit(1)


def _move_to_caller(task: Task) -> None:
    for name in os.environ.keys() - task.environment.keys():
        del os.environ[name]
    os.environ.update(task.environment)
    os.chdir(task.folder if os.access(task.folder, os.X_OK) else os.sep)


def _answer(task: Task, argument: object) -> object:
    try:
        return task.function(argument)
    except MemoryError:
        raise
    except Exception as error:
        error.add_note(traceback.format_exc())
        return error


def _watch(latest: deque[Task]) -> None:
    """Nothing is written to standard input, so it is readable only once the parent is gone, however that went."""
    inherited = _peak_megabytes()  # Linux starts the count at the parent's
    while not select.select([sys.stdin], [], [], _WATCH_SECONDS)[0]:
        if latest and _peak_megabytes() > max(inherited, latest[0].megabytes):
            os._exit(OUT_OF_MEMORY)
    os._exit(0)


def _peak_megabytes() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> (20 if sys.platform == "darwin" else 10)


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides when to stop
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # a crash is reported, and must not litter the project
    tune()
    threading.stack_size(_STACK_BYTES)
    latest: deque[Task] = deque(maxlen=1)
    threading.Thread(target=_serve, args=[Connection(int(sys.argv[1])), latest], daemon=True).start()
    _watch(latest)
