"""Choose a container's routines: the functions that work on it without knowing what the elements are.

A function that could be either a routine or a user is treated as a user, since inference finds more faults in users.
"""

from ownership.containers.code_index import CodeIndex, base_type, operations
from ownership.containers.discovery.generics import GenericFunctions, output_roots
from ownership.containers.implementation import Implementation
from ownership.containers.roots import containers_of
from ownership.containers.tracing.facts import ElementCall, Event, FunctionTrace, PathSummary
from ownership.containers.tracing.values import FRESH, LOCAL, Element
from ownership.ir.operations import Call, FunctionAddress, Member, Store
from ownership.ir.types import Field, TypeKind, plain_name
from ownership.ir.units import Function

_MOVES = (Event.STORE, Event.OUTPUT, Event.CALL, Event.ESCAPE)


class RoutineFinder:
    def __init__(self, generics: GenericFunctions) -> None:
        self._generics, self._code = generics, generics.code

    def add_routines(self, impl: Implementation) -> None:
        """Fill in the routines and helpers of `impl`, and add a doubt for each that cannot be drafted safely.

        A routine's callees become routines too if they qualify, and *helpers* if not. A *doubt* is a reason, shown to
        the user, not to apply the container's drafts.
        """
        code = self._code
        traces = dict(self._generics.traces(self._generics.has_container))
        lifecycle = {name for name, function in code.functions.items() if self._only_allocates(function, impl)}
        lifecycle |= {name for name in code.calling(traces) if self._only_frees(name, impl)}
        for name in sorted(code.using(impl.records) | lifecycle):
            function = code.functions[name]
            if (name in lifecycle or _uses_internals(code, function, impl)) and self._generics.has_container(function):
                if trace := self._generics.tracer.trace(name):
                    traces[name] = trace
                elif self._generics.looks_generic(function):
                    impl.doubts.append(f"'{plain_name(name)}' has too many paths to follow")
        pending = [
            name
            for name, trace in traces.items()
            if self._is_routine(name, trace, impl)
            and (name in lifecycle or _passes_elements(trace) or self._is_internal(code.functions[name], impl))
        ]
        while pending:
            name = pending.pop()
            if (trace := self._generics.tracer.trace(name)) and name not in impl.routines:
                impl.routines[name] = trace
                for callee in sorted(trace.entered):
                    inner = self._generics.tracer.trace(callee)
                    if inner and self._is_routine(callee, inner, impl):
                        pending.append(callee)
                    else:
                        impl.helpers.add(callee)
        order = sorted(impl.routines, key=lambda name: code.functions[name].at)
        impl.routines = {name: impl.routines[name] for name in order}
        check_helpers(code, impl)

    def _only_allocates(self, function: Function, impl: Implementation) -> bool:
        """Whether a function returns a new holder, perhaps naming no member: `return calloc(1, sizeof *list)`."""
        if function.returns.target is None or function.returns.target.record not in impl.holders:
            return False
        direct = (call.callee for call in function.every(Call) if isinstance(call.callee, FunctionAddress))
        names = {callee.name for callee in direct}
        return any(map(self._generics.escapes.allocates, names)) and not any(
            self._generics.has_container(body) and base_type(body.returns).record
            for name in names
            if (body := self._code.functions.get(name))
        )

    def _only_frees(self, name: str, impl: Implementation) -> bool:
        """Whether a function frees its holder or all the nodes, perhaps naming no member: `list_clear(l); free(l);`."""
        declared = self._code.functions[name].parameter_types
        if len(declared) != 1 or base_type(declared[0]).record not in impl.holders:
            return False
        trace = self._generics.tracer.trace(name)
        freed = trace.of(Event.FREE) if trace and not trace.of(Event.CALL) else []
        return any(fact.repeated or fact.detail in impl.containing_records for fact in freed)

    def _is_internal(self, function: Function, impl: Implementation) -> bool:
        """Whether a function uses the container's internals, and has no container of its own as a local variable."""
        own = (type_.record for name, type_ in function.variables.items() if not name.startswith("%"))
        return _uses_internals(self._code, function, impl) and impl.containing_records.isdisjoint(own)

    def _is_routine(self, name: str, trace: FunctionTrace, impl: Implementation) -> bool:
        """Whether a function is generic, and a draft can express every move of an element that it makes."""
        function = self._code.functions[name]
        roots = containers_of(function, trace, impl.records)
        moves = [fact for event in _MOVES for fact in trace.of(event)]
        stored = trace.stored_inputs()
        results = [path.result for path in trace.paths if isinstance(path.result, Element)]
        return (
            bool(roots)
            and not trace.concrete
            and {fact.root for fact in moves} | {result.cell.root for result in results} <= {*roots, FRESH, LOCAL}
            and all(function.parameter_types[position].is_data_pointer and position not in roots for position in stored)
            and (not results or function.returns.is_data_pointer)
            and not any(map(releases_twice, trace.paths))
        )


def check_helpers(code: CodeIndex, impl: Implementation) -> None:
    """Check the helpers that outside code also calls: doubt those that move elements, and drop the others."""
    carrying = {site for trace in impl.routines.values() for site in trace.loads | trace.stores}
    for name in sorted(helper for helper in impl.helpers if not code.callers.get(helper, set()) <= impl.functions):
        if any(id(operation) in carrying for operation in operations(code.functions[name])):
            impl.doubts.append(f"other code calls its helper '{plain_name(name)}'")
        else:
            impl.helpers.remove(name)


def _passes_elements(trace: FunctionTrace) -> bool:
    """Whether a function stores a parameter, hands out an element, or passes one to a callback parameter."""
    callees = (fact.detail.callee for fact in trace.of(Event.CALL) if isinstance(fact.detail, ElementCall))
    hands_out = any(map(output_roots, trace.paths))
    return hands_out or bool(trace.stored_inputs()) or any(isinstance(callee, int) for callee in callees)


def releases_twice(path: PathSummary) -> bool:
    """Whether a path releases one field's elements at two call sites. A draft would hide that double free."""
    calls = {
        (fact.field, fact.detail.at)
        for fact in path.of(Event.CALL)
        if isinstance(fact.detail, ElementCall) and not isinstance(fact.detail.callee, (int, Field))
    }
    return len(calls) > len({field for field, _ in calls})


def _uses_internals(code: CodeIndex, function: Function, impl: Implementation) -> bool:
    """Whether a function does more with a container's members than read numbers, or is an accessor like `size(l)`."""
    if len(function.parameters) == 1 and not function.every(Call):
        return True
    written = {store.address for store in function.every(Store)}
    members = (member for member in function.every(Member) if member.field.record in impl.records)
    return any(member.result in written or code.type_of(member.field).kind is not TypeKind.NUMBER for member in members)
