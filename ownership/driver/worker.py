"""The lowering of one file, and the process that does it on request."""

import gc
import signal
import sys
from contextlib import suppress
from multiprocessing.connection import Connection
from threading import Lock

from ownership.driver.errors import DEBUG_HINT, described
from ownership.findings.result import FailedFile
from ownership.frontend.commands import CompileCommand
from ownership.ir.debugging import debugging
from ownership.ir.models import Library
from ownership.ir.units import Unit

Lowered = Unit | FailedFile

_ONE_AT_A_TIME = Lock()  # the front end changes settings of the whole process while it runs


def lower(command: CompileCommand, library: Library) -> Lowered:
    """A fault in the front end costs only this file."""
    from ownership.frontend import unit  # loads libclang, which a process with workers never needs

    try:
        with _ONE_AT_A_TIME:
            lowered = unit.lower(command, library)
    except Exception as error:
        if debugging():
            raise
        return FailedFile(command.file, described(error), DEBUG_HINT)
    return lowered if isinstance(lowered, Unit) else FailedFile(lowered.file, lowered.reason, lowered.hint)


def serve(connection: Connection) -> None:
    """Receive the models of templates, then answer each command, until the other end closes.

    The pipe is private, so values go as pickles. Those keep shared strings and types shared, which
    halves the memory that MessagePack would need, and they carry file names that are not UTF-8.
    """
    with suppress(EOFError, ConnectionError):
        library = connection.recv()
        while True:
            connection.send(lower(connection.recv(), library))


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides when to stop
    gc.set_threshold(100_000)
    serve(Connection(int(sys.argv[1])))
