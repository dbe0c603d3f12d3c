"""A digest of all that one parse takes from the disk: the files that it reads, and those that it might find."""

import os
from collections.abc import Collection, Sequence
from functools import cache, partial
from itertools import chain
from typing import NamedTuple

from ownership.driver.cache.disk import Disk
from ownership.driver.cache.keys import Key, key_of
from ownership.frontend.commands import CompileCommand
from ownership.frontend.directives import names_in_macros

Folders = tuple[str, ...]


class Seen(NamedTuple):
    key: Key
    files: Collection[str]  # that it rests on


class Headers:
    """If the files that a parse read are the same, and their names lead where they did, it would go as before."""

    def __init__(self, disk: Disk) -> None:
        self._disk = disk
        self._files_under = cache(lambda folders: cache(partial(self._look_at, folders)))

    def seen(self, command: CompileCommand, folders: Folders, read: Sequence[str]) -> Seen:
        contents = map(self._disk.content, read)
        computing = (file for file, content in zip(read, contents, strict=True) if content.wanted.computed)
        folders = tuple(dict.fromkeys((*folders, *map(os.path.dirname, computing))))
        names = names_in_macros(os.fsencode("\n".join(command.flags)))
        found = tuple(file for name in names for file in self._disk.find(folders, name))
        keys, files = zip(*map(self._files_under(folders), read), Seen(key_of(found), found), strict=True)
        return Seen(key_of("".join(keys)), frozenset(chain.from_iterable(files)))

    def _look_at(self, folders: Folders, file: str) -> Seen:
        content, find = self._disk.content(file), self._disk.find
        # Its own name may have been put together by macros.
        own = [file.removeprefix(f"{folder}/") for folder in folders if file.startswith(f"{folder}/")]
        beside = (os.path.dirname(file),)
        found = [find(folders, name) + find(beside, name) for name in (*content.wanted.names, *own)]
        files = (file, *(each for places in found for each in places))
        embedded = [self._disk.content(each).digest for each in files] if content.wanted.embeds else None
        return Seen(key_of(file, content.real_path, content.digest, found, embedded), files)
