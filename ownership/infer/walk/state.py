"""What holds at one point, on the paths that agree about ownership there."""

from collections.abc import Hashable
from typing import Any

from msgspec import Struct
from msgspec.structs import replace

from ownership.infer.limits import LONGEST_HISTORY
from ownership.infer.structure.shapes import Shape, Slot
from ownership.infer.tables import Count
from ownership.infer.walk.frame import Frame
from ownership.infer.walk.values import NOT_HEAP, Event, Origin, Ref, Symbol, Value, Verb
from ownership.ir.operations import FunctionAddress, Method, Operand, Text
from ownership.ir.types import Location
from ownership.solver.linear import ZERO, Linear
from ownership.spec.vocabulary import Action, Test
from ownership.symbolic.ranges import ALL, NATURAL, NULL, POSITIVE, Range, exactly


class Account(Struct, frozen=True):
    """The standing of one symbol."""

    balance: Linear = ZERO
    history: tuple[Event, ...] = ()
    freed: Event | None = None
    lost: Event | None = None  # the latest reference to go
    doubt: Event | None = None  # where the model lost sight of it
    blank: bool = False  # what it points to holds no pointers, but for the known cells and the `filled` slots
    filled: frozenset[Slot] = frozenset()
    element_of: tuple[Symbol, Slot] | None = None  # the container that it still sits in
    tests: frozenset[Location] = frozenset()  # the latest branch on a number inside it
    excuses: frozenset[Location] = frozenset()  # the same for its holder, when that let go of it
    counted_down: Count | None = None
    guarded: bool = False  # its holder let go of it with another member found null

    @property
    def was_retained(self) -> bool:
        return any(event.verb is Verb.RETAIN for event in self.history)


PLAIN = Account()
BLANK = Account(blank=True)


class Mark(Struct, frozen=True):
    """How a container's elements differ from what its type says."""

    taken: Linear  # the ownership that has left each element
    event: Event
    gone: bool = False  # the elements are no longer there
    partial: bool = False  # perhaps only some of them
    open: int = 1  # if partial, how many indices are yet to be run through: 2 for one element of an inner container
    exact: bool = False  # the container is modelled, so no length is hidden that could have changed unseen
    looped: bool = False  # a loop did it, so that any element that it passed over was meant to be
    loop: int | None = None  # the outermost one
    before: "Mark | None" = None  # what was done to some of the elements before that loop
    ranged: bool = False  # partial only because its loop ran over part of the container


