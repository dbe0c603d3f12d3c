"""The objects whose ownership a path follows. The replay keeps such a ledger, and the simulation does not."""

from __future__ import annotations

from msgspec import Struct
from msgspec.structs import replace

from ownership.ir.operations import Access, Remark
from ownership.symbolic.terms import Term


class Account(Struct, frozen=True):
    """One object, and how many releases it is still due."""

    object: Term
    references: int
    is_real: bool  # the path has seen it allocated, as opposed to assuming that the function owns it
    is_handle: bool = False  # it is a number, such as a descriptor
    in_sight: bool = True  # every pointer to it is in a register or a cell that the path knows
    is_suspect: bool = False  # the path has brought it to the place of the claim
    holders: int = 0  # how many cells pointed to it at that place
    is_overdue: bool = False  # the claim's step is behind it, so a later fault may be a different one


class Ledger(Struct, frozen=True):
    accounts: tuple[Account, ...] = ()
    is_off_path: bool = False  # this call of the claim's function took a branch that the claim rules out
    is_unchecked: bool = False  # the path has passed over a callee that is small enough to enter
    may_be_harmless: bool = False  # it has passed null to a function like `memcpy`, with a length that may be 0
    thrown: frozenset[str] = frozenset()  # the types that the exception under way may have, if they are known

    @property
    def has_suspect(self) -> bool:
        """Whether the path has brought some object to the place of the claim."""
        return bool(self.accounts) and any(account.is_suspect for account in self.accounts)

    def arriving(self, landing: Remark) -> frozenset[str]:
        """The types that the exception may have if the path comes to a landing. With none, it cannot come there."""
        types = frozenset(landing.name.split(";"))
        return types & self.thrown if self.thrown and landing.access is Access.RECEIVES else types

    def account_of(self, value: object) -> Account | None:
        """The account of the object that a value points into, if it has one."""
        base = value.base if type(value) is Term else None
        for account in self.accounts:
            if account.object is base:
                return account
        return None

    def with_account(self, account: Account) -> Ledger:
        """Add an account, or replace the one for the same object."""
        if self.account_of(account.object) is None:
            return replace(self, accounts=(*self.accounts, account))
        return replace(
            self, accounts=tuple([account if old.object is account.object else old for old in self.accounts])
        )

    def without_sight_of(self, objects: set[Term]) -> Ledger:
        accounts = (replace(old, in_sight=False) if old.object in objects else old for old in self.accounts)
        return replace(self, accounts=tuple(accounts))


EMPTY = Ledger()
