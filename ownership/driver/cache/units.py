"""Lowered files.

Which headers a file reads is known only once it is parsed. So a command has two entries: one lists the files that it
read last time, and the key of the other, the unit, rests on what is in those files now.
"""

from collections.abc import Callable, Sequence
from importlib import import_module

import msgspec

from ownership.driver.cache.disk import Disk
from ownership.driver.cache.entries import Cache
from ownership.driver.cache.headers import Headers, Seen
from ownership.driver.cache.keys import Key, key_of
from ownership.driver.pool import lower_all
from ownership.driver.settings import Progress, Settings
from ownership.driver.worker import Lowered, Models
from ownership.findings.result import FailedFile
from ownership.frontend.commands import CompileCommand
from ownership.frontend.languages import language_of
from ownership.frontend.search import Question, Search, searches
from ownership.ir.units import Unit
from ownership.isolation.calls import isolated
from ownership.isolation.errors import SetupError, WorkerError


class Units:
    """Making this lowers the files that the cache lacks. The others are read from it only if they are asked for."""

    def __init__(
        self,
        commands: Sequence[CompileCommand],
        models: Models,
        cache: Cache,
        disk: Disk,
        settings: Settings,
        progress: Progress,
    ) -> None:
        self._commands, self._models, self._settings, self._progress = commands, models, settings, progress
        self._cache, self._disk, self._headers = cache, disk, Headers(disk)
        self._models_key = key_of(msgspec.to_builtins(models, order="deterministic"))
        self._searches = _searches_of(commands)
        self._keys: dict[CompileCommand, Key] = {}
        self._lowered: dict[CompileCommand, Lowered] = {}
        self.files: set[str] = set()  # all that the keys rest on
        is_edited = False  # as opposed to a file that fails in every run, whose result may well be kept
        for command in self._searches:
            read = cache.get(self._command_key(command), tuple[str, ...])
            if read and cache.has((seen := self._seen(command, read)).key):
                self._keys[command] = seen.key
                self.files.update(seen.files)
            elif read:
                is_edited = True
        self._lower([each for each in commands if each not in self._keys], self._get_ready if is_edited else None)

    @property
    def key(self) -> Key | None:
        """Of them all, if each has one. A file that fails is tried in every run, and its failure stands for it."""
        parts = [self._keys.get(each) or self._lowered[each] for each in self._commands]
        return None if any(isinstance(each, Unit) for each in parts) else key_of(parts)

    def take(self) -> list[Lowered]:
        """In the order of the commands. Entries that turn out to be damaged or gone are made again."""
        self._load()
        self._lower([each for each in self._commands if each not in self._lowered])
        return [self._lowered[each] for each in self._commands]

    def _load(self) -> None:
        for command, key in self._keys.items():
            if command not in self._lowered and (unit := self._cache.get(key, Unit)):
                self._lowered[command] = unit

    def _get_ready(self) -> None:
        """A file that has changed means that the analyses will run, on all the units."""
        import_module("ownership.driver.checking")
        self._load()

    def _lower(self, commands: Sequence[CompileCommand], meanwhile: Callable[[], None] | None = None) -> None:
        if not commands:
            return
        jobs, scheduler = self._settings.jobs, self._settings.scheduler
        results = lower_all(commands, self._models, jobs, self._progress, scheduler, meanwhile)
        for command, lowered in zip(commands, results, strict=True):
            self._lowered[command] = lowered
            self._keys.pop(command, None)
            if not isinstance(lowered, FailedFile):
                self._keep(command, lowered)

    def _keep(self, command: CompileCommand, unit: Unit) -> None:
        read, unit.read = unit.read, ()
        if command not in self._searches or any(each.is_fault for each in unit.skipped):
            return
        key, files = self._seen(command, read)
        if self._disk.is_steady(files):
            self._cache.put(key, unit)
            self._cache.put(self._command_key(command), read)
            self._keys[command] = key
            self.files.update(files)

    def _command_key(self, command: CompileCommand) -> Key:
        models = self._models_key if language_of(command.file, command.flags) == "c++" else None
        return key_of("read", command, self._searches[command], models)

    def _seen(self, command: CompileCommand, read: Sequence[str]) -> Seen:
        """The unit's key, and the files that it rests on."""
        headers = self._headers.seen(command, self._searches[command].folders, read)
        return Seen(key_of("unit", self._command_key(command), headers.key), headers.files)


def _searches_of(commands: Sequence[CompileCommand]) -> dict[CompileCommand, Search]:
    """A command that is left out cannot be cached. If something is wrong, lowering it will say what."""
    questions = {each: Question.of(each) for each in commands}
    distinct = list(dict.fromkeys(questions.values()))
    try:
        answers = dict(zip(distinct, isolated(searches, distinct), strict=True))
    except (SetupError, WorkerError, OSError):
        return {}
    return {command: search for command, question in questions.items() if (search := answers[question])}
