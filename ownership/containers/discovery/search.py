"""Decide whether some members hold the elements of a container, and which records make it up.

A record is a holder if a parameter is stored through it, and an iterator if elements only come out.
"""

from collections import defaultdict
from collections.abc import Iterator

from ownership.containers.design import Design
from ownership.containers.discovery.candidates import is_given_only
from ownership.containers.discovery.routines import Routines
from ownership.containers.discovery.survey import Survey, extractions
from ownership.containers.fates import Fate, Fates
from ownership.containers.roots import containers_of, joined, links
from ownership.containers.source import Source, destination, is_single
from ownership.containers.tracing.facts import Exit, Receiver, Saw
from ownership.containers.tracing.values import FRESH, Given, Inner, Root
from ownership.ir.types import Field, TypeKind
from ownership.ir.units import Function


def discover(source: Source, fates: Fates, elements: frozenset[Field]) -> Design | None:
    return _Search(source, fates, elements).run()


class _Search:
    def __init__(self, source: Source, fates: Fates, elements: frozenset[Field]) -> None:
        self._source, self._fates, self._elements = source, fates, elements
        self._entry = min(elements).record
        are_single = all(is_single(source.type_of(each)) for each in elements)
        self._nodes = source.nodes_of(self._entry) if are_single else set()
        self._is_plain = are_single and not self._nodes  # the entries lie in an array
        self._survey = Survey(source, fates, elements)

    def run(self) -> Design | None:
        source = self._source
        puts: dict[str, set[str]] = defaultdict(set)
        gets: dict[str, set[str]] = defaultdict(set)
        filled: set[Field] = set()
        for name, trace in self._survey.generic_traces(self._may_transfer):
            function = source.functions[name]
            roots = containers_of(function, trace, self._survey.tracer.leading)
            reached = trace.touched & self._survey.tracer.leading
            for each in trace.exits:
                for field, root in self._insertions(each, rebuilds=list(roots.values()).count(self._entry) > 1):
                    filled.add(field)
                    for record in (roots[other] for other in joined(root, links([each])) if other in roots):
                        puts[record] |= reached
                for root in extractions(each):
                    gets[roots.get(root, self._entry)] |= reached
        if not puts:
            return None
        if filled != self._elements:  # the others are the container's own
            return _Search(source, self._fates, frozenset(filled)).run()
        design = self._outline(puts, gets)
        if not design.holders:
            return None
        Routines(self._survey).add(design)
        if design.generic and (settled := self._always_released(design)):
            return _Search(source, self._fates, self._elements - settled).run()
        return design

    def _always_released(self, design: Design) -> set[Field]:
        """The typed members that the routines release by name. Those are the same in every instance."""
        calls = (fact for trace in design.routines.values() for fact in trace.of(Saw.CALL))
        released = {
            fact.field for fact in calls if isinstance(fact.detail, Receiver) and isinstance(fact.detail.who, Fate)
        }
        typed = (each for each in self._elements if destination(self._source.type_of(each)).kind is not TypeKind.VOID)
        return {each for each in typed if each in released}

    def _may_transfer(self, function: Function) -> bool:
        """A plain array of records is no container, so an entry that is not a node needs a holder."""
        handles = self._survey.tracer.leading - ({self._entry} if self._is_plain else set())
        declared = (*function.parameter_types, function.returns)
        return self._survey.looks_generic(function) and any(destination(held).record in handles for held in declared)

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


def _variables(fields: list[Field]) -> dict[Field, str]:
    names = {1: ["T"], 2: ["K", "V"]}.get(len(fields)) or [f"T{number + 1}" for number in range(len(fields))]
    return dict(zip(fields, names, strict=True))
