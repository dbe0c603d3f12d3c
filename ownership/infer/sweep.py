"""One pass over the program, callees before callers."""

from collections.abc import Callable
from typing import NamedTuple

from msgspec.structs import replace

from ownership.infer.function import Solved, analyse
from ownership.infer.knowledge import Knowledge, Summary
from ownership.ir.units import Skipped
from ownership.program.skipping import skipping

MOST_VISITS = 5
"""How often a recursive function is analysed before its latest signature is taken as final."""
LARGE = 400
"""The number of blocks from which each such visit counts threefold."""
LARGE_GROUP = 20
"""From this many functions that call each other, two visits are enough to gather evidence."""


class _Earlier(NamedTuple):
    """A function's latest analysis, and what that rested on besides the slots that it consulted."""

    solved: Solved
    grounds: object


class Sweep:
    def __init__(self, knowledge: Knowledge, progress: Callable[[int], None]) -> None:
        self._knowledge = knowledge
        self._graph = knowledge.structure.graph
        self._progress = progress
        self._done = 0
        self._earlier: dict[str, _Earlier] = {}
        self.skipped: dict[str, Skipped] = {}

    def run(self) -> list[Solved]:
        self._knowledge.summaries.clear()
        self.skipped = dict(self._knowledge.structure.skipped)
        results = []
        for group in self._graph.groups:
            results += self._fixpoint([name for name in group if name not in self.skipped])
            self._done += len(group)
            self._progress(self._done)
        return results

    def take_back(self) -> None:
        """The latest pass does not count as progress, since it is to be repeated."""
        self._done -= len(self._graph.callees)

    def _fixpoint(self, group: list[str]) -> list[Solved]:
        """Functions that call each other start out as never returning, and are revisited until nothing changes."""
        knowledge = self._knowledge
        callers: dict[str, list[str]] = {name: [] for name in group}
        for name in group:
            knowledge.summaries[name] = Summary(replace(knowledge.structure.functions[name].signature, outcomes=()))
            for callee in callers.keys() & self._graph.callees[name]:
                callers[callee].append(name)
        results: dict[str, Solved] = {}
        visits = dict.fromkeys(group, 0)
        stale = set(group)
        most = MOST_VISITS if knowledge.is_final or len(group) < LARGE_GROUP else 2
        while pending := [name for name in group if name in stale and visits[name] < most]:
            # A large function waits for the small ones to settle, so that it is seldom analysed again.
            for name in [name for name in pending if not self._is_large(name)] or pending:
                stale.discard(name)
                before = knowledge.summaries.get(name)
                if solved := self._analyse(name):
                    results[name], knowledge.summaries[name] = solved, solved.summary
                    visits[name] += bool(solved.summary.signature.outcomes) * (3 if self._is_large(name) else 1)
                else:
                    results.pop(name, None)
                    del knowledge.summaries[name]
                    visits[name] = most
                if knowledge.summaries.get(name) != before:
                    stale.update(callers[name])
        return [results[name] for name in group if name in results]

    def _is_large(self, name: str) -> bool:
        return len(self._knowledge.structure.program.functions[name].blocks) > LARGE

    def _analyse(self, name: str) -> Solved | None:
        """None for a function that is skipped, which is then unknown to its callers."""
        knowledge = self._knowledge
        own = knowledge.structure.functions[name]
        grounds = (
            len(knowledge.counters) + sum(knowledge.counters.values()),
            len(knowledge.handles),
            len(knowledge.lengths),
            *map(knowledge.summaries.get, self._graph.callees[name]),
        )
        earlier = self._earlier.get(name)
        if earlier and earlier.grounds == grounds and earlier.solved.frame.is_current:
            return earlier.solved
        with skipping(own.function, self.skipped):
            self._earlier[name] = _Earlier(analyse(knowledge, own), grounds)
            return self._earlier[name].solved
        return None
