"""What a path must do to show a claim, and when it might have, for all that the path knows.

An object gets an account where it is allocated, and becomes a suspect when the path brings it to the claim's place.
A leak is then shown if nothing refers to a suspect any more, and a double free if one is released with nothing due.
"""

from collections.abc import Callable

from msgspec.structs import replace

from ownership.findings.claims import Claim
from ownership.findings.warning import Kind
from ownership.symbolic.conditions import range_of
from ownership.symbolic.ledger import Account
from ownership.symbolic.memory import reachable
from ownership.symbolic.ranges import ZERO
from ownership.symbolic.state import State
from ownership.symbolic.terms import Sort, Term, Value
from ownership.witness import limits
from ownership.witness.references import exists, holders, is_due, is_referenced

SPENT_TWICE = frozenset({Kind.DOUBLE_FREE, Kind.RESOURCE_STATE})


class Goal:
    """`shown` is told of a path that shows the claim, with its object. `possible` is told of one that might."""

    def __init__(
        self, claim: Claim, shown: Callable[[State, Term | None], None], possible: Callable[[State], None]
    ) -> None:
        self.claim, self.shown, self.possible = claim, shown, possible
        self.names_object = bool(claim.made_at) or claim.parameter is not None
        self._spent_at_place: set[Term] = set()
        self.is_kept = False  # whether some path has left a suspect in memory that outlives the replay

    def open(self, state: State, account: Account) -> None:
        """Follow one more object. The oldest that is no suspect makes room for it."""
        ledger = state.ledger.with_account(account)
        if len(ledger.accounts) > limits.ACCOUNTS:
            oldest = min(ledger.accounts, key=lambda each: each.is_suspect)
            if self.names_object or oldest.is_suspect:
                self.possible(state)
            ledger = replace(ledger, accounts=tuple([each for each in ledger.accounts if each is not oldest]))
        state.ledger = ledger

    def keep(self, state: State, wanted: Callable[[Account], bool]) -> None:
        """Stop following the objects that are not wanted."""
        if not all(map(wanted, state.ledger.accounts)):
            state.ledger = replace(state.ledger, accounts=tuple(filter(wanted, state.ledger.accounts)))

    def arrive(self, state: State, subjects: set[Term] | None, operands: list[Value]) -> None:
        """A path is about to take a step at the claim's place. `subjects` are the objects that it names, if any."""
        claim = self.claim
        if claim.is_simulated:
            if state.vague:  # an unknown value breaks no rule, so the step would show nothing
                self.possible(state)
        elif subjects is None or not (claim.is_leak or claim.kind in SPENT_TWICE):
            self.possible(state)
        if claim.is_leak:
            within = set(reachable(state, operands)) if subjects is None and state.ledger.accounts else ()
            for account in (each for each in state.ledger.accounts if is_due(state, each)):
                if self._is_held(state, account) if subjects is None else account.object in subjects:
                    # A container of the program's own may drop an element by its count, and leave the pointer there.
                    count = len(holders(state, account.object)) + (account.object in within)
                    suspect = replace(account, is_suspect=True, is_overdue=False, holders=count)
                    state.ledger = state.ledger.with_account(suspect)

    def _is_held(self, state: State, account: Account) -> bool:
        if self.claim.field is None:
            return is_referenced(state, account.object)
        return any(self.claim.field in cell.steps for cell in holders(state, account.object))

    def depart(self, state: State, operands: list[Value], is_return: bool) -> None:
        """A path has taken a step at the claim's place. What a second owner holds may be released again later."""
        if self.claim.kind not in SPENT_TWICE or self.claim.is_simulated:
            return
        for account in [each for each in state.ledger.accounts if exists(state, each)]:
            if not account.is_real:  # whoever supplied it may release it too
                self.possible(state)
            is_operand = account in map(state.ledger.account_of, operands)
            owners = _owners(state, account) + (is_return and is_operand)
            is_involved = is_operand or is_return or account.object in self._spent_at_place or self.names_object
            if is_involved and (owners > account.references or not account.in_sight):
                is_spent = account.object in self._spent_at_place
                state.ledger = state.ledger.with_account(replace(account, is_suspect=True, is_overdue=is_spent))
            elif is_involved and (owners or is_return):
                self.possible(state)

    def spend(self, state: State, value: Value, family: str | None, is_at_place: bool, is_in_claim: bool) -> None:
        """Count one release. If the first was at the place, a second in the same function is a claim of its own."""
        kind, account = self.claim.kind, state.ledger.account_of(value)
        if not isinstance(value, Term) or self.claim.is_simulated:
            return
        if is_at_place:
            self._spent_at_place.add(value.base)
        if account is None:
            may_be_meant = self.claim.empties_field or (kind in SPENT_TWICE and not self.names_object)
            if may_be_meant and range_of(state, value.base) != ZERO:
                self.open(state, Account(value.base, 0, is_real=False))
            return
        if not exists(state, account):
            return
        if kind is Kind.MISMATCHED_FREE and is_at_place and family and value.birth.family not in (None, family):
            self.shown(state, account.object)
        if kind in SPENT_TWICE and account.references <= 0 and (is_at_place or account.is_suspect):
            is_certain = state.is_released(value) or (account.is_real and account.in_sight)
            is_another = not is_at_place and is_in_claim and account.is_overdue
            self.shown(state, account.object) if is_certain and not is_another else self.possible(state)
        state.ledger = state.ledger.with_account(replace(account, references=account.references - 1))

    def check(self, state: State, is_past: bool) -> None:
        """See whether a suspect is lost, and stop following the objects that can no longer show the claim.

        `is_past` says that the step at the place is over, and that the registers which it left dead are gone.
        """
        for account in state.ledger.accounts:
            is_settled = self.claim.is_leak and not is_due(state, account)
            is_remembered = (
                self.claim.empties_field and not account.is_suspect and not state.is_released(account.object)
            )
            if not exists(state, account) or (is_settled and not is_remembered):
                self._close(state, account)
            elif account.is_suspect and not account.in_sight:
                self.possible(state)
                self._close(state, account)
            elif account.is_suspect and not is_referenced(state, account.object):
                if self.claim.is_leak:
                    is_shown = account.is_real and not account.is_overdue
                    self.shown(state, account.object) if is_shown else self.possible(state)
                self._close(state, account)
            elif account.is_suspect and is_past and self._is_another_leak(state, account):
                state.ledger = state.ledger.with_account(replace(account, is_overdue=True))

    def _is_another_leak(self, state: State, account: Account) -> bool:
        """Whether a later loss of a suspect that is still referenced would owe nothing to the step at the place."""
        if not self.claim.is_leak or account.is_overdue or self.names_object:
            return self.claim.is_last_reference
        return len(holders(state, account.object)) >= account.holders

    def _close(self, state: State, account: Account) -> None:
        self.keep(state, lambda each: each.object is not account.object)

    def conclude(self, state: State) -> None:
        """The replay ends on this path. Whoever can still reach a suspect may lose it, or release it again."""
        self.check(state, is_past=True)
        for account in state.ledger.accounts:
            if (
                account.is_suspect
                and self.claim.is_leak
                and self.claim.made_at
                and account.is_real
                and holders(state, account.object)
            ):
                self.is_kept = True
            elif account.is_suspect:
                self.possible(state)


def _owners(state: State, account: Account) -> int:
    """How many members, elements and globals point to an object."""
    return sum(bool(cell.steps) or cell.sort is not Sort.LOCAL for cell in holders(state, account.object))
