"""One way through a routine, as far as it has been followed."""

from dataclasses import dataclass

from ownership.containers.source import Source, destination, is_single
from ownership.containers.tracing.facts import Fact, Saw, Trace
from ownership.containers.tracing.values import LOCAL, Inner, Root, Vague, Value, Variable
from ownership.ir.operations import FunctionAddress, Global, Local, Operand
from ownership.ir.types import Field, Location, TypeKind
from ownership.ir.units import Function

_MATCHED = Fact(Saw.MATCH)
_PLACED = (Saw.STORE, Saw.CALL, Saw.FREE, Saw.STEP, Saw.OUTPUT, Saw.RELINK)  # loops and matches change their meaning


@dataclass
class Way:
    source: Source
    elements: frozenset[Field]
    trace: Trace
    function: Function
    registers: dict[str, Value]
    memory: dict[Variable, Value]
    facts: frozenset[Fact]
    repeated: bool = False

    def fork(self) -> "Way":
        return Way(**vars(self) | {"registers": dict(self.registers), "memory": dict(self.memory)})

    def value(self, operand: Operand | None) -> Value:
        match operand:
            case int():
                return operand
            case str():
                return self.registers.get(operand, Vague.UNKNOWN)
            case Global():
                return 1  # a marker, such as a tombstone: only that it is no element matters
            case FunctionAddress(name):
                return FunctionAddress(self.source.program.resolve(name, self.function))
            case Local(name) if self.function.variables[name].kind in (TypeKind.RECORD, TypeKind.ARRAY):
                return Inner(LOCAL)
            case Local(name):
                return Variable(self.function.name, name)
        return Vague.UNKNOWN

    def note(
        self, at: Location, saw: Saw, root: Root = LOCAL, field: Field | None = None, detail: object = None
    ) -> None:
        placed = saw in _PLACED
        fact = Fact(saw, root, field, detail, placed and self.repeated, placed and _MATCHED in self.facts)
        self.trace.places.setdefault(fact, at)
        self.facts |= {fact}

    def is_generic(self, element: Field) -> bool:
        return destination(self.source.type_of(element)).kind is TypeKind.VOID

    def is_of_entry(self, field: Field) -> bool:
        """Whether each element has one of this member beside it."""
        return any(each.record == field.record and is_single(self.source.type_of(each)) for each in self.elements)

    def has(self, saw: Saw, root: Root = LOCAL, field: Field | None = None, detail: object = None) -> bool:
        return Fact(saw, root, field, detail) in self.facts
