"""What records hold: their pointers, their links, and the members that a container spec describes."""

from collections import Counter
from enum import Enum
from functools import cache
from typing import NamedTuple

from msgspec.structs import replace

from ownership.ir.types import ITEMS, Field, Record, Type, TypeKind, plain_name
from ownership.program.drafted import DraftedRecords, Holder
from ownership.program.remembering import Remembering
from ownership.spec.vocabulary import Container, Named, Pointer, Variable


class Leaf(NamedTuple):
    """A member that is not split any further: a number, a pointer or a container, or an array of those."""

    fields: tuple[Field, ...]
    type: Type
    repeated: bool  # within an array
    optional: bool  # within a union
    tidy: bool = False  # within a record whose destructor looks after it

    @property
    def always(self) -> bool:
        """Whether every such record has exactly one."""
        return not (self.repeated or self.optional)


class Tail(NamedTuple):
    """What goes with a member that points to the last node of a list."""

    link: Field
    head: Field | None  # the member beside it that points to the first node, if that is known


class Role(Enum):
    """What a member of a specified container is."""

    ELEMENT = "element"
    ELEMENTS = "elements"  # points to an array of them
    CURSOR = "cursor"  # points to one of the container's own nodes
    PRIVATE = "private"


class Layout(Remembering):
    def __init__(self, records: dict[str, Record], aliases: dict[str, str], containers: dict[str, Container]) -> None:
        self.records = records
        self._aliases = aliases
        counts = Counter(map(plain_name, records))
        self._private = {plain_name(name): name for name in records if counts[plain_name(name)] == 1}
        self._containers = containers | {aliases[name]: spec for name, spec in containers.items() if name in aliases}
        self.drafted = DraftedRecords()
        self.list_heads: dict[Field, set[Field]] = {}  # point to the first node of an intrusive list; with its links
        self.list_links: set[Field] = set()  # and to the next
        self.listed: set[Field] = set()  # both, and the pointers that lead back
        self.tails: dict[Field, Tail] = {}  # point to the last node of any other list
        self.bases: set[Field] = set()  # the first members that pointers to their holders are cast to
        self.captures = {  # the pointers in closures
            Field(record.name, name): None
            for record in records.values()
            if record.closure
            for name, held in record.members.items()
            if held.is_data_pointer
        }
        self._open: set[str] = set()  # the records whose leaves are being listed
        embedded = {held.innermost.record for record in records.values() for held in record.members.values()}
        self._bare_nodes = {
            name
            for name in embedded & records.keys()
            if all(held.target and held.target.record == name for held in records[name].members.values())
        }
        self._start_caches()

    def _start_caches(self) -> None:
        self.leaves = cache(self._leaves)
        self.loose = cache(self._loose)
        self.lineage = cache(self._lineage)
        self.part = cache(self._part)
        self.is_at_start = cache(self._is_at_start)
        self.are_side_by_side = cache(self._are_side_by_side)
        self.is_link = cache(self._is_link)
        self.links = cache(self._links)
        self.role = cache(self._role)
        self.template = cache(self._template)
        self.type_of = cache(self._type_of)
        self.in_union = cache(self._in_union)
        self.is_array_of_pointers = cache(self._is_array_of_pointers)
        self.last_fields = cache(lambda record: frozenset(leaf.fields[-1] for leaf in self.leaves(record)))

    def add_bases(self, bases: dict[str, Record]) -> None:
        """Give each of these records one more base, which is a modelled class. Other layouts stay as they are."""
        derived = {
            name: replace(self.records[name], bases=(*self.records[name].bases, bases[name].name)) for name in bases
        }
        self.records = self.records | derived | {base.name: base for base in bases.values()}
        self._start_caches()

    def with_containers(self, containers: dict[str, Container]) -> "Layout":
        other = Layout(self.records, self._aliases, containers)
        other.list_heads, other.list_links, other.listed = self.list_heads, self.list_links, self.listed
        other.tails, other.bases = self.tails, self.bases
        return other

    def description(self) -> object:
        """All that it rests on, in an order that does not depend on how the code uses it."""
        drafted = [sorted(each.items() if isinstance(each, dict) else each) for each in vars(self.drafted).values()]
        lists = sorted((head, sorted(links)) for head, links in self.list_heads.items())
        named = (sorted(each.items()) for each in (self.records, self._aliases, self._containers))
        return *named, drafted, lists, *map(sorted, (self.list_links, self.listed, self.tails.items(), self.bases))

    def record_named(self, name: str) -> str | None:
        """The record that a spec means by a tag or a typedef name."""
        return name if name in self.records else self._aliases.get(name) or self._private.get(name)

    def typedefs(self, record: str) -> list[str]:
        return sorted(name for name, meant in self._aliases.items() if meant == record and name != plain_name(record))

    def short_name(self, record: str) -> str:
        """A record's name without its file, unless that would mean another."""
        return plain_name(record) if self.record_named(plain_name(record)) == record else record

    def container(self, record: str) -> Container | None:
        return self._containers.get(record) or self._containers.get(plain_name(record))

    def drafted_in(self, record: str) -> list[tuple[tuple[Field, ...], Holder]]:
        """The drafted containers that a record is or embeds, each with the way to it."""
        holders = self.drafted.holders
        if record in holders:
            return [((), holders[record])]
        found = {
            leaf.fields[:depth]: holders[field.record]
            for leaf in (self.leaves(record) if holders else ())
            for depth, field in enumerate(leaf.fields)
            if field.record in holders and not leaf.optional
        }
        return list(found.items())

    def _lineage(self, record: str) -> tuple[str, ...]:
        """A record and all that it derives from, nearest first."""
        bases = self.records[record].bases if record in self.records else ()
        return tuple(dict.fromkeys((record, *(each for base in bases for each in self.lineage(base)))))

    def is_tidy(self, record: str) -> bool:
        return record in self.records and self.records[record].tidy

    def is_adoptable(self, record: str) -> bool:
        return record in self.records and self.records[record].adoptable

    def holds_child(self, member: Field | None) -> bool:
        """Whether a member, or each of its elements, points to an object that may have a parent."""
        declared = self.type_of(member) if member else None
        target = declared.innermost.target if declared else None
        return target is not None and self.is_adoptable(target.record)

    def holds_library_memory(self, record: str) -> bool:
        """Whether a record is, or has in it, a library's object that allocates for itself, such as a string."""
        if (known := self.records.get(record)) is None:
            return False
        inner = (*known.bases, *(held.innermost.record for held in known.members.values()))
        return known.allocates or (not known.union and any(map(self.holds_library_memory, inner)))

    def is_modelled(self, field: Field | None) -> bool:
        return field is not None and field.record in self.records and bool(self.records[field.record].template)

    def is_library_state(self, field: Field | None) -> bool:
        """Whether a member is internal to a modelled class. The number in an atomic is the program's own."""
        return field is not None and self.is_modelled(field) and not self.wraps_a_number(field.record)

    def is_container(self, record: str) -> bool:
        """Whether a record is an instance of a modelled container."""
        return record in self.drafted.bases or (record in self.records and ITEMS in self.records[record].members)

    def _is_array_of_pointers(self, field: Field) -> bool:
        held = self.type_of(field)
        return (
            held is not None and held.kind is TypeKind.ARRAY and held.innermost.is_data_pointer and field.name != ITEMS
        )

    def is_view(self, field: Field) -> bool:
        """Whether a member points to a constant container, so that it may see owning ones and others alike."""
        target = held.target if (held := self.type_of(field)) else None
        return target is not None and target.const and self.is_container(target.record)

    @staticmethod
    def is_items(place: object) -> bool:
        return isinstance(place, Field) and place.name == ITEMS

    def _template(self, record: str) -> Record | None:
        """The modelled class that a record is or derives from, if its objects choose for themselves what owns."""
        found = (self.records.get(each) for each in self.lineage(record))
        return next(
            (
                each
                for each in found
                if each and any(self.part(Field(each.name, name)) is not None for name in each.members)
            ),
            None,
        )

    def _part(self, field: Field) -> int | None:
        """The position of such a member among its model's."""
        record = self.records.get(field.record)
        held = record.members.get(field.name) if record and record.template else None
        if record is None or held is None or (field.name in record.owning and field.name != ITEMS):
            return None
        inner = self.records.get(held.innermost.record)
        matters = held.innermost.is_data_pointer or (inner is not None and bool(inner.members or inner.bases))
        return list(record.members).index(field.name) if matters else None

    def always_owns(self, field: Field) -> bool:
        return field.record in self.records and field.name in self.records[field.record].owning

    def never_owns(self, field: Field) -> bool:
        return field.record in self.records and field.name in self.records[field.record].aliasing

    def _loose(self, element: Type) -> tuple[Leaf, ...]:
        """The pointers in an element that no destructor looks after."""
        if element.kind is not TypeKind.RECORD:
            return (Leaf((), element, False, False),) if element.is_data_pointer else ()
        return tuple(leaf for leaf in self.leaves(element.record) if leaf.type.is_data_pointer and not leaf.tidy)

    def is_self_contained(self, member: object, parameter: Type | None) -> bool:
        """Whether a member is an object with no loose pointers, and is bound to a reference or to `this`.

        A callee then gets nothing of its holder. With a plain pointer it may, as by `container_of`.
        """
        held = self.type_of(member) if isinstance(member, Field) and parameter and parameter.reference else None
        return held is not None and held.kind is TypeKind.RECORD and not self.loose(held)

    def node_type(self, field: Field) -> Named | None:
        """The container type that a cursor points to."""
        container = self.container(field.record)
        held = next((each.type for each in container.members if each.name == field.name), None) if container else None
        return held.target if isinstance(held, Pointer) and isinstance(held.target, Named) else None

    def _type_of(self, field: Field) -> Type | None:
        record = self.records.get(field.record)
        return record.members.get(field.name) if record else None

    def _is_at_start(self, field: Field) -> bool:
        """Whether a member is no place of its own: it is a record that its holder starts with, or a union's pointer."""
        record, held = self.records.get(field.record), self.type_of(field)
        if record is None or held is None or record.template or self.container(field.record):
            return False
        inner = self.records.get(held.record) if held.kind is TypeKind.RECORD else None
        is_plain = (
            inner is not None
            and bool(inner.members)
            and not (inner.template or inner.union or self.container(inner.name))
        )
        if record.union:
            return is_plain or held.kind is TypeKind.POINTER
        return is_plain and not record.bases and field.name == next(iter(record.members))

    def set_bases(self, bases: set[Field]) -> None:
        self.bases = bases
        self._start_caches()

    def is_base(self, field: Field) -> bool:
        """Whether a member serves as a base class, whose own members are reached from the holder's address."""
        return field in self.bases and self.is_at_start(field)

    def _are_side_by_side(self, one: str, other: str) -> bool:
        """Whether different members of these records, at one address, never share any bytes."""
        if one == other:
            return one not in self.records or not self.records[one].union
        return one in self.starts(other) or other in self.starts(one)

    def starts(self, record: str) -> list[str]:
        """The records that are at the same address as this one, as its bases or its first member."""
        found = list(self.lineage(record))
        for each in found:  # it grows
            if (known := self.records.get(each)) and known.members and not known.union:
                name, held = next(iter(known.members.items()))
                found += [held.record] if self.is_at_start(Field(each, name)) and held.record not in found else []
        return found

    def _is_link(self, field: Field) -> bool:
        """Whether a member points to its own kind of record, as in a list or a tree."""
        held = self.type_of(field)
        target = held.innermost.target if held else None
        if target is None or target.record == field.record:
            return target is not None
        # Links may be gathered in a small record of their own, as the macros of `sys/queue.h` do.
        inner = any(leaf.fields[-1] == field for leaf in self.leaves(target.record))
        return inner and "." in plain_name(field.record)

    def _links(self, record: str) -> tuple[Field, ...]:
        members = self.records[record].members if record in self.records else {}
        return tuple(field for name in members if self.is_link(field := Field(record, name)))

    def is_bare_node(self, record: str) -> bool:
        """Whether a record is nothing but links, embedded in the objects that it chains."""
        return record in self._bare_nodes

    def wraps_a_number(self, record: str) -> bool:
        """Whether a record is nothing but one number, as an atomic counter is."""
        leaves = self.leaves(record)
        return len(leaves) == 1 and leaves[0].type.kind is TypeKind.NUMBER and not self.is_container(record)

    def _in_union(self, fields: tuple[Field, ...]) -> bool:
        return any(self.is_union(field.record) for field in fields)

    def is_union(self, record: str) -> bool:
        return record in self.records and self.records[record].union

    def _leaves(self, record: str) -> tuple[Leaf, ...]:
        definition = self.records.get(record)
        if definition is None or self.container(record):
            return ()
        self._open.add(record)
        of_base = self.leaves if record in self.drafted.bases else self._visible
        leaves = [leaf for base in definition.bases for leaf in of_base(base)]
        for name, held in definition.members.items():
            field, repeated, inner = Field(record, name), held.kind is TypeKind.ARRAY, held.innermost
            if inner.kind is not TypeKind.RECORD or self.container(inner.record):
                leaves.append(Leaf((field,), inner, repeated, definition.union))
            elif inner.record not in self._open:  # it may hold a container of itself, or two headers give one tag
                leaves += [
                    Leaf(
                        leaf.fields if self.is_base(field) else (field, *leaf.fields),
                        leaf.type,
                        repeated or leaf.repeated,
                        definition.union or leaf.optional,
                        leaf.tidy,
                    )
                    for leaf in self._visible(inner.record)
                    if name != ITEMS or (leaf.type.is_data_pointer and not leaf.tidy)
                ]
        self._open.remove(record)
        return tuple(leaf._replace(tidy=True) for leaf in leaves) if definition.tidy else tuple(leaves)

    def _visible(self, record: str) -> tuple[Leaf, ...]:
        """The leaves that a record shows to one that it is part of. A drafted class shows only its elements."""
        return self.leaves(self.drafted.bases.get(record, record))

    def _role(self, field: Field) -> tuple[Role, int] | None:
        """A container member's role, with the position of its type variable. None for any other record."""
        container = self.container(field.record)
        if container is None:
            return None
        match next((member.type for member in container.members if member.name == field.name), None):
            case Variable(name) if name in container.variables:
                return Role.ELEMENT, container.variables.index(name)
            case Pointer(Variable(name)) if name in container.variables:
                return Role.ELEMENTS, container.variables.index(name)
            case Pointer(Named(name, arguments)) if name == container.name or arguments:
                return Role.CURSOR, 0
        return Role.PRIVATE, 0
