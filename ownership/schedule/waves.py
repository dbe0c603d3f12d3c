"""Order functions in waves, callees first. A *group* is a strongly connected component of the call graph."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

from ownership.program.calls import CallGraph

Visits = Callable[[list[str]], Iterator[list[str]]]
"""Given a group, yields the functions to run in each wave. It is resumed after each, until the group is done."""


class Meter:
    """Reports progress, as the number of functions that are done out of those expected."""

    def __init__(self, progress: Callable[[int, int], None], expected: int) -> None:
        self._progress, self._done, self.expected = progress, 0, expected

    def advance(self, done: int) -> None:
        self._done += done
        self._progress(self._done, self.expected)


def bottom_up(graph: CallGraph, visits: Visits, advance: Callable[[int], None]) -> Iterator[list[str]]:
    """Yield waves, starting each group when its callees are done. `advance` is told how many functions finished."""
    group_of = {name: number for number, group in enumerate(graph.groups) for name in group}
    callers: dict[int, list[int]] = defaultdict(list)
    waiting_for = []
    for number, group in enumerate(graph.groups):
        callees = {group_of[callee] for name in group for callee in graph.callees[name]} - {number}
        waiting_for.append(len(callees))
        for callee in callees:
            callers[callee].append(number)
    active = [(number, visits(graph.groups[number])) for number, count in enumerate(waiting_for) if not count]
    while active:
        running, done = [], 0
        for number, steps in active:  # the list grows as finished groups release their callers
            if names := next(steps, None):
                running.append((number, steps, names))
                continue
            done += len(graph.groups[number])
            for caller in callers[number]:
                waiting_for[caller] -= 1
                if not waiting_for[caller]:
                    active.append((caller, visits(graph.groups[caller])))
        advance(done)
        running.sort(key=lambda entry: entry[0])
        active = [(number, steps) for number, steps, _ in running]
        yield [name for _, _, names in running for name in names]


def in_levels(graph: CallGraph, names: Sequence[str]) -> list[list[str]]:
    """Split a group into waves, so that each function runs after those of its callees that precede it in `names`."""
    level_of: dict[str, int] = {}
    levels: dict[int, list[str]] = defaultdict(list)
    for name in names:
        level_of[name] = max((level_of[callee] + 1 for callee in graph.callees[name] if callee in level_of), default=0)
        levels[level_of[name]].append(name)
    return list(levels.values())
