"""What a path must do to show a claim of each kind, and when it might have, for all that the path knows.

An object gets an *account* in the path's ledger where it is allocated. It becomes a *suspect* when the path brings it
to the claim's *place*: the steps of the claim's function that have the location of the warning.

A claim `names_object` if it knows the calls that hand the object over (`made_at`), or the parameter that it is. Else
it may know the member (`field`) that holds it, and it `empties_field` if the place overwrites that or frees its record.
An account `is_real` if the path saw the allocation, and `is_overdue` once a later fault may not be the claim's.
`holders` gives the cells that point to an object.
"""

from collections.abc import Callable
from functools import cached_property

from msgspec.structs import replace

from ownership.findings.claims import Claim
from ownership.findings.warning import Kind
from ownership.ir.operations import (
    Argument,
    Branch,
    Call,
    End,
    Member,
    Operation,
    Return,
    Store,
    Terminator,
    operands_of,
)
from ownership.symbolic import memory
from ownership.symbolic.arithmetic import member
from ownership.symbolic.conditions import range_of
from ownership.symbolic.ledger import Account
from ownership.symbolic.ranges import ZERO
from ownership.symbolic.run import Run
from ownership.symbolic.state import RAISED, State
from ownership.symbolic.terms import Sort, Term, Value
from ownership.witness import limits
from ownership.witness.references import (
    cells_leading_to,
    exists,
    holders,
    is_due,
    is_referenced,
    sources_of,
    still_holding,
)

Step = Operation | Terminator
Shown = Callable[[State, Term | None], None]
Possible = Callable[[State], None]

_RELEASED_AT_PLACE = "released at the place"
"""With an object, the name of an edge that a path is marked with once it has released that object there."""


class Goal:
    """The goal for a bad value, which the machine's own rules report. The subclasses follow ownership instead.

    `shown` is told of a path that shows the claim, with its object. `possible` is told of one that might.
    """

    follows_objects = False

    def __init__(self, run: Run, claim: Claim, shown: Shown, possible: Possible) -> None:
        self.run, self.claim, self.shown, self.possible = run, claim, shown, possible
        self.subjects: set[Term] = set()  # the objects that the claim names, on any path
        self.from_origin: set[Term] = set()  # those that its `origin` has allocated or its member has held, likewise
        self.is_kept = False  # some path has left a leak's object in memory that outlives the replay
        self.is_full = False  # no further object is to be followed
        self.is_lenient = False  # a released object that is left in memory will do for a second release

    def arrive(self, state: State, step: Step) -> None:
        """A path is about to take a step at the place. The unknown values of a vague path may hide a fault."""
        if state.vague or not self.claim.is_simulated:
            self.possible(state)

    def depart(self, state: State, step: Step) -> None:
        """A path has taken a step at the place."""

    def stored(self, state: State, step: Store) -> None:
        """A path has stored a value. An object that goes into the claim's member may be taken out and lost later."""
        address = self.run.value(state, step.address) if self.claim.field else None
        is_member = isinstance(address, Term) and address.step == self.claim.field
        if is_member and (account := state.ledger.account_of(self.run.value(state, step.source))):
            self.from_origin.add(account.object)

    def spend(self, state: State, value: Term, family: str | None, is_at_place: bool) -> None:
        """A path is about to release an object. `is_at_place` includes a release inside a call at the place."""
        account = state.ledger.account_of(value)
        if account and exists(state, account):
            self.update(state, replace(account, references=account.references - 1))

    def retain(self, state: State, value: Value) -> None:
        """A path adds a reference to an object that has no account."""

    def check(self, state: State, is_past: bool) -> None:
        """See what has become of the suspects. `is_past` says that the step at the place is wholly over."""
        for account in state.ledger.accounts:
            if not exists(state, account):
                self.close(state, account)
            elif account.is_suspect and not account.in_sight:
                self.possible(state)
                self.close(state, account)

    def conclude(self, state: State) -> None:
        """The replay ends on this path. Whoever can still reach a suspect may lose it, or release it again."""
        self.check(state, is_past=True)
        if state.ledger.has_suspect:
            self.possible(state)

    def follow(self, state: State, value: Value, is_handle: bool) -> None:
        """The claim names this object. If the path has not seen it allocated, the function is assumed to own it."""
        if isinstance(value, Term):
            self.subjects.add(value.base)
            if not state.ledger.account_of(value):
                self.open(state, Account(value.base, int(not state.is_released(value)), False, is_handle))

    def open(self, state: State, account: Account) -> None:
        """Follow one more object. If there are too many, the oldest that is no suspect makes room."""
        if not self.is_full:
            self.update(state, account)
        if len(state.ledger.accounts) > limits.ACCOUNTS:
            oldest = min(state.ledger.accounts, key=lambda each: (each.is_suspect, each.is_real))
            if self.claim.names_object or oldest.is_suspect:
                self.possible(state)
            self.close(state, oldest)

    def update(self, state: State, account: Account) -> None:
        state.ledger = state.ledger.with_account(account)

    def close(self, state: State, account: Account) -> None:
        self.keep(state, lambda each: each.object is not account.object)

    def keep(self, state: State, wanted: Callable[[Account], bool]) -> None:
        """Stop following the objects that are not wanted."""
        state.ledger = replace(state.ledger, accounts=tuple(filter(wanted, state.ledger.accounts)))

    def _note_release(self, state: State, value: Term) -> None:
        """Remember that an object with no account is released, in case it turns out to be the claim's."""
        if not state.ledger.account_of(value) and range_of(state, value.base) != ZERO:
            self.open(state, Account(value.base, 1, is_real=False))


