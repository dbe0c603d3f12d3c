"""What all the paths of one function share, and the hooks by which an analysis adapts the machine."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable
from typing import TYPE_CHECKING

from msgspec.structs import replace

from ownership.findings.warning import Note
from ownership.ir.operations import FunctionAddress, Global, Local, Operand, Operation, Store, Terminator, Text
from ownership.ir.types import TypeKind, plain_name
from ownership.ir.units import Function
from ownership.spec.vocabulary import Outcome, Path
from ownership.symbolic import limits
from ownership.symbolic.faults import Culprit, Use
from ownership.symbolic.state import Need, State
from ownership.symbolic.terms import ANYTHING, Birth, Sort, Source, Term, Terms, Value, Zero, born
from ownership.symbolic.world import World

if TYPE_CHECKING:
    from ownership.symbolic.calls.site import Site


class Run(ABC):
    """An analysis subclasses this to say what becomes of a fault, and of a call to a function that has a body."""

    covers_all = False
    """Whether to allow for overflow, and for parameters that point to one object. A proof must; a search need not."""
    spares_dangling = True
    """Whether a write that could be to anything leaves dangling pointers, so that a call to a logger hides none."""
    trusts_keys = False
    """Whether to take it that `map[key]` finds its key, unless the map is known to be empty."""
    chooses_entry = False
    """Whether to take it that a pointer which memory held on entry points to an array, and not at some member."""
    repeats_comparisons = False
    repeats_pure_calls = False  # such a result is a term of the arguments, which no model may have
    """Whether to take it that `strcmp` on the same inputs gives the same result. Only a search may lose paths so."""
    unknown_writes = ANYTHING
    """The places that any function may write, if its code is not followed."""
    max_operator_depth = limits.MAX_OPERATOR_DEPTH
    """An operator gives an unknown value if the depth of an operand is this or more."""

    def __init__(self, world: World, function: Function) -> None:
        self.world = world
        self.layout = world.program.layout
        self.function = function
        self.contract = world.program.contract(function.name)
        self.terms = Terms()
        self.step: Operation | Terminator = function.blocks[0].terminator
        self.batch: list[State] = []  # the paths that are at that step
        self.tick = 0  # counts steps. Paths that take one together get the same new symbols, and so can merge.
        self.work = 0  # the steps of all paths so far, which budgets are measured in
        self.is_trial = False  # the steps are only tried out, so their faults do not count
        self.written: dict[Term, bool] = {}  # the innermost loop's writes; true if each only raised the value
        self.stopped: list[int] = []  # the edges of each path that never returns
        self.call_edges = 0  # the edges that are outcomes of calls
        self.weak_edges = 0  # the edges that the programmer may know are never taken, such as a missing `default`
        self._edges: dict[Hashable, int] = {}
        self.locals: dict[str, Term] = {}  # the variables in memory
        self.activation: tuple[int, ...] = ()  # tells this call's locals from another's, if the analysis enters calls

    @abstractmethod
    def perform(self, states: list[State], operation: Operation) -> list[State]:
        """Take these paths through one operation, and return those that go on."""

    @abstractmethod
    def call_body(self, state: State, site: Site) -> list[State] | None:
        """Call a function with no spec. Return the paths that come back, or None to treat the callee as unknown."""

    @abstractmethod
    def always_frees(self, name: str) -> bool:
        """Whether a function with no spec is known to free its first argument, unless that is null."""

    @abstractmethod
    def report(self, state: State, culprit: Culprit, need: Need | None, use: Use) -> None:
        """A path has run into a fault."""

    @abstractmethod
    def defer(self, state: State, subject: Term, need: Need, use: Use) -> None:
        """A path relies on something that only the function's callers can ensure."""

    def only_borrows(self, site: Site) -> bool:
        """Whether to take it that a method with no body does not give its object to an owner."""
        return False

    def transfer(self, state: State, site: Site, outcome: Outcome, value_of: Callable[[Path], Value]) -> None:  # noqa: B027
        """A call is about to have this outcome of its spec, which may take or give ownership."""

    def acquire(self, state: State, value: Value, family: str | None) -> None:  # noqa: B027
        """A call has handed the function an object to release."""

    def acquire_elements(self, state: State, row: Term) -> None:  # noqa: B027
        """A call has handed the function a container whose elements, in this row, are to be released too."""

    def release(self, state: State, value: Value, family: str | None) -> None:  # noqa: B027
        """Ownership of an object is about to be spent."""

    def begin(self, step: Operation | Terminator, batch: list[State]) -> None:
        """Make a step the current one for a batch of paths, and count it as work."""
        self.step, self.batch = step, batch
        self.tick += 1
        self.work += len(batch)

    def edge(self, name: Hashable) -> int:
        """The bit of the edge with this name, which is assigned on first use. Bit 0 is the function's entry."""
        return self._edges.get(name) or self._edges.setdefault(name, 2 << len(self._edges))

    def edges_in(self, bits: int) -> frozenset[Hashable]:
        """The names of the edges in a set of them."""
        return frozenset(name for name, bit in self._edges.items() if bits & bit)

    def writes(self, name: str) -> int:
        """The places that a function may write, as a mask."""
        return self.world.writes(name) | self.unknown_writes

    @property
    def variables(self) -> Iterable[Term]:
        """The addresses of the local variables that are in memory."""
        return self.locals.values()

    def has_local(self, name: str) -> bool:
        return name in self.locals

    def value(self, state: State, operand: Operand) -> Value:
        if isinstance(operand, str):
            value = state.registers.get(operand)
            return self._unassigned(operand) if value is None else value
        if isinstance(operand, int):
            return operand
        if type(operand) is Local:
            return self.locals.get(operand.name) or self.local(operand.name)
        if type(operand) is Global:
            return self.terms.symbol(Sort.GLOBAL, operand.name)
        if type(operand) is FunctionAddress:
            return self.terms.symbol(Sort.FUNCTION, operand.name)
        digest = operand.digest if isinstance(operand, Text) else None
        return self.terms.symbol(Sort.LITERAL, self.step.at if digest is None else digest)

    def traced_value(self, state: State, operand: Operand) -> Value:
        """Evaluate an operand that is stored or passed on. A constant 0 records this step as its origin."""
        return self.zero() if operand == 0 else self.value(state, operand)

    def zero(self) -> Zero:
        return Zero(Source.ASSIGNED, born(self.step.at, ""), isinstance(self.step, Store) and self.step.pointer)

    def local(self, name: str) -> Term:
        if name not in self.locals:
            held = self.function.variables.get(name)
            record = held.record if held and held.kind is TypeKind.RECORD else ""
            self.locals[name] = self.terms.symbol(
                Sort.LOCAL, name, self.activation, replace(self._variable(name), record=record)
            )
        return self.locals[name]

    def unknown(self, which: Hashable = None) -> Term:
        return self.terms.symbol(Sort.UNKNOWN, (self.tick, which))

    def fresh(self, sort: Sort, birth: Birth, which: Hashable = None) -> Term:
        """A symbol for a value that this step makes. `which` tells apart several that one step makes."""
        return self.terms.symbol(sort, (self.tick, which), (), birth)

    def undefined(self, address: Term) -> Term:
        return self.terms.symbol(Sort.UNDEFINED, address, birth=address.birth)

    def _unassigned(self, register: str) -> Term:
        """The value of a register that was never assigned: undefined for a variable, and unknown for a temporary."""
        birth = self._variable(register)
        return self.terms.symbol(Sort.UNDEFINED if birth.name else Sort.UNKNOWN, register, self.activation, birth)

    def _variable(self, name: str) -> Birth:
        """The birth of a local variable. That of a temporary has an empty name."""
        at, plain = self.function.declared.get(name), "" if name.startswith(("%", "$")) else plain_name(name)
        notes = (Note(at, f"'{plain}' is declared here"),) if at and plain else ()
        return Birth((self.function.name, name), notes, plain, owner=self.function.name)
