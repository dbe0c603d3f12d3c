"""Source types as IR types, and the names of records and their members."""

import zlib
from collections.abc import Iterable
from pathlib import PurePath

from msgspec.structs import replace

from ownership.frontend.languages import is_source
from ownership.frontend.libclang.kinds import Kind
from ownership.frontend.libclang.nodes import Node
from ownership.frontend.libclang.types import Shape, SourceType
from ownership.frontend.lowering.cpp.classes import Class, member_names
from ownership.ir.models import Library
from ownership.ir.types import Field, Record, Type, TypeKind

VOID = Type(TypeKind.VOID, "void")

_KINDS = {
    Shape.VOID: TypeKind.VOID,
    Shape.POINTER: TypeKind.POINTER,
    Shape.ARRAY: TypeKind.ARRAY,
    Shape.RECORD: TypeKind.RECORD,
    Shape.FUNCTION: TypeKind.FUNCTION,
}


class Types:
    """The types of one unit."""

    def __init__(self, library: Library) -> None:
        self._library = library
        self._classes: dict[Node, Class] = {}
        self._converted: dict[SourceType, Type] = {}
        self._names: dict[Node, str] = {}
        self._definitions: dict[str, Node] = {}
        self._members: dict[Node, dict[Node, Field]] = {}
        self._paths: dict[tuple[Node, Node], list[Node]] = {}
        self.aliases: dict[str, str] = {}

    def convert(self, source: SourceType) -> Type:
        known = self._converted.get(source)
        if known is None and (element := self.element_at(source)):
            known = self._converted[source] = replace(
                self.pointer_to(element), spelling=source.spelling, reference=True
            )
        if known is None:
            target = self.convert(source.target) if source.shape in (Shape.POINTER, Shape.ARRAY) else None
            record = self._name(source.declaration) if source.shape is Shape.RECORD else ""
            if record:
                self.aliases.update(dict.fromkeys(source.typedefs, record))
            kind = _KINDS.get(source.shape, TypeKind.NUMBER)
            reference, unsigned = (
                source.is_reference or source.is_iterator,
                kind is TypeKind.NUMBER and source.is_unsigned,
            )
            length = (source.length or 0) if kind is TypeKind.ARRAY else 0
            known = Type(kind, source.spelling, target, record, source.is_const, reference, False, unsigned, length)
            self._converted[source] = known
        return known

    def element_at(self, pointer: SourceType) -> SourceType | None:
        """The type of the elements, if this points to a node that a model calls a cursor."""
        if not (self._library.classes and pointer.shape is Shape.POINTER and pointer.target.shape is Shape.RECORD):
            return None
        if not self._library.is_cursor(pointer.target.declaration.cpp.qualified_name):
            return None
        element = self.class_of(pointer.target).element
        return element.type if element else None

    def class_of(self, source: SourceType) -> Class:
        record = source.declaration
        if record not in self._classes:
            self._classes[record] = Class(source.unqualified, self._name(record), self._library, self.class_of)
        return self._classes[record]

    def this(self, method: Node) -> Type:
        target = self.convert(method.cpp.owner.type)
        return Type(
            TypeKind.POINTER, f"{target.spelling} *", replace(target, const=method.cpp.is_const), reference=True
        )

    def passed(self, parameter: SourceType) -> Type:
        """How a parameter arrives. An object that cannot be copied bit by bit is the caller's to destroy."""
        if is_passed_as_value(parameter):
            return self.convert(parameter.target)
        if (
            parameter.shape is Shape.RECORD
            and parameter.declaration.tree.is_cpp
            and not self.class_of(parameter).is_plain
        ):
            return replace(self.pointer_to(parameter.unqualified), reference=True, copy=True)
        return self.convert(parameter)

    def pointer_to(self, source: SourceType) -> Type:
        target = self.convert(source)
        return Type(TypeKind.POINTER, target.spelling + ("*" if target.spelling.endswith("*") else " *"), target)

    def members(self, record: Node) -> dict[Node, Field]:
        if record not in self._members:
            name = self._name(record)
            self._members[record] = {member: Field(name, own) for member, own in member_names(record.type).items()}
        return self._members[record]

    def definition(self, name: str) -> Node:
        return self._definitions[name]

    def path(self, record: Node, member: Node) -> list[Node]:
        """The way to a member, through any anonymous members that hold it. Empty if it is not there."""
        if (record, member) not in self._paths:
            self._paths[record, member] = [member] if member in self.members(record) else self._search(record, member)
        return self._paths[record, member]

    def _search(self, record: Node, member: Node) -> list[Node]:
        for holder in self.members(record):
            if not holder.name and (rest := self.path(holder.type.declaration, member)):
                return [holder, *rest]
        return []

    def records(self, names: Iterable[str]) -> dict[str, Record]:
        """These records, where complete, and all that they hold by value."""
        records: dict[str, Record] = {}
        pending = sorted(names, reverse=True)
        while pending:
            name = pending.pop()
            if name not in records and (definition := self._definitions.get(name)):
                record = records[name] = self._record(name, definition)
                pending += (*record.bases, *(member.innermost.record for member in record.members.values()))
        return records

    def _record(self, name: str, definition: Node) -> Record:
        union, file = definition.kind is Kind.UNION, PurePath(definition.at.file).name if "@" in name else ""
        if not definition.tree.is_cpp:
            members = self.members(definition).items()
            return Record(name, {field.name: self.convert(member.type) for member, field in members}, union, file=file)
        class_ = self.class_of(definition.type)
        return Record(
            name,
            {part.field.name: self.convert(part.type) for part in class_.parts},
            union,
            bases=tuple(base.name for base in class_.bases),
            template=class_.template,
            file=file,
            aliasing=tuple(part.field.name for part in class_.parts if part.aliases),
            owning=tuple(part.field.name for part in class_.parts if part.owns),
            tidy=class_.is_tidy,
            virtual_destructor=class_.has_virtual_destructor,
            allocates=class_.allocates,
            adopts=class_.adopts,
            adoptable=class_.is_adoptable,
            closure=class_.is_closure,
            crossing=class_.is_crossing,
            private=tuple(part.field.name for part in class_.parts if part.node and not part.node.cpp.is_public),
        )

    def _name(self, record: Node) -> str:
        if record not in self._names:
            if record.tree.is_cpp and not record.cpp.is_as_in_c:
                name = self._names[record] = _class_name(record)
            else:
                name = self._names[record] = self._describe(record) if record.is_unnamed else _qualified_tag(record)
            if record.definition or (record.tree.is_cpp and record.cpp.in_library):
                self._definitions.setdefault(name, record)
        return self._names[record]

    def _describe(self, record: Node) -> str:
        outer = record.parent
        if outer and not outer.is_function:
            for member, name in member_names(outer.type).items():
                if _underlying_record(member.type) is record:
                    outer_name, separator, file = self._name(outer).partition("@")
                    return f"{outer_name}.{name}{separator}{file}"
        # One macro may make several at one location, so the members are part of the name.
        members = ",".join(list(member_names(record.type).values())[:3])
        return f"{{{members}}}@{record.at.file}:{record.at.line}:{record.at.column}"


