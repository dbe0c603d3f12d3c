"""The goals for an object whose references are counted, where one too many or too few is a fault."""

from msgspec.structs import replace

from ownership.findings.claims import Claim
from ownership.ir.operations import Return, Store
from ownership.spec.vocabulary import RESULT, Path
from ownership.symbolic import memory
from ownership.symbolic.ledger import Account
from ownership.symbolic.run import Run
from ownership.symbolic.state import RETURNED, State
from ownership.symbolic.terms import Sort, Term, Value
from ownership.witness.goals import DoubleRelease, Goal, Leak, Possible, Shown, Step
from ownership.witness.references import holders, sources_of


class SpareReference(Leak):
    """A suspect has more references than pointers to it. A global's object lasts anyway, whatever its count."""

    def _is_lost(self, state: State, account: Account) -> bool:
        if _is_global(state, account.object):
            return False
        return _has_spare_reference(state, account) or super()._is_lost(state, account)

    def _is_kept(self, state: State, account: Account) -> bool:
        return super()._is_kept(state, account) or _is_global(state, account.object)


class ExcessRelease(DoubleRelease):
    """A replay gives away more references to a counted object than it has had, as it does to release a borrowed one.

    An account that is not real starts with the one reference of the object's lender. A reference may be given away
    just before it is added, so the count is judged where the replay ends.
    """

    def __init__(self, run: Run, claim: Claim, shown: Shown, possible: Possible) -> None:
        super().__init__(run, claim, shown, possible)
        self._miscounted: set[Term] = set()  # the objects whose accounts have been closed on some path

    def retain(self, state: State, value: Value) -> None:
        if account := self._account(state, value):
            self.update(state, replace(account, references=account.references + 1))

    def depart(self, state: State, step: Step) -> None:
        super().depart(state, step)
        given = step.source if type(step) is Store else step.value if type(step) is Return else None
        if given is not None and (account := self._account(state, self.run.value(state, given))):
            self.update(state, replace(account, is_suspect=True))

    def spend(self, state: State, value: Term, family: str | None, is_at_place: bool) -> None:
        super().spend(state, value, family, is_at_place)
        if is_at_place and (account := state.ledger.account_of(value)):
            self.update(state, replace(account, is_suspect=True))

    def open(self, state: State, account: Account) -> None:
        self.keep(
            state, lambda each: each.is_suspect or each.references != 1 - each.is_real or each.object in self.subjects
        )
        before = {each.object for each in state.ledger.accounts}
        super().open(state, account)
        self._miscounted |= before.difference(each.object for each in state.ledger.accounts)

    def check(self, state: State, is_past: bool) -> None:
        self._miscounted.update(account.object for account in state.ledger.accounts if not account.in_sight)
        Goal.check(self, state, is_past)

    def conclude(self, state: State) -> None:
        self.check(state, is_past=True)
        for account in state.ledger.accounts:
            is_known = account.is_real or (
                account.object not in self._miscounted and self._is_lent(state, account.object)
            )
            if account.is_suspect and is_known and account.references < self._owners(state, account):
                self.shown(state, account.object)
        super().conclude(state)

    def _account(self, state: State, value: Value) -> Account | None:
        """The account of an object that may be the claim's, which is opened if need be."""
        if isinstance(value, Term) and not self.claim.names_object:
            self._note_release(state, value)
        return state.ledger.account_of(value)

    def _owners(self, state: State, account: Account) -> int:
        """How many references must be left: the lender's, the caller's, and those in the claim's member."""
        result, member = state.registers.get(RETURNED), self.claim.second_owner
        is_returned = isinstance(result, Term) and result.base is account.object and self._is_owned(RESULT)
        stored = sum(member is not None and cell.step == member for cell in holders(state, account.object))
        return (not account.is_real) + bool(is_returned) + stored

    def _is_lent(self, state: State, target: Term) -> bool:
        """Whether an object's lender is known to keep its reference. It is a caller, a library, or a cell."""
        if target.sort is Sort.PARAMETER:
            return isinstance(target.name, int) and self._is_owned(Path(target.name)) is False
        if target.sort is Sort.GLOBAL:
            return target.name not in self.run.world.program.immortals
        # With no contract, a caller may go on to clear the cell. It may also be the function's task to end the holder.
        return target.birth.borrowed or (self._is_owned(Path(0)) is False and self._is_in_place(state, target))

    def _is_in_place(self, state: State, target: Term) -> bool:
        """Whether the cells through which a pointer was read still lead to it."""
        cells = [cell for cell in sources_of(state, target) if cell not in state.cells]
        return any(
            not (cell.private or state.is_released(cell))
            and memory.load(self.run, state, cell) is target
            and (
                cell.sort in (Sort.PARAMETER, Sort.GLOBAL) or cell.birth.borrowed or self._is_in_place(state, cell.base)
            )
            for cell in cells
        )

    def _is_owned(self, path: Path) -> bool | None:
        """What the contract of the function where the replay began says of an argument or the result, if anything."""
        stance = self.run.contract and self.run.contract.stance(path)
        return stance.owns if stance else None


def _is_global(state: State, target: Term) -> bool:
    """Whether an object is static, or a global points to it."""
    return any(each.sort is Sort.GLOBAL for each in (target, *sources_of(state, target)))


def _has_spare_reference(state: State, account: Account) -> bool:
    """Whether an object is due more releases than there are pointers to it, and no variable is left to make them."""
    target = account.object
    registers = [name for name, value in state.registers.items() if type(value) is Term and value.base is target]
    cells = holders(state, target) if account.references > 1 and registers in ([], [RETURNED]) else None
    if cells is None or any(cell.sort is Sort.LOCAL for cell in cells):
        return False
    return account.references > len(cells) + len(registers)
