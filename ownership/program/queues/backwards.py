"""The order of a list is nothing to ownership, so a step backwards may as well be one forwards."""

from collections import defaultdict
from collections.abc import Iterator

from msgspec.structs import replace

from ownership.ir.flow import Flow
from ownership.ir.operations import Assign, Load, Member, Operand, Operation, operands_of, result_of
from ownership.ir.types import Field
from ownership.program.queues.body import Body
from ownership.program.queues.records import Lists


def mirror(lists: Lists, body: Body) -> bool:
    """Says whether anything changed."""
    loads = body.function.every(Load)
    backward = {each.result: back for each in loads if (back := _back_pointer(lists, body, each))}
    if not backward:
        return False
    forward = {each.result: way for each in loads if (way := body.member(each.address)) and lists.is_place(way.field)}
    confused = set(_held_together(lists, body, forward | backward))

    def turned(operation: Operation) -> Iterator[Operation]:
        if isinstance(operation, Load) and (back := backward.get(operation.result)) and back.field not in confused:
            member = replace(back, result=f"{operation.result}.forward", field=lists.back[back.field])
            yield member
            operation = replace(operation, address=member.result)
        yield operation

    for block in body.function.blocks:
        block.operations = [each for operation in block.operations for each in turned(operation)]
    return True


def _back_pointer(lists: Lists, body: Body, load: Load) -> Member | None:
    """The member by way of which this reads the last node of a list, or the one before another."""
    member = body.member(load.address)
    if member and member.field in lists.back and member.field.record in lists.rings:
        return member
    # One back pointer leads to the link of the node that is wanted, and the one beside that to a pointer to it.
    second = body.member(body.source(load.address))
    first = body.member(body.source(second.base)) if second and second.field in lists.back else None
    return first if first and first.field in lists.back else None


def _held_together(lists: Lists, body: Body, reads: dict[str, Member]) -> Iterator[Field]:
    """The members that are read while a variable may hold their opposite, which would then pass for the same node."""
    opposite = lists.back | {forward: back for back, forward in lists.back.items()}
    holders: dict[Field | None, set[Operand]] = defaultdict(set)
    for operation in (each for block in body.function.blocks for each in block.operations):
        if isinstance(operation, Assign) and isinstance(operation.source, str) and operation.source in reads:
            holders[reads[operation.source].field].add(operation.result)
    flow = Flow(body.function)
    for number, block in enumerate(body.function.blocks):
        live = set(operands_of(block.terminator)).union(*(flow.live[each] for each in flow.successors[number]))
        for operation in reversed(block.operations):
            if member := reads.get(result_of(operation) or ""):
                node = outer.base if (outer := body.member(member.base)) else member.base
                if live & holders[opposite.get(member.field)] - {node}:
                    yield from (member.field, opposite[member.field])
            live = (live - {result_of(operation)}).union(operands_of(operation))
