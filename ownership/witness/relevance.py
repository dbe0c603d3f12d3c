"""Which of the objects that a path follows a callee could store, return or release. It may be passed over if none."""

from ownership.symbolic import memory
from ownership.symbolic.calls.site import Site
from ownership.symbolic.state import State
from ownership.symbolic.terms import BARE, Term
from ownership.witness.references import holders
from ownership.witness.world import ReplayWorld


def exposed(world: ReplayWorld, state: State, site: Site, callee: str) -> list[Term]:
    followed = [account.object for account in state.ledger.accounts if account.in_sight]
    if not followed:
        return []
    given = [value for value in (*site.arguments, site.into) if isinstance(value, Term)]
    if not world.body(callee):
        return [target for target in memory.reachable(state, given) if target in followed]
    taken = {
        value.base
        for position, value in enumerate(site.arguments)
        if isinstance(value, Term) and value.base in followed and world.may_take(callee, position)
    }
    return [target for target in followed if target in taken or _may_load(state, given, world.mentions[callee], target)]


def _may_load(state: State, given: list[Term], mentions: int, target: Term) -> bool:
    """Whether a callee that names the places in `mentions` can find a pointer to an object.

    It needs a chain of cells from an argument or from shared memory, and must name each of them that is a member.
    """
    blocks = [target]
    for block in blocks:  # it grows
        for cell in holders(state, block):
            if any(argument.array is cell.array for argument in given):
                return True
            if cell.mask & (mentions | BARE):
                if not cell.private or any(argument.base is cell.base for argument in given):
                    return True
                blocks += [cell.base] if cell.base not in blocks else []
    return False
