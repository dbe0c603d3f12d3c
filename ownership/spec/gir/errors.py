"""A file that cannot be imported."""

from pathlib import Path


class GirError(Exception):
    def __init__(self, file: Path, message: str, line: int | None = None) -> None:
        super().__init__(file, message, line)
        self.place = f"{file}:{line}" if line else str(file)
        self.message = message
