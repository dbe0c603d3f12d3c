"""The texts that Clang reads in the place of files on disk, and the headers that exist only in memory."""

import os
import re
from collections import defaultdict
from functools import cache
from pathlib import Path
from typing import NamedTuple

from ownership.frontend.builds.database import Module
from ownership.frontend.preprocessing import imports
from ownership.frontend.preprocessing.casts import Insertion, inserted
from ownership.frontend.preprocessing.masks import Mask, definitions, masked
from ownership.frontend.preprocessing.text import text_of

IN_MEMORY = "/ownership-in-memory"
_OURS = re.compile(r"std.*|.*intrin\.h|(float|limits|inttypes|tgmath|unwind)\.h")  # Clang's would pass on to these
# This pragma quiets a compiler. Here it would hide the rest of the file, and all that the file includes.
_SYSTEM_PRAGMA = re.compile(rb"(\b(?:GCC|clang)\s+)system_header\b")

_REVISED: defaultdict["Overlay", set[str]] = defaultdict(set)
"""The files that this process has had to revise. Offering them from the start saves parsing twice."""


class Overlay(NamedTuple):
    masks: tuple[Mask, ...] = ()
    headers: str = ""  # the folder of the compiler's own headers
    modules: tuple[Module, ...] | None = None  # None for C
    search: tuple[str, ...] = ()  # the flags that decide which files are the program's own
    casts: tuple[Insertion, ...] = ()
    earlier: tuple[tuple[str, bytes], ...] = ()  # the texts that files had at another revision

    @property
    def flags(self) -> list[str]:
        return [*definitions(self.masks), *([f"-idirafter{IN_MEMORY}"] if self.headers else [])]

    def texts(self, file: str) -> dict[str, bytes]:
        """What is known before `file` is parsed."""
        texts = _forwarders(self.headers) | imports.wrappers(self.modules or (), IN_MEMORY)
        for name in (file, *(each.file for each in self.modules or ()), *sorted(_REVISED[self])):
            if (revised := self.revised(text := text_of(name))) != text:
                texts[name] = revised
        for name in {each.at.file for each in self.casts}:
            texts[name] = self.revised(inserted(text_of(name), (each for each in self.casts if each.at.file == name)))
        return texts | {name: self.revised(text) for name, text in self.earlier}

    def may_mask(self, file: str) -> bool:
        """Whether the masks may have changed anything in a parse of `file`."""
        return any(masked(text, self.masks) != text for text in map(text_of, (file, *_REVISED[self])))

    def remember(self, name: str) -> None:
        _REVISED[self].add(name)

    def revised(self, text: bytes) -> bytes:
        """What to read for one of the program's own files."""
        text = _SYSTEM_PRAGMA.sub(rb"\1unread_pragma", text) if b"system_header" in text else text
        text = masked(text, self.masks) if self.masks else text
        return text if self.modules is None else imports.as_header(text, self.modules, IN_MEMORY)


@cache
def _forwarders(folder: str) -> dict[str, bytes]:
    """Headers that lead to the compiler's own. They are sought last, so they serve only where Clang has none."""
    found = (each for each in Path(folder).rglob("*.h") if not _OURS.fullmatch(each.name)) if folder else ()
    return {f"{IN_MEMORY}/{each.relative_to(folder)}": os.fsencode(f'#include "{each}"\n') for each in found}
