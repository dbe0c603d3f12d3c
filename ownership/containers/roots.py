"""Group a routine's roots (its parameters, result and own memory) by the container that they are part of."""

from collections.abc import Iterable

from ownership.containers.code_index import base_type
from ownership.containers.tracing.facts import Event, FunctionTrace, PathSummary
from ownership.containers.tracing.values import Cell, Interior, Root
from ownership.ir.units import Function
from ownership.spec.vocabulary import RETURN


def containers_of(function: Function, trace: FunctionTrace, records: set[str]) -> dict[Root, str]:
    """The parameters, and the result, that lead to one of `records`, each with the name of its record."""
    declared = trace.records | {RETURN: base_type(function.returns).record}
    return {root: record for root, record in sorted(declared.items()) if record in records}


def linked_roots(paths: Iterable[PathSummary]) -> set[tuple[Root, Root]]:
    """The pairs of roots (a, b) where some path makes a point into b's memory, as `list->head = node` does."""
    found = set()
    for path in paths:
        found |= {(fact.root, fact.detail) for fact in path.of(Event.LINK) if isinstance(fact.detail, int)}
        if isinstance(path.result, (Interior, Cell)):
            found.add((RETURN, path.result.root))
    return found


def component(root: Root, pairs: set[tuple[Root, Root]]) -> frozenset[Root]:
    """The roots that `pairs` connect to `root`, in either direction, including `root`."""
    group = {root}
    while more := {member for pair in pairs if not group.isdisjoint(pair) for member in pair} - group:
        group |= more
    return frozenset(group)
