"""Exit statuses."""

from enum import IntEnum


class Status(IntEnum):
    WARNINGS = 1
    COULD_NOT_RUN = 2
    INCOMPLETE = 3  # no warnings, but some code was not analysed
    INTERRUPTED = 130  # as a shell reports SIGINT
    PIPE_CLOSED = 141  # SIGPIPE
    TERMINATED = 143  # and SIGTERM
