"""The program-wide names of functions and static variables."""

from collections import defaultdict
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

from ownership.frontend.libclang import references
from ownership.frontend.libclang.kinds import Kind
from ownership.frontend.libclang.nodes import Node
from ownership.frontend.libclang.printed import aliased
from ownership.frontend.libclang.tree import Tree
from ownership.frontend.lowering.types import Types
from ownership.ir.models import Library
from ownership.ir.operations import FunctionAddress, Global
from ownership.ir.types import Location, Type
from ownership.ir.units import Declaration, Function, Skipped


class Implicit(NamedTuple):
    at: Location
    write: Callable[[], Function]


class Symbols:
    """Every function and static variable of one unit that has been mentioned so far."""

    def __init__(self, tree: Tree, library: Library, exceptions: bool) -> None:
        self.tree = tree
        self.library = library
        self.exceptions = exceptions
        self._names: dict[Node, str] = {}
        self.types = Types(library)
        self.functions: dict[str, Node] = {}
        self.variables: dict[str, Node] = {}
        self.literals: dict[str, Type] = {}
        self.implicit: dict[str, Implicit] = {}
        self.instantiated: set[object] = set()  # the classes of which objects are made
        self.wanted: list[FunctionAddress | Global] = []  # to be lowered though no operation names them
        self.tested: set[Node] = set()  # the classes that a range `for` or a defaulted comparison works on
        self.omissions: list[Skipped] = []
        self.on_demand: list[Node] = []  # the templates and inline functions that are lowered only if they are used
        self.guarded: set[Global] = set()  # the static locals that their functions initialise

    @cached_property
    def named_by_library(self) -> list[Node]:
        """The instances of system headers' function templates, and the functions that those name."""
        instances = references.library_instances(self.tree)
        return [*instances, *references.named_by(self.tree, instances)]

    @cached_property
    def methods_named_by_library(self) -> dict[Node, list[Node]]:
        """The program's own among them, by class."""
        methods = defaultdict(list)
        for function in self.named_by_library:
            if function.kind is not Kind.FUNCTION and not function.cpp.in_library:
                methods[function.cpp.owner.type.declaration].append(function)
        return methods

    def function(self, declared: Node, name: str | None = None) -> FunctionAddress:
        name = name or self.name_of(declared)
        self.functions.setdefault(name, declared.definition or declared)
        return FunctionAddress(name)

    def implied(self, name: str, at: Location, write: Callable[[], Function]) -> FunctionAddress:
        """A function that the compiler writes, and that is written here only if something needs it."""
        self.implicit.setdefault(name, Implicit(at, write))
        return FunctionAddress(name)

    def variable(self, declared: Node) -> Global:
        name = self.name_of(declared)
        self.variables.setdefault(name, declared.definition or declared)
        return Global(name)

    def define(self, variable: Node) -> Global:
        """Prefer a tentative definition to any mere declaration, whose type may be incomplete."""
        name = self.name_of(variable)
        self.variables[name] = variable.definition or variable
        return Global(name)

    def static_local(self, variable: Node, function: Node) -> Global:
        if variable in self._names:
            return self.variable(variable)
        owner = function.name if function.kind is Kind.FUNCTION and not self.tree.is_cpp else self.name_of(function)
        name = stem = f"{variable.name}@{function.at.file}:{owner}"
        count = 1
        while name in self.variables:
            count += 1
            name = f"{stem}@{count}"
        self._names[variable] = name
        return self.define(variable)

    def literal(self, type_: Type) -> Global:
        """Static storage for a compound literal, or for a temporary that a static reference is bound to."""
        name = f"%{len(self.literals) + 1}@{self.tree.file}"
        self.literals[name] = type_
        return Global(name)

    def guard(self, variable: Global) -> Global:
        """The flag that says whether a static local has been initialised."""
        name = f"%guard@{variable.name}"
        self.literals[name] = self.types.convert(self.tree.integer)
        return Global(name)

    def declaration(self, name: str) -> Declaration:
        function = self.functions[name]
        parameters = [parameter.type for parameter in function.parameters] or function.type.parameters
        this = [self.types.this(function)] if self.tree.is_cpp and function.cpp.has_this else []
        passed = (*this, *map(self.types.passed, parameters))
        is_cpp = self.tree.is_cpp and not function.cpp.has_c_linkage
        form = (function.cpp.instance, function.cpp.overload) if is_cpp else ()
        return Declaration(name, passed, self.types.convert(function.type.result), function.type.is_variadic, *form)

    def global_type(self, name: str) -> Type:
        return self.literals.get(name) or self.types.convert(self.variables[name].type)

    def name_of(self, declared: Node) -> str:
        if declared not in self._names:
            private = (
                ""
                if declared.is_exported or declared.kind is Kind.DESTRUCTOR
                else f"@{(declared.definition or declared.first).at.file}"
            )
            self._names[declared] = self._linked_name(declared) + private
        return self._names[declared]

    def _linked_name(self, declared: Node) -> str:
        """Overloads and instances share a qualified name, and a checksum tells them apart."""
        if declared.is_function and not declared.first.in_system_header and (label := self.tree.asm_name(declared)):
            return label
        if declared.is_function and (target := aliased(declared.first)):
            return target
        may_overload = self.tree.is_cpp or (declared.is_function and declared.has_attributes)  # `overloadable`
        if not may_overload or declared.cpp.has_c_linkage:
            return declared.name
        if declared.kind is Kind.DESTRUCTOR:
            return self.types.class_of(declared.cpp.owner.type).destructor_name
        return f"{declared.cpp.qualified_name}@{declared.cpp.checksum}"
