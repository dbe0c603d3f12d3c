"""The program-wide names of functions and static variables."""

from ownership.frontend.libclang.nodes import Node
from ownership.frontend.lowering.types import Types
from ownership.ir.operations import FunctionAddress, Global
from ownership.ir.types import Type
from ownership.ir.units import Declaration


class Symbols:
    """Every function and static variable of one unit that has been mentioned so far."""

    def __init__(self, file: str) -> None:
        self._file = file
        self._names: dict[Node, str] = {}
        self.types = Types()
        self.functions: dict[str, Node] = {}
        self.variables: dict[str, Node] = {}
        self.literals: dict[str, Type] = {}

    def function(self, declared: Node, name: str | None = None) -> FunctionAddress:
        name = name or self._name(declared)
        self.functions.setdefault(name, declared.definition or declared)
        return FunctionAddress(name)

    def variable(self, declared: Node) -> Global:
        name = self._name(declared)
        self.variables.setdefault(name, declared.definition or declared)
        return Global(name)

    def define(self, variable: Node) -> Global:
        """Prefer a tentative definition to any mere declaration, whose type may be incomplete."""
        name = self._name(variable)
        self.variables[name] = variable.definition or variable
        return Global(name)

    def static_local(self, variable: Node, function: Node) -> Global:
        name = stem = f"{variable.name}@{function.at.file}:{function.name}"
        count = 1
        while name in self.variables:
            count += 1
            name = f"{stem}@{count}"
        self._names[variable] = name
        return self.define(variable)

    def literal(self, type_: Type) -> Global:
        """Storage for a compound literal at file scope."""
        name = f"%{len(self.literals) + 1}@{self._file}"
        self.literals[name] = type_
        return Global(name)

    def declaration(self, name: str) -> Declaration:
        function = self.functions[name]
        parameters = [parameter.type for parameter in function.parameters] or function.type.parameters
        convert = self.types.convert
        return Declaration(
            name, tuple(map(convert, parameters)), convert(function.type.result), function.type.is_variadic
        )

    def global_type(self, name: str) -> Type:
        return self.literals.get(name) or self.types.convert(self.variables[name].type)

    def _name(self, declared: Node) -> str:
        if declared not in self._names:
            private = "" if declared.is_exported else f"@{(declared.definition or declared.first).at.file}"
            self._names[declared] = declared.name + private
        return self._names[declared]
