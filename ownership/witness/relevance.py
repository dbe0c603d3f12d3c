"""Which of the objects that a path follows a callee could store, return or release. It may be passed over if none."""

from ownership.ir.operations import Global
from ownership.ir.types import Field
from ownership.symbolic import memory
from ownership.symbolic.calls.site import Site
from ownership.symbolic.state import State
from ownership.symbolic.terms import Sort, Term
from ownership.witness.references import holders
from ownership.witness.world import ReplayWorld


def exposed(world: ReplayWorld, state: State, site: Site, callee: str, may_alias: bool) -> list[Term]:
    """The objects in sight that a callee may take as an argument, or may load from memory.

    Unless they `may_alias`, what the replay's own parameters point to is reached only through those.
    """
    followed = [account.object for account in state.ledger.accounts if account.in_sight]
    if not followed:
        return []
    given = [value for value in (*site.arguments, site.into) if isinstance(value, Term)]
    if not world.body(callee):
        return [target for target in memory.reachable(state, given) if target in followed]

    def may_load(target: Term) -> bool:
        """The callee needs a chain of cells from an argument or from shared memory, and must name each member in it."""
        blocks = [target]
        for block in blocks:  # it grows
            for cell in holders(state, block):
                if any(argument.array is cell.array for argument in given):
                    return True
                if (place := place_of(cell)) is None or world.mentions(callee, place):
                    is_shared = not cell.private and (may_alias or cell.sort is not Sort.PARAMETER)
                    if is_shared or any(argument.base is cell.base for argument in given):
                        return True
                    blocks += [cell.base] if cell.base not in blocks else []
        return False

    taken = {
        value.base
        for position, value in enumerate(site.arguments)
        if isinstance(value, Term) and value.base in followed and world.may_take(callee, position)
    }
    return [target for target in followed if target in taken or may_load(target)]


def place_of(cell: Term) -> Field | Global | None:
    """The member or the global that a cell is in. Any pointer may reach one that is in neither."""
    field = next((step for step in reversed(cell.steps) if isinstance(step, Field)), None)
    return field or (Global(str(cell.name)) if cell.sort is Sort.GLOBAL else None)