def _qualified_tag(record: Node) -> str:
    if (outer := record.parent) and outer.is_function and record.definition:
        return f"{record.name}@{record.at.file}:{record.at.line}"
    # An opaque record that a header declares is the same in every unit, wherever it is defined.
    private = record.definition and all(node.at.line and is_source(node.at.file) for node in (record, record.first))
    if not private:
        return record.name
    # Two source files mean the same record if they give it the same members.
    members = ";".join(f"{member.type.spelling} {member.name}" for member in record.type.fields)
    return f"{record.name}@{zlib.crc32(members.encode(errors='surrogatepass')):08x}"


def _class_name(record: Node) -> str:
    """With its scopes and template arguments. One that other files cannot name gets a mark of where it is."""
    if record.cpp.is_closure:
        return f"lambda@{record.cpp.checksum}@{record.at.file}"
    name = record.type.unqualified.spelling.replace("(anonymous namespace)::", "")
    if record.is_exported:
        return name
    return f"{name}@{record.cpp.checksum}"


def is_passed_as_value(parameter: SourceType) -> bool:
    """A reference to a number or a pointer, which the callee is not to change, is as good as its value."""
    if not parameter.is_reference or parameter.target.is_aggregate or parameter.target.shape is Shape.FUNCTION:
        return False
    return parameter.is_rvalue_reference or parameter.target.is_const


def _underlying_record(source: SourceType) -> Node | None:
    while source.shape in (Shape.POINTER, Shape.ARRAY):
        source = source.target
    return source.declaration if source.shape is Shape.RECORD else None