class State:
    __slots__ = (
        "accounts",
        "block",
        "cells",
        "deferred",
        "facts",
        "frame",
        "marks",
        "nulls",
        "raised",
        "recalled",
        "registers",
        "swept",
        "trail",
    )

    def __init__(self, frame: Frame) -> None:
        self.frame = frame
        self.registers: dict[str, Value] = {}
        self.cells: dict[Ref, Value] = {}  # memory whose content bears on ownership
        self.recalled: dict[Ref, Value] = {}  # all other memory, which may be forgotten at any time
        self.accounts: dict[Symbol, Account] = {}
        self.facts: dict[Symbol, Range] = {}
        self.marks: dict[tuple[Symbol, Slot], Mark] = {}
        self.swept: frozenset[tuple[int, Slot]] = frozenset()  # slots dealt with in this turn of each loop
        self.deferred: frozenset[tuple[Action, Ref, Slot]] = frozenset()  # left for callers to check
        # Each path here passed one of these tests for a missing argument. None is one that a callee made.
        self.nulls: frozenset[Test | None] = frozenset()
        self.trail = 0  # the edges that these paths took, one bit for each
        self.block = 0  # where it returned, once it has
        self.raised = False  # whether the call just made threw

    def fork(self) -> "State":
        other = object.__new__(State)
        other.frame, other.swept, other.deferred, other.nulls = self.frame, self.swept, self.deferred, self.nulls
        other.trail, other.block, other.raised = self.trail, self.block, self.raised
        other.registers, other.cells, other.recalled = self.registers.copy(), self.cells.copy(), self.recalled.copy()
        other.accounts, other.facts, other.marks = self.accounts.copy(), self.facts.copy(), self.marks.copy()
        return other

    def value(self, operand: Operand) -> Value:
        if isinstance(operand, str):
            if (value := self.registers.get(operand)) is None:  # uninitialised
                value = self.registers[operand] = Ref(self.fresh(operand, Origin.NOTHING, self.frame.function.at))
            return value
        if isinstance(operand, int) or type(operand) is FunctionAddress:
            return operand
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
        """A symbol for what `key` makes, distinct from any that it made before and that is still about."""
        symbols, turn = self.frame.symbols, 0
        while (symbol := symbols.get((key, origin, turn))) in self.accounts:
            turn += 1
        if symbol is None:
            symbol = symbols[key, origin, turn] = Symbol(origin, at, shape or Shape(), **known)
        self.accounts[symbol] = PLAIN
        return symbol

    def account(self, symbol: Symbol) -> Account:
        return self.accounts.get(symbol) or (BLANK if symbol.origin is Origin.STACK else PLAIN)

    def amend(self, symbol: Symbol, **changes: Any) -> None:
        self.accounts[symbol] = replace(self.account(symbol), **changes)

    def move(self, value: Value, amount: Linear, event: Event) -> None:
        """Add `amount` to the balance of the object that `value` points to."""
        if amount != ZERO and (symbol := self.object_of(value)):
            account = self.account(symbol)
            self.accounts[symbol] = replace(account, balance=account.balance.plus(amount))
            self.note(symbol, event)
            if event.verb is Verb.STORE:
                self.frame.seen.note_store(symbol, event, amount)

    def note(self, symbol: Symbol, event: Event) -> None:
        if event not in (history := self.account(symbol).history):
            self.amend(symbol, history=(*history[-LONGEST_HISTORY:], event))

    def lose(self, value: Value | None, event: Event) -> None:
        """Note that one reference has gone. If it was the last, this is where a leak happens."""
        if isinstance(value, Ref) and self.account(value.symbol).balance != ZERO:
            self.amend(value.symbol, lost=event)

    def cast_doubt(self, value: Value, event: Event) -> None:
        """The model loses sight of an object. That matters only if the function or a caller may answer for it."""
        symbol = self.object_of(value)
        if symbol is None or symbol.origin is Origin.STATIC or (account := self.account(symbol)).doubt:
            return
        lent = symbol.slot is not None and symbol.slot.direct and self.frame.owns(symbol.slot) == ZERO
        if account.balance != ZERO or (symbol.pointer and not lent):
            self.amend(symbol, doubt=event)

    def object_of(self, value: Value | None) -> Symbol | None:
        """The object that a value points into, unless it is null."""
        if not isinstance(value, Ref) or self.is_void(value.symbol) or (value.steps and self.is_null(value)):
            return None
        return value.symbol

    def is_void(self, symbol: Symbol) -> bool:
        """Null, or a handle that is not valid, or what lies behind either: it counts as owning or not, as suits."""
        while not ((known := self.facts.get(symbol)) and known.high <= 0):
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
        return self.facts.get(symbol) or (NATURAL if value.symbol.pointer else ALL)

    def tested_symbol(self, value: Ref) -> Symbol:
        """The symbol that bears the facts about a value. A cursor may be null though its container is not."""
        cursor = value.steps and value.indexed and self.frame.is_specified(value.symbol)
        return self.frame.derived("cursor", (value,)).symbol if cursor else value.symbol

    def is_null(self, value: Value) -> bool:
        return self.range_of(value) == NULL

    def has_null_member(self, holder: Symbol) -> bool:
        """Whether a test has found one of an object's pointers to be null."""
        held = {
            value for cells in (self.cells, self.recalled) for cell, value in cells.items() if cell.symbol is holder
        }
        nulls = (each for each, known in self.facts.items() if known == NULL and each in self.frame.seen.uses.tested)
        return any(
            each.pointer and (Ref(each) in held or (each.address and each.address.symbol is holder)) for each in nulls
        )

    def cells_in(self, address: Ref) -> list[Ref]:
        symbol, steps = address.symbol, address.steps
        return [cell for cell in self.cells if cell.symbol is symbol and (not steps or cell.within(address))]

    def holds_nothing(self, symbol: Symbol, slot: Slot) -> bool:
        """Whether no pointer is in `slot` of this object, other than in its known cells."""
        account = self.account(symbol)
        return symbol.origin is Origin.NOTHING or (account.blank and slot not in account.filled)


def releases(history: tuple[Event, ...]) -> list[Event]:
    return [event for event in history if event.verb in (Verb.RELEASE, Verb.FREE_BLOCK)]
