"""Warnings that rest on one belief about a field. If they contradict each other, it is the belief that is wrong."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from msgspec.structs import replace

from ownership.findings.warning import Kind, Rank
from ownership.infer.diagnostics.causes import Traced
from ownership.ir.types import plain_name

MOST_FUNCTIONS = 3
"""In which a field may be misused, each in its own way, before that looks like the program's convention."""


def reconsidered(traced: list[Traced], called: Counter[str]) -> Iterator[Traced]:
    resting: dict[int, list[Traced]] = defaultdict(list)
    for each in traced:
        if each.premise and each.warning.rank is Rank.LIKELY:
            resting[each.premise].append(each)
    calls = {plain_name(name): count for name, count in called.items()}
    overthrown = {
        slot for slot, group in resting.items() if _are_contradictory(group) or _is_left_to_callers(group, calls)
    }
    for each in traced:
        if each.premise in overthrown and each.warning.rank is Rank.LIKELY:
            claims = tuple(replace(claim, is_confirmable=False) for claim in each.claims)
            yield each._replace(warning=replace(each.warning, rank=Rank.ESCAPE), claims=claims)
        else:
            yield each


def _are_contradictory(group: list[Traced]) -> bool:
    """Some say that the field gives up too little, and others too much."""
    leaks = {each.warning.function for each in group if each.warning.kind in (Kind.LEAK, Kind.RESOURCE_LEAK)}
    excesses = {each.warning.function for each in group if each.warning.kind in (Kind.DOUBLE_FREE, Kind.RESOURCE_STATE)}
    return bool(leaks and excesses) and len(leaks | excesses) >= MOST_FUNCTIONS


def _is_left_to_callers(group: list[Traced], calls: dict[str, int]) -> bool:
    """One function frees a holder without its member, and at least half of its callers have just released that."""
    leaks = [each.warning.function for each in group if each.warning.kind in (Kind.LEAK, Kind.RESOURCE_LEAK)]
    return len(leaks) == 1 and 2 * sum(each.callee == leaks[0] for each in group) >= calls.get(leaks[0], 0) > 0
