"""Colour, messages and the progress bar."""

import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TextIO

import typer

from ownership.cli.status import Status
from ownership.driver.settings import Progress, quiet
from ownership.findings.result import Coverage
from ownership.report.display import Style, harmless, styled

_REDRAW_SECONDS = 0.1


def has_colour(stream: TextIO | None) -> bool:
    return _is_terminal(stream) and not os.environ.get("NO_COLOR")


def tell(text: str) -> None:
    """Write to standard error. That nobody listens is no reason to fail."""
    if sys.stderr is not None:
        try:
            sys.stderr.write(text)
            sys.stderr.flush()
        except OSError:
            silence(sys.stderr)


def note(text: str) -> None:
    tell(f"ownership: {styled('note:', Style.NOTE, has_colour(sys.stderr))} {harmless(text)}\n")


def conclude(coverage: Coverage, summary: Callable[[Coverage, bool], str], more: str = "") -> None:
    """Tell what was analysed, and exit if some code was not."""
    tell(summary(coverage, has_colour(sys.stderr)) + more)
    if not coverage.complete:
        raise typer.Exit(Status.INCOMPLETE)


def silence(stream: TextIO) -> None:
    """Give up on a broken stream, which Python would otherwise flush at exit, and complain."""
    with suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar on standard error that is erased at the end, or nothing if that is no terminal."""
    if not _is_terminal(sys.stderr):
        yield quiet
        return
    from rich import progress
    from rich.console import Console

    columns = ("{task.description}", progress.BarColumn(), progress.MofNCompleteColumn())
    # A thread that drew it would keep the analyses from forking.
    console, drawn = Console(stderr=True), 0.0
    with progress.Progress(*columns, console=console, auto_refresh=False, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("Starting", total=None)

        def show(stage: str, done: int, total: int) -> None:
            nonlocal drawn
            if done in (0, total) or time.monotonic() > drawn + _REDRAW_SECONDS:
                bar.update(task, description=stage, completed=done, total=total, refresh=True)
                drawn = time.monotonic()

        yield show


def _is_terminal(stream: TextIO | None) -> bool:
    return stream is not None and stream.isatty() and os.environ.get("TERM") != "dumb"
