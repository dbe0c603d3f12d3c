"""The entry point for C++: find the program's container classes, and draft a model for each."""

import re
from itertools import islice
from typing import NamedTuple

from ownership.containers.code_index import CodeIndex, base_type
from ownership.containers.discovery.classes import ClassFinder, is_instance
from ownership.containers.discovery.iterators import misuses
from ownership.containers.discovery.routines import check_helpers, releases_twice
from ownership.containers.drafting.model import MethodDraft, draft_members, draft_method
from ownership.containers.drafting.places import element_type
from ownership.containers.drafting.roles import MemberRoles
from ownership.containers.escapes import EscapeAnalysis
from ownership.containers.implementation import Implementation
from ownership.containers.tracing.facts import Event
from ownership.containers.tracing.values import Position
from ownership.ir.debugging import debugging
from ownership.ir.models import CONSTRUCTOR, DESTRUCTOR
from ownership.ir.types import Field, Type, plain_name
from ownership.ir.units import Duty
from ownership.program.link import Program


class DraftedClass(NamedTuple):
    """One class, or one instance of a template."""

    impl: Implementation
    titles: dict[str, str]  # the name of the class or template, for each holder, and each node that users see
    element: Type
    methods: dict[str, MethodDraft]  # by the names of their functions
    members: dict[Field, MethodDraft]
    called: set[str]  # the methods that other code calls
    private: set[str]  # those that only the class itself may call
    uses: set[tuple[str, int]]  # each file and line that calls a method
    adopts: bool  # a flag decides whether it releases the elements that it drops

    @property
    def name(self) -> str:
        return self.titles[self.impl.holders[0]]

    @property
    def is_confident(self) -> bool:
        return not self.impl.doubts


class ClassDrafts:
    def __init__(self, program: Program) -> None:
        """The program must not be prepared yet, since that inlines accessors into their callers."""
        self.code = CodeIndex(program)
        self._escapes = EscapeAnalysis(self.code)
        self.found: list[DraftedClass] = []
        self._finder = ClassFinder(self.code, self._escapes)
        for record in self._finder.candidates():
            try:
                if impl := self._finder.container(record):
                    self._draft(impl)
            except Exception:  # with no draft, its elements are followed like any member, and escape if need be
                if debugging():
                    raise

    def _draft(self, impl: Implementation) -> None:
        code, roles = self.code, MemberRoles(self.code, impl)
        if any(trace.concrete for trace in impl.routines.values()) and not is_instance(impl.holders[0]):
            return  # it makes its elements itself
        methods = {name: draft_method(code, self._escapes, impl, roles, name) for name in impl.routines}
        if not is_instance(impl.holders[0]) and not _serves_any_owner(impl, methods):
            return
        inner = {name for other in self.found if other.is_confident for name in other.impl.functions}
        impl.helpers -= inner
        check_helpers(code, impl)
        impl.helpers |= self._finder.operators(impl)
        for reason in islice(misuses(code, impl), 1):
            impl.doubt(reason)
        called = {name for name in methods if not code.callers.get(name, set()) <= impl.functions}
        if not (roles.sizes or any(trace.stored_inputs() for trace in impl.routines.values())):
            return  # it is only a buffer
        members = dict(draft_members(code, impl, roles))
        _add_doubts(code, impl, [methods[name] for name in sorted(called)])
        declared = ((*code.functions[name].parameter_types, code.functions[name].returns) for name in called)
        exposed = {base_type(type_).record for types in declared for type_ in types} | {each.record for each in members}
        titles = {record: _title(record) for record in (*impl.holders, *sorted(impl.nodes & exposed))}
        private = {name for name in methods.keys() - called if code.functions[name].duty is Duty.ASSIST}
        element, adopts = element_type(code, impl), bool(roles.release_flags)
        self.found.append(
            DraftedClass(impl, titles, element, methods, members, called, private, code.uses(impl), adopts)
        )


def _title(record: str) -> str:
    """The qualified name of a record's class or template: `List::Node` for `List<Pair<int, int>>::Node`."""
    name = plain_name(record)
    while (shorter := re.sub(r"<[^<>]*>", "", name)) != name:
        name = shorter
    return name


def _serves_any_owner(impl: Implementation, methods: dict[str, MethodDraft]) -> bool:
    """Whether a plain class hands its elements out, and leaves it to its users whether they are released."""
    destructors = (each for each in methods.values() if each.name == DESTRUCTOR)
    is_owner = any(each.problem or each.body not in ((), ("items.dispose();",)) for each in destructors)
    return not is_owner and any("items[" in line or "*" in line for each in methods.values() for line in each.body)


def _add_doubts(code: CodeIndex, impl: Implementation, called: list[MethodDraft]) -> None:
    unknown = [each for each in called if each.problem]
    for each in unknown:
        if each.name in (CONSTRUCTOR, DESTRUCTOR) or each.owner in impl.nodes or 3 * len(unknown) > len(called):
            impl.doubt(each.evidence[0].text)
    for name, trace in impl.routines.items():
        # A model would hide these faults of the class itself.
        starts_late = trace.released_at & {Position(), Position(step=1)} == {Position(step=1)}
        if (starts_late or trace.stops_short) and any(fact.repeated for fact in trace.of(Event.CALL)):
            impl.doubt(f"'{plain_name(name)}' may release only some of the elements")
        if any(map(releases_twice, trace.paths)):
            impl.doubt(f"'{plain_name(name)}' may release an element twice")
        if code.program.states_ownership(name):
            impl.doubt(f"'{plain_name(name)}' is annotated")
    for field in (field for node in sorted(impl.nodes) for field in code.referrers.get(node, ())):
        if field.record not in impl.records:
            impl.doubt(f"'{plain_name(field.record)}' points to its nodes")
    for name in impl.routines:
        returned = code.functions[name].returns.record
        if returned not in impl.records and any(
            base_type(held).record in impl.records for held in code.fields(returned).values()
        ):
            impl.doubt(f"'{plain_name(name)}' returns an iterator")
