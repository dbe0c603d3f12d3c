"""Describe what was decided of members and globals as the `fields` of a spec.

The slot of member `f` of record `r` is named `$r.f`, and that of its address `$&r.f`; `r.f` is the *stem*. A global is
a member of the record `""`. A shape's *views* are its slots as an array, a callback or a container.
"""

from collections.abc import Iterator, Sequence

from msgspec.structs import replace

from ownership.infer.knowledge import Knowledge
from ownership.infer.limits import DEEPEST_EXPORTED_TYPE
from ownership.infer.structure.shapes import ARRAY, CALLBACK, Shape, Slot
from ownership.ir.types import Field, Type, TypeKind
from ownership.spec.mentions import parts_of, variables_in
from ownership.spec.shorthand import VOID
from ownership.spec.vocabulary import Callback, Fields, Member, Named, New, Path, Pointer, Signature, SpecType, Trait
from ownership.spec.written import as_written


def owning_fields(knowledge: Knowledge) -> frozenset[Field]:
    records, named = knowledge.structure.program.layout.records, knowledge.structure.shapes.named
    fields = (Field(record.name, name) for record in records.values() for name in record.members)
    slots = ((field, named.get(f"${_stem(field)}")) for field in fields)
    return frozenset(field for field, slot in slots if slot and knowledge.fields.amount(slot.find(), 0).constant)


