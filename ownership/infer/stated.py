"""Turn what specs and annotations say of members into knowledge. It replaces the evidence of a library's source."""

from ownership.infer.decisions import Decisions
from ownership.infer.knowledge import Knowledge
from ownership.infer.structure.shapes import Slot
from ownership.ir.types import Field
from ownership.spec.vocabulary import Named, Trait


def learn(knowledge: Knowledge) -> None:
    """Record the stated ownership, families and traits of members, before any function is analysed.

    A member's `mode.share` is True if it owns, False if it borrows, and None if that is unknown. An annotation that it
    borrows is binding, while a spec's yields to a release in the program.
    """
    for field, member, member_slot, elements in knowledge.structure.stated:
        for slot, owns in elements:
            knowledge.stated.owns[slot.find()] = owns
        if Trait.COUNTER in member.traits:
            knowledge.numbers.refcounts.add(field, False)
        if Trait.MIXED in member.traits:
            knowledge.traits.optional.update(_innermost(member_slot, elements))
        if member_slot is None or member.mode is None:
            continue
        slot, mode = member_slot.find(), member.mode
        if annotation := knowledge.structure.program.annotated.on(field).stance:
            knowledge.stated.annotations[slot] = annotation
        if mode.share is False and not annotation:
            knowledge.stated.borrowed.add(slot)
        else:
            knowledge.stated.owns[slot] = bool(mode.share)
        is_plain = isinstance(member.type, Named) and not member.type.arguments
        if mode.share and is_plain and not _is_pointer(knowledge, field):  # a number that owns, like a descriptor
            knowledge.traits.handles.add(slot)
        if mode.family:
            knowledge.allocations.families.add(slot, mode.family)


def tagged_slots(knowledge: Knowledge) -> set[Slot]:
    return {slot.find() for _, member, slot, _ in knowledge.structure.stated if slot and Trait.TAGGED in member.traits}


def slot_families(knowledge: Knowledge) -> set[tuple[int, str]]:
    modes = ((slot, member.mode) for _, member, slot, _ in knowledge.structure.stated)
    return {(slot.find().variable, mode.family) for slot, mode in modes if slot and mode and mode.family}


def with_stated(decisions: Decisions, knowledge: Knowledge) -> Decisions:
    """`decisions`, with those that specs make added."""
    stated = knowledge.structure.stated
    doubtful = (_innermost(slot, elements) for _, member, slot, elements in stated if Trait.DOUBTFUL in member.traits)
    unknown = (slot for _, member, slot, _ in stated if member.mode and member.mode.share is None)
    return Decisions(
        decisions.owning | {slot.variable for slot, owns in knowledge.stated.owns.items() if owns},
        decisions.contested | {slot.variable for slots in doubtful for slot in slots},
        decisions.unmanaged | {slot.find().variable for slot in unknown if slot},
    )


def _innermost(member_slot: Slot | None, elements: list[tuple[Slot, bool]]) -> list[Slot]:
    """The slots of a member's elements if it is a container, and else the member's own slot."""
    return [slot.find() for slot, _ in elements] or ([member_slot.find()] if member_slot else [])


def _is_pointer(knowledge: Knowledge, field: Field) -> bool:
    """Whether a member or a global is declared as a pointer, which a typedef in the spec may hide."""
    program = knowledge.structure.program
    type_ = program.layout.type_of(field) if field.record else program.globals.get(field.name)
    return type_ is not None and type_.innermost.is_data_pointer
