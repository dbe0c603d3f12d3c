"""Where `ownership` and `python -m ownership` start."""

import os
import signal
import sys
from threading import Timer

from ownership.cli.status import Status
from ownership.tuning import tune


def start() -> None:
    """The imports take long enough for Ctrl-C to land among them."""
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(Status.TERMINATED))  # so that the terminal and files are tidied
    sys.unraisablehook = _repeat_interrupt
    tune()
    try:
        from ownership.cli.main import main

        main()
    except KeyboardInterrupt:
        sys.exit(Status.INTERRUPTED)


def _repeat_interrupt(lost: "sys.UnraisableHookArgs") -> None:
    """Python drops a Ctrl-C that lands in a finaliser or a fork's hook, so it is sent again once that is over."""
    if lost.exc_type is KeyboardInterrupt:
        Timer(0.05, os.kill, (os.getpid(), signal.SIGINT)).start()
    else:
        sys.__unraisablehook__(lost)


if __name__ == "__main__":
    start()
