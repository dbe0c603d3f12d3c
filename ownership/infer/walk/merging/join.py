"""Join two states into one that covers both.

The two heaps are paired up. Each object's balance is then shared out among the pairs that it is part of, and whatever
cannot be placed is a disagreement between the paths.
"""

from collections import defaultdict
from itertools import filterfalse
from operator import itemgetter

from msgspec.structs import replace

from ownership.infer.walk.ledger import Priority, Reason, Rule
from ownership.infer.walk.memory import lifetime
from ownership.infer.walk.merging.pairing import Pair, Pairing, Side
from ownership.infer.walk.state import BLANK, UNTOUCHED, Account, State
from ownership.infer.walk.values import Event, Origin, Symbol, Verb
from ownership.ir.types import Location
from ownership.solver.linear import ZERO, Linear

SideObject = tuple[Side, Symbol]
"""An object in one of the two states."""


def join(first: State, second: State, block: int, at: Location, widen: bool = False) -> State:
    """A state that covers both, which must be garbage-collected already, and must not be used afterwards.

    To `widen`, at the head of a loop, put the older state first: ranges then grow so that the loop converges.
    """
    first.frame.ledger.current_edges = {block: first.edges | second.edges}
    pairing = Pairing(first, second, block, at, widen)
    pairing.run()
    result = pairing.result
    result.edges = first.edges | second.edges
    _join_accounts(pairing, at, widen)
    if first.marks or second.marks:
        _join_marks(pairing)
    # An iteration has dealt with an element only if both paths did. A check is left to callers if either left it.
    result.processed, result.deferred = first.processed & second.processed, first.deferred | second.deferred
    # The result assumes a null argument only if both paths do. None, for a test in a callee, must be in both.
    if first.null_tests and second.null_tests:
        result.null_tests = (first.null_tests | second.null_tests) - ({None} - (first.null_tests & second.null_tests))
    return result


def _join_accounts(pairing: Pairing, at: Location, widen: bool) -> None:
    """Give each pair its account in the result, and check the balances of the objects that are in no pair."""
    sides, result = (pairing.left, pairing.right), pairing.result
    first, second = pairing.left.state.accounts, pairing.right.state.accounts
    merged = {symbol for pair in pairing.pairs if pair[0] is not pair[1] for symbol in pair}
    objects: dict[Pair, list[SideObject]] = {}
    for pair, symbol in pairing.pairs.items():
        account, other = first.get(symbol), second.get(symbol)
        # An object that is paired only with itself, and alike in both states, needs no sharing out.
        if account and (account is other or account == other) and pair[0] is symbol and symbol not in merged:
            result.accounts[symbol] = account
        else:
            objects[pair] = [(side, part) for side, part in zip(sides, pair, strict=True) if part and side.has(part)]
    for number, side in enumerate(sides):
        kept = set(map(itemgetter(number), pairing.pairs))
        for symbol in list(filterfalse(kept.__contains__, side.state.accounts)):
            if side.state.accounts[symbol] is not UNTOUCHED:
                lifetime.settle(side.state, symbol, Event(Verb.ABANDON, at))
    balances, left_over = _share_out(objects, widen) if objects else ({}, {})
    for pair, parts in objects.items():
        symbol = pairing.pairs[pair]
        accounts = [side.state.account(part) for side, part in parts]
        escape = _require_agreement(parts, left_over, at)
        if accounts and not (accounts[0] is accounts[-1] is UNTOUCHED and pair not in balances):
            result.accounts[symbol] = _joined_account(accounts[0], accounts[-1], balances.get(pair, ZERO), escape)
    # A `blank` object holds no pointers outside its tracked cells, so it must list the slots of the cells it lost.
    for symbol, slots in pairing.filled.items():
        if result.account(symbol).blank:
            result.update(symbol, filled=result.account(symbol).filled | slots)