class Members:
    def __init__(self, knowledge: Knowledge) -> None:
        self._knowledge = knowledge
        self._supposed: dict[Slot, bool] = {}
        self._program = knowledge.structure.program
        self._layout = self._program.layout
        self._named = knowledge.structure.shapes.named
        summaries = knowledge.summaries.items(self._program.functions)
        freed = {record for _, summary in summaries for record in summary.freed_records}
        self._freed = {leaf.fields[-1] for record in freed for leaf in self._layout.leaves(record)}

    def behind(self, signatures: Sequence[Signature]) -> dict[str, Fields]:
        """Describe the records that `signatures` lead to, and the globals that they or other files can name."""
        parts = list(parts_of(list(signatures)))
        used = {step for part in parts if isinstance(part, Path) for step in part.steps if isinstance(step, Field)}
        used |= self._roots(variables_in(list(signatures)))
        types = (part.name for part in parts if isinstance(part, Named))
        records = self._reached([*types, *(field.record for field in used)])
        found = {"": self._globals(used)} | {record: self._members(record, used) for record in sorted(records)}
        # A record that is held by value is listed only if there is something to say of it.
        while idle := [
            (name, member) for name in found for member in found[name] if self._says_nothing(name, member, found, used)
        ]:
            for name, member in idle:
                found[name].remove(member)
        return {
            name: Fields(name, tuple(members), bool(name) and self._layout.records[name].union)
            for name, members in found.items()
            if members
        }

    def supposing(self, slot: Slot, owns: bool) -> Fields | None:
        """The line that says whether a member, or one level of its elements, owns. None if no line can say it."""
        field, program = slot.field, self._program
        if not field or not (
            declared := self._layout.type_of(field) if field.record else program.globals.get(field.name)
        ):
            return None
        members = {}
        for supposed in (False, True):
            self._supposed = {slot.find(): supposed}
            member = members[supposed] = replace(self._member(field, declared), traits=())
            if slot.direct:  # nothing is said of what it may point to
                members[supposed] = replace(member, type=as_written(declared.innermost))
        self._supposed = {}
        is_union = bool(field.record) and self._layout.is_union(field.record)
        return None if members[False] == members[True] else Fields(field.record, (members[owns],), is_union)

    def _roots(self, variables: set[str]) -> set[Field]:
        """The members and globals that these program-wide variables are, or are the elements of."""
        stems = {name.lstrip("$&") for name in variables}
        stems |= {stem[:index] for stem in stems for index, letter in enumerate(stem) if letter == "."}
        members = (Field(record.name, name) for record in self._layout.records.values() for name in record.members)
        fields = (*members, *(Field("", name) for name in self._program.globals))
        return {field for field in fields if _stem(field) in stems}

    def _reached(self, names: list[str]) -> set[str]:
        """The records that `names` lead to through bases and members, other than containers. It empties `names`."""
        records, found = self._layout.records, set()
        while names:
            if (name := names.pop()) in records and name not in found:
                found.add(name)
                names += (*records[name].bases, *map(_record_behind, records[name].members.values()))
        return {name for name in found if not (records[name].template or self._layout.container(name))}

    def _globals(self, used: set[Field]) -> list[Member]:
        """The globals that signatures name, and those that own and are not static, which `@` in a name marks."""
        found = []
        for name, type_ in sorted(self._program.globals.items()):
            member = self._member(field := Field("", name), type_)
            if field in used or ("@" not in name and _owns_any(member)):
                found.append(member)
        return found

    def _members(self, record: str, used: set[Field]) -> list[Member]:
        found = []
        for name, type_ in self._layout.records[record].members.items():
            member = self._member(field := Field(record, name), type_)
            if field in used or member.mode or member.traits or _owns_any(member) or type_.innermost.record:
                found.append(member)
        return found

    def _says_nothing(self, record: str, member: Member, found: dict[str, list[Member]], used: set[Field]) -> bool:
        if Field(record, member.name) in used or member.mode or member.traits or _owns_any(member):
            return False
        return not (isinstance(member.type, Named) and found.get(member.type.name))

    def _member(self, field: Field, declared: Type) -> Member:
        """Describe one member or global: its type, whether it and its elements own, and how sure that is."""
        innermost, array = declared.innermost, declared.kind is TypeKind.ARRAY
        counts = (Trait.COUNTER,) if self._knowledge.numbers.is_separate_count(field) is False else ()
        if innermost.target and innermost.target.kind is TypeKind.FUNCTION:
            return Member(field.name, Callback((), VOID))
        address = self._named.get(f"$&{_stem(field)}")
        if address and innermost.kind is TypeKind.RECORD:
            inner = self._pointee(address.target, innermost)
            return Member(field.name, inner, None, array, tuple(self._element_traits(address.target)))
        slots = address.target.views.get(ARRAY) if address else None
        if not slots or not (innermost.is_data_pointer or slots[0].find() in self._knowledge.traits.handles):
            return Member(field.name, as_written(innermost), None, array, counts)
        slot = slots[0].find()
        type_ = Pointer(self._pointee(slot.target, innermost.target)) if innermost.target else as_written(innermost)
        mode = self._mode(field, slot)
        traits = [Trait.TAGGED] if slot in self._knowledge.traits.tagged and mode else []
        traits += self._element_traits(slot.target) if _owns_any(type_) else self._slot_traits(slot) if mode else ()
        return Member(field.name, type_, mode, array, tuple(traits))

    def _mode(self, field: Field, slot: Slot) -> New | None:
        """Whether a member owns: `New` of True, False, or None for unknown. A plain None states nothing.

        That it does not own is stated only if the library frees its holder.
        """
        knowledge = self._knowledge
        if slot in self._supposed:
            return New(self._supposed[slot])
        if knowledge.fields.is_unmanaged(slot) or slot in knowledge.traits.guessed:
            return New(None)
        if self._owns(slot):
            family = knowledge.allocations.family_in(slot)
            return New(True, family if knowledge.fields.is_family_current(slot, family) else None)
        return New(False) if field in self._freed and slot.variable not in knowledge.fields.stage.open else None

    def _owns(self, slot: Slot) -> bool:
        return bool(self._knowledge.fields.amount(slot, 0).constant)

    def _pointee(self, shape: Shape, declared: Type | None, depth: int = DEEPEST_EXPORTED_TYPE) -> SpecType:
        """The declared type, with the elements that its shape is seen to have."""
        kind = self._view(shape, declared) if depth else None
        if kind is None:
            return as_written(declared) if declared else VOID
        inner = declared.target if declared and kind == ARRAY else None
        slots = (slot.find() for slot in shape.find().views[kind])
        parts = tuple(
            Pointer(self._pointee(slot.target, inner, depth - 1), self._supposed.get(slot, self._owns(slot) or None))
            for slot in slots
        )
        return parts[0] if kind == ARRAY else Named(kind, parts)

    def _view(self, shape: Shape, declared: Type | None) -> str | None:
        """Which of a shape's views to describe, if any. A container is preferred to an array, and a number has none."""
        kinds = sorted(shape.find().views.keys() - {CALLBACK}, key=lambda kind: (kind == ARRAY, kind))
        if declared and declared.kind is TypeKind.RECORD:
            is_container = self._layout.container(declared.record) or self._layout.template(declared.record)
            return next((kind for kind in kinds if kind != ARRAY and is_container), None)
        return next(iter(kinds), None) if not declared or declared.kind is not TypeKind.NUMBER else None

    def _element_traits(self, shape: Shape) -> list[Trait]:
        slots = [slot.find() for slots in shape.find().views.values() for slot in slots]
        return sorted({trait for slot in slots if self._owns(slot) for trait in self._slot_traits(slot)})

    def _slot_traits(self, slot: Slot) -> Iterator[Trait]:
        if self._knowledge.is_mixed(slot):
            yield Trait.MIXED
        elif self._knowledge.fields.is_contested(slot):
            yield Trait.DOUBTFUL


def _stem(field: Field) -> str:
    return f"{field.record}.{field.name}" if field.record else field.name


def _record_behind(type_: Type) -> str:
    return _record_behind(type_.target) if type_.target else type_.record


def _owns_any(value: Member | SpecType) -> bool:
    return any(
        (isinstance(part, Pointer) and part.owns) or (isinstance(part, New) and part.share) for part in parts_of(value)
    )
