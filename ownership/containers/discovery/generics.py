"""Find and trace the *generic* functions: those that handle elements without knowing what the elements are."""

from collections.abc import Callable, Iterator

from ownership.containers.code_index import CodeIndex, base_type, is_callback, is_void_pointer
from ownership.containers.escapes import EscapeAnalysis
from ownership.containers.tracing.facts import Event, FunctionTrace, PathSummary
from ownership.containers.tracing.tracer import Tracer
from ownership.containers.tracing.values import Element, Root
from ownership.ir.types import Field, TypeKind
from ownership.ir.units import Function

_UNTYPED = (TypeKind.VOID, "")  # the kind and the record of what a `void *` points to


class GenericFunctions:
    def __init__(self, code: CodeIndex, escapes: EscapeAnalysis, elements: frozenset[Field]) -> None:
        self.code, self.escapes, self.elements = code, escapes, elements
        self.tracer = Tracer(code, escapes, elements)

    def traces(self, is_wanted: Callable[[Function], bool]) -> Iterator[tuple[str, FunctionTrace]]:
        """The generic, wanted functions that access an element field or wrap one that does, with their traces."""
        code = self.code
        pending = sorted(code.mentioning(self.elements))
        seen = set(pending)
        while pending:
            name = pending.pop()
            trace = self.tracer.trace(name) if is_wanted(code.functions[name]) else None
            if trace and not trace.concrete:  # a `concrete` function knows what the elements are
                yield name, trace
            if trace is None or not trace.concrete:
                callers = code.callers.get(name, set()) - seen
                seen |= callers
                pending += sorted(caller for caller in callers if self.looks_generic(code.functions[caller]))

    def has_container(self, function: Function) -> bool:
        """Whether a parameter or the result may be the container: it is a `void *`, or it leads to the elements."""
        declared = (*function.parameter_types, function.returns)
        return any(base_type(type_).record in self.tracer.reaching or is_void_pointer(type_) for type_ in declared)

    def looks_generic(self, function: Function) -> bool:
        """Whether a function's parameters and result include a container, and also an element or a callback."""
        elements = (base_type(self.code.type_of(field)) for field in self.elements)
        kinds = {(type_.kind, type_.record) for type_ in elements}
        kinds = {_UNTYPED} if _UNTYPED in kinds else {_UNTYPED, *kinds}
        return self.has_container(function) and any(
            is_callback(type_)
            or (type_.target is not None and (base_type(type_).kind, base_type(type_).record) in kinds)
            for type_ in (*function.parameter_types, function.returns)
        )


def output_roots(path: PathSummary) -> list[Root]:
    """The roots whose elements a path hands out, through the result or an output parameter."""
    returned = [path.result.cell.root] if isinstance(path.result, Element) else []
    return [*returned, *(fact.root for fact in path.of(Event.OUTPUT))]
