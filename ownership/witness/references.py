"""What still points to an object that a path follows."""

from collections.abc import Hashable

from ownership.ir.types import ITEMS, Field
from ownership.program.layout import Layout
from ownership.symbolic.conditions import range_of
from ownership.symbolic.ledger import Account
from ownership.symbolic.memory import lose_sight
from ownership.symbolic.ranges import ZERO
from ownership.symbolic.state import RAISED, State
from ownership.symbolic.terms import Sort, Term


def exists(state: State, account: Account) -> bool:
    """False if the path has found the pointer to be null, or the handle to be negative."""
    known = range_of(state, account.object)
    return known.high >= 0 and (known != ZERO or account.is_handle)


def is_due(state: State, account: Account) -> bool:
    """Whether an object has yet to be released."""
    return account.references > 0 and not state.is_released(account.object) and exists(state, account)


def objects_of(state: State) -> list[Term]:
    """The objects that a path could yet be seen to lose."""
    return [each.object for each in state.ledger.accounts if each.is_real and each.in_sight and is_due(state, each)]


def holders(state: State, target: Term) -> list[Term]:
    """The cells that point to an object, leaving out those of blocks that are released."""
    cells = [cell for cell, value in state.cells.items() if type(value) is Term and value.base is target]
    return [cell for cell in cells if not state.is_released(cell)]


def sources_of(state: State, block: Term) -> list[Term]:
    """The cells that point to a block: those that the path wrote, and those that it read the pointer from."""
    read = [cell for cell, value in state.seen.items() if value is block]
    read += [cell for cell in block.parts if block.sort is Sort.INITIAL and isinstance(cell, Term)]
    return [*holders(state, block), *read]


def still_holding(state: State, target: Term) -> list[Term]:
    """The `holders` of an object, and the cells that it was read from and that the path has not written since."""
    cells = dict.fromkeys(sources_of(state, target))
    return [cell for cell in cells if state.cells.get(cell, target) is target and not state.is_released(cell)]


def cells_leading_to(state: State, target: Term) -> list[Term]:
    """All the cells from which an object can be reached, the nearest first."""
    cells = holders(state, target)
    for cell in cells:  # it grows
        cells += [source for source in sources_of(state, cell.base) if source not in cells]
    return cells


def is_referenced(state: State, target: Term) -> bool:
    """Whether a register, a variable or memory that the path did not allocate leads to an object."""
    registers = {value.base for value in state.registers.values() if type(value) is Term}
    pending, seen = [target], {target}
    for block in pending:
        if block in registers or (block is not target and block.sort is not Sort.NEW):
            return True
        pending += (more := {cell.base for cell in holders(state, block)} - seen)
        seen |= more
    return False


def trust_containers(layout: Layout, state: State) -> None:
    """Lose sight of an object that an element's destructor looks after, since its container runs that unseen."""
    for account in state.ledger.accounts:
        for cell in holders(state, account.object):
            fields = [step for step in cell.steps if isinstance(step, Field)]
            first = next((number for number, field in enumerate(fields) if field.name == ITEMS), len(fields))
            if any(layout.is_tidy(field.record) or layout.always_owns(field) for field in fields[first + 1 :]):
                lose_sight(state, [account.object])


def lose_elements(state: State) -> None:
    """Lose sight of the objects that are in modelled containers."""
    for account in state.ledger.accounts:
        if any(Layout.is_items(step) for cell in holders(state, account.object) for step in cell.steps):
            lose_sight(state, [account.object])


def profile(state: State) -> Hashable:
    """What has become of the objects that a path follows. Paths that differ in this never stand for each other."""
    objects = {account.object for account in state.ledger.accounts}
    contents = (*state.registers.items(), *state.cells.items()) if objects else ()
    return (
        state.ledger.accounts,
        state.ledger.is_off_path,
        state.ledger.thrown,
        state.registers.get(RAISED),
        frozenset([entry for entry in contents if type(entry[1]) is Term and entry[1].base in objects]),
        tuple([exists(state, account) for account in state.ledger.accounts]),
        frozenset([(term, mark.state) for term, mark in state.typestates.items() if not objects or term in objects]),
    )