class Leak(Goal):
    """A suspect that was really allocated is still due a release, and nothing refers to it any more."""

    follows_objects = True

    def arrive(self, state: State, step: Step) -> None:
        """Make suspects of the objects that the claim names or, if it names none, of all that are held."""
        cells = self._emptied_cells(state, step)
        for cell in cells:
            self.follow(state, memory.load(self.run, state, cell), is_handle=self.claim.kind is Kind.RESOURCE_LEAK)
        if cells or self.claim.names_object:
            self._suspect(state, lambda account: account.object in self.subjects, set())
        elif not self._has_emptying_step:
            self.possible(state)  # with no object named, to get here is all that a proof can test
            self._suspect(state, lambda account: self._is_held(state, account, step), self._droppable(state, step))

    def _droppable(self, state: State, step: Step) -> set[Term]:
        """The objects that a step may drop from a container by its length alone, with no pointer overwritten."""
        if self.claim.overwrites:
            return set()
        if type(step) is Store and not step.pointer:
            return {account.object for account in state.ledger.accounts}
        given = [self.run.value(state, argument.value) for argument in step.arguments] if type(step) is Call else []
        blocks = {value.base for value in given if isinstance(value, Term)}
        objects = (account.object for account in state.ledger.accounts)
        return {each for each in objects if blocks & {each, *(cell.base for cell in cells_leading_to(state, each))}}

    def depart(self, state: State, step: Step) -> None:
        if type(step) is Call and step.at in self.claim.made_at:  # it may be lost by the very call that makes it
            self.arrive(state, step)

    def _suspect(self, state: State, is_meant: Callable[[Account], bool], droppable: set[Term]) -> None:
        """Make suspects of the meant objects that are due a release, and record how many cells point to each.

        A `droppable` object is counted with one cell more, since it may be lost though no cell changes.
        """
        for account in state.ledger.accounts:
            if is_due(state, account) and is_meant(account):
                count = len(holders(state, account.object)) + (account.object in droppable)
                self.update(state, replace(account, is_suspect=True, is_overdue=False, holders=count))

    def _is_held(self, state: State, account: Account, step: Step) -> bool:
        """Whether an object is where the claim says: in its member, or in the array or the list that this points to."""
        claim, field, cells = self.claim, self.claim.field, holders(state, account.object)
        if field and self.run.layout.type_of(field) is None:
            field = None  # a draft gave the container this member, and the real code has another
        # A variable that holds it may be dead already, if the place is where that ends.
        if type(step) in (Return, End) and account.object in self.from_origin and (field is None or not cells):
            return True
        if not is_referenced(state, account.object):  # it was lost before
            return False
        if field is None and claim.overwrites and self._is_at_store:
            return type(step) is Store and self.run.value(state, step.address) in cells
        if field is None:  # if elements are meant, their container is not
            return bool(cells) or not (claim.is_about_elements or claim.overwrites)
        members, layout = (field, *claim.overlaid), self.run.layout
        if any(layout.is_at_start(each) or layout.role(each) for each in members):  # no cell is named after these
            return bool(cells)
        if not claim.empties_field:
            cells += [source for cell in cells for source in sources_of(state, cell.base)]
        return any(each in cell.steps for cell in cells for each in members)

    def _emptied_cells(self, state: State, step: Step) -> list[Term]:
        """Where the claim's member is, if a step overwrites it or is given its holder."""
        run, field, cells = self.run, self.claim.field, []
        if field and self.claim.empties_field and type(step) is Store:
            cells = [run.value(state, step.address)]
        elif field and self.claim.empties_field and type(step) is Call:
            given = (run.value(state, argument.value) for argument in step.arguments if self._is_holder(argument))
            cells = [member(run.layout, holder, field) for holder in given]
        return [cell for cell in cells if isinstance(cell, Term) and cell.step == field and not run.layout.role(field)]

    @cached_property
    def _has_emptying_step(self) -> bool:
        """Whether `_emptied_cells` finds the object at some step of the place, so that the others can be ignored."""
        function, claim = self.run.world.program.functions[self.claim.function], self.claim
        if claim.field is None or not claim.empties_field or self.run.layout.is_at_start(claim.field):
            return False
        if self.run.layout.role(claim.field):  # an element of a specified container has no such cell
            return False
        addresses = {step.result for step in function.every(Member) if step.field == claim.field}
        stores = (step.at for step in function.every(Store) if step.address in addresses)
        calls = (step.at for step in function.every(Call) if any(map(self._is_holder, step.arguments)))
        return claim.note.at in (*stores, *calls)

    def _is_holder(self, argument: Argument) -> bool:
        """Whether an argument points to a record that has the claim's member, itself or in a base class."""
        target, field = argument.type.target, self.claim.field
        return target is not None and field is not None and field.record in self.run.layout.lineage(target.record)

    def spend(self, state: State, value: Term, family: str | None, is_at_place: bool) -> None:
        if self.claim.empties_field:
            self._note_release(state, value)
        super().spend(state, value, family, is_at_place)

    def check(self, state: State, is_past: bool) -> None:
        """Report a suspect that nothing refers to. A released object is kept only while it may yet be the claim's."""
        for account in state.ledger.accounts:
            if not is_due(state, account):
                if account.is_suspect or state.is_released(account.object) or not self.claim.empties_field:
                    self.close(state, account)
            elif account.is_suspect and account.in_sight and self._is_lost(state, account):
                if account.is_real and not account.is_overdue and self._was_dropped(state, account):
                    self.shown(state, account.object)
                self.possible(state)
                self.close(state, account)
                if account.is_overdue and self.claim.is_last_reference:  # a loop may bring it to the place again
                    self.update(state, replace(account, is_suspect=False))
            elif account.is_suspect and is_past and self._has_survived(state, account):
                self.update(state, replace(account, is_overdue=True))
        super().check(state, is_past)

    def _is_lost(self, state: State, account: Account) -> bool:
        return not is_referenced(state, account.object)

    def _is_kept(self, state: State, account: Account) -> bool:
        return bool(holders(state, account.object))

    def _was_dropped(self, state: State, account: Account) -> bool:
        """Whether a suspect that is lost has left one of its cells, if that is what the claim says."""
        is_overwritten = self.claim.overwrites and not self.claim.names_object and account.holders > 0
        return not is_overwritten or len(holders(state, account.object)) < account.holders

    def _has_survived(self, state: State, account: Account) -> bool:
        """Whether a later loss of a suspect that is still referenced would owe nothing to the step at the place."""
        if self.claim.names_object:
            return self.claim.is_last_reference
        is_early = self._is_at_test and not self.claim.overwrites
        return not is_early and len(holders(state, account.object)) >= account.holders

    @cached_property
    def _is_at_store(self) -> bool:
        """Whether the function itself stores a pointer at the place."""
        function = self.run.world.program.functions[self.claim.function]
        return any(step.pointer and step.at == self.claim.note.at for step in function.every(Store))

    @cached_property
    def _is_at_test(self) -> bool:
        """Whether the place is a test, such as of a count that runs out. The loss can then only come later."""
        blocks = self.run.world.program.functions[self.claim.function].blocks
        return any(type(test := block.terminator) is Branch and test.at == self.claim.note.at for block in blocks)

    def conclude(self, state: State) -> None:
        self.check(state, is_past=True)
        for account in state.ledger.accounts if self.claim.made_at else ():
            if account.is_suspect and account.is_real and self._is_kept(state, account):
                self.is_kept = True
                self.close(state, account)
        super().conclude(state)


