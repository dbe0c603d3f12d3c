"""A digest of all that one parse takes from the disk: the files that it reads, and those that it might find."""

import os
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from ownership.driver.cache.disk import Disk
from ownership.driver.cache.keys import Key, key_of
from ownership.frontend.commands import CompileCommand
from ownership.frontend.directives import names_in_macros

Folders = tuple[str, ...]


class Seen(NamedTuple):
    key: Key
    files: tuple[str, ...]  # that it rests on


class Headers:
    """If the files that a parse read are the same, and their names lead where they did, it would go as before."""

    def __init__(self, disk: Disk) -> None:
        self._disk = disk
        self._file = cache(self._look_at)

    def key(self, command: CompileCommand, folders: Folders, read: Sequence[str]) -> Key:
        return key_of("".join(each.key for each in self._seen(command, folders, read)))

    def files(self, command: CompileCommand, folders: Folders, read: Sequence[str]) -> set[str]:
        """Those that the key rests on."""
        return {file for each in self._seen(command, folders, read) for file in each.files}

    def _seen(self, command: CompileCommand, folders: Folders, read: Sequence[str]) -> Iterator[Seen]:
        computing = (file for file in read if self._disk.content(file).wanted.computed)
        folders = tuple(dict.fromkeys((*folders, *map(os.path.dirname, computing))))
        yield from (self._file(folders, file) for file in read)
        names = names_in_macros(os.fsencode("\n".join(command.flags)))
        found = tuple(file for name in names for file in self._disk.find(folders, name))
        yield Seen(key_of(found), found)

    def _look_at(self, folders: Folders, file: str) -> Seen:
        content, find = self._disk.content(file), self._disk.find
        # Its own name may have been put together by macros.
        own = [file.removeprefix(f"{folder}/") for folder in folders if file.startswith(f"{folder}/")]
        beside = (os.path.dirname(file),)
        found = [find(folders, name) + find(beside, name) for name in (*content.wanted.names, *own)]
        files = (file, *(each for places in found for each in places))
        embedded = [self._disk.content(each).digest for each in files] if content.wanted.embeds else None
        return Seen(key_of(file, content.real_path, content.digest, found, embedded), files)
