"""Find the containers of a program, and the routines that implement each (Heine and Lam, section 2.4).

1. Take each set of members that might hold elements, and trace the functions that mention them.
2. A record is a holder if a parameter is stored through it, and an iterator if elements only come out.
3. The routines are the functions that work on those records without knowing what the elements are.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator

from ownership.containers.candidates import candidates, is_given_only
from ownership.containers.design import Design
from ownership.containers.fates import Fates
from ownership.containers.roots import joined, links
from ownership.containers.source import Source, destination, is_callback, is_single, is_untyped, operations
from ownership.containers.tracing.facts import Exit, Receiver, Saw, Trace
from ownership.containers.tracing.tracer import Tracer
from ownership.containers.tracing.values import FRESH, LOCAL, Element, Given, Inner, Root
from ownership.ir.operations import Call, FunctionAddress, Member, Store
from ownership.ir.types import Field, TypeKind, plain_name
from ownership.ir.units import Function
from ownership.spec.vocabulary import RETURN

_MOVES = (Saw.STORE, Saw.OUTPUT, Saw.CALL, Saw.LOSS)


def discover(source: Source, fates: Fates, typed: bool) -> Iterator[Design]:
    """With `typed`, containers of one type of element are found too."""
    return filter(None, (_Search(source, fates, elements).run() for elements in candidates(source, typed)))


def containers_of(function: Function, trace: Trace, records: set[str]) -> dict[Root, str]:
    """The parameters, and the result, that are one of `records`."""
    declared = trace.records | {RETURN: destination(function.returns).record}
    return {root: record for root, record in sorted(declared.items()) if record in records}


class _Search:
    def __init__(self, source: Source, fates: Fates, elements: frozenset[Field]) -> None:
        self._source, self._fates, self._elements = source, fates, elements
        self._entry = min(elements).record
        are_single = all(is_single(source.type_of(each)) for each in elements)
        self._nodes = source.nodes_of(self._entry) if are_single else set()
        self._is_plain = are_single and not self._nodes  # the entries lie in an array
        self._tracer = Tracer(source, fates, elements)

    def run(self) -> Design | None:
        source = self._source
        puts: dict[str, set[str]] = defaultdict(set)
        gets: dict[str, set[str]] = defaultdict(set)
        filled: set[Field] = set()
        for name, trace in self._generic_traces(self._may_transfer):
            function = source.functions[name]
            roots = containers_of(function, trace, self._tracer.leading)
            reached = trace.touched & self._tracer.leading
            for each in trace.exits:
                for field, root in self._insertions(each, rebuilds=list(roots.values()).count(self._entry) > 1):
                    filled.add(field)
                    for record in (roots[other] for other in joined(root, links([each])) if other in roots):
                        puts[record] |= reached
                for root in _extractions(each):
                    gets[roots.get(root, self._entry)] |= reached
        if not puts:
            return None
        if filled != self._elements:  # the others are the container's own
            return _Search(source, self._fates, frozenset(filled)).run()
        design = self._outline(puts, gets)
        if not design.holders:
            return None
        self._add_routines(design)
        return design

    def _generic_traces(self, is_wanted: Callable[[Function], bool]) -> Iterator[tuple[str, Trace]]:
        """Of the functions that mention an element, and of the callers that only pass one on."""
        source = self._source
        pending = sorted(source.mentioning(self._elements))
        seen = set(pending)
        while pending:
            name = pending.pop()
            trace = self._tracer.trace(name) if is_wanted(source.functions[name]) else None
            if trace and not trace.concrete:
                yield name, trace
            if trace is None or not trace.concrete:
                callers = source.callers.get(name, set()) - seen
                seen |= callers
                pending += sorted(each for each in callers if self._looks_generic(source.functions[each]))

    def _has_container(self, function: Function) -> bool:
        declared = (*function.parameter_types, function.returns)
        return any(destination(held).record in self._tracer.leading or is_untyped(held) for held in declared)

    def _may_transfer(self, function: Function) -> bool:
        """A plain array of records is no container, so an entry that is not a node needs a holder."""
        handles = self._tracer.leading - ({self._entry} if self._is_plain else set())
        declared = (*function.parameter_types, function.returns)
        return self._looks_generic(function) and any(destination(held).record in handles for held in declared)

    def _looks_generic(self, function: Function) -> bool:
        kinds = {destination(self._source.type_of(field)).record for field in self._elements} - {""}
        return self._has_container(function) and any(
            is_callback(held)
            or (held.target and (destination(held).kind is TypeKind.VOID or held.target.record in kinds))
            for held in (*function.parameter_types, function.returns)
        )

    def _insertions(self, each: Exit, rebuilds: bool) -> Iterator[tuple[Field, Root]]:
        """A node that is only filled in is no container yet: it must be new, and go into one or link to others.

        A routine that `rebuilds` takes a node and returns one, so its caller does the linking.
        """
        is_node = any(map(self._source.is_linked, self._nodes))
        joins = (rebuilds and isinstance(each.result, Inner) and each.result.root == FRESH) or any(
            FRESH in (fact.root, fact.detail) for fact in each.of(Saw.LINK)
        )
        for fact in each.of(Saw.STORE):
            if isinstance(fact.detail, Given) and fact.field and (joins or not is_node):
                yield fact.field, fact.root

    def _outline(self, puts: dict[str, set[str]], gets: dict[str, set[str]]) -> Design:
        source, entry = self._source, self._entry
        nodes = self._nodes
        reach = {record: reached | {record} for record, reached in (gets | puts).items()}
        records, handles = {entry}, dict[str, None]()
        for record in sorted(reach, key=lambda record: (record not in puts, len(reach[record]), record)):
            inner, known = handles.keys() - nodes, records | reach[record]
            if inner.isdisjoint(reach[record]) or all(self._is_shell(each, known, inner) for each in known - records):
                handles[record], records = None, known
        holders = [each for each in handles if each in puts and not self._is_iterator(each, handles.keys() - nodes)]
        return Design(
            _variables([field for field in source.fields(entry) if field in self._elements]),
            generic=any(destination(source.type_of(field)).kind is TypeKind.VOID for field in self._elements),
            nodes=nodes,
            holders=sorted(holders, key=lambda record: record in nodes),
            core={entry}.union(*(reach[record] for record in holders)),
            records=records,
            shared_by={field for record in reach.keys() - records for field in self._leading_members(record, records)},
        )

    def _leading_members(self, record: str, records: set[str]) -> list[Field]:
        return [field for field, held in self._source.fields(record).items() if destination(held).record in records]

    def _is_shell(self, record: str, records: set[str], handles: set[str]) -> bool:
        """Whether a record wraps one container, perhaps with a lock or a name, unlike an object that merely has one."""
        members = self._source.fields(record).values()
        pointees = {destination(held).record for held in members if held.target} - {""}
        wrapped = [held for held in members if destination(held).record in handles]
        return records >= pointees and len(wrapped) <= 1

    def _is_iterator(self, record: str, handles: set[str]) -> bool:
        """Elements may be added through one, but its container is one that it was given."""
        members = {
            field: held for field, held in self._source.fields(record).items() if destination(held).record in handles
        }
        return any(
            self._is_iterator(held.record, handles) if held.record else is_given_only(self._source, field)
            for field, held in members.items()
        )

    def _add_routines(self, design: Design) -> None:
        source = self._source
        members = [field for record in design.records for field in source.fields(record)]
        traces = dict(self._generic_traces(self._has_container))
        makers = {name for name, function in source.functions.items() if self._only_allocates(function, design)}
        callers = {caller for name in traces for caller in source.callers.get(name, ())}
        makers |= {name for name in callers if self._only_frees(name, design)}
        for name in sorted(source.mentioning(members) | makers):
            function = source.functions[name]
            if (name in makers or _is_insider(source, function, design)) and self._has_container(function):
                if trace := self._tracer.trace(name):
                    traces[name] = trace
                elif self._looks_generic(function):
                    design.doubts.append(f"'{plain_name(name)}' has too many paths to follow")
        pending = [
            name
            for name, trace in traces.items()
            if self._is_routine(name, trace, design)
            and (name in makers or _passes_elements(trace) or self._is_only_insider(source.functions[name], design))
        ]
        while pending:
            name = pending.pop()
            if (trace := self._tracer.trace(name)) and name not in design.routines:
                design.routines[name] = trace
                for callee in sorted(trace.entered):
                    inner = self._tracer.trace(callee)
                    if inner and self._is_routine(callee, inner, design):
                        pending.append(callee)
                    else:
                        design.helpers.add(callee)
        order = sorted(design.routines, key=lambda name: source.functions[name].at)
        design.routines = {name: design.routines[name] for name in order}

    def _only_allocates(self, function: Function, design: Design) -> bool:
        """A holder that starts as all zeros may be made with no mention of a member."""
        if function.returns.target is None or function.returns.target.record not in design.holders:
            return False
        callees = (each.callee for each in operations(function) if isinstance(each, Call))
        names = {
            self._source.program.resolve(each.name, function) for each in callees if isinstance(each, FunctionAddress)
        }
        return any(map(self._fates.allocates, names)) and not any(
            self._has_container(body) and destination(body.returns).record
            for name in names
            if (body := self._source.functions.get(name))
        )

    def _only_frees(self, name: str, design: Design) -> bool:
        """Likewise, a holder may be emptied by its own routines and then freed."""
        declared = self._source.functions[name].parameter_types
        if len(declared) != 1 or destination(declared[0]).record not in design.holders:
            return False
        trace = self._tracer.trace(name)
        own = (each.at for each in operations(self._source.functions[name]))
        freeing = {trace.places[fact] for fact in trace.of(Saw.FREE)} if trace and not trace.of(Saw.CALL) else set()
        return not freeing.isdisjoint(own)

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


def _extractions(each: Exit) -> list[Root]:
    returned = [each.result.cell.root] if isinstance(each.result, Element) else []
    return [*returned, *(fact.root for fact in each.of(Saw.OUTPUT))]


def _passes_elements(trace: Trace) -> bool:
    receivers = (fact.detail.who for fact in trace.of(Saw.CALL) if isinstance(fact.detail, Receiver))
    return (
        any(isinstance(fact.detail, Given) for fact in trace.of(Saw.STORE))
        or any(map(_extractions, trace.exits))
        or any(isinstance(who, int) for who in receivers)
    )


def _releases_twice(each: Exit) -> bool:
    """A draft could not say so, and would hide it."""
    calls = {
        (fact.field, fact.detail.at)
        for fact in each.of(Saw.CALL)
        if isinstance(fact.detail, Receiver) and not isinstance(fact.detail.who, int | Field)
    }
    return len(calls) > len({field for field, _ in calls})


def _is_insider(source: Source, function: Function, design: Design) -> bool:
    """Whether a function does more with a container's members than read its size."""
    written = {each.address for each in operations(function) if isinstance(each, Store)}
    return any(
        each.result in written or source.type_of(each.field).kind is not TypeKind.NUMBER
        for each in operations(function)
        if isinstance(each, Member) and each.field.record in design.records
    )


def _variables(fields: list[Field]) -> dict[Field, str]:
    names = {1: ["T"], 2: ["K", "V"]}.get(len(fields)) or [f"T{number + 1}" for number in range(len(fields))]
    return dict(zip(fields, names, strict=True))
