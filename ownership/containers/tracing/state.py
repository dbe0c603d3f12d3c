"""The abstract state of one path through a container's routine, as far as the path has been traced.

A path collects *facts*. In `push(list, item)`, the statement `list->items[i] = item` gives
`Fact(STORE, root=0, field=items, detail=Input(1))`. The `root` says whose memory it is: a parameter's position, `FRESH`
for what the routine allocates, or `LOCAL` for its own records and for facts about no memory. The `detail` depends on
the event, and here is the value stored.

Paths with different `facts` stay apart. If all facts were there, balancing a tree would make thousands of paths, so two
more sets are merged where paths meet. `may_facts` has what matters if any path did it, such as an escape. `must_facts`
has the tests of members, since `size == 0` shows that a container is empty only if every path found so.
"""

from copy import copy

from msgspec import Struct

from ownership.containers.code_index import CodeIndex, base_type
from ownership.containers.tracing.facts import Event, Fact, FunctionTrace
from ownership.containers.tracing.values import FRESH, LOCAL, Cell, Interior, LocalAddress, Root, Untracked, Value
from ownership.ir.operations import FunctionAddress, Global, Local, Operand
from ownership.ir.types import Field, Location, TypeKind
from ownership.ir.units import Function

_MATCHED = Fact(Event.MATCH)  # the path has picked out some elements, as by `if (node->key == key)`
# These act on every element if they are in a loop, but on only some after a match, so their facts record both.
_CONTEXT_SENSITIVE = (
    Event.STORE,  # `items[i] = item`
    Event.CALL,  # `destroy(items[i])`
    Event.FREE,  # `free(node)`
    Event.STEP,  # `size--`
    Event.OUTPUT,  # `*out = items[i]`
    Event.RELINK,  # `node->next = next`
)
_MAY_EVENTS = (
    Event.RELINK,
    Event.LOOP_BOUND,  # a parameter ends a loop, as in `i < n`
    Event.ESCAPE,  # an element goes where it cannot be followed
)


class ClassStorage(Struct, frozen=True):
    """How a C++ class keeps its elements."""

    records: frozenset[str]  # the class, its bases, and whatever leads from there to the elements
    aliases: dict[Field, Field]  # for an inline buffer or a pointer like `end`, the element field of the same array
    has_iterators: bool  # its methods hand out pointers to the cells, and so may take them back
    iterators: frozenset[str]  # the classes that stand for such pointers


class PathState(Struct):
    code: CodeIndex
    elements: frozenset[Field]  # the members that hold the elements
    reaching: set[str]  # the records from which the element fields are reachable
    trace: FunctionTrace
    function: Function
    registers: dict[str, Value]
    memory: dict[LocalAddress | Cell, Value]
    storage: ClassStorage | None = None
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
            case FunctionAddress():
                return operand
            case Local(name) if self.function.variables[name].kind in (TypeKind.RECORD, TypeKind.ARRAY):
                return Interior(LOCAL)
            case Local(name):
                return LocalAddress(self.function.name, name)
        return Untracked.UNKNOWN

    def record(
        self, at: Location, event: Event, root: Root = LOCAL, field: Field | None = None, detail: object = None
    ) -> None:
        """Add a fact to the one of the three sets that it belongs in."""
        in_context = event in _CONTEXT_SENSITIVE
        fact = Fact(event, root, field, detail, in_context and self.repeated, in_context and _MATCHED in self.facts)
        self.trace.locations.setdefault(fact, at)
        # A `LINK` makes one root point into another, the `detail`. One with new memory keeps its path apart, since it
        # tells adding a node from overwriting an element.
        links_old_memory = event is Event.LINK and FRESH not in (root, detail)
        if event is Event.MEMBER_TEST:
            self.must_facts |= {fact}
        elif event in _MAY_EVENTS or links_old_memory:
            self.may_facts |= {fact}
        else:
            self.facts |= {fact}

    def has(self, event: Event, root: Root = LOCAL, field: Field | None = None, detail: object = None) -> bool:
        """Whether the path has a fact. This is only for events that go in `facts`, and are not context-sensitive."""
        return Fact(event, root, field, detail) in self.facts

    def array_of(self, field: Field | None) -> Field | None:
        """The element field for which a member is an alias, if it is one."""
        return self.storage.aliases.get(field) if self.storage and field else None

    def is_auxiliary(self, field: Field | None) -> bool:
        """Whether a member neither holds elements nor leads to them, like a name or a copied key."""
        if field is None or field in self.elements or self.array_of(field):
            return False
        return base_type(self.code.type_of(field)).record not in self.reaching
