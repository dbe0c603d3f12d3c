"""A state is what holds at one point of a function, on a set of paths that agree about ownership there.

A *cell* is a place in memory, known by its address. The *holder* of a cell is the object that it is in. A cell is
*tracked* if it is in `State.cells`. An *input* is a symbol whose origin is `ENTRY`: a parameter, or what one leads to.
"""

from collections.abc import Hashable
from typing import Any

from msgspec import Struct
from msgspec.structs import replace

from ownership.infer.limits import LONGEST_HISTORY
from ownership.infer.structure.shapes import Shape, Slot
from ownership.infer.tables import Count
from ownership.infer.walk.frame import Frame
from ownership.infer.walk.ledger import Priority, Reason, Rule
from ownership.infer.walk.values import NOT_HEAP, Event, Origin, Ref, Symbol, Value, Verb
from ownership.ir.operations import FunctionAddress, Method, Operand, Text
from ownership.ir.types import Location
from ownership.solver.linear import ZERO, Linear
from ownership.spec.vocabulary import Action, Test
from ownership.symbolic.ranges import ALL, NATURAL, NULL, POSITIVE, Range, exactly


class Account(Struct, frozen=True):
    """What one state knows of the ownership of one symbol. The replay's accounts are unrelated."""

    balance: Linear = ZERO  # how much ownership of it the function holds
    history: tuple[Event, ...] = ()  # the latest events that changed the balance
    freed: Event | None = None
    last_drop: Event | None = None  # where a reference to it was last dropped
    escape: Event | None = None  # where it went out of the model's sight
    blank: bool = False  # its memory holds no pointers, except in the tracked cells and the `filled` slots
    filled: frozenset[Slot] = frozenset()  # the slots of a blank object that may hold untracked pointers
    length: tuple[Slot, int] | None = None  # how many elements a filled slot has, if each insertion was seen
    element_of: tuple[Symbol, Slot] | None = None  # the container that it is still in, and the slot
    flag_tests: frozenset[Location] = frozenset()  # the latest branch on a number inside it: `if (s->on_heap)`
    holder_tests: frozenset[Location] = frozenset()  # the `flag_tests` of its holder, when that dropped it
    decremented: Count | None = None  # a number in it that was just decremented, and may count references
    null_sibling: bool = False  # its holder dropped it after another member was found null
    maybe_taken: bool = False  # the balance counts a take that a callee makes on only some calls
    taken_when: tuple[Test, ...] = ()  # what decides that, if this function's callers can name it

    @property
    def was_retained(self) -> bool:
        return any(event.verb is Verb.RETAIN for event in self.history)


UNTOUCHED = Account()
BLANK = Account(blank=True)


class ElementMark(Struct, frozen=True):
    """How a container's elements differ from what its type says."""

    taken: Linear  # the ownership that has left each element
    event: Event
    gone: bool = False  # the elements are no longer there
    partial: bool = False  # it may be true of only some of the elements
    open_indices: int = 1  # if partial, how many nested loops it takes to cover every element: 2 for `v[i][j]`
    modelled: bool = False  # the container is modelled, so its length cannot have changed unseen
    by_loop: bool = False  # a loop did it, so any element that it skipped was skipped on purpose
    loop: int | None = None  # the head of the outermost loop around it
    before_loop: "ElementMark | None" = None  # what was done to some of the elements before that loop
    subrange: bool = False  # partial only because its loop ran over part of the container
    unproven: bool = False  # it is taken to be full, though the bounds of its loop do not show that


