"""Find the C++ classes that are containers of typed pointers. A class says itself which functions are its routines."""

from collections import Counter, defaultdict
from functools import cached_property

from ownership.containers import limits
from ownership.containers.code_index import (
    CodeIndex,
    base_type,
    is_double_pointer,
    is_iterator,
    is_single_pointer,
    method_name,
)
from ownership.containers.discovery.iterators import ACCESSES, STEPS, are_of_iterator
from ownership.containers.escapes import EscapeAnalysis
from ownership.containers.implementation import Implementation
from ownership.containers.tracing.facts import Event
from ownership.containers.tracing.state import ClassStorage
from ownership.containers.tracing.tracer import Tracer
from ownership.containers.tracing.values import Cell, Input
from ownership.ir.types import Field, Type, TypeKind, plain_name
from ownership.ir.units import Duty, Function
from ownership.program.hierarchy import class_of


def _pointee(type_: Type) -> str:
    """What a pointer leads to in the end, spelled alike wherever it is declared."""
    target = base_type(type_)
    return target.record or target.kind.value


def is_instance(record: str) -> bool:
    return plain_name(record).endswith(">")


class ClassFinder:
    def __init__(self, code: CodeIndex, escapes: EscapeAnalysis) -> None:
        self._code, self._escapes, self._layout = code, escapes, code.layout
        self._methods: dict[str, list[Function]] = defaultdict(list)
        for function in code.functions.values():
            if function.parameters[:1] == ["this"] and function.duty not in (Duty.DELETE, Duty.DISPATCH):
                self._methods[class_of(function)].append(function)

    def candidates(self) -> list[str]:
        """The classes that may be containers, each after those that it is built on."""
        found = filter(self._may_be_container, self._methods)
        return sorted(found, key=lambda record: (len(self._parts(record, "")), record))

    def _may_be_container(self, record: str) -> bool:
        """Whether a class may serve many purposes: it is a template's or a macro's, or several places hold one."""
        known = self._layout.records.get(record)
        if known is None or known.template or known.union or self._layout.container(record):
            return False
        if len(known.members) > limits.RECORD_MEMBERS or self._code.is_node(record):
            return False
        return is_instance(record) or self._is_from_macro(record) or self._places[record] > 1

    def _is_from_macro(self, record: str) -> bool:
        places = [method.at for method in self._methods[record]]
        return len(places) > 2 and len(set(places)) == 1

    @cached_property
    def _places(self) -> Counter[str]:
        """For each record, how many members and variables are one."""
        members = (held for record in self._layout.records.values() for held in record.members.values())
        variables = (held for function in self._code.functions.values() for held in function.variables.values())
        return Counter(held.innermost.record for held in (*members, *variables))

    def container(self, holder: str) -> Implementation | None:
        """The container that a class is. Its elements have the type of the last pointer that some method stores."""
        passed = (type_ for method in self._methods[holder] for type_ in method.parameter_types[1:])
        cells = (method.returns for method in self._methods[holder] if is_double_pointer(method.returns))
        pointees = dict.fromkeys(_pointee(type_) for type_ in (*passed, *cells) if type_.is_data_pointer)
        found = []
        for pointee in pointees.keys() - {TypeKind.VOID.value, *self._layout.lineage(holder)}:
            is_argument = pointee == TypeKind.NUMBER.value or plain_name(pointee) in holder.partition("<")[2]
            if (is_argument or not is_instance(holder)) and (impl := self._holding(holder, pointee)):
                found.append(impl)
        return max(found, key=self._order, default=None)

    def _order(self, impl: Implementation) -> tuple[int, str]:
        field = min(impl.element_fields)
        return list(self._code.fields(field.record)).index(field), field.record

    def _parts(self, holder: str, pointee: str) -> dict[str, set[str]]:
        """The records that are part of a holder, each with those that it leads to directly."""
        found: dict[str, set[str]] = {}
        pending = [holder]
        while pending:
            if (record := pending.pop()) not in found and (known := self._layout.records.get(record)):
                held = {base_type(type_).record: type_ for type_ in known.members.values()}
                found[record] = {*known.bases, *(name for name in held if self._is_part(holder, name, held[name]))}
                found[record].discard(pointee)
                pending += found[record]
        return found

    def _is_part(self, holder: str, record: str, held: Type) -> bool:
        if is_instance(holder):
            return "<" in record or (bool(record) and held.innermost.kind is TypeKind.RECORD)
        # A plain class that has some other container is an object like any other.
        is_own = record.startswith(f"{plain_name(holder)}::") or self._code.is_node(record)
        return is_own and record not in self._methods.keys() - self._small and "<" not in record

    @cached_property
    def _small(self) -> set[str]:
        return {record for record in self._methods if len(self._code.fields(record)) <= limits.NODE_MEMBERS}

    def _holding(self, holder: str, pointee: str) -> Implementation | None:
        code, parts = self._code, self._parts(holder, pointee)
        fields = [
            field
            for record in parts
            for field, type_ in code.fields(record).items()
            if type_.innermost.is_data_pointer and _pointee(type_) == pointee
        ]
        arrays = [field for field in fields if not is_single_pointer(code.type_of(field))]
        single = [field for field in fields if field.record not in self._layout.lineage(holder)]
        if not (arrays or single) or len({field.record for field in arrays or single}) > 1:
            return None
        element = min(arrays, key=lambda field: not is_double_pointer(code.type_of(field))) if arrays else single[-1]
        core = {element.record}
        while more := {record for record, inner in parts.items() if not inner.isdisjoint(core)} - core:
            core |= more
        nodes = set() if arrays else code.nodes_of(element.record) & core
        if not (arrays or nodes or self._is_in_array(element.record, core)):
            return None
        holders = [holder, *self._heirs(holder, element)]
        records = {base for record in (*core, *holders) for base in self._layout.lineage(record)}
        impl = Implementation({element: "T"}, True, nodes, holders, records, records, set(), is_class=True)
        methods = [method for record in sorted(records) for method in self._methods.get(record, ())]
        has_iterators = any(is_iterator(method.returns) for method in methods)
        nested = {
            method.returns.record for method in methods if method.returns.record.startswith(plain_name(holder) + "::")
        }
        impl.iterators = {each for each in nested - records if self._is_iterator(each)}
        impl.records = records | impl.iterators
        aliases = {each: element for each in arrays if each != element}
        storage = ClassStorage(frozenset(impl.records), aliases, has_iterators, frozenset(impl.iterators))
        tracer = Tracer(code, self._escapes, frozenset([element]), storage)
        return impl if self._add_routines(impl, tracer, methods) else None

    def _is_iterator(self, record: str) -> bool:
        methods = self._methods.get(record, [])
        names = {method_name(each.name) for each in methods}
        return not names.isdisjoint((*STEPS, *ACCESSES)) and are_of_iterator(methods)

    def operators(self, impl: Implementation) -> set[str]:
        """The functions that make up a container's iterators."""
        methods = {each.name for record in impl.iterators for each in self._methods[record]}
        others = self._code.functions.items() if impl.iterators else ()
        return methods | {
            name for name, each in others if each.duty is Duty.DELETE and class_of(each) in impl.iterators
        }

    def _is_in_array(self, entry: str, core: set[str]) -> bool:
        """Whether a record is one of many, and not a part that its holder has once."""
        referrers = [field for field in self._code.referrers.get(entry, ()) if field.record in core]
        is_inline = any(self._code.type_of(field).kind is TypeKind.ARRAY for field in referrers)
        return is_inline or any(self._code.indexes(name, entry) for name in self._code.using([entry]))

    def _heirs(self, holder: str, element: Field) -> list[str]:
        """The templates that derive from a holder and work on its members, as one that only adds a destructor does."""
        users = {class_of(self._code.functions[name]) for name in self._code.mentions.get(element, ())}
        return sorted(each for each in users if is_instance(each) and holder in self._layout.lineage(each)[1:])

    def _add_routines(self, impl: Implementation, tracer: Tracer, methods: list[Function]) -> bool:
        """Trace the methods that a user of the class can call, and return whether they let it store an element."""
        own = {base for holder in impl.holders for base in self._layout.lineage(holder)}
        deleters = self._code.program.hierarchy.deleters
        impl.helpers |= {deleters[node].name for node in impl.nodes if node in deleters}
        inside = {method.name for method in methods} | impl.helpers
        for method in sorted(methods, key=lambda method: (method.at, method.name)):
            is_called = not self._code.callers.get(method.name, set()) <= inside
            is_inherited = class_of(method) in own and method.duty not in (Duty.CONSTRUCT, Duty.DESTROY)
            if not (class_of(method) in impl.holders or is_inherited or (is_called and class_of(method) in impl.nodes)):
                continue
            if trace := tracer.trace(method.name):
                impl.routines[method.name] = trace
                impl.helpers |= trace.entered
            else:
                impl.doubt(f"'{plain_name(method.name)}' has too many paths to follow")
        impl.helpers -= impl.routines.keys()
        stores = (fact for trace in impl.routines.values() for fact in trace.of(Event.STORE))
        is_own = any(field.record not in self._layout.lineage(impl.holders[0])[1:] for field in impl.element_fields)
        results = (path.result for trace in impl.routines.values() for path in trace.paths)
        is_indexed = any(isinstance(each, Cell) and isinstance(each.index, Input) for each in results)
        return is_own and (is_indexed or any(isinstance(fact.detail, Input) for fact in stores))