def _joined_account(one: Account, other: Account, balance: Linear, escape: Event | None) -> Account:
    """Join two accounts. An escape or a filled slot on either side counts, and other facts must hold on both.

    The events that a warning would tell come from the side whose balance was kept, or else from one that has any.
    """
    explaining = other if other.balance == balance != one.balance or not one.history else one
    joined = Account(
        balance=balance,
        history=explaining.history,
        freed=one.freed if other.freed else None,
        last_drop=explaining.last_drop,
        escape=escape or one.escape or other.escape,
        blank=one.blank and other.blank,
        filled=one.filled | other.filled,
        length=one.length if one.length == other.length else None,
        element_of=one.element_of if one.element_of == other.element_of else None,
        flag_tests=one.flag_tests | other.flag_tests if one.flag_tests and other.flag_tests else frozenset(),
        holder_tests=one.holder_tests | other.holder_tests if one.holder_tests and other.holder_tests else frozenset(),
        null_sibling=one.null_sibling and other.null_sibling,
        maybe_taken=one.maybe_taken or other.maybe_taken,
        taken_when=one.taken_when if one.taken_when == other.taken_when else (),
        decremented=one.decremented if other.decremented else None,
    )
    return UNTOUCHED if joined == UNTOUCHED else BLANK if joined == BLANK else joined


def _share_out(
    objects: dict[Pair, list[SideObject]], widen: bool
) -> tuple[dict[Pair, Linear], dict[SideObject, Linear]]:
    """Give each pair a balance, so that an object's pairs add up to its own balance. Also return what is left over."""
    left_over = {
        (side, symbol): balance
        for parts in objects.values()
        for side, symbol in parts
        if (balance := side.state.account(symbol).balance) != ZERO and symbol.origin is not Origin.UNDEFINED
    }
    undecided = [pair for pair, parts in objects.items() if any(part in left_over for part in parts)]
    claimants: dict[SideObject, int] = defaultdict(int)
    for pair in undecided:
        for part in objects[pair]:
            claimants[part] += 1
    balances = {}
    while undecided:
        # An object that is in only one undecided pair forces that pair's balance, so such pairs go first.
        pair = next((pair for pair in undecided if any(claimants[part] == 1 for part in objects[pair])), undecided[0])
        undecided.remove(pair)
        forcing = [part for part in objects[pair] if claimants[part] == 1] or objects[pair]
        amounts = [left_over.get(part, ZERO) for part in forcing]
        # A loop keeps to its earlier iterations' amount, or it would never converge. Other joins prefer a nonzero one.
        balances[pair] = amounts[0] if widen else min(amounts, key=lambda amount: (amount == ZERO, amount))
        for part in objects[pair]:
            claimants[part] -= 1
            left_over[part] = left_over.get(part, ZERO).minus(balances[pair])
    return balances, left_over


def _require_agreement(parts: list[SideObject], left_over: dict[SideObject, Linear], at: Location) -> Event | None:
    """Require that nothing be left of these objects' balances. If something is, return the event of their escape."""
    event = None
    for side, symbol in parts:
        if (remainder := left_over.get((side, symbol), ZERO)) != ZERO:
            event = Event(Verb.MERGE, at, symbol.label)
            reason = Reason(Rule.PATHS_AGREE, event, symbol, side.state.account(symbol).history)
            side.state.frame.ledger.require(remainder, Priority.UNKNOWN, reason)
    return event


def _join_marks(pairing: Pairing) -> None:
    """Join the marks of the two states. One that they do not agree on becomes `partial`: true of only some elements.

    A mark says how much ownership was `taken` from each element, or that the elements are `gone`. A state whose
    container is null or empty agrees with any mark.
    """
    first, second = pairing.left.state.marks, pairing.right.state.marks
    for key, mark in (second | first).items():
        if key in first and key in second:
            other = second[key]
            partial = other.partial or (mark.taken, mark.gone) != (other.taken, other.gone)
        else:
            unmarked = pairing.right if key in first else pairing.left
            partial = unmarked.has(key[0]) and not unmarked.state.holds_nothing(*key)
            if mark.gone and mark.partial and not mark.modelled and key[1] in unmarked.state.account(key[0]).filled:
                continue  # one side has only added, so there may well be some left
        # `modelled` says that the length is followed exactly, which is untrue once a full mark is weakened here.
        joined = replace(mark, partial=True, modelled=mark.modelled and mark.partial) if partial else mark
        pairing.result.marks[key] = replace(joined, unproven=True) if second.get(key, mark).unproven else joined