class DoubleRelease(Goal):
    """An object that is due no release gets one at the place, or gets a second owner there that releases it later."""

    follows_objects = True

    def __init__(self, run: Run, claim: Claim, shown: Shown, possible: Possible) -> None:
        super().__init__(run, claim, shown, possible)
        self._released_at_place: set[Term] = set()

    def arrive(self, state: State, step: Step) -> None:
        if not self.claim.names_object:  # to get here is all that a proof can test
            self.possible(state)

    def depart(self, state: State, step: Step) -> None:
        """Make a suspect of an object that the step leaves with more owners than it is due releases."""
        is_return = type(step) is Return
        operands = [self.run.value(state, operand) for operand in operands_of(step) if isinstance(operand, str)]
        for account in [each for each in state.ledger.accounts if exists(state, each)]:
            is_operand = account in map(state.ledger.account_of, operands)
            is_released = account.object in self._released_at_place
            cells = (still_holding if self.is_lenient else holders)(state, account.object)
            # Any cell but a plain local variable may own it, and so may the caller that it is returned to.
            owners = sum(bool(cell.steps) or cell.sort is not Sort.LOCAL for cell in cells) + (is_return and is_operand)
            if not account.is_real:  # whoever supplied it may release it too
                self.possible(state)
            if is_operand or is_return or is_released or self.claim.names_object:
                if owners > account.references or not account.in_sight:
                    self.update(state, replace(account, is_suspect=True, is_overdue=is_released))
                elif owners or is_return:
                    self.possible(state)

    def spend(self, state: State, value: Term, family: str | None, is_at_place: bool) -> None:
        edge = self.run.edge((_RELEASED_AT_PLACE, value.base)) if is_at_place else 0
        is_again_at_place, state.edges = bool(state.edges & edge), state.edges | edge
        if is_at_place:
            self._released_at_place.add(value.base)
        if not self.claim.names_object:
            self._note_release(state, value)
        account = state.ledger.account_of(value)
        if account and account.references <= 0 and (is_at_place or account.is_suspect) and exists(state, account):
            # If the first release was at the place, a second in the same function is a claim of its own.
            is_another = account.is_overdue and not is_at_place and self.run.function.name == self.claim.function
            # So are two releases inside the place of an assumed object, if the claim is of elements or a descriptor.
            is_apart = self.claim.is_about_elements or self.claim.kind is Kind.RESOURCE_STATE
            is_another |= is_apart and is_again_at_place and not (account.is_real or self.claim.names_object)
            if (state.is_released(value) or (account.is_real and account.in_sight)) and not is_another:
                self.shown(state, account.object)
            self.possible(state)
        super().spend(state, value, family, is_at_place)

    def check(self, state: State, is_past: bool) -> None:
        super().check(state, is_past)
        if not self.is_lenient:
            self.keep(state, lambda account: not account.is_suspect or is_referenced(state, account.object))

    def conclude(self, state: State) -> None:
        """An object that was there on entry is left to the callers, unless an exception passes them by."""
        for account in (
            state.ledger.accounts if self.is_lenient and (self.claim.made_at or RAISED in state.registers) else ()
        ):
            target = account.object
            is_left = not all(cell.private for cell in still_holding(state, target))
            is_meant = account.is_real if self.claim.made_at else target in self._released_at_place
            if is_meant and is_left and state.is_released(target):
                self.shown(state, target)
        super().conclude(state)


class Mismatch(Goal):
    """An object is released at the place by a function of another family than its allocator's."""

    follows_objects = True

    def spend(self, state: State, value: Term, family: str | None, is_at_place: bool) -> None:
        account = state.ledger.account_of(value)
        if account and is_at_place and family and value.birth.family not in (None, family):
            self.shown(state, account.object)
