"""Which of a routine's parameters, its result and its own allocations are one container."""

from collections.abc import Iterable

from ownership.containers.source import destination
from ownership.containers.tracing.facts import Exit, Saw, Trace
from ownership.containers.tracing.values import Cell, Inner, Root
from ownership.ir.units import Function
from ownership.spec.vocabulary import RETURN


def containers_of(function: Function, trace: Trace, records: set[str]) -> dict[Root, str]:
    """The parameters, and the result, that are one of `records`."""
    declared = trace.records | {RETURN: destination(function.returns).record}
    return {root: record for root, record in sorted(declared.items()) if record in records}


def links(exits: Iterable[Exit]) -> set[tuple[Root, Root]]:
    found = set()
    for each in exits:
        found |= {(fact.root, fact.detail) for fact in each.of(Saw.LINK) if isinstance(fact.detail, int)}
        if isinstance(each.result, (Inner, Cell)):
            found.add((RETURN, each.result.root))
    return found


def joined(root: Root, pairs: set[tuple[Root, Root]]) -> frozenset[Root]:
    group = {root}
    while more := {each for pair in pairs if not group.isdisjoint(pair) for each in pair} - group:
        group |= more
    return frozenset(group)
