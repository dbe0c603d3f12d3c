"""Warnings that rest on one belief about a field, their `premise`. If they contradict each other, it is wrong."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from msgspec.structs import replace

from ownership.findings.warning import Kind, Rank
from ownership.infer.diagnostics.causes import FunctionWarning
from ownership.ir.types import plain_name

MOST_FUNCTIONS = 3
"""A field that is misused in opposite ways in this many functions is taken to be misunderstood instead."""


def reconsidered(warnings: list[FunctionWarning], called: Counter[str]) -> Iterator[FunctionWarning]:
    """The warnings, with those whose premise seems wrong demoted to escapes. `called` counts each function's calls."""
    resting: dict[int, list[FunctionWarning]] = defaultdict(list)
    for finding in warnings:
        if finding.premise and finding.warning.rank is Rank.LIKELY:
            resting[finding.premise].append(finding)
    calls = {plain_name(name): count for name, count in called.items()}
    overthrown = {
        slot for slot, group in resting.items() if _are_contradictory(group) or _is_left_to_callers(group, calls)
    }
    for finding in warnings:
        if finding.premise in overthrown and finding.warning.rank is Rank.LIKELY:
            claims = tuple(replace(claim, is_confirmable=False) for claim in finding.claims)
            yield finding._replace(warning=replace(finding.warning, rank=Rank.ESCAPE), claims=claims)
        else:
            yield finding


def _are_contradictory(group: list[FunctionWarning]) -> bool:
    """Whether some warnings say that the field is released too seldom, and others too often."""
    leaks = {finding.warning.function for finding in group if finding.warning.kind in (Kind.LEAK, Kind.RESOURCE_LEAK)}
    excesses = {
        finding.warning.function for finding in group if finding.warning.kind in (Kind.DOUBLE_FREE, Kind.RESOURCE_STATE)
    }
    return bool(leaks and excesses) and len(leaks | excesses) >= MOST_FUNCTIONS


def _is_left_to_callers(group: list[FunctionWarning], calls: dict[str, int]) -> bool:
    """Whether one function frees a holder without its member, and at least half of its callers release that."""
    leaks = [finding.warning.function for finding in group if finding.warning.kind in (Kind.LEAK, Kind.RESOURCE_LEAK)]
    return len(leaks) == 1 and 2 * sum(finding.callee == leaks[0] for finding in group) >= calls.get(leaks[0], 0) > 0
