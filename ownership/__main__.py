"""Where `ownership` and `python -m ownership` start."""

import sys

from ownership.cli.status import Status


def start() -> None:
    """The imports take long enough for Ctrl-C to land among them."""
    try:
        from ownership.cli.main import main

        main()
    except KeyboardInterrupt:
        sys.exit(Status.INTERRUPTED)


if __name__ == "__main__":
    start()
