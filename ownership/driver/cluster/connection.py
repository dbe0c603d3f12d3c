"""A client of the Dask scheduler that turns each failure into an error which names its cause."""

import logging
import pickle
import time
import warnings
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from ownership.driver.cache.keys import source_key
from ownership.driver.errors import Error

_PATIENCE_SECONDS = 20  # for the scheduler to answer, or to have a worker
_TICK_SECONDS = 1


class TaskKillsWorkersError(Exception):
    """The scheduler has given up a task, since every worker that took it died."""


class Connection:
    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address

    def workers(self) -> list[str]:
        """The workers' addresses. Wait for at least one, and raise an error if none comes."""
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while not (found := sorted(self._client.nthreads())):
            if time.monotonic() > deadline:
                raise Error(f"the scheduler at {self._address} has no workers")
            time.sleep(_TICK_SECONDS / 10)
        return found

    def share(self, value: object) -> Any:
        """Send a value to the cluster as a future, which survives the death of workers for as long as it is held."""
        with warnings.catch_warnings(action="ignore"):  # Dask warns of large arguments
            return self._client.submit(_received, source_key(), pickle.dumps(value), pure=False)

    def submit(self, function: Callable[..., object], *arguments: object, worker: str | None = None) -> Any:
        """Start a task and return its future. It runs on `worker` if possible, and otherwise on any."""
        preference = {"workers": [worker], "allow_other_workers": True} if worker else {}
        return self._client.submit(function, *arguments, pure=False, **preference)

    def finished(self, futures: Collection[Any]) -> list[Any]:
        """Wait until at least one of the futures is done, and return those that are."""
        from distributed import wait

        while True:
            with suppress(TimeoutError):
                return list(wait(list(futures), _TICK_SECONDS, "FIRST_COMPLETED").done)
            self.workers()

    def result(self, future: Any) -> Any:
        from distributed import KilledWorker

        while True:
            try:
                return future.result(_TICK_SECONDS * _PATIENCE_SECONDS)
            except KilledWorker:
                raise TaskKillsWorkersError from None
            except TimeoutError:  # the worker that held it has died, and it is being made again
                self.workers()


@contextmanager
def connected(address: str) -> Iterator[Connection]:
    try:
        from distributed import Client
        from distributed.client import FutureCancelledError
    except ImportError:
        raise Error("--scheduler needs Dask Distributed; install ownership with its extra, [cluster]") from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        client = Client(address, timeout=_PATIENCE_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise Error(f"cannot reach the scheduler at {address}: {error}") from None
    try:
        with client, client.as_current():
            yield Connection(client, address)
    except ModuleNotFoundError as error:
        raise Error(f"a worker of {address} lacks the package '{error.name}'; install ownership there") from None
    except (OSError, FutureCancelledError) as error:
        raise Error(f"lost the scheduler at {address}: {error}") from None


def _received(senders_version: str, data: bytes) -> object:
    if senders_version != source_key():
        raise Error("a worker has another version of ownership; install the same one on all")
    return pickle.loads(data)
