"""One state that covers two.

The two heaps are paired up. Each object's balance is then shared out among the pairs that it is
part of, and whatever cannot be placed is a disagreement between the paths.
"""

from collections import defaultdict
from itertools import filterfalse
from operator import itemgetter

from msgspec.structs import replace

from ownership.infer.walk.ledger import Priority, Reason, Rule
from ownership.infer.walk.memory import lifetime
from ownership.infer.walk.merging.pairing import Pair, Pairing, Side
from ownership.infer.walk.state import BLANK, PLAIN, Account, State
from ownership.infer.walk.values import Event, Origin, Symbol, Verb
from ownership.ir.types import Location
from ownership.solver.linear import ZERO, Linear

End = tuple[Side, Symbol]
"""An object as one side has it."""


def join(first: State, second: State, block: int, at: Location, widen: bool = False) -> State:
    """Both states must have been collected, and are used up. With `widen`, the first is a loop's earlier turn."""
    first.frame.ledger.way = {(None, block): first.trail | second.trail}
    pairing = Pairing(first, second, block, at, widen)
    pairing.run()
    result = pairing.result
    result.trail = first.trail | second.trail
    _join_accounts(pairing, at, widen)
    if first.marks or second.marks:
        _join_marks(pairing)
    result.swept, result.deferred = first.swept & second.swept, first.deferred | second.deferred
    if first.nulls and second.nulls:
        result.nulls = (first.nulls | second.nulls) - ({None} - (first.nulls & second.nulls))
    return result


def _join_accounts(pairing: Pairing, at: Location, widen: bool) -> None:
    sides, result = (pairing.left, pairing.right), pairing.result
    first, second = pairing.left.state.accounts, pairing.right.state.accounts
    mixed = {each for pair in pairing.pairs if pair[0] is not pair[1] for each in pair}
    ends: dict[Pair, list[End]] = {}
    for pair, symbol in pairing.pairs.items():
        account, rival = first.get(symbol), second.get(symbol)
        if account and (account is rival or account == rival) and pair[0] is symbol and symbol not in mixed:
            result.accounts[symbol] = account
        else:
            ends[pair] = [(side, each) for side, each in zip(sides, pair, strict=True) if each and side.has(each)]
    for number, side in enumerate(sides):
        kept = set(map(itemgetter(number), pairing.pairs))
        for symbol in list(filterfalse(kept.__contains__, side.state.accounts)):
            if side.state.accounts[symbol] is not PLAIN:
                lifetime.settle(side.state, symbol, Event(Verb.ABANDON, at))
    balances, left_over = _share_out(ends, widen) if ends else ({}, {})
    for pair, parts in ends.items():
        symbol = pairing.pairs[pair]
        accounts = [side.state.account(each) for side, each in parts]
        doubt = _disagree(parts, left_over, at)
        if accounts and not (accounts[0] is accounts[-1] is PLAIN and pair not in balances):
            result.accounts[symbol] = _either(accounts[0], accounts[-1], balances.get(pair, ZERO), doubt)
    for symbol, slots in pairing.filled.items():
        if result.account(symbol).blank:
            result.amend(symbol, filled=result.account(symbol).filled | slots)


def _either(one: Account, other: Account, balance: Linear, doubt: Event | None) -> Account:
    teller = other if other.balance == balance != one.balance or not one.history else one
    joined = Account(
        balance=balance,
        history=teller.history,
        freed=one.freed if other.freed else None,
        lost=teller.lost,
        doubt=doubt or one.doubt or other.doubt,
        blank=one.blank and other.blank,
        filled=one.filled | other.filled,
        element_of=one.element_of if one.element_of == other.element_of else None,
        tests=one.tests | other.tests if one.tests and other.tests else frozenset(),
        excuses=one.excuses | other.excuses if one.excuses and other.excuses else frozenset(),
        guarded=one.guarded and other.guarded,
        counted_down=one.counted_down if other.counted_down else None,
    )
    return PLAIN if joined == PLAIN else BLANK if joined == BLANK else joined


def _share_out(ends: dict[Pair, list[End]], widen: bool) -> tuple[dict[Pair, Linear], dict[End, Linear]]:
    """Give each pair a balance, so that on each side the pairs of an object add up to its own. Also what is left."""
    left_over = {
        (side, symbol): balance
        for parts in ends.values()
        for side, symbol in parts
        if (balance := side.state.account(symbol).balance) != ZERO and symbol.origin is not Origin.NOTHING
    }
    undecided = [pair for pair, parts in ends.items() if any(part in left_over for part in parts)]
    claimants: dict[End, int] = defaultdict(int)
    for pair in undecided:
        for part in ends[pair]:
            claimants[part] += 1
    balances = {}
    while undecided:
        pair = next((pair for pair in undecided if any(claimants[part] == 1 for part in ends[pair])), undecided[0])
        undecided.remove(pair)
        forcing = [part for part in ends[pair] if claimants[part] == 1] or ends[pair]
        amounts = [left_over.get(part, ZERO) for part in forcing]
        # A loop keeps to what its earlier turns had, or it would never settle.
        balances[pair] = amounts[0] if widen else min(amounts, key=lambda amount: (amount == ZERO, amount))
        for part in ends[pair]:
            claimants[part] -= 1
            left_over[part] = left_over.get(part, ZERO).minus(balances[pair])
    return balances, left_over


def _disagree(parts: list[End], left_over: dict[End, Linear], at: Location) -> Event | None:
    event = None
    for side, symbol in parts:
        if (remainder := left_over.get((side, symbol), ZERO)) != ZERO:
            event = Event(Verb.MERGE, at, symbol.label)
            reason = Reason(Rule.PATHS_AGREE, event, symbol, side.state.account(symbol).history)
            side.state.frame.ledger.require(remainder, Priority.UNKNOWN, reason)
    return event


def _join_marks(pairing: Pairing) -> None:
    first, second = pairing.left.state.marks, pairing.right.state.marks
    for key, mark in (second | first).items():
        if key in first and key in second:
            other = second[key]
            partial = other.partial or (mark.taken, mark.gone) != (other.taken, other.gone)
        else:
            unmarked = pairing.right if key in first else pairing.left
            partial = unmarked.has(key[0]) and not unmarked.state.holds_nothing(*key)
            if mark.gone and mark.partial and not mark.exact and key[1] in unmarked.state.account(key[0]).filled:
                continue  # one side has only added, so there may well be some left
        pairing.result.marks[key] = replace(mark, partial=True, exact=mark.exact and mark.partial) if partial else mark
