"""Where `ownership` and `python -m ownership` start."""

import signal
import sys

from ownership.cli.status import Status
from ownership.tuning import tune


def start() -> None:
    """The imports take long enough for Ctrl-C to land among them."""
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(Status.TERMINATED))  # so that the terminal and files are tidied
    tune()
    try:
        from ownership.cli.main import main

        main()
    except KeyboardInterrupt:
        sys.exit(Status.INTERRUPTED)


if __name__ == "__main__":
    start()
