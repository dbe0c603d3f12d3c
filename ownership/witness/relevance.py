"""Which of the objects that a path follows a callee could store, return or release. It may be passed over if none."""

from collections.abc import Sequence

from ownership.ir.flow import Flow
from ownership.ir.operations import (
    Assign,
    Call,
    Global,
    Items,
    Load,
    Operand,
    Operation,
    Return,
    Store,
    Terminator,
    operands_of,
    result_of,
)
from ownership.ir.types import Field, TypeKind
from ownership.ir.units import Function
from ownership.symbolic import memory
from ownership.symbolic.calls.site import Site
from ownership.symbolic.state import State
from ownership.symbolic.terms import Sort, Term
from ownership.witness.references import holders, sources_of
from ownership.witness.world import ReplayWorld


def exposed(world: ReplayWorld, state: State, site: Site, callee: str, may_alias: bool) -> list[Term]:
    """The objects in sight that a callee may take as an argument, or may load from memory.

    Unless they `may_alias`, what the replay's own parameters point to is reached only through those, and an array
    only through the member that it was read from.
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
            for cell in holders(state, block) if may_alias else sources_of(state, block):
                if any(argument.array is cell.array for argument in given):
                    return True
                if (place := place_of(cell)) is None or world.mentions(callee, place):
                    is_array = place is None and cell.sort is Sort.INITIAL
                    is_shared = not cell.private and (may_alias or not (is_array or cell.sort is Sort.PARAMETER))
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


def suppliers(function: Function) -> set[int] | None:
    """The calls, by identity, whose results a function may return. None if its object may come through memory."""
    targets = (held.target for held in function.parameter_types)
    if not function.returns.target or any(target and target.is_data_pointer and not target.const for target in targets):
        return None
    operations = [operation for block in function.blocks for operation in block.operations]
    wanted = {block.terminator.value for block in function.blocks if type(block.terminator) is Return}
    while True:
        sources = [step for step in operations if (result := result_of(step)) and result in wanted]
        if any(type(step) in (Load, Items) for step in sources):
            return None
        if wanted.issuperset(more := [operand for step in sources for operand in _copied(step)]):
            return {id(step) for step in sources if type(step) is Call}
        wanted.update(more)


def precedes_output(function: Function, flow: Flow, call: Call) -> bool:
    """Whether a function may return a call's first argument afterwards, or store that through a parameter."""
    made = set[Operand | None]([call.arguments[0].value])
    copies = [{step.result, step.source} for step in function.every(Assign) if isinstance(step.source, str)]
    while more := {name for pair in copies if not made.isdisjoint(pair) for name in pair} - made:
        made |= more

    def is_output(step: Operation | Terminator) -> bool:
        if type(step) is Store:
            return step.source in made and step.address in function.parameters
        return type(step) is Return and step.value in made

    blocks = [(*block.operations, block.terminator) for block in function.blocks]
    earlier = flow.leading_to([n for n, steps in enumerate(blocks) if any(map(is_output, steps))], may_repeat=False)
    return any(step.at == call.at for number in earlier for step in blocks[number])


def _copied(step: Operation) -> Sequence[Operand | None]:
    """The operands that a step's result may point into.

    A call may return an argument of its result's type, or its first argument as a `void *`.
    """
    if type(step) is Call:
        is_untyped = step.returns.target is not None and step.returns.target.kind is TypeKind.VOID
        written = [each.value for each in step.arguments[:1] if is_untyped and each.type.target]
        return [*written, *(each.value for each in step.arguments if each.type.target == step.returns.target)]
    return operands_of(step)[:1]
