"""The last few runs, kept in SQLite. `schema.sql` has the tables."""

import json
import os
import shlex
import sqlite3
import zlib
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

import msgspec
from msgspec import Struct

from ownership import __version__
from ownership.driver.cache.entries import CACHE_FOLDER
from ownership.driver.errors import Error
from ownership.findings.result import Coverage, Tally
from ownership.findings.selection import is_shown
from ownership.findings.warning import Warning
from ownership.review.files import cause
from ownership.review.owners import Releaser
from ownership.review.run import Run

VERSION = 1
APPLICATION_ID = int.from_bytes(b"ownr")
_NAME = "runs.sqlite"
_PATIENCE = 60  # seconds to wait for other runs to finish writing


class Listing(NamedTuple):
    number: int
    finished: str
    warnings: int  # of the ranks that it showed, known or not
    command: str


class _Details(Struct):
    coverage: Coverage
    tally: Tally
    baseline: str | None  # relative to the store, so that a copy of a checkout uses its own
    owners: dict[str, Releaser] = {}
    specs: tuple[str, ...] = ()  # relative, too


class Store:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.file = folder / _NAME

    @classmethod
    def nearest(cls, name: str) -> "Store":
        """The folder of that name in the current folder, or else the first above it."""
        folders = (each / name for each in (Path(), *Path.cwd().parents))
        return cls(next((each for each in folders if os.path.isfile(each / _NAME)), Path(name)))

    def add(self, run: Run, command: Sequence[str], keep: int) -> None:
        """All at once or not at all. Only the last `keep` runs stay."""
        with self._opened(create=True) as database:
            baseline = self._relative(run.baseline) if run.baseline else None
            specs = tuple(map(self._relative, run.specs))
            details = _Details(run.coverage, run.tally, baseline, dict(run.owners), specs)
            finished = datetime.now(UTC).isoformat(timespec="seconds")
            about = (finished, __version__, os.getcwd(), shlex.join(command), run.all_ranks)
            number = _insert(database, "runs", None, *about, _json(details))
            for position, each in enumerate(run.warnings, 1):
                _insert(database, "warnings", number, position, *_columns(each), _json(each))
            for file, content in run.sources.items():
                digest = sha256(content).hexdigest()
                _insert(database, "sources", number, os.fsencode(file), digest)
                if not database.execute("SELECT 1 FROM texts WHERE digest = ?", [digest]).fetchone():
                    _insert(database, "texts", digest, zlib.compress(content))
            latest = "SELECT number FROM runs ORDER BY number DESC LIMIT ?"
            database.execute(f"DELETE FROM runs WHERE number NOT IN ({latest})", [min(keep, number)])
            database.execute("DELETE FROM texts WHERE digest NOT IN (SELECT digest FROM sources)")

    def listing(self) -> list[Listing]:
        """The latest first."""
        count = "SELECT count(*) FROM warnings WHERE run = number AND (all_ranks OR shown)"
        query = f"SELECT number, finished, ({count}), command FROM runs ORDER BY number DESC"
        with self._opened() as database:
            return [Listing(*row) for row in database.execute(query)]

    def get(self, number: int | None = None) -> tuple[Listing, Run]:
        """By default, the latest."""
        kept = self.listing()
        listing = next((each for each in kept if number in (None, each.number)), None)
        with self._opened() as database:
            key = [listing and listing.number]
            row = database.execute("SELECT all_ranks, details FROM runs WHERE number = ?", key).fetchone()
            if not listing or not row:
                raise Error(f"{self.file} does not have that run; 'ownership report --list' shows those that it has")
            details = msgspec.convert(json.loads(row[1]), _Details)
            warnings = database.execute("SELECT details FROM warnings WHERE run = ? ORDER BY position", key)
            sources = database.execute("SELECT file, content FROM sources JOIN texts USING (digest) WHERE run = ?", key)
            return listing, Run(
                warnings=[msgspec.convert(json.loads(each), Warning) for (each,) in warnings],
                coverage=details.coverage,
                all_ranks=bool(row[0]),
                tally=details.tally,
                owners=details.owners,
                sources={os.fsdecode(file): zlib.decompress(content) for file, content in sources},
                baseline=self._absolute(details.baseline) if details.baseline else None,
                specs=tuple(map(self._absolute, details.specs)),
            )

    def _relative(self, file: Path) -> str:
        return os.path.relpath(file.resolve(), self._folder.resolve())

    def _absolute(self, file: str) -> Path:
        return Path(os.path.realpath(self._folder / file))

    @contextmanager
    def _opened(self, create: bool = False) -> Iterator[sqlite3.Connection]:
        """In one transaction. A file that is not fit for use is never changed."""
        try:
            if create:
                self._make_folder()
            elif not self.file.exists():
                raise Error(f"no run is kept in {self.file}; run 'ownership check' first")
            with closing(sqlite3.connect(self.file.absolute(), timeout=_PATIENCE, isolation_level=None)) as database:
                database.execute("PRAGMA foreign_keys = ON")
                database.execute("BEGIN IMMEDIATE" if create else "BEGIN")
                self._check_schema(database, create)
                yield database
                database.execute("COMMIT")
        except OSError as error:
            raise Error(f"cannot use {self.file}: {cause(error)}") from None
        except sqlite3.OperationalError as error:
            raise Error(f"cannot use {self.file}: {error}") from None
        except (sqlite3.DatabaseError, zlib.error, ValueError, msgspec.ValidationError) as error:
            raise Error(f"{self.file} is damaged ({error}); remove it to start afresh") from None

    def _make_folder(self) -> None:
        self._folder.mkdir(parents=True, exist_ok=True)
        if set(os.listdir(self._folder)) <= {CACHE_FOLDER}:  # a folder that has other things in it is not ours to hide
            (self._folder / ".gitignore").write_text("*\n")

    def _check_schema(self, database: sqlite3.Connection, create: bool) -> None:
        query = "SELECT *, (SELECT count(*) FROM sqlite_master) FROM pragma_application_id, pragma_user_version"
        application, version, tables = database.execute(query).fetchone()
        if not tables and create:
            for statement in Path(__file__).with_name("schema.sql").read_text().split(";\n"):
                database.execute(statement)  # `executescript` would end the transaction
            database.execute(f"PRAGMA application_id = {APPLICATION_ID}")
            database.execute(f"PRAGMA user_version = {VERSION}")
        elif not tables:
            raise Error(f"no run is kept in {self.file}; run 'ownership check' first")
        elif application != APPLICATION_ID:
            raise Error(f"{self.file} is another program's database; move it, or choose a folder with --runs")
        elif version != VERSION:
            advice = "upgrade ownership, or choose another folder with --runs"
            raise Error(f"{self.file} has version {version}, and this ownership reads {VERSION}; {advice}")


def _insert(database: sqlite3.Connection, table: str, *values: object) -> int:
    """SQLite's text cannot hold the bytes of a name that is not in UTF-8."""
    row = [each.encode(errors="backslashreplace").decode() if isinstance(each, str) else each for each in values]
    return database.execute(f"INSERT INTO {table} VALUES ({', '.join('?' * len(row))})", row).lastrowid or 0


def _columns(each: Warning) -> tuple[object, ...]:
    review = (each.review.state, each.review.verdict) if each.review else (None, None)
    place = (each.at.file, each.at.line, each.function)
    return each.id, each.kind, each.rank, is_shown(each), *place, each.message, each.evidence.container or None, *review


def _json(value: object) -> str:
    """Unlike msgspec, the standard library can write and read any file name."""
    return json.dumps(msgspec.to_builtins(value), separators=(",", ":"))
