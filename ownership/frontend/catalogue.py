"""List what a file declares, and describe those functions, variables and types that are asked for."""

import re
from collections import defaultdict

from ownership.frontend.libclang import scopes
from ownership.frontend.libclang.kinds import Kind
from ownership.frontend.libclang.nodes import Node
from ownership.frontend.libclang.tree import Tree
from ownership.frontend.libclang.types import Shape, SourceType
from ownership.frontend.lowering.types import Types
from ownership.ir.catalogue import Catalogue, Prototype, RealClass, RealRecord, RealType
from ownership.ir.models import CONVERSION, Library
from ownership.ir.types import TypeKind

_CONVERSION_NAME = re.compile(r"operator (?!new\b|delete\b|co_await\b)")


def catalogue_of(tree: Tree, wanted: frozenset[str]) -> Catalogue:
    return _Listing(tree, wanted).run()


class _Listing:
    def __init__(self, tree: Tree, wanted: frozenset[str]) -> None:
        self._tree = tree
        self._wanted = wanted
        self._types = Types(Library())
        self._catalogue = Catalogue()
        self._described: dict[SourceType, RealType] = {}
        self._reached: list[tuple[str, Node]] = []  # the records whose members are yet to be described
        self._classes: dict[str, list[Node]] = defaultdict(list)
        self._heirs: dict[str, set[str]] = defaultdict(set)
        self._methods: dict[str, set[str]] = defaultdict(set)

    def run(self) -> Catalogue:
        for node in scopes.declarations(self._tree):
            self._list(node)
        for name, nodes in self._classes.items():
            for base in (base for node in nodes if self._wanted for base in scopes.bases(node) if base):
                self._heirs[self._name(base)].add(name)
        for name in self._classes:
            self._catalogue.classes[name] = self._class(name)
        while self._reached:
            name, record = self._reached.pop()
            if name not in self._catalogue.records:
                self._catalogue.records[name] = self._record(record)
        return self._catalogue

    def _name(self, node: Node) -> str:
        if not self._tree.is_cpp or (node.kind is Kind.FUNCTION and node.cpp.has_c_linkage):
            return node.name
        return node.cpp.qualified_name

    def _list(self, node: Node) -> None:
        catalogue = self._catalogue
        if scopes.is_callable(node):
            prototypes = catalogue.functions.setdefault(name := self._name(node), [])
            if name in self._wanted:
                prototypes.append(self._prototype(node))
        elif node.kind is Kind.VARIABLE:
            held = catalogue.variables[name := self._name(node)] = self._if_wanted(node)
            if held and held.target and held.target.kind is TypeKind.FUNCTION:  # a spec is of what it leads to
                catalogue.functions.setdefault(name, []).append(Prototype(node.at, held.target))
        elif scopes.is_type_name(node) and not catalogue.types.get(name := self._name(node)):
            catalogue.types[name] = self._if_wanted(node)
        if not self._tree.is_cpp:
            return
        if scopes.is_class(node):
            self._classes[self._name(node)].append(node)
        elif (scopes.is_callable(node) or scopes.is_imported(node) or node.kind is Kind.FIELD) and node.cpp.scopes:
            # A model's method may stand for a data member.
            method = CONVERSION if _CONVERSION_NAME.match(node.name) else node.cpp.simple_name
            self._methods[self._name(node.cpp.owner)].add(method)

    def _if_wanted(self, node: Node) -> RealType | None:
        is_wanted = self._name(node) in self._wanted and not scopes.is_template(node)
        return self._describe(node.type) if is_wanted else None

    def _prototype(self, function: Node) -> Prototype:
        if scopes.is_template(function):
            return Prototype(function.at, None)
        type_ = function.type
        parameters = [each.type for each in function.parameters] or type_.parameters
        this = [function.cpp.owner.type.pointer] if self._tree.is_cpp and function.cpp.has_this else []
        described = self._function(type_, [*this, *parameters] if parameters or type_.has_prototype else None)
        return Prototype(function.at, described)

    def _function(self, type_: SourceType, parameters: list[SourceType] | None) -> RealType:
        return RealType(
            TypeKind.FUNCTION,
            type_.spelling,
            self._describe(type_.result),
            names=tuple(type_.typedefs),
            parameters=None if parameters is None else tuple(map(self._describe, parameters)),
            variadic=type_.is_variadic,
        )

    def _describe(self, source: SourceType) -> RealType:
        if source not in self._described:
            self._described[source] = self._description(source)
        return self._described[source]

    def _description(self, source: SourceType) -> RealType:
        if source.shape is Shape.FUNCTION:
            return self._function(source, source.parameters if source.has_prototype else None)
        plain, names = self._types.convert(source), tuple(source.typedefs)
        if plain.record:
            self._reached.append((plain.record, source.declaration))
            names += (self._name(source.declaration),)
        target = self._describe(source.target) if plain.target else None
        return RealType(plain.kind, plain.spelling, target, plain.record, names, source.is_reference)

    def _record(self, record: Node) -> RealRecord:
        if record.definition is None:
            return RealRecord(record.at, None)
        members = {field.name: self._describe(each.type) for each, field in self._types.members(record).items()}
        bases = (self._describe(each).record for each in record.type.bases) if self._tree.is_cpp else ()
        return RealRecord(record.at, members, tuple(filter(None, bases)), record.kind is Kind.UNION)

    def _class(self, name: str) -> RealClass:
        lineage, is_open = [name] if name in self._wanted else [], False
        for each in lineage:
            for base in (base for node in self._classes.get(each, ()) for base in scopes.bases(node)):
                is_open |= base is None
                lineage += [self._name(base)] if base and self._name(base) not in lineage else []
        heirs = lineage[:1]  # they inherit the model, which may therefore name their methods
        for each in heirs:
            heirs += self._heirs[each].difference(heirs)
        first = self._classes[name][0]
        methods = frozenset(method for each in (*lineage, *heirs) for method in self._methods[each])
        return RealClass((first.definition or first).at, methods, is_open)
