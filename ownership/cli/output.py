"""Where results go: standard output, or a file that is replaced whole or not at all."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from ownership import used
from ownership.cli.protection import objection
from ownership.cli.status import Status
from ownership.cli.terminal import has_colour, silence
from ownership.driver.errors import Error
from ownership.review.files import cause, replace_file, try_replacing


class Destination:
    def __init__(self, file: Path | None = None, inputs: Sequence[Path | None] = (), mark: str | None = None) -> None:
        """Refuses a bad file now, rather than after a long analysis. See `objection` for `mark`."""
        used.add(inputs)
        self._mark = mark
        self._file = None if file == Path("-") else file
        self.colour = self._file is None and has_colour(sys.stdout)
        with self._reporting_failure():
            if self._file and self._file.is_dir():
                raise Error(f"cannot write {self._file}: it is a folder")
            self._protect()
            if self._file and not _is_stream(self._file):
                try_replacing(self._file)

    def write(self, text: str) -> None:
        """What a file does not take after all, as when the disk is full, is printed before the error is raised."""
        try:
            with self._reporting_failure():
                if self._file is None:
                    _print(text)
                else:
                    self._protect(text)  # more files are in use by now
                    _save(text, self._file)
        except Error as error:
            if self._file is None:
                raise
            with suppress(OSError):
                _print(text)
                error = Error(f"{error}; the results went to standard output instead")
            raise error from None

    def _protect(self, text: str | None = None) -> None:
        if self._file and (reason := objection(self._file, text, self._mark)):
            raise Error(f"will not overwrite {self._file}: {reason}")

    @contextmanager
    def _reporting_failure(self) -> Iterator[None]:
        try:
            yield
        except BrokenPipeError:
            sys.exit(Status.PIPE_CLOSED)
        except OSError as error:
            raise Error(f"cannot write {self._file or 'the output'}: {cause(error)}") from None


def _save(text: str, file: Path) -> None:
    content = text.encode(errors="backslashreplace")
    if _is_stream(file):
        with file.open("ab") as stream:
            stream.write(content)
    else:
        replace_file(file, content)


def _print(text: str) -> None:
    if sys.stdout is None:
        raise OSError("standard output is closed")
    try:
        sys.stdout.write(text.encode(sys.stdout.encoding, "backslashreplace").decode(sys.stdout.encoding))
        sys.stdout.flush()
    except OSError:
        silence(sys.stdout)
        raise


def _is_stream(file: Path) -> bool:
    """A device, a pipe or an open descriptor must be written to, never replaced."""
    return file.exists() and (not file.is_file() or str(file.parent) in ("/dev", "/dev/fd"))
