"""What must be tried again in the next run."""

from collections.abc import Iterable

from ownership.ir.units import Skipped

_FAULTS = ("internal error", "the solver ", "ran out of memory")


def has_faults(skipped: Iterable[Skipped]) -> bool:
    """A function that is too complex will be so again. One that met a crash, or a lack of memory or time, may not."""
    return any(fault in each.reason for each in skipped for fault in _FAULTS)
