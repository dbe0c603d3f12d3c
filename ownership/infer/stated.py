"""What specs say of members, as knowledge. It stands in for the evidence that a library's source would give."""

from ownership.infer.decisions import Decisions
from ownership.infer.knowledge import Knowledge
from ownership.infer.structure.shapes import Slot
from ownership.ir.types import Field
from ownership.spec.vocabulary import Named, Trait


def learn(knowledge: Knowledge) -> None:
    for field, member, own, elements in knowledge.structure.stated:
        for slot, owns in elements:
            knowledge.stated.owns[slot.find()] = owns
        if Trait.COUNTER in member.traits:
            knowledge.numbers.refcounts.add(field, False)
        if Trait.MIXED in member.traits:
            knowledge.traits.optional.update(_innermost(own, elements))
        if own is None or member.mode is None:
            continue
        slot, mode = own.find(), member.mode
        if said := knowledge.structure.program.annotated.on(field).stance:
            knowledge.stated.annotations[slot] = said
        if mode.share is False and not said:
            knowledge.stated.borrowed.add(slot)
        else:
            knowledge.stated.owns[slot] = bool(mode.share)
        if (
            mode.share
            and isinstance(member.type, Named)
            and not member.type.arguments
            and not _points(knowledge, field)
        ):
            knowledge.traits.handles.add(slot)
        if mode.family:
            knowledge.allocations.families.add(slot, mode.family)


def tagged(knowledge: Knowledge) -> set[Slot]:
    stated = knowledge.structure.stated
    return {each.slot.find() for each in stated if each.slot and Trait.TAGGED in each.member.traits}


def families(knowledge: Knowledge) -> set[tuple[int, str]]:
    modes = ((each.slot, each.member.mode) for each in knowledge.structure.stated)
    return {(slot.find().variable, mode.family) for slot, mode in modes if slot and mode and mode.family}


def over(decisions: Decisions, knowledge: Knowledge) -> Decisions:
    """The decisions, with those that specs make."""
    stated = knowledge.structure.stated
    doubtful = (_innermost(each.slot, each.elements) for each in stated if Trait.DOUBTFUL in each.member.traits)
    unknown = (each.slot for each in stated if each.member.mode and each.member.mode.share is None)
    return Decisions(
        decisions.owning | {slot.variable for slot, owns in knowledge.stated.owns.items() if owns},
        decisions.contested | {slot.variable for slots in doubtful for slot in slots},
        decisions.unmanaged | {slot.find().variable for slot in unknown if slot},
    )


def _innermost(own: Slot | None, elements: list[tuple[Slot, bool]]) -> list[Slot]:
    return [slot.find() for slot, _ in elements] or ([own.find()] if own else [])


def _points(knowledge: Knowledge, field: Field) -> bool:
    """A typedef may hide a pointer."""
    program = knowledge.structure.program
    held = program.layout.type_of(field) if field.record else program.globals.get(field.name)
    return held is not None and held.innermost.is_data_pointer
