"""Patterns for files, written as in `.gitignore`."""

import os
from collections.abc import Sequence
from pathlib import Path

from pathspec import GitIgnoreSpec

from ownership.driver.errors import Error


class Patterns:
    def __init__(self, patterns: Sequence[str] = (), folder: Path = Path()) -> None:
        self.patterns = patterns
        self._folder = os.path.realpath(folder) if patterns else ""
        try:
            self._spec = GitIgnoreSpec.from_lines(map(self._from_folder, patterns))
        except ValueError:
            raise Error(f"cannot read the pattern in: {' '.join(patterns)}") from None

    def match(self, file: str) -> bool:
        return bool(self.patterns) and self._spec.match_file(os.path.relpath(file, self._folder))

    def admit(self, file: str) -> bool:
        """Whether a file matches, or there are no patterns."""
        return not self.patterns or self.match(file)

    def _from_folder(self, pattern: str) -> str:
        """A shell completes `./src` or a whole path, which `.gitignore` would not understand."""
        if os.path.normpath(pattern) in (".", self._folder):
            return "*"
        return pattern.removeprefix(".") if pattern.startswith("./") else pattern.removeprefix(self._folder)
