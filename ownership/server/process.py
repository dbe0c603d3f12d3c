"""The workspace's process. A crash there costs only one check. It has no threads, so the analyses may fork."""

import asyncio
import gc
import os
import pickle
import subprocess
import sys
import traceback
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import IO, Any

from ownership.driver.errors import Error, described
from ownership.isolation.process import post_mortem
from ownership.review.request import Request
from ownership.tuning import tune


class Remote:
    """Calls a `Workspace`'s methods, one at a time. The process starts at the first call, and again if it dies."""

    def __init__(self, root: str, request: Callable[[], Request]) -> None:
        self._opening = (root, request)
        self._process: subprocess.Popen[bytes] | None = None
        self._thread = ThreadPoolExecutor(1)

    async def call(self, method: str, *arguments: object) -> Any:
        """Raises `Error` if the call fails."""
        return await asyncio.wrap_future(self._thread.submit(self._call, method, arguments))

    def close(self) -> None:
        self._thread.shutdown(wait=False, cancel_futures=True)
        if self._process:
            self._process.kill()

    def _call(self, method: str, arguments: tuple[object, ...]) -> Any:
        is_new = not self._process or self._process.poll() is not None
        process = self._process = _spawn() if is_new or not self._process else self._process
        assert process.stdin and process.stdout
        try:
            for message in [self._opening] * is_new + [(method, arguments)]:
                _send(message, process.stdin)
            answer = pickle.load(process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            process.kill()
            raise Error(f"the process that checks the program {post_mortem(process.wait())}") from None
        if isinstance(answer, Error):
            raise answer
        return answer


def _spawn() -> subprocess.Popen[bytes]:
    """With `-P`, it imports nothing from the folder that it is started in."""
    return subprocess.Popen(
        [sys.executable, "-P", "-c", f"from {__name__} import main; main()"],
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
    )


def _send(message: object, stream: IO[bytes]) -> None:
    stream.write(pickle.dumps(message))
    stream.flush()


def main() -> None:
    """Whatever else is printed goes to standard error, which editors keep as a log."""
    from ownership.server.workspace import Workspace

    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    tune()
    with suppress(EOFError, BrokenPipeError, KeyboardInterrupt):
        workspace = Workspace(*pickle.load(sys.stdin.buffer))
        while True:
            method, arguments = pickle.load(sys.stdin.buffer)
            _send(_answer(getattr(workspace, method), arguments), answers)
            if method == "check":
                gc.unfreeze()  # the program of the check before this one is garbage now
                gc.collect()
                workspace.rest()
                gc.freeze()


def _answer(method: Callable[..., object], arguments: tuple[object, ...]) -> object:
    try:
        return method(*arguments)
    except Error as error:
        return error
    except Exception as error:
        traceback.print_exc()
        return Error(described(error))
