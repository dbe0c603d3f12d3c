"""Cache the traces of this run and the last. The archive has one entry per source file, so an edit rewrites few."""

from collections import defaultdict

from ownership.schedule.packing import digest_of
from ownership.schedule.resources import Archive
from ownership.schedule.tasks import READS, Analysis, Trace

_Entry = dict[str, list[Trace]]  # one source file's traces, by function


class TraceCache:
    def __init__(self, analysis: Analysis, archive: Archive | None) -> None:
        self._analysis, self._archive = analysis, archive
        analysis.store.is_archived = archive is not None
        self._key = archive and digest_of((type(analysis).__name__, analysis.facts.whole(), analysis.grounds())).hex()
        self._earlier: dict[str, _Entry] = {}  # by file: the archived traces that this run has not used
        self._used: dict[str, _Entry] = defaultdict(lambda: defaultdict(list))  # by file: those made or reused
        self._changed: set[str] = set()

    def recall(self, name: str) -> Trace | None:
        """A trace of the named function whose reads are unchanged in the store as it is now, if there is one."""
        file = self._file(name)
        used, earlier = self._used[file][name], self._archived(file).get(name, [])
        for trace in reversed(used):
            if self._fingerprint(trace) == trace.fingerprint:
                return trace
        for position, trace in enumerate(earlier):
            if self._fingerprint(trace) == trace.fingerprint:
                used.append(earlier.pop(position))
                return trace
        return None

    def keep(self, name: str, trace: Trace) -> None:
        """Cache a new trace. Call this before its wave is posted, while the store has the values that it read."""
        if not (trace.skipped and trace.skipped.is_fault):  # a crash may not happen again, so it is not cached
            trace.fingerprint = self._fingerprint(trace)
            self._used[file := self._file(name)][name].append(trace)
            self._changed.add(file)

    def save(self) -> None:
        for file in self._changed:
            if self._archive:
                self._archive.put(f"{self._key} {file}", self._used[file])

    def _fingerprint(self, trace: Trace) -> bytes:
        return self._analysis.store.fingerprint(READS.unpack(trace.reads))

    def _archived(self, file: str) -> _Entry:
        if file not in self._earlier:
            self._earlier[file] = (self._archive and self._archive.get(f"{self._key} {file}", _Entry)) or {}
        return self._earlier[file]

    def _file(self, name: str) -> str:
        return self._analysis.program.functions[name].at.file
