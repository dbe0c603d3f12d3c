"""The functions that may be routines of a container, with their traces."""

from collections.abc import Callable, Iterator

from ownership.containers.fates import Fates
from ownership.containers.source import Source, destination, is_callback, is_untyped
from ownership.containers.tracing.facts import Exit, Saw, Trace
from ownership.containers.tracing.tracer import Tracer
from ownership.containers.tracing.values import Element, Root
from ownership.ir.types import Field, TypeKind
from ownership.ir.units import Function

_UNTYPED = (TypeKind.VOID, "")


class Survey:
    def __init__(self, source: Source, fates: Fates, elements: frozenset[Field]) -> None:
        self.source, self.fates, self.elements = source, fates, elements
        self.tracer = Tracer(source, fates, elements)

    def generic_traces(self, is_wanted: Callable[[Function], bool]) -> Iterator[tuple[str, Trace]]:
        """Of the functions that mention an element, and of the callers that only pass one on."""
        source = self.source
        pending = sorted(source.mentioning(self.elements))
        seen = set(pending)
        while pending:
            name = pending.pop()
            trace = self.tracer.trace(name) if is_wanted(source.functions[name]) else None
            if trace and not trace.concrete:
                yield name, trace
            if trace is None or not trace.concrete:
                callers = source.callers.get(name, set()) - seen
                seen |= callers
                pending += sorted(each for each in callers if self.looks_generic(source.functions[each]))

    def has_container(self, function: Function) -> bool:
        declared = (*function.parameter_types, function.returns)
        return any(destination(held).record in self.tracer.leading or is_untyped(held) for held in declared)

    def looks_generic(self, function: Function) -> bool:
        """Whether a container and an element, or a callback, are among its parameters and result."""
        elements = (destination(self.source.type_of(field)) for field in self.elements)
        kinds = {(held.kind, held.record) for held in elements}
        kinds = {_UNTYPED} if _UNTYPED in kinds else {_UNTYPED, *kinds}
        return self.has_container(function) and any(
            is_callback(held)
            or (held.target is not None and (destination(held).kind, destination(held).record) in kinds)
            for held in (*function.parameter_types, function.returns)
        )


def extractions(each: Exit) -> list[Root]:
    returned = [each.result.cell.root] if isinstance(each.result, Element) else []
    return [*returned, *(fact.root for fact in each.of(Saw.OUTPUT))]
