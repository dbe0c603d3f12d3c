"""Records that only a spec describes. A library keeps them from its users, but its signatures lead through them."""

from collections.abc import Collection, Mapping

from msgspec.structs import replace

from ownership.ir.types import Record, Type, TypeKind
from ownership.spec.vocabulary import PRIVATE, Callback, Fields, Member, Named, Pointer, SpecType, Variable

_VOID = Type(TypeKind.VOID, "void")


def stated_records(
    stated: Mapping[str, Fields], records: Mapping[str, Record], aliases: Mapping[str, str]
) -> dict[str, Record]:
    """Those that the program does not define."""
    known = {*stated, *records}
    return {
        record: Record(record, {each.name: member_type(each, known) for each in fields.members}, fields.union)
        for name, fields in stated.items()
        if name and name not in records and (record := aliases.get(name, name)) not in records
        if not (fields.members and all(each.name.startswith(PRIVATE) for each in fields.members))
    }


def with_private_members(
    stated: Mapping[str, Fields], records: Mapping[str, Record], aliases: Mapping[str, str]
) -> dict[str, Record]:
    """The records to which a spec adds members that stand for what the library keeps there."""
    found = {}
    for name, fields in stated.items():
        private = {each.name: member_type(each, records) for each in fields.members if each.name.startswith(PRIVATE)}
        if private and (record := records.get(aliases.get(name, name))):
            found[record.name] = replace(record, members=record.members | private)
    return found


def member_type(member: Member, records: Collection[str]) -> Type:
    held = _type(member.type, records)
    return Type(TypeKind.ARRAY, f"{held.spelling}[]", held) if member.array else held


def _type(written: SpecType, records: Collection[str]) -> Type:
    match written:
        case Callback():
            return Type(TypeKind.POINTER, "void (*)()", Type(TypeKind.FUNCTION, "void ()"))
        case Variable():
            return Type(TypeKind.POINTER, "void *", _VOID)
        case Pointer():
            target = _type(written.target, records)
            return Type(TypeKind.POINTER, f"{target.spelling} *", target)
        case Named(name) if name in records or written.arguments:
            return Type(TypeKind.RECORD, name, record=name)
    return _VOID if written.name == "void" else Type(TypeKind.NUMBER, written.name)
