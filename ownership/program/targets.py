"""Which functions a function pointer may hold.

One set for each register, variable and field, whatever the object or the path: that is exact enough
for allocator hooks and tables of methods.
"""

from collections import defaultdict
from collections.abc import Hashable

from ownership.ir.operations import (
    Assign,
    Call,
    FunctionAddress,
    Global,
    Load,
    Local,
    Member,
    Method,
    Offset,
    Operand,
    Return,
    Store,
)
from ownership.ir.types import Field, Type, TypeKind
from ownership.ir.units import RESULT, Function
from ownership.program.link import Program

Place = Field | Global | Local

MOST_FOLLOWED = 256
"""Targets of one pointer. With more, it has been through a table of functions of every type."""

_FOREIGN = ""
"""Stands among a pointer's targets for whatever a function with no body returns, as `dlsym` does.

It also stands for what a callee stores through the pointer's address.
"""


def places(function: Function) -> dict[Operand, Place]:
    """For each temporary that holds the address of a member or of a variable's element: which one."""
    found: dict[Operand, Place] = {}
    for block in function.blocks:
        for operation in block.operations:
            if type(operation) is Member:
                found[operation.result] = operation.field
            elif type(operation) is Offset and (base := place_of(operation.base, found)):
                found[operation.result] = base
    return found


def place_of(address: Operand, known: dict[Operand, Place]) -> Place | None:
    return address if type(address) is Global or type(address) is Local else known.get(address)


def _is_function_output(type_: Type) -> bool:
    """Whether a callee may store a function's address through an argument of this type."""
    held = type_.target if type_.kind is TypeKind.POINTER else None
    return held is not None and held.kind is TypeKind.POINTER and not (held.is_data_pointer or held.const)


class Targets:
    def __init__(self, program: Program) -> None:
        self._program = program
        self._held: dict[Hashable, set[str]] = defaultdict(set)
        self._flows: dict[Hashable, set[Hashable]] = defaultdict(set)
        self._calls: dict[Hashable, list[tuple[Function, Call]]] = defaultdict(list)
        self._pending: dict[Hashable, set[str]] = defaultdict(set)
        self.address_taken: set[str] = set()
        for function in (*program.functions.values(), *program.initialisers):
            self._scan(function)
        while self._pending:
            self._spread()

    def _spread(self) -> None:
        """A round at a time, so that the names which come to one holder go on together."""
        arrived, self._pending = self._pending, defaultdict(set)
        for holder, names in arrived.items():
            if new := names - self._held[holder]:
                self._held[holder] |= new
                for target in self._flows.get(holder, ()):
                    self._pending[target] |= new
                for caller, call in self._calls.get(holder, ()):
                    for name in new:
                        self._bind(caller, call, name)

    def of(self, function: Function, operand: Operand, arity: int | None = None) -> list[str]:
        """As `every`, but none for a pointer that may be almost anything. It then leads to an unknown function."""
        if type(operand) is str and not 0 < len(self._held.get((function.name, operand), ())) <= MOST_FOLLOWED:
            return []
        return [] if type(operand) is int else self.every(function, operand, arity)

    def every(self, function: Function, operand: Operand, arity: int | None = None) -> list[str]:
        """The functions that `operand` may be, of those that can be called with `arity` arguments."""
        if type(operand) is FunctionAddress:
            return [operand.name]
        if type(operand) is Method:
            return self._program.hierarchy.targets(operand)
        names = self._held.get((function.name, operand))
        return (
            [name for name in sorted(names) if name and (arity is None or self._accepts(name, arity))] if names else []
        )

    def may_be_foreign(self, function: Function, operand: Operand) -> bool:
        """Whether `operand` may also be a function that came from outside the program."""
        return type(operand) is str and _FOREIGN in self._held.get((function.name, operand), ())

    def _accepts(self, name: str, arity: int) -> bool:
        declared = self._program.functions.get(name) or self._program.declarations.get(name)
        return declared is None or len(declared.parameters) <= arity

    def _scan(self, function: Function) -> None:
        known = places(function)

        def memory(address: Operand) -> Hashable:
            place = place_of(address, known)
            return (function.name, place) if isinstance(place, Local) else place

        for block in function.blocks:
            for operation in block.operations:
                if type(operation) is Assign:
                    self._flow(function, operation.source, (function.name, operation.result))
                elif type(operation) is Load and not operation.pointer and (source := memory(operation.address)):
                    self._connect(source, (function.name, operation.result))
                elif type(operation) is Store:
                    self._flow(function, operation.source, memory(operation.address))
                elif type(operation) is Call:
                    self._scan_call(function, operation)
                    outputs = (memory(each.value) for each in operation.arguments if _is_function_output(each.type))
                    for output in filter(None, outputs):
                        self._pending[output].add(_FOREIGN)
            if isinstance(block.terminator, Return):
                self._flow(function, block.terminator.value, (function.name, RESULT))

    def _scan_call(self, function: Function, call: Call) -> None:
        for argument in call.arguments:
            self._flow(function, argument.value, None)
        if isinstance(call.callee, (FunctionAddress, Method)):
            for name in self.of(function, call.callee):
                self._bind(function, call, name)
        else:
            self._calls[function.name, call.callee].append((function, call))

    def _bind(self, caller: Function, call: Call, name: str) -> None:
        if callee := self._program.functions.get(name):
            for argument, parameter in zip(call.arguments, callee.parameters, strict=False):
                if argument.type.kind is not TypeKind.NUMBER and not argument.type.is_data_pointer:
                    self._flow(caller, argument.value, (name, parameter))
            if call.result and call.returns.kind is TypeKind.POINTER:
                self._connect((name, RESULT), (caller.name, call.result))
        elif call.result and call.returns.kind is TypeKind.POINTER:
            target = call.returns.target
            if not call.returns.is_data_pointer or (target and target.kind is TypeKind.VOID):
                self._pending[caller.name, call.result].add(_FOREIGN)

    def _flow(self, function: Function, source: Operand | None, target: Hashable) -> None:
        if type(source) is FunctionAddress:
            name = source.name
            self.address_taken.add(name)
            if target:
                self._pending[target].add(name)
        elif isinstance(source, str) and target:
            self._connect((function.name, source), target)

    def _connect(self, source: Hashable, target: Hashable) -> None:
        if target not in self._flows[source]:
            self._flows[source].add(target)
            if source in self._held:
                self._pending[target] |= self._held[source]
