"""One outcome of a signature while it is being built, with the amounts of its effects still to be solved for."""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property, reduce
from typing import NamedTuple

from ownership.infer.boundary.exit_case import ExitCase
from ownership.infer.walk.frame import Frame
from ownership.infer.walk.ledger import EdgeSets, union
from ownership.infer.walk.state import Account, State
from ownership.infer.walk.values import Symbol
from ownership.infer.walk.walker import Exit
from ownership.solver.linear import ZERO, Linear
from ownership.spec.vocabulary import Effect, Test

ObjectAtExit = tuple[int, Symbol]
"""The index of an exit in its case, and an object."""


class PendingEffect(NamedTuple):
    """An effect whose share is whatever `amount` comes to."""

    effect: Effect
    amount: Linear | None = None
    remainders: tuple[Linear, ...] = ()  # for a take, the input's balance at each exit; they may turn out to differ
    condition: tuple[Test, ...] = ()  # what then decides whether it is taken


@dataclass
class OutcomeBuilder:
    frame: Frame
    case: ExitCase
    number: int  # of the outcome in its signature
    all_exits: list[Exit]  # of the function, not only of this case
    guard: list[Test] = field(default_factory=list)  # what it assumes, beyond its case's guard
    effects: list[PendingEffect] = field(default_factory=list)
    # What describing the outputs means for the balances that are then checked. An adjustment is added to a balance.
    adjustments: dict[ObjectAtExit, Linear] = field(default_factory=lambda: defaultdict(lambda: ZERO))
    handed_back: set[ObjectAtExit] = field(default_factory=set)  # leaves the function, as its result or in a cell
    unchecked: set[ObjectAtExit] = field(default_factory=set)  # need not have a zero balance
    aliased: set[Symbol] = field(default_factory=set)  # handed back under the caller's own access path
    replaced: dict[Symbol, Linear] = field(default_factory=dict)  # an overwritten member's old content, and its share
    hidden: set[Symbol] = field(default_factory=set)  # such old contents that are too deep for the signature

    @property
    def exits(self) -> list[Exit]:
        return self.case.exits

    @cached_property
    def edge_sets(self) -> EdgeSets:
        return reduce(union, ({exit.state.block: exit.state.edges} for exit in self.exits), {})

    def state(self, index: int) -> State:
        return self.exits[index].state

    def account(self, index: int, symbol: Symbol) -> Account:
        return self.exits[index].state.account(symbol)

    def adjust(self, index: int, symbol: Symbol, amount: Linear) -> None:
        self.adjustments[index, symbol] = self.adjustments[index, symbol].plus(amount)

    def variable(self, key: object) -> Linear:
        """An unknown amount that belongs to this outcome alone."""
        return self.frame.ledger.variable((self.number, key))
