"""One way through a routine, as far as it has been followed."""

from copy import copy

from msgspec import Struct

from ownership.containers.source import Source, destination, is_single
from ownership.containers.tracing.facts import Fact, Saw, Trace
from ownership.containers.tracing.values import FRESH, LOCAL, Cell, Inner, Root, Vague, Value, Variable
from ownership.ir.operations import FunctionAddress, Global, Local, Operand
from ownership.ir.types import Field, Location, TypeKind
from ownership.ir.units import Function

_MATCHED = Fact(Saw.MATCH)
_PLACED = (Saw.STORE, Saw.CALL, Saw.RELEASE, Saw.STEP, Saw.OUTPUT, Saw.RELINK)  # loops and matches change their meaning


class Way(Struct):
    """Ways that differ only in their `asides` and `gates` go on as one, or balancing a tree would have thousands."""

    source: Source
    elements: frozenset[Field]
    leading: set[str]  # the records from which they can be reached
    trace: Trace
    function: Function
    registers: dict[str, Value]
    memory: dict[Variable | Cell, Value]
    facts: frozenset[Fact] = frozenset()
    asides: frozenset[Fact] = frozenset()  # what holds on some of the ways that it stands for
    gates: frozenset[Fact] = frozenset()  # and on all of them
    repeated: bool = False

    def fork(self) -> "Way":
        twin = copy(self)
        twin.registers, twin.memory = dict(self.registers), dict(self.memory)
        return twin

    def absorb(self, other: "Way") -> bool:
        """Stand for another way too, and say whether that is news."""
        before = self.asides, self.gates
        self.asides, self.gates = self.asides | other.asides, self.gates & other.gates
        return before != (self.asides, self.gates)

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
        if saw is Saw.GATE:
            self.gates |= {fact}
        elif saw in (Saw.RELINK, Saw.BOUND, Saw.LOSS) or (saw is Saw.LINK and (root, detail).count(FRESH) == 0):
            self.asides |= {fact}
        else:
            self.facts |= {fact}

    def has(self, saw: Saw, root: Root = LOCAL, field: Field | None = None, detail: object = None) -> bool:
        return Fact(saw, root, field, detail) in self.facts

    @property
    def is_query(self) -> bool:
        """Whether the function might be one that only tells if its container is empty."""
        return len(self.function.parameters) == 1 and self.function.returns.kind is TypeKind.NUMBER

    def is_private(self, field: Field | None) -> bool:
        """Whether a member has nothing to do with where the elements are."""
        return (
            field is not None
            and field not in self.elements
            and destination(self.source.type_of(field)).record not in self.leading
        )

    def is_generic(self, element: Field) -> bool:
        return destination(self.source.type_of(element)).kind is TypeKind.VOID

    def is_of_entry(self, field: Field) -> bool:
        """Whether each element has one of this member beside it."""
        return any(each.record == field.record and is_single(self.source.type_of(each)) for each in self.elements)
