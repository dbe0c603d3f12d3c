"""Find the *tail pointers* of lists: the members through which a node is appended.

In `if (q->last) q->last->next = n; else q->first = n; q->last = n;` the tail is `last`, its link is `next`, and its
head is `first`.
"""

from collections.abc import Iterator
from typing import NamedTuple

from ownership.ir.operations import Assign, Load, Member, Operand, Store
from ownership.ir.types import Field
from ownership.ir.units import Function
from ownership.program.layout import Layout, Tail
from ownership.program.link import Program


class _Place(NamedTuple):
    """The member `holder->field`, or what it holds."""

    holder: "Operand | _Place"
    field: Field


_Expression = Operand | _Place


def find_tails(program: Program) -> None:
    """Record the program's tail pointers in its layout."""
    layout = program.layout
    found: set[tuple[Field, Tail]] = set()
    for function in program.functions.values():
        if any(layout.is_link(member.field) for member in function.every(Member)):
            found.update(_appends(_member_stores(function), layout))
    for member, tail in sorted(found, key=lambda pair: (pair[1].head is None, repr(pair))):
        layout.tails.setdefault(member, tail)


def _member_stores(function: Function) -> list[tuple[_Place, _Expression]]:
    """The function's stores of pointers to members, with each register replaced by what was last assigned to it."""
    addresses: dict[Operand, _Place] = {}
    values: dict[Operand, _Expression] = {}
    stores = []
    for step in (operation for block in function.blocks for operation in block.operations):
        if type(step) is Member:
            addresses[step.result] = _Place(addresses.get(step.base) or values.get(step.base, step.base), step.field)
        elif type(step) is Load and step.address in addresses:
            values[step.result] = addresses[step.address]
        elif type(step) is Assign:
            values[step.result] = values.get(step.source, step.source)
        elif type(step) is Store and step.pointer and step.source != 0 and step.address in addresses:
            stores.append((addresses[step.address], values.get(step.source, step.source)))
    return stores


def _appends(stores: list[tuple[_Place, _Expression]], layout: Layout) -> Iterator[tuple[Field, Tail]]:
    """The tails that these stores append through: a node goes into the tail's link, and then becomes the tail."""
    for link, node in stores:
        tail = link.holder
        if not (isinstance(tail, _Place) and layout.is_link(link.field)) or link.field in layout.listed:
            continue
        # A node that is given a successor, as by `n->next = q->cursor->next`, goes into the middle of its list.
        has_successor = any(place in (_Place(node, link.field), _Place(link, link.field)) for place, _ in stores)
        if has_successor or not ((tail, node) in stores or (tail, link) in stores):
            continue
        heads = (place for place, value in stores if value == node and place.holder == tail.holder and place != tail)
        yield tail.field, Tail(link.field, next((head.field for head in heads), None))
