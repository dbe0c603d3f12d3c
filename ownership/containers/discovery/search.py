"""Decide whether some members hold the elements of a container, and which records make it up.

A record is a holder if a parameter is stored through it, and an iterator if elements only come out.
"""

from collections import defaultdict
from collections.abc import Iterator

from ownership.containers.code_index import CodeIndex, base_type, is_single_pointer
from ownership.containers.discovery.candidates import is_set_from_parameters
from ownership.containers.discovery.generics import GenericFunctions, output_roots
from ownership.containers.discovery.routines import RoutineFinder
from ownership.containers.escapes import EscapeAnalysis, EscapeSummary
from ownership.containers.implementation import Implementation
from ownership.containers.roots import component, containers_of, linked_roots
from ownership.containers.tracing.facts import Event, PathSummary, element_call
from ownership.containers.tracing.values import FRESH, Input, Interior, Root
from ownership.ir.types import Field
from ownership.ir.units import Function


def discover(code: CodeIndex, escapes: EscapeAnalysis, elements: frozenset[Field]) -> Implementation | None:
    """The container whose element fields are among `elements`, or None if no generic function fills any of them."""
    return _Search(code, escapes, elements).run()


class _Search:
    def __init__(self, code: CodeIndex, escapes: EscapeAnalysis, elements: frozenset[Field]) -> None:
        self._code, self._escapes, self._elements = code, escapes, elements
        self._entry = min(elements).record
        are_single = all(is_single_pointer(code.type_of(field)) for field in elements)
        self._nodes = code.nodes_of(self._entry) if are_single else set()
        self._is_array = are_single and not self._nodes  # the entries lie in an array
        self._generics = GenericFunctions(code, escapes, elements)

    def run(self) -> Implementation | None:
        """Find the records through which elements go in and out, and search again if some field holds none."""
        code = self._code
        inserted_through: dict[str, set[str]] = defaultdict(set)
        read_through: dict[str, set[str]] = defaultdict(set)
        filled: set[Field] = set()
        for name, trace in self._generics.traces(self._may_transfer):
            function = code.functions[name]
            roots = containers_of(function, trace, self._generics.tracer.reaching)
            reached = trace.touched & self._generics.tracer.reaching
            for path in trace.paths:
                for field, root in self._insertions(path, rebuilds=list(roots.values()).count(self._entry) > 1):
                    filled.add(field)
                    for record in (roots[other] for other in component(root, linked_roots([path])) if other in roots):
                        inserted_through[record] |= reached
                for root in output_roots(path):
                    read_through[roots.get(root, self._entry)] |= reached
        if not inserted_through:
            return None
        if filled != self._elements:  # the unfilled fields are the container's private data
            return _Search(code, self._escapes, frozenset(filled)).run()
        impl = self._outline(inserted_through, read_through)
        if not impl.holders:
            return None
        RoutineFinder(self._generics).add_routines(impl)
        if impl.generic and (released := self._always_released(impl)):
            return _Search(code, self._escapes, self._elements - released).run()
        return impl

    def _always_released(self, impl: Implementation) -> set[Field]:
        """The typed fields that routines release by name, as in `free(n->key)`. Every instance owns those."""
        calls = (fact for trace in impl.routines.values() for fact in trace.of(Event.CALL))
        released = {fact.field for fact in calls if isinstance(element_call(fact).callee, EscapeSummary)}
        return {field for field in self._elements if field in released and not self._code.is_generic(field)}

    def _may_transfer(self, function: Function) -> bool:
        """Whether a function's type lets it insert or hand out an element. A bare array of entries is no container."""
        handles = self._generics.tracer.reaching - ({self._entry} if self._is_array else set())
        declared = (*function.parameter_types, function.returns)
        return self._generics.looks_generic(function) and any(base_type(type_).record in handles for type_ in declared)

    def _insertions(self, path: PathSummary, rebuilds: bool) -> Iterator[tuple[Field, Root]]:
        """The field and root of each parameter that a path inserts. A node counts only if it is new and gets linked.

        A routine that `rebuilds` takes a node and returns one for its caller to link: `t->left = insert(t->left, x)`.
        """
        has_nodes = any(map(self._code.is_node, self._nodes))
        joins = (rebuilds and isinstance(path.result, Interior) and path.result.root == FRESH) or any(
            FRESH in (fact.root, fact.detail) for fact in path.of(Event.LINK)
        )
        for fact in path.of(Event.STORE):
            if isinstance(fact.detail, Input) and fact.field and (joins or not has_nodes):
                yield fact.field, fact.root

    def _outline(self, inserted_through: dict[str, set[str]], read_through: dict[str, set[str]]) -> Implementation:
        """Choose the container's records. Each argument maps a record that routines take to the records behind it."""
        code, entry, nodes = self._code, self._entry, self._nodes
        reach = {record: reached | {record} for record, reached in (read_through | inserted_through).items()}
        records, handles = {entry}, dict[str, None]()
        # A *handle* is a record by which routines take the container. Innermost first, accept each that leads to no
        # earlier handle, or only wraps one. The rest are the users' own objects, which merely have a container.
        for record in sorted(reach, key=lambda record: (record not in inserted_through, len(reach[record]), record)):
            inner, known = handles.keys() - nodes, records | reach[record]
            are_wrappers = (self._is_wrapper(added, known, inner) for added in known - records)
            if inner.isdisjoint(reach[record]) or all(are_wrappers):
                handles[record], records = None, known
        outer = handles.keys() - nodes
        holders = [handle for handle in handles if handle in inserted_through and not self._is_iterator(handle, outer)]
        users = reach.keys() - records
        return Implementation(
            _variables([field for field in code.fields(entry) if field in self._elements]),
            generic=any(map(code.is_generic, self._elements)),
            nodes=nodes,
            holders=sorted(holders, key=lambda record: record in nodes),
            core={entry}.union(*(reach[record] for record in holders)),
            records=records,
            generic_members={field for record in users for field in code.members_reaching(record, records)},
        )

    def _is_wrapper(self, record: str, records: set[str], handles: set[str]) -> bool:
        """Whether a record wraps one container, perhaps with a lock or a name, unlike an object that merely has one."""
        members = self._code.fields(record).values()
        pointees = {base_type(type_).record for type_ in members if type_.target} - {""}
        return records >= pointees and len(self._code.members_reaching(record, handles)) <= 1

    def _is_iterator(self, record: str, handles: set[str]) -> bool:
        """Whether a record points to a container that it was given, as after `it->list = list`, and so is no holder."""
        members = {field: self._code.type_of(field) for field in self._code.members_reaching(record, handles)}
        return any(
            self._is_iterator(type_.record, handles) if type_.record else is_set_from_parameters(self._code, field)
            for field, type_ in members.items()
        )


def _variables(fields: list[Field]) -> dict[Field, str]:
    """Name a type variable for each field: `T`; or `K` and `V`; or `T1`, `T2` and so on."""
    names = {1: ["T"], 2: ["K", "V"]}.get(len(fields)) or [f"T{number + 1}" for number in range(len(fields))]
    return dict(zip(fields, names, strict=True))
