"""The abstract state of one path through a function, as far as the path has been traced."""

from copy import copy

from msgspec import Struct

from ownership.containers.code_index import CodeIndex, base_type
from ownership.containers.tracing.facts import Event, Fact, FunctionTrace
from ownership.containers.tracing.values import FRESH, LOCAL, Cell, Interior, LocalAddress, Root, Untracked, Value
from ownership.ir.operations import FunctionAddress, Global, Local, Operand
from ownership.ir.types import Field, Location, TypeKind
from ownership.ir.units import Function

_MATCHED = Fact(Event.MATCH)
# The events that mean something else in a loop, or after a match.
_CONTEXT_SENSITIVE = (Event.STORE, Event.CALL, Event.FREE, Event.STEP, Event.OUTPUT, Event.RELINK)
_MAY_EVENTS = (Event.RELINK, Event.LOOP_BOUND, Event.ESCAPE)


class PathState(Struct):
    """States that differ only in `may_facts` and `must_facts` are joined, or balancing a tree would make thousands."""

    code: CodeIndex
    elements: frozenset[Field]
    reaching: set[str]  # the records from which the element fields are reachable
    trace: FunctionTrace
    function: Function
    registers: dict[str, Value]
    memory: dict[LocalAddress | Cell, Value]
    facts: frozenset[Fact] = frozenset()
    may_facts: frozenset[Fact] = frozenset()  # true on some of the paths that were joined
    must_facts: frozenset[Fact] = frozenset()  # true on all of them
    repeated: bool = False  # the path is now in a loop or a recursion

    def fork(self) -> "PathState":
        twin = copy(self)
        twin.registers, twin.memory = dict(self.registers), dict(self.memory)
        return twin

    def join(self, other: "PathState") -> bool:
        """Merge another state into this one, and return whether this one changed."""
        before = self.may_facts, self.must_facts
        self.may_facts, self.must_facts = self.may_facts | other.may_facts, self.must_facts & other.must_facts
        return before != (self.may_facts, self.must_facts)

    def value(self, operand: Operand | None) -> Value:
        match operand:
            case int():
                return operand
            case str():
                return self.registers.get(operand, Untracked.UNKNOWN)
            case Global():
                return 1  # a marker, such as a tombstone: only that it is no element matters
            case FunctionAddress(name):
                return FunctionAddress(self.code.program.resolve(name, self.function))
            case Local(name) if self.function.variables[name].kind in (TypeKind.RECORD, TypeKind.ARRAY):
                return Interior(LOCAL)
            case Local(name):
                return LocalAddress(self.function.name, name)
        return Untracked.UNKNOWN

    def record(
        self, at: Location, event: Event, root: Root = LOCAL, field: Field | None = None, detail: object = None
    ) -> None:
        """Add a fact. Tests of members and changes of links go in the sets that a join merges."""
        in_context = event in _CONTEXT_SENSITIVE
        fact = Fact(event, root, field, detail, in_context and self.repeated, in_context and _MATCHED in self.facts)
        self.trace.locations.setdefault(fact, at)
        if event is Event.MEMBER_TEST:
            self.must_facts |= {fact}
        elif event in _MAY_EVENTS or (event is Event.LINK and FRESH not in (root, detail)):
            self.may_facts |= {fact}
        else:
            self.facts |= {fact}

    def has(self, event: Event, root: Root = LOCAL, field: Field | None = None, detail: object = None) -> bool:
        return Fact(event, root, field, detail) in self.facts

    def is_private(self, field: Field | None) -> bool:
        """Whether a member neither holds elements nor leads to them, like a name or a copied key."""
        if field is None or field in self.elements:
            return False
        return base_type(self.code.type_of(field)).record not in self.reaching
