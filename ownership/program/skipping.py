"""A function that cannot be handled is listed, and the run goes on without it."""

from collections.abc import Iterator
from contextlib import contextmanager

from ownership.ir.debugging import debugging
from ownership.ir.units import Function, Skipped
from ownership.isolation.errors import WorkerError


class TooComplexError(Exception):
    """Analysing a function would cost more than its budget."""


@contextmanager
def skipping(function: Function, skipped: dict[str, Skipped]) -> Iterator[None]:
    try:
        yield
    except TooComplexError as error:
        skipped[function.name] = Skipped(function.name, function.at, str(error))
    except WorkerError as error:
        skipped[function.name] = Skipped(function.name, function.at, f"the solver {error}")
    except MemoryError:
        skipped[function.name] = Skipped(function.name, function.at, "analysing it ran out of memory")
    except Exception as error:
        if debugging():
            raise
        reason = f"internal error: {type(error).__name__}: {error}"
        skipped[function.name] = Skipped(function.name, function.at, reason)
