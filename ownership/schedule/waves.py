"""Go through a program from callees to callers. Each wave has all that is ready."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

from ownership.program.calls import CallGraph

Visits = Callable[[list[str]], Iterator[list[str]]]
"""Gives the functions of a group that are next. It is resumed once they have run, and ends when the group is done."""


class Meter:
    """Tells how many of the functions that are expected are done."""

    def __init__(self, progress: Callable[[int, int], None], expected: int) -> None:
        self._progress, self._done, self.expected = progress, 0, expected

    def advance(self, done: int) -> None:
        self._done += done
        self._progress(self._done, self.expected)


def bottom_up(graph: CallGraph, visits: Visits, advance: Callable[[int], None]) -> Iterator[list[str]]:
    """`advance` is told how many more functions are done."""
    group_of = {name: number for number, group in enumerate(graph.groups) for name in group}
    callers: dict[int, list[int]] = defaultdict(list)
    awaited = []
    for number, group in enumerate(graph.groups):
        callees = {group_of[callee] for name in group for callee in graph.callees[name]} - {number}
        awaited.append(len(callees))
        for callee in callees:
            callers[callee].append(number)
    active = [(number, visits(graph.groups[number])) for number, count in enumerate(awaited) if not count]
    while active:
        going, done = [], 0
        for number, steps in active:  # which grows as groups are done
            if names := next(steps, None):
                going.append((number, steps, names))
                continue
            done += len(graph.groups[number])
            for caller in callers[number]:
                awaited[caller] -= 1
                if not awaited[caller]:
                    active.append((caller, visits(graph.groups[caller])))
        advance(done)
        going.sort(key=lambda each: each[0])
        active = [(number, steps) for number, steps, _ in going]
        yield [name for _, _, names in going for name in names]


def in_levels(graph: CallGraph, names: Sequence[str]) -> list[list[str]]:
    """Functions that call each other, so that each comes after those of its callees that are listed before it."""
    level_of: dict[str, int] = {}
    levels: dict[int, list[str]] = defaultdict(list)
    for name in names:
        level_of[name] = max((level_of[each] + 1 for each in graph.callees[name] if each in level_of), default=0)
        levels[level_of[name]].append(name)
    return list(levels.values())
