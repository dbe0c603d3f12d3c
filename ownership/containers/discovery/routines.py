"""Choose a container's routines: the functions that work on it without knowing what the elements are.

A function that could be either a routine or a user is left a user, since inference tells more of its mistakes.
"""

from ownership.containers.design import Design
from ownership.containers.discovery.survey import Survey, extractions
from ownership.containers.roots import containers_of
from ownership.containers.source import Source, destination, operations
from ownership.containers.tracing.facts import Exit, Receiver, Saw, Trace
from ownership.containers.tracing.values import FRESH, LOCAL, Element, Given
from ownership.ir.operations import Call, FunctionAddress, Member, Store
from ownership.ir.types import Field, TypeKind, plain_name
from ownership.ir.units import Function

_MOVES = (Saw.STORE, Saw.OUTPUT, Saw.CALL, Saw.LOSS)


class Routines:
    def __init__(self, survey: Survey) -> None:
        self._survey, self._source = survey, survey.source

    def add(self, design: Design) -> None:
        source = self._source
        members = [field for record in design.records for field in source.fields(record)]
        traces = dict(self._survey.generic_traces(self._survey.has_container))
        makers = {name for name, function in source.functions.items() if self._only_allocates(function, design)}
        callers = {caller for name in traces for caller in source.callers.get(name, ())}
        makers |= {name for name in callers if self._only_frees(name, design)}
        for name in sorted(source.mentioning(members) | makers):
            function = source.functions[name]
            if (name in makers or _is_insider(source, function, design)) and self._survey.has_container(function):
                if trace := self._survey.tracer.trace(name):
                    traces[name] = trace
                elif self._survey.looks_generic(function):
                    design.doubts.append(f"'{plain_name(name)}' has too many paths to follow")
        pending = [
            name
            for name, trace in traces.items()
            if self._is_routine(name, trace, design)
            and (name in makers or _passes_elements(trace) or self._is_only_insider(source.functions[name], design))
        ]
        while pending:
            name = pending.pop()
            if (trace := self._survey.tracer.trace(name)) and name not in design.routines:
                design.routines[name] = trace
                for callee in sorted(trace.entered):
                    inner = self._survey.tracer.trace(callee)
                    if inner and self._is_routine(callee, inner, design):
                        pending.append(callee)
                    else:
                        design.helpers.add(callee)
        order = sorted(design.routines, key=lambda name: source.functions[name].at)
        design.routines = {name: design.routines[name] for name in order}
        self._check_helpers(design)

    def _check_helpers(self, design: Design) -> None:
        """A body that loses its elements must be reached only through drafts."""
        carrying = {each for trace in design.routines.values() for each in trace.loads | trace.stores}
        for name in sorted(each for each in design.helpers if not self._source.callers[each] <= design.inside):
            if any(id(each) in carrying for each in operations(self._source.functions[name])):
                design.doubts.append(f"other code calls its helper '{plain_name(name)}'")
            else:
                design.helpers.remove(name)

    def _only_allocates(self, function: Function, design: Design) -> bool:
        """A holder that starts as all zeros may be made with no mention of a member."""
        if function.returns.target is None or function.returns.target.record not in design.holders:
            return False
        callees = (each.callee for each in operations(function) if isinstance(each, Call))
        names = {
            self._source.program.resolve(each.name, function) for each in callees if isinstance(each, FunctionAddress)
        }
        return any(map(self._survey.fates.allocates, names)) and not any(
            self._survey.has_container(body) and destination(body.returns).record
            for name in names
            if (body := self._source.functions.get(name))
        )

    def _only_frees(self, name: str, design: Design) -> bool:
        """Likewise, a holder may be emptied by its own routines and then freed."""
        declared = self._source.functions[name].parameter_types
        if len(declared) != 1 or destination(declared[0]).record not in design.holders:
            return False
        trace = self._survey.tracer.trace(name)
        freed = trace.of(Saw.RELEASE) if trace and not trace.of(Saw.CALL) else []
        return any(each.repeated or each.detail in set(design.holders) - design.nodes for each in freed)

    def _is_only_insider(self, function: Function, design: Design) -> bool:
        """One with a container of its own is a user, however much it knows."""
        own = (held for name, held in function.variables.items() if not name.startswith("%"))
        has_own = any(held.record in design.holders and held.record not in design.nodes for held in own)
        return _is_insider(self._source, function, design) and not has_own

    def _is_routine(self, name: str, trace: Trace, design: Design) -> bool:
        function = self._source.functions[name]
        roots = containers_of(function, trace, design.records)
        moves = [fact for saw in _MOVES for fact in trace.of(saw)]
        stored = [fact.detail.position for fact in moves if isinstance(fact.detail, Given)]
        results = [each.result for each in trace.exits if isinstance(each.result, Element)]
        return (
            bool(roots)
            and not trace.concrete
            and {fact.root for fact in moves} | {each.cell.root for each in results} <= {*roots, FRESH, LOCAL}
            and all(function.parameter_types[each].is_data_pointer and each not in roots for each in stored)
            and (not results or function.returns.is_data_pointer)
            and not any(map(_releases_twice, trace.exits))
        )


def _passes_elements(trace: Trace) -> bool:
    receivers = (fact.detail.who for fact in trace.of(Saw.CALL) if isinstance(fact.detail, Receiver))
    return (
        any(isinstance(fact.detail, Given) for fact in trace.of(Saw.STORE))
        or any(map(extractions, trace.exits))
        or any(isinstance(who, int) for who in receivers)
    )


def _releases_twice(each: Exit) -> bool:
    """A draft could not say so, and would hide it."""
    calls = {
        (fact.field, fact.detail.at)
        for fact in each.of(Saw.CALL)
        if isinstance(fact.detail, Receiver) and not isinstance(fact.detail.who, (int, Field))
    }
    return len(calls) > len({field for field, _ in calls})


def _is_insider(source: Source, function: Function, design: Design) -> bool:
    """Whether a function does more with a container's members than read its size, or does nothing but that."""
    if len(function.parameters) == 1 and not any(isinstance(each, Call) for each in operations(function)):
        return True
    written = {each.address for each in operations(function) if isinstance(each, Store)}
    return any(
        each.result in written or source.type_of(each.field).kind is not TypeKind.NUMBER
        for each in operations(function)
        if isinstance(each, Member) and each.field.record in design.records
    )
