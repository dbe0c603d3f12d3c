"""The slots of the members and globals that specs describe."""

from collections.abc import Iterator
from typing import NamedTuple

from ownership.infer.structure.schemes import instantiate
from ownership.infer.structure.shapes import Shapes, Slot
from ownership.ir.types import Field, Record
from ownership.program.link import Program
from ownership.program.stated import member_type
from ownership.spec.shorthand import VOID
from ownership.spec.vocabulary import PRIVATE, Member, New, Parameter, Pointer, Signature


class StatedMember(NamedTuple):
    field: Field
    member: Member
    slot: Slot | None  # of the member itself, if the spec says whether that owns
    elements: list[tuple[Slot, bool]]  # the slots of its elements, and whether each owns, where its type says


def stated_slots(program: Program, shapes: Shapes) -> Iterator[StatedMember]:
    """Make the slots of all such members. This comes before any function, so that signatures find them by name."""
    layout = program.layout
    for fields in program.specs.fields.values():
        record = fields.name and (layout.record_named(fields.name) or fields.name)
        for member in fields.members if not layout.container(record) else ():
            field = Field(record, member.name)
            if member.name.startswith(PRIVATE) and record not in layout.records:  # the program does not use it
                continue
            if record:
                address = shapes.member(shapes.slot().target, field)
            else:
                type_ = program.globals.get(member.name) or member_type(member, layout.records)
                address = shapes.variable(member.name, type_)
            # A made-up signature whose one parameter points to the member turns the spec's type into shapes.
            instance = instantiate(Signature("", (Parameter("", Pointer(member.type)),), VOID, ()), shapes)
            shapes.unify(address, instance.parameters[0])
            yield StatedMember(field, member, shapes.element(address) if member.mode else None, instance.demands)
    for crossing in (each for each in layout.records.values() if each.crossing):
        yield from _unfollowed(crossing, shapes)


def _unfollowed(record: Record, shapes: Shapes) -> Iterator[StatedMember]:
    """A record's pointers, and those that they point to, as if a spec called them `unknown`."""
    for name, held in record.members.items():
        address, type_ = shapes.member(shapes.slot().target, field := Field(record.name, name)), held
        while type_.target and type_.is_data_pointer:
            yield StatedMember(field, Member(name, VOID, New(None)), slot := shapes.element(address), [])
            address, type_ = slot.target, type_.target
