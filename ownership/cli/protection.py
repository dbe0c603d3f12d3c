"""The files that `-o` must not replace: those in use, and any that hold a person's work."""

import os
import re
from contextlib import suppress
from pathlib import Path

from ownership import used
from ownership.frontend.languages import language_of
from ownership.text import decode

_BY_SUFFIX = {
    **dict.fromkeys((".inc", ".inl", ".def", ".tpp", ".txx", ".cu", ".cuh", ".m", ".mm", ".s"), "source code"),
    ".toml": "settings",
    ".gir": "a GIR file",
}
_BY_CONTENT = {
    r'(?!.*"coverage"\s*:)\s*(\{|<{7}).*"warnings"\s*:\s*\[': "a baseline",
    r'\s*\{.*"verdicts"\s*:\s*\[': "a file of verdicts",
    r'\s*\[\s*\{.*"directory"\s*:': "a compilation database",
    "SQLite format 3\0": "a database",
}
NO_MARK = "(?!)"
"""That of drafts, which are there to be edited."""


def objection(file: Path, text: str | None, mark: str | None) -> str | None:
    """Why a file must not be replaced by a text, which is None until it is known.

    A command that writes specs has a `mark`, a pattern that its own output matches. It may replace that, or a copy of
    the text, but no other spec.
    """
    if file.exists() and not file.is_file():  # a device or a pipe
        return None
    if used.includes(file):
        return "it is a file that this run uses"
    if not file.exists():
        return None
    names = (file, Path(os.path.realpath(file)))
    if any(language_of(each.name) for each in names):
        return "it is source code"
    content = _content(file)
    kinds = [_BY_SUFFIX.get(each.suffix.lower()) for each in names]
    kinds += [kind for pattern, kind in _BY_CONTENT.items() if re.match(pattern, content, re.DOTALL)]
    if kind := next(filter(None, kinds), None):
        return f"it is {kind}"
    is_spec = content.strip() and any(each.suffix.lower() == ".own" for each in names)
    if is_spec and (mark is None or (text not in (None, content) and not re.search(mark, content, re.MULTILINE))):
        return "it is a spec that may have been edited; to replace it, remove it first"
    return None


def _content(file: Path) -> str:
    with suppress(OSError, ValueError):
        return decode(file.read_bytes(), keep_bytes=True)
    return ""