class State(Struct, eq=False):
    frame: Frame
    registers: dict[str, Value] = {}
    cells: dict[Ref, Value] = {}  # memory whose content bears on ownership
    cached: dict[Ref, Value] = {}  # all other memory, which may be forgotten at any time
    accounts: dict[Symbol, Account] = {}
    ranges: dict[Symbol, Range] = {}
    marks: dict[tuple[Symbol, Slot], ElementMark] = {}
    processed: frozenset[tuple[int, Slot]] = frozenset()  # by loop head: this iteration dealt with an element
    deferred: frozenset[tuple[Action, Ref, Slot]] = frozenset()  # drops of elements, which callers are to check
    # Each path here passed one of these tests for a null argument. None stands for such a test in a callee.
    null_tests: frozenset[Test | None] = frozenset()
    edges: int = 0  # the edges that these paths took, one bit for each
    block: int = 0  # the block that returned, once one has
    raised: bool = False  # whether the call just made threw

    def fork(self) -> "State":
        other = replace(self)
        other.registers, other.cells, other.cached = self.registers.copy(), self.cells.copy(), self.cached.copy()
        other.accounts, other.ranges, other.marks = self.accounts.copy(), self.ranges.copy(), self.marks.copy()
        return other

    def value(self, operand: Operand) -> Value:
        """The value of an operand. An uninitialised register, or a variable not met yet, gets a symbol."""
        if isinstance(operand, str):
            if (value := self.registers.get(operand)) is None:  # uninitialised
                value = self.registers[operand] = Ref(self.fresh(operand, Origin.UNDEFINED, self.frame.function.at))
            return value
        if isinstance(operand, int) or type(operand) is FunctionAddress:
            return operand
        # A virtual method has no one address, so any constant will do.
        if type(operand) is Method:
            return 0
        if type(operand) is Text:
            if (symbol := self.frame.symbols.get(operand)) is None:
                symbol = self.frame.symbols[operand] = Symbol(Origin.STATIC, self.frame.function.at, Shape())
        else:
            symbol = self.frame.variable(operand)
        if symbol not in self.accounts:
            self.accounts[symbol] = self.account(symbol)
        return Ref(symbol)

    def fresh(self, key: Hashable, origin: Origin, at: Location, shape: Shape | None = None, **known: Any) -> Symbol:
        """A symbol for the value that `key` makes, distinct from any earlier one that this state still has."""
        symbols, serial = self.frame.symbols, 0
        while (symbol := symbols.get((key, origin, serial))) in self.accounts:
            serial += 1
        if symbol is None:
            symbol = symbols[key, origin, serial] = Symbol(origin, at, shape or Shape(), **known)
        self.accounts[symbol] = UNTOUCHED
        return symbol

    def account(self, symbol: Symbol) -> Account:
        return self.accounts.get(symbol) or (BLANK if symbol.origin is Origin.STACK else UNTOUCHED)

    def update(self, symbol: Symbol, **changes: Any) -> None:
        """Change fields of a symbol's account."""
        self.accounts[symbol] = replace(self.account(symbol), **changes)

    def add_balance(self, value: Value, amount: Linear, event: Event) -> None:
        """Add `amount` to the balance of the object that `value` points to."""
        if amount != ZERO and (symbol := self.object_of(value)):
            account = self.account(symbol)
            self.accounts[symbol] = replace(account, balance=account.balance.plus(amount))
            self.add_history(symbol, event)
            if event.verb is Verb.STORE:
                self.frame.seen.note_store(symbol, event, amount)
                if not (event.slot and event.slot.direct):
                    self.frame.note_passed_on(symbol)

    def add_history(self, symbol: Symbol, event: Event) -> None:
        if event not in (history := self.account(symbol).history):
            self.update(symbol, history=(*history[-LONGEST_HISTORY:], event))
            self.frame.seen.histories.setdefault(symbol, set()).add(event)

    def note_drop(self, value: Value | None, event: Event) -> None:
        """Record that a reference to `value` is dropped. If it was the last, a leak is reported at this event."""
        if isinstance(value, Ref) and self.account(value.symbol).balance != ZERO:
            self.update(value.symbol, last_drop=event)

    def note_escape(self, value: Value, event: Event) -> None:
        """Record that an object goes out of the model's sight, if the function or a caller may have to release it.

        One that was read from a field or a global that does not own is only borrowed, so its escape loses nothing.
        """
        symbol = self.object_of(value)
        if symbol is None or symbol.origin is Origin.STATIC or (account := self.account(symbol)).escape:
            return
        self.frame.note_passed_on(symbol)
        self.frame.seen.uses.escaped.add(symbol)
        borrowed = symbol.slot is not None and symbol.slot.direct and self.frame.owns(symbol.slot) == ZERO
        if account.balance != ZERO or (symbol.pointer and not borrowed):
            self.update(symbol, escape=event)

    def doubt(self, at: Location, message: str, *, is_leak: bool = True) -> None:
        """Report an escape whenever this point is reached: a possible leak, or else a possible double free."""
        reason = Reason(Rule.FOLLOWED, Event(Verb.HIDE, at, message))
        self.frame.ledger.require(Linear(1 if is_leak else -1), Priority.UNKNOWN, reason)

    def object_of(self, value: Value | None) -> Symbol | None:
        """The object that a value points into, unless it is null."""
        if not isinstance(value, Ref) or self.is_absent(value.symbol) or (value.steps and self.is_null(value)):
            return None
        return value.symbol

    def is_absent(self, symbol: Symbol) -> bool:
        """Whether a symbol is null, an invalid handle, or an input reached through one. It meets every constraint."""
        while not ((known := self.ranges.get(symbol)) and known.high <= 0):
            if symbol.address is None or symbol.origin is not Origin.ENTRY:
                return False
            symbol = symbol.address.symbol
        return True

    def range_of(self, value: Value) -> Range:
        if isinstance(value, int):
            return exactly(value)
        if not isinstance(value, Ref) or value.symbol.origin in NOT_HEAP:
            return POSITIVE
        symbol = self.tested_symbol(value) if value.steps else value.symbol
        return self.ranges.get(symbol) or (NATURAL if value.symbol.pointer else ALL)

    def tested_symbol(self, value: Ref) -> Symbol:
        """The symbol under which a value's range is kept.

        A *cursor* points to a node of a specified container. It has its own symbol, as it may be null when its
        container is not.
        """
        cursor = value.steps and value.indexed and self.frame.is_specified(value.symbol)
        return self.frame.derived("cursor", (value,)).symbol if cursor else value.symbol

    def is_null(self, value: Value) -> bool:
        return self.range_of(value) == NULL

    def has_null_member(self, holder: Symbol) -> bool:
        """Whether a test has found one of an object's pointers to be null."""
        memory, tested = (self.cells, self.cached), self.frame.seen.uses.tested
        members = {value for cells in memory for cell, value in cells.items() if cell.symbol is holder}
        nulls = (null for null, known in self.ranges.items() if known == NULL and null in tested and null.pointer)
        return any(Ref(null) in members or (null.address and null.address.symbol is holder) for null in nulls)

    def cells_in(self, address: Ref) -> list[Ref]:
        symbol, steps = address.symbol, address.steps
        return [cell for cell in self.cells if cell.symbol is symbol and (not steps or cell.within(address))]

    def holds_nothing(self, symbol: Symbol, slot: Slot) -> bool:
        """Whether `slot` of this object holds no pointer, other than in its tracked cells."""
        account = self.account(symbol)
        return symbol.origin is Origin.UNDEFINED or (account.blank and slot not in account.filled)


def releases_in(history: tuple[Event, ...]) -> list[Event]:
    return [event for event in history if event.verb in (Verb.RELEASE, Verb.FREE_BLOCK)]
