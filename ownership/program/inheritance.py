"""Inheritance in C: a record starts with another, and pointers are cast between the two.

The first member is then as a base class is, so that `b->base.label` and `((struct widget *)b)->label` are one cell.
"""

from collections.abc import Iterator

from ownership.ir.operations import Assign, Call, Member
from ownership.ir.types import Field
from ownership.program.link import Program
from ownership.program.queues.body import Body


def find_bases(program: Program) -> None:
    layout = program.layout
    casts = {pair for function in program.functions.values() for pair in _casts(Body(program, function))}
    bases = set[Field]()
    for derived, base in (pair for one, other in casts for pair in ((one, other), (other, one))):
        chain = layout.starts(derived)
        holds_pointers = base in chain and any(leaf.type.is_data_pointer for leaf in layout.leaves(base))
        if holds_pointers and not layout.is_bare_node(base):
            holders = filter(None, map(layout.records.get, chain[: chain.index(base)]))
            bases.update(Field(holder.name, name) for holder in holders for name in list(holder.members)[:1])
    layout.set_bases(set(filter(layout.is_at_start, bases)))


def _casts(body: Body) -> Iterator[tuple[str, str]]:
    """The record that a pointer is declared to point to, with another that it is used as."""
    function = body.function
    uses = [(step.base, step.field.record) for step in function.every(Member)]
    uses += [(step.source, held.record) for step in function.every(Assign) if (held := body.pointee(step.result))]
    arguments = (argument for call in function.every(Call) for argument in call.arguments)
    uses += [(each.value, each.type.target.record) for each in arguments if each.type.target]
    for pointer, record in uses:
        if record and (declared := body.pointee(pointer)) and declared.record not in ("", record):
            yield declared.record, record
