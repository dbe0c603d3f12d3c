"""A whole-program checker for leaks and double frees in C and C++.

    import ownership

    for warning in ownership.check(["src"], specs=["stack.own"]).warnings:
        print(warning.at.file, warning.at.line, warning.message)

The names in `__all__` are the whole API. Every module below this one is private, and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ownership.version import __version__ as __version__

if TYPE_CHECKING:
    from ownership.driver.api import check
    from ownership.driver.errors import Error
    from ownership.findings.result import Coverage, Crossing, FailedFile, Result, Unused
    from ownership.findings.warning import Kind, Note, Rank, Warning
    from ownership.ir.types import Location
    from ownership.ir.units import Skipped

__all__ = [
    "Coverage",
    "Crossing",
    "Error",
    "FailedFile",
    "Kind",
    "Location",
    "Note",
    "Rank",
    "Result",
    "Skipped",
    "Unused",
    "Warning",
    "check",
]

# Loaded on first use, because importing any part of the package runs this file.
_HOMES = {
    "driver.errors": ("Error",),
    "driver.api": ("check",),
    "findings.result": ("Coverage", "Crossing", "FailedFile", "Result", "Unused"),
    "findings.warning": ("Kind", "Note", "Rank", "Warning"),
    "ir.types": ("Location",),
    "ir.units": ("Skipped",),
}


def __getattr__(name: str) -> object:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{home}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
