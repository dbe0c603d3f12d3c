"""The cache's folder, with one file an entry.

An entry appears whole or not at all, and means the same whoever wrote it. So runs need no locks, and may be killed at
any moment. What cannot be read counts as absent.
"""

import os
import re
from contextlib import suppress
from pathlib import Path

from ownership.driver.cache.encoding import Value, decode, encode
from ownership.driver.cache.keys import Key, build_key, key_of

CACHE_FOLDER = "cache"  # in that of the runs
MOST_BYTES = 256 << 20
_OURS = re.compile(r"[0-9a-f]{64}(\.[0-9a-f]+)?")  # with the drafts that a killed run leaves
_BLOCK_BYTES = 4096  # what even the smallest file takes


class Cache:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.failure: OSError | None = None  # why it could not be written
        self._has_grown = False
        self._build = build_key()

    def has(self, key: Key) -> bool:
        """Asking counts as a use."""
        with suppress(OSError):
            os.utime(self._file(key))
        return os.path.isfile(self._file(key))

    def get(self, key: Key, type_: type[Value]) -> Value | None:
        try:
            return decode(self._file(key).read_bytes(), type_) if self.has(key) else None
        except OSError:
            return None

    def put(self, key: Key, value: object) -> None:
        if self.failure:
            return
        draft = self._file(key).with_suffix(f".{os.urandom(6).hex()}")
        try:
            self._make_folder()
            self._has_grown = True
            draft.write_bytes(encode(value))
            draft.replace(self._file(key))
        except OSError as error:
            self.failure = error
        except RecursionError:  # too deep to write, so it is worked out each time
            pass
        finally:
            with suppress(OSError):
                draft.unlink()

    def trim(self) -> None:
        """Remove the entries that were used longest ago, until the rest fit."""
        room = MOST_BYTES
        for _, size, file in sorted(self._entries(), reverse=True) if self._has_grown else ():
            room -= max(size, _BLOCK_BYTES)
            if room < 0:
                with suppress(OSError):
                    os.unlink(file)

    def _entries(self) -> list[tuple[int, int, Path]]:
        """When each was last used, its size, and its file. Another run may be removing them."""
        entries = []
        with suppress(OSError):
            for file in (self.folder / name for name in os.listdir(self.folder) if _OURS.fullmatch(name)):
                with suppress(FileNotFoundError):
                    status = file.stat()
                    entries.append((status.st_mtime_ns, status.st_size, file))
        return entries

    def _file(self, key: Key) -> Path:
        return self.folder / key_of(self._build, key)

    def _make_folder(self) -> None:
        if not self.folder.is_dir():
            self.folder.mkdir(parents=True, exist_ok=True)
            (self.folder / ".gitignore").write_text("*\n")


class Shelf:
    """The entries that rest on one thing besides their own keys."""

    def __init__(self, cache: Cache, grounds: Key) -> None:
        self._cache, self._grounds = cache, grounds

    def apart(self, purpose: str) -> "Shelf":
        """A shelf whose entries do not replace this one's."""
        return Shelf(self._cache, key_of(self._grounds, purpose))

    def get(self, key: str, type_: type[Value]) -> Value | None:
        return self._cache.get(key_of(self._grounds, key), type_)

    def put(self, key: str, value: object) -> None:
        self._cache.put(key_of(self._grounds, key), value)
