"""One outcome in the making: its effects, with their amounts still to be solved for."""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property, reduce
from typing import NamedTuple

from ownership.infer.boundary.cases import Case
from ownership.infer.walk.frame import Frame
from ownership.infer.walk.ledger import Trails, joined
from ownership.infer.walk.state import Account, State
from ownership.infer.walk.values import Symbol
from ownership.infer.walk.walker import Exit
from ownership.solver.linear import ZERO, Linear
from ownership.spec.vocabulary import Effect, Test

At = tuple[int, Symbol]
"""An object at one exit, which is given by its number."""


class Pending(NamedTuple):
    """An effect whose share is whatever `amount` comes to."""

    effect: Effect
    amount: Linear | None = None


@dataclass
class Draft:
    frame: Frame
    case: Case
    number: int
    all_exits: list[Exit]  # of the function, not only of this case
    guard: list[Test] = field(default_factory=list)  # what it takes for granted, beyond its case's guard
    effects: list[Pending] = field(default_factory=list)
    # What describing the outputs means for the balances that are then checked.
    adjustments: dict[At, Linear] = field(default_factory=lambda: defaultdict(lambda: ZERO))
    handed: set[At] = field(default_factory=set)  # leaves the function, as its result or in a cell
    unchecked: set[At] = field(default_factory=set)
    aliased: set[Symbol] = field(default_factory=set)  # callers get it under its own name
    replaced: dict[Symbol, Linear] = field(default_factory=dict)  # a written member's old content, and its share
    hidden: set[Symbol] = field(default_factory=set)  # the same, where callers are not told

    @property
    def exits(self) -> list[Exit]:
        return self.case.exits

    @cached_property
    def trails(self) -> Trails:
        ways: list[Trails] = [{(None, each.state.block): each.state.trail} for each in self.exits]
        return reduce(joined, ways, {})

    def state(self, index: int) -> State:
        return self.exits[index].state

    def account(self, index: int, symbol: Symbol) -> Account:
        return self.exits[index].state.account(symbol)

    def adjust(self, index: int, symbol: Symbol, amount: Linear) -> None:
        self.adjustments[index, symbol] = self.adjustments[index, symbol].plus(amount)

    def variable(self, key: object) -> Linear:
        return self.frame.ledger.variable((self.number, key))
